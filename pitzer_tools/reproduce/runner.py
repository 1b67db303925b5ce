"""One run: execute the notebooks in a scratch folder, judge them, and only then publish."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat import NotebookNode

from . import claims, grades
from .chain import NotebookError, read, tagged
from .claims import CLAIM, DIFFERENCE, FINDING, Row
from .kernels import Kernels, copy_drawings, kernels, save
from .layout import FOLDERS, Settings, Source, choose, notebooks, sources
from .publish import deliver, publish
from .summary import summarise, write_pages
from .what_if import parameters_in

_SHOWN = 20  # failures per notebook
_AUDITED = "audited_parameters"  # in a saved notebook's metadata


@dataclass
class _Outcome:
    claims: list[Row] = field(default_factory=list)
    findings: list[Row] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    notebooks: dict[str, NotebookNode] = field(default_factory=dict)


def run(
    settings: Settings,
    keys: Sequence[str] = (),
    *,
    check: bool = False,
    html: bool = False,
    record: bool = False,
) -> bool:
    """Whether everything held. Only then are the outputs written, to `settings.out` if any."""
    root = Path(settings.root)
    known, chosen = list(sources(root).values()), choose(root, keys)
    whole = len(chosen) == len(notebooks(root))

    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        staging = Path(scratch)
        outcomes = _execute_all(chosen, replace(settings, out=scratch))
        # As it stands: a file of format version 1 is not stale for the columns that it lacks.
        committed = claims.read(root / "results/claims.csv", claims.CLAIM_1) if not record else []
        pins = {}
        for source in chosen:
            outcome, path = outcomes[source.key], root / "data" / source.key / "differences.csv"
            finished = not outcome.failures
            if finished and source.citation and not outcome.claims:
                outcome.failures.append("the notebook records no claims")
            if record and outcome.claims:
                pins[path] = [c for c in outcome.claims if c["verdict"] != "reproduced"]
            recorded = pins.get(path, []) if record else claims.read(path, DIFFERENCE)
            outcome.failures += claims.problems(
                outcome.claims, outcome.findings, recorded, finished=finished
            )
            if finished:
                outcome.failures += _missing_figures(source, staging, settings.formats)
            own = [row for row in committed if row["source"] == source.key]
            outcome.failures += claims.reprinted(outcome.claims, own)
            if check and not outcome.failures:
                outcome.failures += claims.stale(outcome.claims, own)
        for source in chosen if not record else ():  # first, as the cause of any other failure
            outcomes[source.key].failures[:0] = _changed_parameters(root, source)

        if not _report(chosen, outcomes):
            return False
        for path, rows in pins.items():
            claims.write(path, DIFFERENCE, rows)
        if settings.out is None:
            print("Every claim holds, and results/claims.csv is up to date.")
            return True
        target = Path(settings.out)
        others = [] if whole else claims.read(root / "results/claims.csv", CLAIM)
        _save(outcomes, [row for row in others if row["source"] not in outcomes], staging)
        copy_drawings(root, staging)
        ledgers = {source.key: outcomes[source.key].claims for source in chosen}
        summarise(known, ledgers, {key: outcomes[key].findings for key in ledgers}, staging, target)
        if html:
            write_pages(known, staging, target, root)
        if target == root:  # git keeps track of what is there
            print(f"Every claim holds. {publish(staging, target)} files changed in {target}")
        else:
            folders = [f"{name}/{key}" for key in ledgers for name in ("figures", "results")]
            folders += FOLDERS if whole else ["html"]  # the pages show every source's figures
            print("Every claim holds.", deliver(staging, target, folders))
        return True


def _execute_all(chosen: Sequence[Source], settings: Settings) -> dict[str, _Outcome]:
    root, staging, outcomes = Path(settings.root), Path(str(settings.out)), {}
    # One notebook more than there are cores and the longest first, so that no core idles.
    workers = min(len(chosen), (os.cpu_count() or 1) + 1)
    queue = sorted(chosen, key=lambda source: -len(source.figures))
    print(f"Running {', '.join(source.notebook for source in chosen)}")
    start = time.monotonic()
    with ThreadPoolExecutor(workers) as threads, kernels(settings.to_environment()) as pool:
        # Our own notebooks wait for the papers', whose fresh results they may read.
        for batch in ([s for s in queue if s.citation], [s for s in queue if not s.citation]):
            jobs = {threads.submit(_execute, pool, root, s, staging): s for s in batch}
            for job in as_completed(jobs):
                outcome = outcomes[jobs[job].key] = job.result()
                state = "failed" if outcome.failures else "executed"
                count, elapsed = f"{len(outcomes)}/{len(chosen)}", time.monotonic() - start
                print(f"[{count}] {jobs[job].notebook} {state} at {elapsed:.0f} s")
    return outcomes


def _execute(pool: Kernels, root: Path, source: Source, staging: Path) -> _Outcome:
    handed = [staging / f"{source.key}.{kind}" for kind in ("claims", "findings")]
    names = [
        name for name in (source.notebook, source.audit) if (root / "notebooks" / name).exists()
    ]
    try:
        done = pool.execute_in_turn([root / "notebooks" / n for n in names or [source.notebook]])
    except (NotebookError, OSError) as error:
        failure = str(error).removeprefix(source.notebook).lstrip(",: ")
        return _Outcome(claims.read(handed[0], CLAIM), failures=[failure])
    outcome = _Outcome(claims.read(handed[0], CLAIM), claims.read(handed[1], FINDING))
    if (outcome.claims or source.audit in names) and not handed[1].exists():
        outcome.failures.append("the notebook does not end with study.finish() or audit.finish()")
    for path in handed:
        path.unlink(missing_ok=True)
    outcome.notebooks = dict(zip(names, done, strict=True))
    return outcome


def _changed_parameters(root: Path, source: Source) -> Iterator[str]:
    """No claim depends on some parameters, and their outputs would pass as the source's."""
    path = root / "notebooks" / source.notebook
    with suppress(NotebookError, OSError):  # its execution has reported that
        notebook = read(path)
        now = parameters_in(notebook)
        for name, value in notebook.metadata.get(_AUDITED, {}).items():
            if now.get(name) != value:
                yield (
                    f"its parameters cell no longer has {name} = {value}, for which it was "
                    "written. Put that back, and try other values with --set or in JupyterLab; "
                    "if the new value is the source's, accept it with --record"
                )


