"""`fit_measurements`: table → meaning → problem → result → report."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from pitzer_core.errors import InseparableWarning, PitzerWarning, warn
from pitzer_core.parameters import Parameters
from pitzer_core.phreeqc.database import Database
from pitzer_core.phreeqc.files import Name

from .options import Options
from .problem.set_up import pose, read_database
from .report.fit import MeasurementFit
from .report.folder import Recipe
from .result.judge import judge, remarks
from .result.result import Result
from .result.solve import solve
from .table.data_source import gather
from .table.formats import read_tables
from .understand import understand
from .words.vocabulary import Vocabulary


def fit_measurements(
    data: Any,
    salt: str | Sequence[str] = (),
    *,
    free: str | Sequence[str] | None = None,
    fix: Mapping[str, float | str | None] | None = None,
    database: Name | Sequence[Name] | Database | Parameters | None = None,
    temperature: float | str | Sequence[float | str] | None = None,
    a_phi: float | None = None,
    unsymmetrical_mixing: bool = True,
    absolute_sigma: bool = False,
    cell: str | Sequence[str] = (),
    electrons: float | Sequence[float] | None = None,
    kind: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    where: str | Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    reference: str | None = None,
    reaction: str | Sequence[str] = (),
) -> MeasurementFit:
    """Fit Pitzer parameters to φ, γ±, emf, solubility or heats, as `pitzer-core fit` does.

    `data` is a path, a DataFrame or a dict of columns, or a list of them; the headers say what was
    measured. `free` names the parameters to fit in place of the usual ones, and `fix` sets others,
    as in {"c_phi": 0, "alpha1": 1.4, "E0": "222.4 mV"}. See docs/fitting.md and data-files.md.

    >>> data = {"m": [0.1, 0.5, 1, 2, 4, 6], "phi": [0.933, 0.921, 0.936, 0.984, 1.116, 1.270]}
    >>> fit = fit_measurements(data, "NaCl")  # Hamer and Wu (1972)
    >>> print(f"{fit.parameters['beta0 Na+ Cl-'].value:.3f}")
    0.077
    """
    options = Options(**{name: value for name, value in locals().items() if name != "data"})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PitzerWarning)
        inputs = gather(data)
        tables = read_tables(inputs, Vocabulary(options), sheet)
        measurements = understand(tables, options)
        start = read_database(options)
        problem = pose(measurements.series, options, start)
        result = Result(problem, solve(problem, absolute_sigma))
        judge(result)
    said = {str(w.message): w for w in caught}
    for message, w in said.items():
        if issubclass(w.category, PitzerWarning):
            warn(message, w.category)
        else:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)
    # The report has its own place for parameters that cannot be told apart.
    doubts = [text for text, w in said.items() if w.category is not InseparableWarning]
    notes = [*measurements.notes, *problem.notes, *remarks(result)]
    return MeasurementFit(
        result, measurements.readings, notes, doubts, Recipe.of(inputs, start, options)
    )
