"""What `fit_measurements` returns: the result, with every way to look at it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pitzer_core.arrays import ArrayLike, common_shape, flat, non_negative, same_labels
from pitzer_core.fitting import FitResult
from pitzer_core.ions import dissolve
from pitzer_core.parameters import Parameters
from pitzer_core.pitzer import Pitzer
from pitzer_core.salts import Salt, read_salt
from pitzer_core.speciation import Reaction

from ...console import printable
from .. import options
from ..reading import ColumnReading, describe
from ..result.result import Result
from . import data_frames
from .folder import Recipe, write_report
from .record import record
from .summary import summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class MeasurementFit:
    """Print it for a summary. `columns` and `notes` say how the files were read."""

    _result: Result
    columns: Sequence[ColumnReading]
    notes: list[str]
    warnings: list[str]
    _recipe: Recipe

    def __repr__(self) -> str:
        return printable("\n".join([*describe(self.columns), "", summary(self.to_dict())]))

    @property
    def model(self) -> Pitzer:
        """Evaluates the fitted parameters. With `reactions`, give both to `speciate`."""
        return self._result.model.pitzer

    @property
    def parameters(self) -> Parameters:
        """Fitted and fixed, for the species in the data."""
        return self.model.parameters

    @property
    def reactions(self) -> list[Reaction]:
        """Those that the parameters go with, with their fitted or fixed constants."""
        return list(self._result.model.reactions)

    @property
    def result(self) -> FitResult:
        """The least-squares fit itself, in which Ks stands for ln Ks."""
        return self._result.least_squares

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A number that is infinite or undefined is None."""
        columns = {"columns": [column.to_dict() for column in self.columns]}
        return columns | record(self._result) | {"notes": self.notes, "warnings": self.warnings}

    def to_table(self) -> pd.DataFrame:
        """One row per parameter, fitted or fixed, at the fit's `temperature_K`."""
        return data_frames.parameters(self.to_dict())

    @cached_property
    def points(self) -> pd.DataFrame:
        """One row per measurement, in mol/kg, K, V and J/mol. `residual` is the one minimised."""
        return data_frames.points(self._result)

    def predict(
        self,
        m: ArrayLike | Mapping[str, ArrayLike] | None = None,
        temperature: Any = None,
        salt: str | None = None,
    ) -> pd.DataFrame:
        """γ± and φ with their standard errors, stoichiometric as tables list them.

        `m` is the molality of the `salt`, by default the first named of those measured, or of each
        salt of a mixture, as in {"HCl": 0.5, "NaCl": [1, 2]}. Without it: the report's table.
        """
        result, problem = self._result, self._result.problem
        if m is None:
            if temperature is not None or salt is not None:
                raise ValueError("give the molalities at which to predict")
            table = data_frames.activities(result, data_frames.usual_solutions(result))
            return table.drop_duplicates(ignore_index=True)
        known = list(dict.fromkeys(x for s in problem.series for x in (s.salt, *s.molalities)))
        subject = read_salt(salt, known) if salt else self._first_measured()
        given = m if isinstance(m, Mapping) else {subject.name: m}
        same_labels({**given, "temperature": temperature})
        salts = {
            read_salt(name, known): non_negative(v, f"the molality of {name}")
            for name, v in given.items()
        }
        if not salt and len(salts) == 1:
            (subject,) = salts
        fitted = {name for s in problem.series for name in s.species}
        if stray := [s.name for s in (subject, *salts) if not fitted.issuperset(s.pair)]:
            raise ValueError(
                f"{stray[0]} is not in this fit, of {', '.join(s.name for s in known)}"
            )
        each = options.listed(problem.reference if temperature is None else temperature)
        t = np.array([options.temperature(value) for value in each])
        shape = common_shape({**{s.name: v for s, v in salts.items()}, "temperature": t})
        molalities, t = {s: flat(v, shape) for s, v in salts.items()}, flat(t, shape)
        ions = dissolve((subject.ions, 0 * t), *((s.ions, v) for s, v in molalities.items()))
        result.model.evaluate(ions, t)  # warns outside the range of the data
        return data_frames.activities(result, [(subject, molalities, t)])

    def _first_measured(self) -> Salt:
        series = self._result.problem.series
        measured = [x for s in series for x in (s.molalities if s.kind == "phi" else [s.salt])]
        named = map(read_salt, options.listed(self._recipe.options.get("salt")))
        return next((salt for salt in named if salt in measured), series[0].salt)

    def plot(self, kind: str | None = None) -> Figure:
        """γ± and φ with their uncertainty; or one `kind` of measurement over its residuals."""
        from .plots import figure

        return figure(self._result, kind)

    def write_report(self, folder: str | os.PathLike[str]) -> None:
        """Write what `--out` does: the executed notebook, its page, figures and tables."""
        write_report(self._recipe, folder)
