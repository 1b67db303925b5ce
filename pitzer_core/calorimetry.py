"""What a calorimeter measures on one salt, in J per mole of salt."""

from collections.abc import Mapping

import numpy as np

from .arrays import Array, ArrayLike, as_floats, same_labels
from .constants import T_REFERENCE
from .ions import dissolve
from .pitzer import Pitzer


def apparent_enthalpy(
    model: Pitzer,
    salt: Mapping[str, float],
    molality: ArrayLike,
    temperature: ArrayLike = T_REFERENCE,
) -> Array:
    """The relative apparent molal enthalpy φL = H_excess / m, which is 0 at m = 0."""
    same_labels({"the molality": molality, "the temperature": temperature})
    enthalpy = model.evaluate(dissolve((salt, molality)), temperature).excess_enthalpy
    m = as_floats(molality, "the molality")
    return enthalpy / np.where(m > 0, m, 1)


def heat_of_dilution(
    model: Pitzer,
    salt: Mapping[str, float],
    initial: ArrayLike,
    final: ArrayLike,
    temperature: ArrayLike = T_REFERENCE,
) -> Array:
    """ΔH = φL(final molality) − φL(initial molality); negative where dilution gives off heat."""
    same_labels({"the initial molality": initial, "the final molality": final})
    before, after = (apparent_enthalpy(model, salt, m, temperature) for m in (initial, final))
    return after - before
