"""What an audit uses to judge the numbers that a reader's notebook computed and quoted."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .layout import sources
from .ledger import Ledger
from .prose import Prose, cells
from .study import Study

_OURS = ("differences.csv", "provenance.csv")  # the files of data/<key> that are not inputs


class Audit(Ledger):
    """A ledger that takes printed numbers only as text, and checks the prose too."""

    def __init__(self, study: Study) -> None:
        super().__init__(study.key, study.settings, study.headless)
        root = Path(self.settings.root)
        source = sources(root)[self.key]
        self._notebook = root / "notebooks" / source.notebook
        self._prose = Prose([self._notebook, root / "notebooks" / source.audit])
        self._misquoted: dict[str, list[str]] = {}

    def quote(self, phrase: str, *values: Any) -> None:
        """The Markdown has this phrase, with each {} a value rounded to the digits written."""
        numbers = [float(np.asarray(value, float).item()) for value in values]
        # By hand, a cell may be mended and run again.
        earlier = self._misquoted.get(phrase, []) if self.headless else []
        self._misquoted[phrase] = [*earlier, *self._prose.check(phrase, numbers)]

    def given(self, *phrases: str) -> None:
        """The numbers in these phrases are the source's own facts, and no results of ours."""
        for phrase in phrases:
            self.quote(phrase)

    def finish(self) -> None:
        """Show the grades, and fail if a number in the prose is wrong or was never checked."""
        super().finish()
        files = [path for path in self.folder.glob("*.csv") if path.name not in _OURS]
        inputs = [path.read_text(encoding="utf-8") for path in files]
        inputs += cells(self._notebook, "code", "parameters")
        decimals = set(re.findall(r"\d+\.\d+", " ".join(inputs)))
        # A short one would match some input by chance.
        decimals = {d for d in decimals if len(d.replace(".", "").lstrip("0")) >= 3}
        failures = [failure for found in self._misquoted.values() for failure in found]
        if failures := [*failures, *self._prose.unchecked(self._notebook, decimals)]:
            raise ValueError("\n  ".join(["the numbers in the prose do not all hold:", *failures]))

    def _digits(self, value: Any, what: str) -> str:
        if not isinstance(value, str):
            raise ValueError(f"give {what} as text: as a number, {value} has lost its final zeros")
        return super()._digits(value, what)
