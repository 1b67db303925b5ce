"""What Sphinx must be told of our text: its anchors, links, equations and docstrings."""

import posixpath
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

from docutils import nodes
from sphinx.application import Sphinx

Files = dict[str, Path]  # by their paths in a checkout, which is how the pages link to them


def copy(file: Path, place: Path) -> Path:
    place.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(file, place)


def add_anchors(_: Sphinx, tree: nodes.document) -> None:
    """A section answers to a finding's name, and to the anchors that Jupyter and GitHub give it."""
    taken = set(tree.ids)
    for section in tree.findall(nodes.section):
        names = []
        for span in list(section[0].findall(nodes.raw)):
            names += re.findall(r' id="(.+?)"', span.astext())
            span.parent.remove(span)
        section["classes"] += ["finding"] * bool(names)
        jupyter = section[0].astext().replace(" ", "-")
        github = re.sub(r"[^\w-]", "", jupyter).lower()
        others = [name for name in dict.fromkeys([jupyter, github]) if name not in taken]
        section["ids"] = names or section["ids"] + others
        taken.update(section["ids"])


def relink(files: Files, pages: dict[str, str], app: Sphinx, tree: nodes.document) -> None:
    """Lead each link to a page, or to a copy of its file. One to what the book lacks is dropped."""
    name = app.env.docname
    folder = next((posixpath.dirname(path) for path in pages if pages[path] == name), "")

    def target(address: str) -> str:
        return posixpath.normpath(posixpath.join(folder, unquote(address)))

    for image in list(tree.findall(nodes.image)):
        image["scale"] = 100  # Sphinx makes a scaled image a link to itself
        if (path := target(image["uri"])) in files:
            copy(files[path], Path(app.srcdir, path))
            image["uri"] = f"/{path}"
        elif "mime_type" not in image.parent:  # it is no cell's output
            image.replace_self(nodes.emphasis(text=image.get("alt", "")))
    for link in list(tree.findall(nodes.reference)):
        address = urlsplit(link.get("refuri", ""))
        if address.scheme or not address.path:
            continue
        if (path := target(address.path)) not in files:
            link.replace_self(link.children)
            continue
        if path in pages and address.query != "download":
            path = f"{pages[path]}.html"
        else:
            copy(files[path], Path(app.outdir, path))
        link["refuri"] = address._replace(path="../" * name.count("/") + path, query="").geturl()
        link["internal"] = True


def keep_equations(_: Sphinx, tree: nodes.document) -> None:
    """Sphinx would put one of several lines into `split`, where it can have no number."""
    for equation in tree.findall(nodes.math_block):
        equation["nowrap"] = equation["no-wrap"] = True
        equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]


def escape_docstring(*arguments: list[str]) -> None:
    """Outside code, a bar or a star is mathematics, and a final underscore is part of a name."""
    lines = arguments[-1]
    code_or_sign = r"^\s*>>>.*(?:\n.+)*|`[^`]*`|([|*]|_\b)"
    text = re.sub(code_or_sign, lambda m: "\\" * bool(m[1]) + m[0], "\n".join(lines), flags=re.M)
    lines[:] = text.split("\n")
