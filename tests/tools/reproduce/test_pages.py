"""The pages of --html, as a real browser shows them with no network."""

import os
import posixpath
import re
import shutil
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from pitzer_tools.reproduce.layout import ROOT, sources

SOURCES = {s.notebook.replace(".ipynb", ".html"): s for s in sources(ROOT).values()}
OTHERS = ["index.html", "scoreboard.html", *(f"audits/{name}" for name in SOURCES)]
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *("--host-resolver-rules=MAP * ~NOTFOUND", "--virtual-time-budget=20000", "--dump-dom"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]

pytestmark = pytest.mark.skipif(not (BROWSER or os.getenv("CI")), reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One notebook is run; the others' pages come from their committed outputs."""
    out = tmp_path_factory.mktemp("pages")
    for name in ("notebooks", "results"):
        shutil.copytree(ROOT / name, out / name)
    subprocess.run(
        [sys.executable, ROOT / "run_all.py", "tlcl", "--html", "--out", out], check=True
    )
    return out / "html"


@pytest.fixture(scope="module")
def pages(folder, tmp_path_factory):
    assert BROWSER, "CI needs Chromium"

    def shown(name):
        profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
        command = [BROWSER, *FLAGS, profile, (folder / name).as_uri()]
        done = subprocess.run(command, capture_output=True, check=True, timeout=300)
        return BeautifulSoup(done.stdout.decode(), "html.parser")

    return {name: shown(name) for name in [*OTHERS, *SOURCES]}


@pytest.mark.parametrize("name", [*SOURCES, *OTHERS])
def test_equations_are_typeset_and_figures_shown(pages, name):
    page = pages[name]
    assert not page.select('[data-mml-node="merror"], mjx-container [fill="red"]')
    prose = "".join(block.get_text() for block in page.select("div.wide"))
    assert not re.findall(r".{0,30}(?:\$|\\[a-z]|\*\*).{0,30}", prose)
    if name in SOURCES:
        assert page.select("mjx-container[display] svg")
        assert len(page.select('img[src^="data:image/png"]')) == len(SOURCES[name].figures)


def test_every_link_and_script_leads_somewhere_offline(pages, folder):
    assert set(SOURCES) <= {a["href"] for a in pages["index.html"].select("a[href]")}
    for name, page in pages.items():
        for tag in page.select("a[href], link[href], [src]"):
            address = tag.get("href") or tag["src"]
            if address.startswith("data:") or (tag.name == "a" and address.startswith("https:")):
                continue
            file, _, anchor = address.partition("#")
            file = posixpath.normpath(posixpath.join(name, "..", file)) if file else name
            assert (folder / file).is_file(), (name, address)
            assert not anchor or pages[file].find(id=anchor), (name, address)
