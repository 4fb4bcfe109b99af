"""What a fit's reader must be told about the records behind it."""

from crimeclock.incidents.reporting.questions import counted
from crimeclock.study.study import Study

_NOTABLE = 0.01


def lack_notes(study: Study) -> tuple[str, ...]:
    lacks, notes = study.lacks, [study.hours_note]
    if (untimed := 1 - study.timed_share) >= _NOTABLE:
        used = "They count for place and date" if study.spec.record.has_calendar else ""
        notes.append(
            f"{untimed:.0%} of the incidents have no time of day"
            f"{', or a window of a day or more' * bool(lacks.windows and study.spec.aoristic)}. "
            f"{used or 'Rates are scaled up for them'}, and the others give the hours."
        )
    if lacks.unplaced >= _NOTABLE * study.events:
        notes.append(
            f"Expected counts include the {counted(lacks.unplaced, 'incident')} with no place, "
            "taken to lie where others of the same district do."
        )
    return tuple(filter(None, notes))
