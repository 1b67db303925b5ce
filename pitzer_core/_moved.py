"""Released names that now live in `pitzer_tools`. Each loads on first use, with no warning."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pitzer_tools.own_data.api import fit_measurements as fit_measurements
    from pitzer_tools.own_data.report.fit import MeasurementFit as MeasurementFit

# A package takes its modules along.
MOVED = {
    "pitzer_core.MeasurementFit": "pitzer_tools.own_data.report.fit:MeasurementFit",
    "pitzer_core.fit_measurements": "pitzer_tools.own_data.api:fit_measurements",
    "pitzer_core.analysis.view": "pitzer_tools.own_data.report.notebook",
    "pitzer_core.calc": "pitzer_tools.calc",
    "pitzer_core.cli": "pitzer_tools.cli",
    "pitzer_core.own_data": "pitzer_tools.own_data",
    "pitzer_core.reproduce": "pitzer_tools.reproduce",
}
PACKAGES = ("pitzer_core", "pitzer_tools")  # a warning points at the first line outside these


def attributes() -> dict[str, str]:
    """The module of each moved function or class; none if the tools are not installed."""
    places = (new.partition(":") for new in MOVED.values() if find_spec("pitzer_tools"))
    return {name: module for module, _, name in places if name}


def _new_module(name: str) -> str | None:
    for old, new in MOVED.items():
        if ":" not in new and f"{name}.".startswith(f"{old}."):
            return new + name.removeprefix(old)
    return None


class Importer:
    """Gives the module itself under its old name, so that both names share its classes."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        if (new := _new_module(name)) and find_spec(new):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        if name not in PACKAGES and any(old.startswith(f"{name}.") for old in MOVED):
            return ModuleSpec(name, None, is_package=True)  # only the way to a moved module
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_module(module.__name__)))
