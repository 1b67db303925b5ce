"""Which file a name means: the user's own, a database of PHREEQC's, or a set of ours."""

import csv
import os
import re
from importlib.util import find_spec
from pathlib import Path

DEFAULT = "pitzer.dat"
Name = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


def packaged() -> dict[str, Path]:
    """The databases of the `phreeqc` package, whose compiled library need not be loaded."""
    spec = find_spec("phreeqc")
    folders = (spec and spec.submodule_search_locations) or []
    found = {p.name: p for folder in folders for p in sorted(Path(folder).glob("databases/*.dat"))}
    if DEFAULT not in found:
        hidden = f", or rename {spec.origin}, which hides it" if spec and spec.origin else ""
        raise ValueError(f"PHREEQC's databases are not installed: pip install phreeqc{hidden}")
    return found


def our_sets() -> dict[str, Path]:
    return {f"{p.parent.name}/{p.stem}": p for p in sorted(_ROOT.glob("results/*/*.phr"))}


def ranked(sets: list[str]) -> list[str]:
    """With those first, and marked, that the audits recommend: each advice names its set first."""
    findings = _ROOT / "results" / "findings.csv"
    rows = csv.DictReader(findings.read_text("utf-8").splitlines(True) if findings.exists() else [])
    advice = [row["text"] for row in rows if row["kind"] == "recommendation"]
    best = {name for text in advice for name in re.findall(r"`(\w+/\w+)`", text)[:1]}
    return [f"{s} (recommended)" for s in sets if s in best] + [s for s in sets if s not in best]


def locate(name: Name) -> Path:
    """The file of this name if there is one, and else the database or set that goes by it.

    >>> locate("pitzer.dat").parent.name, locate("tlcl/joint_fit").name
    ('databases', 'joint_fit.phr')
    """
    if not isinstance(name, str | os.PathLike):
        raise ValueError(f"name a database by a string or a path, not a {type(name).__name__}")
    path = Path(name).expanduser() if os.fspath(name).startswith("~/") else Path(name)
    if path.exists() and not path.is_dir():
        return path
    databases, sets = packaged(), our_sets()
    wanted = path.as_posix().lower().removeprefix("results/")
    for known, found in (databases | sets).items():
        if wanted in (known.lower(), known.lower().removesuffix(".dat"), f"{known.lower()}.phr"):
            return found
    if path.is_dir() and not any(known.startswith(f"{wanted}/") for known in sets):
        raise ValueError(f"{name} is a folder, not a file")
    with_pitzer = [known for known, p in databases.items() if b"\nPITZER" in p.read_bytes()]
    raise ValueError(
        f"there is no file or database {os.fspath(name)}. PHREEQC's with Pitzer parameters are "
        f"{', '.join(with_pitzer)}; the papers' sets are {', '.join(ranked([*sets]))}"
    )
