"""Putting prose, tables, pictures and sliders into a notebook."""

from base64 import b64encode
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from IPython.display import Markdown, display


def markdown(text: str) -> None:
    display(Markdown(text))


def table(cells: pd.DataFrame) -> None:
    html = "".join(line.strip() for line in cells.to_html(index=False, border=0).splitlines())
    display({"text/html": html, "text/plain": cells.to_string(index=False)}, raw=True)


def _width(png: bytes) -> int:
    return int.from_bytes(png[16:20]) * 2 // 3  # the header's width, at 100 pixels to the inch


def picture(png: bytes, name: str, live: Mapping[str, Any] | None = None) -> None:
    """`live` is a widget's form of it, for a viewer that has a kernel."""
    forms = {"image/png": b64encode(png).decode(), "text/plain": f"<figure {name}>", **(live or {})}
    about = {"width": _width(png), "alt": f"The figure {name}, described below", "name": name}
    display(forms, metadata={"image/png": about}, raw=True)


def sliders(
    draw: Callable[..., bytes], choices: Mapping[str, list[Any]], now: Mapping[str, Any], png: bytes
) -> dict[str, Any]:
    """A picture under sliders, as the `live` of `picture`; nothing without ipywidgets.

    It has no Output widget, as `interact` does, for that can stall papermill and nbclient.
    """
    try:
        import ipywidgets as widgets
    except ImportError:
        return {}
    image = widgets.Image(value=png, width=_width(png), layout={"max_width": "100%"})
    trouble = widgets.Label()
    look = {"style": {"description_width": "initial"}, "layout": {"width": "32em"}}
    handles = {
        name: widgets.SelectionSlider(
            options=[(f"{v:g}" if isinstance(v, float) else str(v), v) for v in values],
            value=now[name],
            description=name,
            continuous_update=False,
            **look,
        )
        for name, values in choices.items()
    }

    def redraw(_: object) -> None:
        try:
            image.value, trouble.value = draw(**{k: h.value for k, h in handles.items()}), ""
        except Exception as error:  # Jupyter would log it unseen, under the last picture
            trouble.value = f"The figure could not be drawn again: {error}"

    for handle in handles.values():
        handle.observe(redraw, "value")
    forms = widgets.VBox([*handles.values(), trouble, image])._repr_mimebundle_()
    return {form: content for form, content in forms.items() if form != "text/plain"}
