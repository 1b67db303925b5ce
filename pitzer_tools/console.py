"""Text for a console that knows no Greek."""

import codecs
import sys
import unicodedata

_SIGNS = {"−": "-", "–": "-", "±": "+/-", "°": "deg", "·": ".", "′": "'", "⁄": "/", "→": "->"}
_SIGNS |= {"×": "x", "≤": "<=", "≥": ">=", "≈": "~", "√": "sqrt ", "∂": "d", "∞": "inf"}
SPELL_OUT = "pitzer_tools.spell_out"  # for the `errors` of a stream or of str.encode


def _spelled_out(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.lower() if character.islower() else letter.title()
    return _SIGNS.get(character, "" if unicodedata.combining(character) else character)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    parts = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    return "".join(map(_spelled_out, parts)).encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str, encoding: str | None = None) -> str:
    """The text, with whatever the encoding lacks spelled out. By default it is standard output's.

    >>> printable("γ± of InCl₃ at 25 °C, ∂β0/∂T = −1", "cp1252")
    'gamma± of InCl3 at 25 °C, dbeta0/dT = -1'
    """
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)
