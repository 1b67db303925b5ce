"""What spans the sources: the ledger's files, the scoreboard, the gallery and the HTML pages."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat

from . import chain, claims
from .claims import CLAIM, FINDING, Row
from .gallery import gallery
from .layout import START, Source
from .scoreboard import scoreboard

Ledgers = Mapping[str, Sequence[Row]]  # by the key of each source that was run


def summarise(
    known: Sequence[Source], rows: Ledgers, findings: Ledgers, staging: Path, target: Path
) -> None:
    """Write into `staging`, keeping what `target` has of the sources that were not run."""
    merged = []
    for name, columns, new in (("claims", CLAIM, rows), ("findings", FINDING, findings)):
        path = Path("results", f"{name}.csv")
        earlier = [] if all(s.key in new for s in known) else claims.read(target / path, columns)
        merged.append([r for s in known for r in new.get(s.key, earlier) if r["source"] == s.key])
        claims.write(staging / path, columns, merged[-1])

    notebooks, files = {}, []
    for source in (START, *known):
        folder = staging if (staging / "notebooks" / source.notebook).exists() else target
        files += [f"{source.key}/{p.name}" for p in sorted(folder.glob(f"figures/{source.key}/*"))]
        for name in (source.notebook, source.audit):
            if (folder / "notebooks" / name).exists():
                notebooks[name] = chain.read(folder / "notebooks" / name)
    single = [source.key for source in known if source.audit not in notebooks]
    (staging / "results/README.md").write_bytes(
        scoreboard(known, merged[0], merged[1], single).encode()
    )
    (staging / "figures").mkdir(exist_ok=True)
    (staging / "figures/README.md").write_bytes(gallery([START, *known], notebooks, files).encode())


def write_pages(known: Sequence[Source], staging: Path, *fallbacks: Path) -> None:
    """html/, from the first copy of each notebook that the folders have."""
    from .pages import write_page  # nbconvert is slow to import, and needed for nothing else

    titles = {START.notebook: START.title}
    for source in known:
        titles |= {source.notebook: source.title, source.audit: f"Audit: {source.title}"}
    for name, title in titles.items():
        copies = (folder / "notebooks" / name for folder in (staging, *fallbacks))
        if copy := next((path for path in copies if path.exists()), None):
            page = Path("index" if name == START.notebook else name).with_suffix(".html")
            back = "" if name == START.notebook else "../" * name.count("/") + "index.html"
            write_page(chain.read(copy), staging / "html" / page, title, back, "/" not in name)
    text = (staging / "results/README.md").read_text(encoding="utf-8")
    text = text.replace("](../notebooks/", "](").replace("](claims", "](../results/claims")
    board = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    write_page(board, staging / "html/scoreboard.html", "Scoreboard", "index.html")
    if not (staging / "html/index.html").exists():
        write_page(board, staging / "html/index.html", "Scoreboard")
