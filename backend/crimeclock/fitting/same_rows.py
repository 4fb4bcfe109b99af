"""Whether a city has the rows that a fit was made from."""

import numpy as np

from crimeclock.city.city import City
from crimeclock.errors import InputError
from crimeclock.fitting.build import build_study
from crimeclock.study.recorded import counted, query_of
from crimeclock.study.study import Study


def check_same_rows(study: Study, city: City) -> None:
    """A later export will do, as long as it says the same of the fitted days."""
    if city.incidents.digest == study.digest:
        return
    first, last = study.period
    whole: dict[str, object] = {"start": first, "end": last, "holdout": None, "test_from": None}
    whole |= {"aoristic": study.spec.aoristic and bool(study.lacks.windows)}
    then, strays = counted(study), 0
    try:
        built = build_study(city, study.spec.model_copy(update=whole), like=study)
        again = built.counts
        # A few rows may lie on days that have since been judged missing.
        strays = city.count(query_of(study)) - city.count(query_of(study, gaps=built.gaps))
    except InputError:
        again = np.zeros_like(study.counts)
    if np.abs(again - then).sum() > abs(strays):
        how = f"{again.sum():,}" if again.sum() != then.sum() else "them at other times or places"
        raise InputError(
            f"{city.incidents.name} does not hold the incidents that were fitted: the fit has "
            f"{then.sum():,} of {study.spec.crime_type} from {first} to {last}, and it has {how}. "
            "Give the same files, read in the same way, or fit these."
        )
