"""`pitzer-core fit`, and the report that it writes."""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from peers import DATABASES, run_phreeqc

import pitzer_core as pz
from pitzer_tools.cli import main
from pitzer_tools.own_data.report import notebook as view
from pitzer_tools.own_data.report import plots

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "data" / "examples" / "nacl_25C.csv"
# What a spreadsheet, Python, Markdown and a browser would each take for their own.
NAME, HEADER = "=1+1 é '{{x}}' $a$.csv", "<script>alert(1)</script> **b**"


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(["fit", *map(str, arguments)]), *capsys.readouterr()

    return run


def test_json_is_alone_on_stdout(run):
    status, out, err = run(EXAMPLE, "--salt", "NaCl", "--json", "--where", "m<=1")
    record = json.loads(out)
    assert status == 0
    assert "note: nacl_25C.csv: left out 5 rows" in err
    assert "warning: there are no more points than parameters" in err
    assert [(p["name"], p["species"], p["stderr"]) for p in record["parameters"]] == [
        (name, ["Na+", "Cl-"], None) for name in ("beta0", "beta1", "c_phi")
    ]
    assert (record["n_points"], record["rms"]) == (3, pytest.approx(0, abs=1e-10))


def test_options_mean_what_they_do_in_python(run):
    words = "--salt NaCl --json --free beta0 --fix beta1=0.3,c_phi=-1e-3 --alpha 1.9 --a-phi 0.39"
    database, fix = DATABASES / "pitzer.dat", {"beta1": 0.3, "c_phi": -1e-3, "alpha1": 1.9}
    _, out, _ = run(EXAMPLE, *words.split(), "--temperature", "30C", "--database", database)
    fit = pz.fit_measurements(
        EXAMPLE, "NaCl", free="beta0", fix=fix, a_phi=0.39, temperature=303.15, database=database
    )
    assert json.loads(out) == fit.to_dict()


@pytest.mark.parametrize(
    "arguments",
    [["absent.csv"], [ROOT], [ROOT / "run_all.py"], ["--column", "m"], ["--out", EXAMPLE]],
)
def test_an_error_is_one_line(run, arguments):
    status, out, err = run(EXAMPLE, *arguments, "--salt", "NaCl", "--json")
    assert (status, out) == (1, "")
    assert re.fullmatch("error: .+\n", err)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    frame = pd.read_csv(EXAMPLE, comment="#").assign(**{HEADER: "x"})
    frame.to_csv(folder / NAME, index=False)
    assert main(["fit", str(folder / NAME), "--salt", "NaCl", "--out", str(folder / "ré 1")]) == 0
    return folder / "ré 1"


def test_the_report_is_executed_and_its_tables_hold_the_fit(report):
    cells = [c for c in nbformat.read(report / "report.ipynb", 4).cells if c.cell_type == "code"]
    assert all(cell.execution_count for cell in cells)
    assert any("image/png" in output.get("data", ()) for c in cells for output in c.outputs)
    assert {p.suffix for p in report.glob("fit_phi.*")} == {".png", ".svg", ".pdf", ".csv"}
    saved, fit = pd.read_csv(report / "parameters.csv"), pz.fit_measurements(EXAMPLE, "NaCl")
    for column in ("value", "stderr"):
        np.testing.assert_allclose(saved[column], fit.to_table()[column], rtol=1e-8)


def test_phreeqc_runs_the_fitted_parameters(report):
    peer = run_phreeqc({"Na+": 2, "Cl-": 2}, text=(report / "parameters.phr").read_text("utf-8"))
    # pitzer.dat has the terms of the traces of H+ and OH-.
    fitted = pz.fit_measurements(EXAMPLE, "NaCl").parameters
    assert peer.gap(pz.read_phreeqc(DATABASES / "pitzer.dat") | fitted) < 1e-6
    assert peer.phi == pytest.approx(0.984, abs=0.001)


