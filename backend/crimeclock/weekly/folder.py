"""The weekly round in a folder, on this machine's own processes. Nothing in it is done twice."""

import hashlib
import json
import re
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.files import WriteError, write_atomically
from crimeclock.fitting.build import build_study
from crimeclock.fitting.local import finish
from crimeclock.fitting.update import check_history_kept
from crimeclock.results.fit import Fit
from crimeclock.results.storage import load_fit
from crimeclock.sampling.pool import RunBatch
from crimeclock.spec import FitSpec
from crimeclock.study.grid import Grid
from crimeclock.study.shares import weighed
from crimeclock.study.study import Study
from crimeclock.weekly.fits import is_outgrown, series_of, spec_for, why_no_forecast
from crimeclock.weekly.followed import Followed
from crimeclock.weekly.foretold import Foretold
from crimeclock.weekly.outlook import Outlook, look_ahead

FORMAT = 1
RECORD = "round.json"
_SAMPLING = 2  # types at once: while one has a lone task out, the other fills the processes


class Record(BaseModel):
    format: int = FORMAT
    files: dict[str, str] = {}  # by type, the name of its fit in `fits`
    fitted: dict[str, tuple[str, str]] = {}  # by type, its fit's series and a hash of its rows
    forecasts: dict[str, dict[date, Foretold]] = {}  # by series of fits, and the week's first day
    asked: str = ""  # a hash of all that the last whole round was made from
    summary: dict[str, Any] = {}  # of that round


class _Refused(InputError):
    """Not one type's failure: the whole round must stop, and leave the folder as it is."""


@dataclass(eq=False)
class Outcome:
    """By type. `failed` are those of `without` that are faults, not a want of incidents."""

    outlooks: dict[str, Outlook] = field(default_factory=dict)
    foretold: dict[str, dict[date, Foretold]] = field(default_factory=dict)
    without: dict[str, str] = field(default_factory=dict)
    failed: list[str] = field(default_factory=list)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self.record = path, _read(path / RECORD)
        # All but the sampling takes turns: the grid's shapes and HDF5 are not safe in two threads.
        self._turn = threading.Lock()
        self._sampling = threading.Semaphore(_SAMPLING)
        self._grid: Grid | None = None

    def fit_path(self, name: str) -> Path:
        return self.path / "fits" / self.record.files[name]

    def save(self) -> None:
        write_atomically(self.path / RECORD, self.record.model_dump_json().encode())

    def bring_up_to_date(
        self,
        city: City,
        types: Sequence[Followed],
        choices: Mapping[str, Any],
        run_batch: RunBatch,
        pooled: bool,
        on_done: Callable[[Followed], None] = lambda one: None,
    ) -> Outcome:
        """Where the samplers are `pooled`, the next types are got ready while they work."""
        outcome, specs = Outcome(), {one: spec_for(one.kind, **choices) for one in types}
        for one in types:
            if why := why_no_forecast(city, one.kind):
                outcome.without[one.name] = why
        wanted = [one for one in types if one.name not in outcome.without]
        self._claim_files(wanted)
        # The types that have a fit go first, so that a new one gets their grid.
        wanted.sort(key=lambda one: not self.fit_path(one.name).exists())

        def work(one: Followed) -> None:
            try:
                outcome.outlooks[one.name] = self._one(city, one.name, specs[one], run_batch)
            except (_Refused, WriteError):
                raise
            except Exception as error:
                if not isinstance(error, InputError | RuntimeError):
                    traceback.print_exc()
                outcome.without[one.name] = str(error) or type(error).__name__
                outcome.failed.append(one.name)
            on_done(one)

        threads = ThreadPoolExecutor(2 * _SAMPLING)
        try:
            list(threads.map(work, wanted) if pooled else map(work, wanted))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
        for one in types:
            outcome.foretold[one.name] = self.record.forecasts.get(series_of(specs[one]), {})
        return outcome

    def _one(self, city: City, name: str, spec: FitSpec, run_batch: RunBatch) -> Outlook:
        made_from = series_of(spec), city_digest(city)
        with self._turn:
            fit = old = self._last_fit(city, name, spec)
            if old:
                self._lend_grid(old.study)
            if stale := old is None or self.record.fitted.get(name) != made_from:
                study = self._study(city, spec, old)
        if stale:
            with self._sampling:
                fit = finish(study, run_batch, start=old)
        assert fit
        with self._turn:
            if stale:
                fit.save(self.fit_path(name))
            districts = weighed(fit.study, city.districts, city)
            outlook = look_ahead(fit, districts, city.streets).with_rows(fit, city, districts)
            self.record.fitted[name] = made_from
            self.record.forecasts.setdefault(series_of(spec), {})[outlook.first] = outlook.week
            self.save()
        return outlook

    def _last_fit(self, city: City, name: str, spec: FitSpec) -> Fit | None:
        if self.record.fitted.get(name, [""])[0] == series_of(spec):
            with suppress(InputError):  # a lost or damaged one is made afresh
                if not is_outgrown((old := load_fit(self.fit_path(name))).study, city):
                    return old
        return None

    def _study(self, city: City, spec: FitSpec, old: Fit | None) -> Study:
        study = build_study(city, spec, old.study if old else None, self._grid)
        self._lend_grid(study)
        try:
            if old:
                check_history_kept(study, old.study)
        except InputError as error:
            raise _Refused(str(error), terminal="Or give --start, or another --folder.") from None
        return study

    def _lend_grid(self, study: Study) -> None:
        if self._grid is None and not study.sensitive:  # such a type has larger cells
            self._grid = study.grid

    def _claim_files(self, types: Sequence[Followed]) -> None:
        """A file that the round did not make is never written over."""
        (self.path / "fits").mkdir(mode=0o700, exist_ok=True)
        new = [one.name for one in types if one.name not in self.record.files]
        for name in new:
            stem = "-".join(re.findall(r"[^\W_]+", name.casefold()))[:60] or "fit"
            files = (f"{stem}{f'-{number}' * (number > 1)}.nc" for number in count(1))
            taken = {*self.record.files.values(), *(x.name for x in self.path.glob("fits/*"))}
            self.record.files[name] = next(file for file in files if file not in taken)
        if new:
            self.save()


def city_digest(city: City) -> str:
    """Of all in a city that a fit depends on."""
    lines = city.streets and digest_of(city.streets.names, *(x.wkb for x in city.streets.lines))
    return digest_of(
        city.incidents.digest,
        city.incidents.detail_digest,
        city.incidents.aoristic,
        lines,
        city.marks,
    )


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _read(path: Path) -> Record:
    if not path.exists():
        return Record()
    try:
        if json.loads(text := path.read_bytes())["format"] > FORMAT:
            raise InputError(f"A newer crimeclock made {path}. Upgrade, or choose another folder.")
        return Record.model_validate_json(text)
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(
            f"{path} is damaged, or is not a round's record. Restore it, or choose another folder."
        ) from None
