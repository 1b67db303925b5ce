"""Pitzer's ion-interaction model, and what is measured with it. Units are mol/kg, K, V and J."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from . import _moved
from .calorimetry import apparent_enthalpy, heat_of_dilution
from .cells import cell_emf
from .errors import (
    ChargeImbalanceWarning,
    ConvergenceError,
    InseparableWarning,
    MissingParameterWarning,
    MissingSpeciesWarning,
    NoSaturationError,
    PitzerWarning,
    RangeWarning,
)
from .ions import dissolve, salt
from .parameters import Parameter, Parameters, linear
from .pitzer import Pitzer
from .state import Activities, State

if TYPE_CHECKING:
    from ._moved import MeasurementFit, fit_measurements
    from .fitting import FitResult, fit
    from .phreeqc.database import database
    from .phreeqc.reader import read_phase, read_phreeqc
    from .phreeqc.writer import write_phreeqc
    from .saturation import solubility
    from .speciation import Reaction, speciate
else:
    # Loaded on first use, so that a first activity coefficient does not wait for them.
    _LAZY = {
        "FitResult": ".fitting",
        "Reaction": ".speciation",
        "database": ".phreeqc.database",
        "fit": ".fitting",
        "read_phase": ".phreeqc.reader",
        "read_phreeqc": ".phreeqc.reader",
        "solubility": ".saturation",
        "speciate": ".speciation",
        "write_phreeqc": ".phreeqc.writer",
        **_moved.attributes(),
    }

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_LAZY[name], __name__), name)

    def __dir__():
        return sorted({*globals(), *_LAZY})


# First, or the usual finder would load a moved package's modules a second time.
sys.meta_path.insert(0, _moved.Importer())

__version__ = "0.1.0"

__all__ = [
    "Activities",
    "ChargeImbalanceWarning",
    "ConvergenceError",
    "FitResult",
    "InseparableWarning",
    "MeasurementFit",
    "MissingParameterWarning",
    "MissingSpeciesWarning",
    "NoSaturationError",
    "Parameter",
    "Parameters",
    "Pitzer",
    "PitzerWarning",
    "RangeWarning",
    "Reaction",
    "State",
    "apparent_enthalpy",
    "cell_emf",
    "database",
    "dissolve",
    "fit",
    "fit_measurements",
    "heat_of_dilution",
    "linear",
    "read_phase",
    "read_phreeqc",
    "salt",
    "solubility",
    "speciate",
    "write_phreeqc",
]
if not TYPE_CHECKING:  # without the tools, their names are not offered
    __all__ = [name for name in __all__ if name in __dir__()]
