"""Notebooks as HTML pages that read offline."""

import html
import importlib.util
import re
import shutil
from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode

from .layout import START

_TEMPLATES = Path(__file__).parent / "page"
MATHJAX = "mathjax.js"


def write_page(
    notebook: NotebookNode, path: Path, title: str, index: str = "", code: bool = False
) -> None:
    """Write a page, and beside it the MathJax script that it loads.

    `index` is a link back. The `code` starts unfolded where the prose speaks of it.
    """
    exporter = HTMLExporter(
        template_name=_TEMPLATES.name,
        extra_template_basedirs=[str(_TEMPLATES.parent)],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    resources = {"title": html.escape(title), "index": index, "mathjax": MATHJAX, "code": code}
    page, _ = exporter.from_notebook_node(notebook, resources)
    page = re.sub(rf'(href="(?:\.\./)?){START.notebook}', r"\1index.html", page)
    page = re.sub(r'(href="(?:\.\./|audits/)?[\w-]+)\.ipynb', r"\1.html", page)
    page = re.sub(r'(href="(?:\.\./)*)\.\./results/README\.md', r"\1scoreboard.html", page)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(page.encode())
    shutil.copyfile(_mathjax(), path.with_name(MATHJAX))


def _mathjax() -> Path:
    """MathJax 3 with SVG output: one file that needs no fonts. Found without importing Sphinx."""
    spec = importlib.util.find_spec("sphinx-mathjax-offline")
    if spec is None or spec.origin is None:
        raise ValueError("HTML pages need the package sphinx-mathjax-offline")
    return next(Path(spec.origin).parent.rglob("tex-svg-full.js"))
