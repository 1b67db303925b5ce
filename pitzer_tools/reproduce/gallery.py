"""figures/README.md: every figure, with its caption and its files."""

import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence

from nbformat import NotebookNode

from .layout import Source

_INTRODUCTION = """\
Each figure comes with a CSV file of its plotted numbers. `python run_all.py` writes this page, and
with `--out DIR --formats eps,tiff --width 85mm` it lays the figures out for a journal's column."""


def captions(notebook: NotebookNode) -> Iterator[tuple[str, str]]:
    """Each figure's name, and the first paragraph of the Markdown that follows it."""
    waiting: list[str] = []
    for cell in notebook.cells:
        for part in cell.get("outputs", [cell]):
            if name := part.get("metadata", {}).get("image/png", {}).get("name"):
                waiting.append(name)
            elif text := part.get("source") or part.get("data", {}).get("text/markdown"):
                yield from ((name, " ".join(text.split("\n\n")[0].split())) for name in waiting)
                waiting = []
    yield from ((name, "") for name in waiting)


def _relinked(caption: str, notebook: str) -> str:
    def address(match: re.Match[str]) -> str:
        file = posixpath.join(posixpath.dirname(notebook), match[1]) if match[1] else notebook
        return "](" + posixpath.normpath(f"../notebooks/{file}")

    return re.sub(r"\]\((?!https?:)([^)#]*)", address, caption)


def gallery(
    sources: Sequence[Source], notebooks: Mapping[str, NotebookNode], files: Sequence[str]
) -> str:
    """Markdown. `notebooks` are by their paths in notebooks/, and `files` are those in figures/."""
    parts = ["# Figures", _INTRODUCTION]
    for source in (s for s in sources if s.notebook in notebooks):
        parts.append(f"## [{source.title}](../notebooks/{source.notebook})")
        for path in (p for p in (source.notebook, source.audit) if p in notebooks):
            for name, caption in captions(notebooks[path]):
                stem = f"{source.key}/{name}"
                forms = [f.rpartition(".")[2] for f in files if f.rpartition(".")[0] == stem]
                parts.append(f"### {stem}" + " (from the audit)" * (path == source.audit))
                if shown := next((form for form in ("png", "svg") if form in forms), None):
                    parts.append(f'<img src="{stem}.{shown}" width="640" alt="{name}">')
                links = [f"[{form.upper()}]({stem}.{form})" for form in forms if form != "csv"]
                parts += [_relinked(caption, path), " · ".join([*links, f"[numbers]({stem}.csv)"])]
    return "\n\n".join(filter(None, parts)) + "\n"
