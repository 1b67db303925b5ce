"""Charts, their sliders, and their export for a journal."""

import io

import pytest
from matplotlib.text import Text
from PIL import Image

from pitzer_tools.reproduce import figures, show
from pitzer_tools.reproduce.charts import line, panels, points, residual_panels
from pitzer_tools.reproduce.study import Study


def fitted():
    figures.use_style()
    figure, grid = residual_panels("$m$ / mol kg⁻¹", ["γ±", "φ"], "measured − calculated, in ‰")
    for top, below in grid.T:
        for n, name in enumerate(["ammonium chloride", "rubidium chloride", "caesium chloride"]):
            points(top, [1, 2], [n, n], name)
            line(top, [1, 2], [n, n], name)
            points(below, [1, 2], [0, 1], name, error=0.1)
        top.fill_between([1, 2], 0, 1, alpha=0.2)
    return figure


def test_a_label_has_one_look_and_one_entry_in_the_legend():
    figure = fitted()
    figures.render(figure)
    assert len(figure.legends[0].texts) == 3
    assert len({(a.get_label(), a.get_color()) for ax in figure.axes[:2] for a in ax.lines}) == 3


def test_a_logarithmic_axis_is_labelled_truly_at_any_tick():
    _, axes = panels("m", "γ±", xscale="log")
    axes.set_xticks([1e-12, 0.001, 0.3, 1, 10, 100])
    labels = [label.get_text() for label in axes.get_xticklabels()]
    assert labels == ["10⁻¹²", "10⁻³", "0.3", "1", "10", "10²"]


def test_a_column_is_as_wide_as_asked_with_stacked_panels_and_whole_text(tmp_path, caplog):
    figure = fitted()
    figures.export(figure, figures.render(figure), tmp_path / "f", ["eps", "tiff"], None, 85 / 25.4)
    with Image.open(tmp_path / "f.tiff") as tiff:
        assert (tiff.mode, tiff.info["dpi"]) == ("RGB", (600, 600))
        assert tiff.width == pytest.approx(85 / 25.4 * 600, abs=1)
    assert b"%%HiResBoundingBox: 0.000000 0.000000 240.94" in (tmp_path / "f.eps").read_bytes()
    assert not caplog.records  # of transparency, which PostScript lacks
    assert len({round(axes.get_position().x0, 6) for axes in figure.axes}) == 1
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7
    figure.draw_without_rendering()
    assert figure.get_tightbbox().width <= 85 / 25.4


def test_a_slider_draws_again_and_says_when_it_cannot(monkeypatch):
    import ipywidgets

    def draw(n=2.5):
        figure, axes = panels("x", "y")
        line(axes, [0, 1], [0, 1 / n])
        return figure

    boxes, box = [], ipywidgets.VBox
    monkeypatch.setattr(ipywidgets, "VBox", lambda parts: boxes.append(parts) or box(parts))
    monkeypatch.setattr(show, "display", lambda *_, **__: None)
    Study("synthetic").explore(draw, "f", n=[0, 1, 4])
    slider, trouble, image = boxes[0]
    assert [value for _, value in slider.options] == [0, 1, 2.5, 4]
    slider.value = 4
    assert Image.open(io.BytesIO(image.value)) == Image.open(io.BytesIO(figures.render(draw(4))))
    slider.value = 0
    assert "division by zero" in trouble.value
