"""A study of a sensitive crime type, with less in it."""

from dataclasses import replace

import numpy as np

from crimeclock.sensitive import SEVERAL, names_a_stretch
from crimeclock.study.gazetteer import Gazetteer
from crimeclock.study.lacks import Lacks
from crimeclock.study.study import Study


def marked(study: Study, sensitive: bool) -> Study:
    """For one that was surveyed before its crime type was known to be sensitive.

    Its rows are gone, so a name stays only if it is evidently no address.
    """
    if study.sensitive or not sensitive:
        return study if study.sensitive == sensitive else replace(study, sensitive=sensitive)
    places = [
        place._replace(events=0, incidents=place.incidents - place.events)
        for place in study.gazetteer.places
        if names_a_stretch(place.name) and place.incidents - place.events >= SEVERAL
    ]
    places.sort(key=lambda place: (-place.incidents, place.name))
    gazetteer = Gazetteer(tuple(places), districts=study.gazetteer.districts)
    return replace(study, sensitive=True, gazetteer=gazetteer, blocks=None)


def without_counts(study: Study) -> Study:
    """Only the total is left. A cell keeps its main district, as shares would tell of its rows."""
    main = {one.cell: one for one in sorted(study.gazetteer.districts, key=lambda one: one.share)}
    districts = tuple(one._replace(share=1.0) for _, one in sorted(main.items()))
    return replace(
        study,
        counts=np.zeros_like(study.counts),
        withheld=study.events,
        gazetteer=replace(study.gazetteer, districts=districts),
        test=None,
        daily=None,
        others_daily=None,
        arrived=None,
        blocks=None,
        lacks=Lacks(study.lacks.windows),
    )
