"""A folder of fits, so that nothing is fitted twice."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from crimeclock import __version__
from crimeclock.errors import InputError
from crimeclock.files import check_writable
from crimeclock.results.fit import Fit
from crimeclock.results.storage import load_fit
from crimeclock.study.study import Study


class FitStore:
    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"The folder {folder} cannot be made: {error.strerror}. Choose another."
            ) from None
        check_writable(folder / "fit.nc")
        self.folder = folder

    def fit(self, name: str, study: Study, run: Callable[[Study], Fit]) -> Fit:
        """The stored fit, unless it is missing, damaged or was cut short by a lower cap."""
        path = self.folder / f"{name}-{_fingerprint(study)}.nc"
        with suppress(InputError):
            stored = load_fit(path)
            if stored.converged or stored.spec.max_rounds >= study.spec.max_rounds:
                return stored
        fit = run(study)
        fit.save(path)
        return fit


def _fingerprint(study: Study) -> str:
    choices = study.spec.model_dump_json(exclude={"max_rounds"}, exclude_defaults=True)
    digest = hashlib.sha256(f"{__version__} {study.period} {choices}".encode())
    for counts in (study.counts, *([study.test.counts] if study.test else [])):
        digest.update(counts.tobytes())
    return digest.hexdigest()[:8]
