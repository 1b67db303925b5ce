"""What the package raises and warns of."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from ._moved import PACKAGES


class ConvergenceError(ValueError):
    """A solver or a fit did not reach a solution."""


class NoSaturationError(ValueError):
    """No amount of the salt within the range searched brings the solution to saturation."""


class PitzerWarning(UserWarning):
    """Doubtful input; the base of every warning of this package."""


class ChargeImbalanceWarning(PitzerWarning):
    """The solution is not electrically neutral."""


class MissingParameterWarning(PitzerWarning):
    """A parameter that matters is absent and was taken as zero."""


class MissingSpeciesWarning(PitzerWarning):
    """The file that the parameters came from defines a species that would form, and is absent."""


class RangeWarning(PitzerWarning):
    """A parameter or an equation is used outside its range."""


class InseparableWarning(PitzerWarning):
    """The data of a fit cannot tell some of its parameters apart."""


def warn(message: str, category: type[PitzerWarning] = PitzerWarning) -> None:
    """Warn at the first line outside our packages, which is the one the user can change."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def trial_values() -> Iterator[None]:
    """Silence this package's warnings while a solver tries values that are not its answer."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PitzerWarning)
        yield