def test_users_text_stays_text(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; **b**" in page
    assert set(pd.read_csv(report / "points.csv")["file"]) == {f"'{NAME}"}
    assert json.loads((report / "fit.json").read_bytes())["series"][0]["file"] == NAME


def test_a_rerun_elsewhere_gives_the_same_bytes_and_no_path(report, tmp_path, run):
    status, out, _ = run(report.parent / NAME, "--salt", "NaCl", "--json", "--out", tmp_path)
    assert (status, json.loads(out)["n_points"]) == (0, 8)
    assert contents(tmp_path) == contents(report)
    for place in (ROOT, report.parent, Path(tempfile.gettempdir(), "tmp")):
        assert not any(str(place).encode() in content for content in contents(report).values())


def test_the_report_opens_with_the_columns_and_has_gamma(report):
    assert next(iter(json.loads((report / "fit.json").read_bytes()))) == "columns"
    page = (report / "report.html").read_text(encoding="utf-8")
    assert page.index("was read as") < page.index("<table")
    saved, fit = pd.read_csv(report / "activities.csv"), pz.fit_measurements(EXAMPLE, "NaCl")
    pd.testing.assert_frame_equal(saved, fit.predict())


def test_a_reused_folder_drops_our_stale_files_and_keeps_the_users(report, tmp_path, run):
    out = Path(shutil.copytree(report, tmp_path / "out"))
    for name in ("notes.txt", "fit_phi.svg", "points.csv"):
        (out / name).write_text("mine")
    data = tmp_path / "gamma.csv"
    data.write_text("m,gamma\n0.1,0.778\n0.2,0.735\n0.5,0.681\n1,0.657\n")
    status, _, err = run(data, "--salt", "NaCl", "--database", "pitzer", "--out", out)
    assert status == 0
    assert "the report replaced points.csv" in err
    mine = {path.as_posix() for path, content in contents(out).items() if content == b"mine"}
    assert mine == {"notes.txt", "fit_phi.svg", "replaced/points.csv"}
    assert [path.name for path in out.glob("fit_phi.*")] == ["fit_phi.svg"]
    copies = {path.as_posix() for path in contents(out / "report_inputs")}
    assert copies == {"gamma.csv", "database/pitzer.dat"}


def test_a_file_that_is_held_open_leaves_every_output_old(report, tmp_path, run, monkeypatch):
    out, replace = Path(shutil.copytree(report, tmp_path / "out")), Path.replace

    def as_windows_does(self, target):
        if "points.csv" in (self.name, Path(target).name):
            raise PermissionError(13, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_windows_does)
    status, _, err = run(EXAMPLE, "--salt", "NaCl", "--where", "m<6", "--out", out)
    assert (status, contents(out)) == (1, contents(report))
    assert "points.csv" in err


def test_file_names_that_are_not_utf8(tmp_path, run):
    try:
        data = Path(shutil.copyfile(EXAMPLE, tmp_path / os.fsdecode(b"donn\xe9es.csv")))
    except (OSError, UnicodeError):
        pytest.skip("this file system has only Unicode names")
    database, out = data.with_suffix(".phr"), data.with_suffix("")
    pz.write_phreeqc(pz.Parameters().add("Na+", "Cl-", c_phi=0.001), database)
    assert run(data, "--salt", "NaCl", "--database", database, "--out", out)[0] == 0
    assert set(pd.read_csv(out / "points.csv")["file"]) == {"donn\ufffdes.csv"}


@pytest.mark.parametrize("name", ["parameters.csv", "fit_phi.csv"])
def test_an_input_is_never_overwritten(run, tmp_path, name):
    shutil.copyfile(EXAMPLE, tmp_path / name)
    status, _, err = run(tmp_path / name, "--salt", "NaCl", "--out", tmp_path)
    assert status == 1
    assert f"{name} is an input" in err
    assert contents(tmp_path) == {Path(name): EXAMPLE.read_bytes()}


def test_the_notebook_run_by_hand_overwrites_no_input(tmp_path):
    shutil.copyfile(EXAMPLE, tmp_path / "points.csv")
    with pytest.raises(ValueError, match="is an input"):
        view.Report([str(tmp_path / "points.csv")], {"salt": "NaCl"}, str(tmp_path)).save()
    assert (tmp_path / "points.csv").read_bytes() == EXAMPLE.read_bytes()


@pytest.mark.filterwarnings("ignore::pitzer_core.PitzerWarning")
@pytest.mark.parametrize(
    ("data", "salt", "kinds", "x_label"),
    [
        ("zncl2/table1_1.csv", "ZnCl2", ["emf", "gamma"], "$m$(ZnCl₂)"),
        ("tlcl/table1.csv", "TlCl", ["solubility"], "$m$ /"),
    ],
)
def test_figures_show_every_point_and_residual(data, salt, kinds, x_label):
    fit = pz.fit_measurements(ROOT / "data" / data, salt, kind=kinds)
    figures = dict(plots.figures(fit._result))
    assert list(figures) == kinds
    for kind, figure in figures.items():
        points, scale = fit.points[fit.points["kind"] == kind], 1000 if kind == "emf" else 1
        assert figure.axes[1].get_xlabel().startswith(x_label)
        for axes, column in zip(figure.axes, ("measured", "residual"), strict=True):
            drawn = [line.get_ydata() for line in axes.lines if line.get_color() != "black"]
            marks = [y for y in drawn if len(y) < 100]  # the others are the model's curves
            np.testing.assert_allclose(np.concatenate(marks), scale * points[column])