def _save(outcomes: dict[str, _Outcome], others: list[Row], staging: Path) -> None:
    """Each notebook with its count of claims. The start page has the count of all."""
    everything = others + [claim for outcome in outcomes.values() for claim in outcome.claims]
    for outcome in outcomes.values():
        for name, notebook in outcome.notebooks.items():
            for cell in notebook.cells:
                if tagged(cell, "verdicts"):
                    cell.source = grades.sentence(outcome.claims or everything)
            if values := parameters_in(notebook):
                notebook.metadata[_AUDITED] = values
            save(notebook, staging / "notebooks" / name)


def _missing_figures(source: Source, staging: Path, formats: Sequence[str]) -> Iterator[str]:
    for name in (*source.figures, *source.audit_figures):
        files = (staging / "figures" / source.key / f"{name}.{form}" for form in (*formats, "csv"))
        if not all(file.exists() for file in files):
            yield f"the expected figure {name} is missing"


def _report(chosen: Sequence[Source], outcomes: dict[str, _Outcome]) -> bool:
    print(f"\n{'source':14}" + "".join(f"{grade:>13}" for grade in grades.GRADES))
    for source in (source for source in chosen if source.citation):
        tally = grades.counts(outcomes[source.key].claims)
        print(f"{source.key:14}" + "".join(f"{count:13}" for count in tally))
    print()
    for source in chosen:
        failures = outcomes[source.key].failures
        more = [f"and {len(failures) - _SHOWN} more"] if len(failures) > _SHOWN else []
        for failure in failures[:_SHOWN] + more:
            print(f"FAILED {source.notebook}: {failure}", file=sys.stderr)
    if failed := any(outcome.failures for outcome in outcomes.values()):
        print("Nothing was written.", file=sys.stderr)
    return not failed
