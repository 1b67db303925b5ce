"""The readers' notebooks: short, free of judgement, and safe to change."""

import ast
import re
import subprocess
import sys

import nbformat
import numpy as np
import pytest

import pitzer_core as pz
from pitzer_tools.reproduce.kernels import environment
from pitzer_tools.reproduce.layout import ROOT, START, sources
from pitzer_tools.reproduce.prose import cells
from pitzer_tools.reproduce.what_if import parameters

FOLDER = ROOT / "notebooks"
SOURCES = sources(ROOT)
NOTEBOOKS = {START.key: START} | SOURCES
LINES = {"start_here": 120, "incl3": 300, "lacl3": 300, "zncl2": 450}
WHAT_IFS = [(key, values) for key, source in SOURCES.items() for values in source.what_ifs]
WHAT_IFS.append((START.key, {"beta1": -1.2}))


def code(key):
    return "\n".join(cells(FOLDER / NOTEBOOKS[key].notebook, "code"))


def tables(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    return [o.data["text/plain"] for o in outputs if "text/html" in o.get("data", ())]


@pytest.mark.parametrize("key", NOTEBOOKS)
def test_a_notebook_is_short_and_judges_nothing(key):
    assert len([line for line in code(key).splitlines() if line.strip()]) <= LINES.get(key, 250)
    assert not re.findall(r"\bassert\b|\.claim\(|\.say\(|tolerance|sys\.path", code(key))
    assert code(key).count("study.explore(") == 1
    values = parameters(FOLDER / NOTEBOOKS[key].notebook)
    assert len(values) >= 2
    assert all(type(value) is float for value in values.values())


@pytest.mark.parametrize("key", NOTEBOOKS)
def test_a_notebook_uses_only_documented_names(key):
    docs = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    assert set(re.findall(r"\bpz\.(\w+)", code(key))) <= set(pz.__all__)
    for node in ast.walk(ast.parse(code(key))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pitzer_"):
            for name in (alias.name for alias in node.names):
                if node.module == "pitzer_core":
                    assert f"`pitzer_core.{name}`" in docs
                else:
                    assert re.search(rf"`{node.module}`.*`{name}\b", docs), (node.module, name)


@pytest.mark.parametrize("key", SOURCES)
def test_the_what_ifs_change_every_parameter(key):
    changed = {name for values in SOURCES[key].what_ifs for name in values}
    assert changed == set(parameters(FOLDER / SOURCES[key].notebook))


@pytest.mark.parametrize(("key", "values"), WHAT_IFS, ids=str)
def test_with_other_values_a_notebook_runs_under_plain_papermill(key, values, tmp_path):
    """Its sliders are live here, as they are for a reader."""
    path, out = FOLDER / NOTEBOOKS[key].notebook, tmp_path / "out.ipynb"
    changes = [word for name, value in values.items() for word in ("-p", name, repr(value))]
    command = [sys.executable, "-m", "papermill", path, out, *changes, "--cwd", tmp_path]
    done = subprocess.run(command, env=environment(), capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()[-3000:]
    assert b"application/vnd.jupyter.widget-view+json" in out.read_bytes()
    assert tables(nbformat.read(out, 4)) != tables(nbformat.read(path, 4))


def test_the_start_pages_equations_are_the_packages():
    names = parameters(FOLDER / START.notebook)
    exec(next(c for c in cells(FOLDER / START.notebook, "code") if "def terms" in c), names)
    m, betas = np.geomspace(1e-3, 2, 9), {"beta0": 0.6, "beta1": 5.0, "c_phi": -0.03}
    model = pz.Pitzer(pz.Parameters().add("La+3", "Cl-", **betas), names["a_phi"])
    expected = model.evaluate({"La+3": m, "Cl-": 3 * m}).ln_mean_gamma("La+3", "Cl-")
    assert sum(names["terms"](m, **betas, z_m=3, nu_x=3)) == pytest.approx(expected, abs=1e-12)
