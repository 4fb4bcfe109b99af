"""An evaluation in plain words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from crimeclock.city.areas import Several
from crimeclock.city.districts import District
from crimeclock.operations.ground import flat_map
from crimeclock.operations.method import TAIL
from crimeclock.operations.result import Figures, Tally
from crimeclock.results.notes import found_by_patrol
from crimeclock.sensitive import SEVERAL
from crimeclock.units import Units, units_at

NO_CAUSE = (
    "The records show what changed, not why. Anything else that changed here at the same time, "
    "or in how incidents were recorded, would look the same."
)
_PATROL = (
    "Officers find most offences of this kind, so the count follows their activity. A rise shows "
    "their work, not that there is more crime. Judge the operation by what the public reports."
)
_TOO_OFTEN = 0.1  # false falls
_LIKELY_FALL = 0.3  # more than most operations achieve
_SMALL = 0.03


class Ranged(NamedTuple):
    figure: str
    range: str

    def __str__(self) -> str:
        return f"{self.figure} ({self.range})" if self.range else self.figure


class Row(NamedTuple):
    name: str
    tally: Tally
    anyway: Ranged
    prevented: Ranged
    change: Ranged


@dataclass(frozen=True, eq=False)
class Evaluation(Figures):
    """What `crimeclock.evaluate` gives."""

    @property
    def crime_type(self) -> str:
        return self.area.query.kind.crime_type

    @cached_property
    def units(self) -> Units:
        return units_at(*self.area.outline.centroid.coords[0])

    @property
    def km2(self) -> float:
        return flat_map(self.area.outline).shape_to_km(self.area.outline).area

    @property
    def tallies(self) -> dict[str, Tally]:
        if self.ring is None or self.both is None:
            return {"The area": self.area}
        ring = f"The ring, {self.units.length(self.ring_metres)} wide"
        return {"The area": self.area, ring: self.ring, "Both together": self.both}

    @property
    def withheld(self) -> bool:
        """Whether a page to pass on must leave out the counts. They add up, so all go or none."""
        around = [self.ring.observed] if self.ring else []
        few = self.one_address or min(self.area.observed, self.area.before, *around) < SEVERAL
        return self._guarded and few and self.stage != "planned"

    @property
    def weeks_withheld(self) -> bool:
        return self.withheld or (self._guarded and bool((self.weeks["recorded"] < SEVERAL).any()))

    @property
    def _guarded(self) -> bool:
        area = self.area.query.area
        parts = area.parts if isinstance(area, Several) else [area]
        return self.sensitive and not all(isinstance(part, District) for part in parts)

    @property
    def headline(self) -> str:
        if self.stage == "planned":
            if self.visible_fall is None:
                return "Too few incidents to show any fall"
            return f"Could show a fall of {self.visible_fall:.0%} or more"
        change = f"{abs(self.area.change[0]):.0%}"
        said = {"fell": f"Fell by about {change}", "rose": f"Rose by about {change}"}
        words = said.get(self.area.verdict, "No clear change")
        words += ", but moved nearby" * self.moved
        return f"{words} so far" if self.stage == "provisional" else words

    @property
    def could_show(self) -> bool:
        """Whether a fall of a size that operations achieve would stand out."""
        return (self.visible_fall or 1) <= _LIKELY_FALL

    @property
    def outlook(self) -> str:
        """What could be seen. It does not depend on what the area has recorded since the start."""
        if self.visible_fall is None:
            said = "With so few incidents, not even a fall to none would stand out."
        else:
            said = (
                f"In {_length(self.length)} here, a fall of {self.visible_fall:.0%} or more would "
                "show four times in five. A smaller one can be missed."
            )
        if more := self.with_more_weeks:
            said += f" With {more[0]} more weeks, a fall of {more[1]:.0%} would show."
        else:
            said += " Even a year more would add little."
        advice = " To see a smaller fall, judge several areas as one, or pool more crime types."
        return said if self.could_show else said + advice

    @cached_property
    def findings(self) -> dict[str, str]:
        """A few sentences under each heading."""
        begun = self.stage != "planned"
        found = {
            "The area": self._area() if begun else self._plan(),
            "What the count means": _PATROL * found_by_patrol(self.area.query.kind.offence_words),
            "Not final": self._early() if self.stage == "provisional" else "",
            "What could be seen": self.outlook if self.verdict == "no clear change" else "",
            "Did it move?": self._move() if begun else "",
            "Before and after": self._before() if begun else "",
            "A check of the method": self._check(),
        }
        return {heading: text for heading, text in found.items() if text}

    @property
    def rows(self) -> list[Row]:
        """The figures, as a table shows them."""
        rows = []
        for name, tally in self.tallies.items():
            (_, *ends), (change, low, high) = tally.prevented, tally.change
            anyway = Ranged(about(tally.expected), f"{tally.low:,} to {tally.high:,}")
            fewer = round(tally.expected) - tally.observed
            prevented = Ranged(_minus(fewer), " to ".join(map(_minus, ends)))
            shares = [signed(end) for end in (low, high) if end is not None]
            span = " to ".join(shares) + " and up" * (len(shares) == 1)
            rows.append(Row(name, tally, anyway, prevented, Ranged(signed(change), span)))
        return rows

    def summary(self) -> dict[str, Any]:
        """What `crimeclock evaluate --json` prints."""
        begun, more = self.stage != "planned", self.with_more_weeks
        zones = {"area": self.area, "ring": self.ring, "both": self.both}
        plain = self.before_and_after
        return {
            "verdict": self.verdict,
            "headline": self.headline,
            "crime_type": self.crime_type,
            "from": self.first.isoformat(),
            "to": self.last.isoformat(),
            "stage": self.stage,
            "provisional": self.stage != "final",
            **{name: tally and tally.summary(begun) for name, tally in zones.items()},
            "ring_m": self.ring_metres,
            "moved": self.moved,
            "before_and_after": None if plain is None else round(plain, 4),
            "visible_fall": self.visible_fall,
            "more_weeks": more and {"weeks": more[0], "visible_fall": more[1]},
            "check": {"cases": self.method.checks, "fell": self.method.false_falls},
            "findings": list(self.findings.values()),
            "notes": list(self.notes),
        }

    def table(self) -> pd.DataFrame:
        return self.weeks

    def _area(self) -> str:
        area = self.area
        said = f"It recorded {_incidents(area.observed)}, where {_anyway(area)} anyway."
        most, least, greatest = area.prevented
        if area.verdict == "fell":
            return f"{said} That is about {most:,.0f} fewer ({least:,} to {greatest:,})."
        if area.verdict == "rose":
            return f"{said} That is about {-most:,.0f} more ({-greatest:,} to {-least:,})."
        if area.low <= area.observed <= area.high:
            return f"{said} A difference of that size often comes by chance."
        return f"{said} That is outside the range, but it is too early to say so."

    def _plan(self) -> str:
        said = f"Over these {_length(self.length)}, {_anyway(self.area)} with no operation."
        return f"{said} {self.outlook}"

    def _early(self) -> str:
        return (
            f"This is provisional: the records cover {self.days} of its {self.length} days. Until "
            "the end a change must be much clearer to count, so that looking every week does not "
            "turn up a success by chance."
        )

    def _move(self) -> str:
        ring, both = self.ring, self.both
        if ring is None or both is None:
            return ""
        said = f"The ring recorded {ring.observed:,}, where {_anyway(ring)}."
        together = {
            "fell": "Taken together, the two fell.",
            "rose": "Taken together, the two rose.",
            "no clear change": "Taken together, the two show no clear change.",
        }[both.verdict]
        if self.moved:
            return f"{said} It rose as the area fell, so incidents seem to have moved. {together}"
        if ring.verdict != "no clear change":
            too = " too" * (ring.verdict == self.verdict)
            return f"{said} So it {ring.verdict}{too}. {together}"
        if self.verdict == "fell" and both.verdict != "fell":
            return f"{said} That is no clear rise, but it could hide the area's fall. {together}"
        return f"{said} So there is no sign that incidents were pushed into it. {together}"

    def _before(self) -> str:
        """Before and after = the city's change * the return to usual * this figure."""
        area, plain = self.area, self.before_and_after
        if plain is None or not self.elsewhere_before:
            return ""
        city = self.elsewhere / self.days / (self.elsewhere_before / self.days_before) - 1
        settling = self.method.share / (area.before / self.elsewhere_before) - 1
        said = (
            f"The {_length(self.days_before)} before had {area.before:,}, so plain before and "
            f"after says {signed(plain)}. This method says {signed(area.change[0])}."
        )
        if abs(city) >= _SMALL:
            said += f" The rest of the city changed by {signed(city)} over the same dates."
        if abs(settling) >= _SMALL:
            spell = "worse" if settling < 0 else "quieter"
            said += (
                f" Those days were {spell} here than could be expected to last, which alone "
                f"gives {signed(settling)}."
            )
        return said

    def _check(self) -> str:
        cases, fell = self.method.checks, self.method.false_falls
        said = (
            f"In {cases} like places and dates in this city, with no known operation, the same "
            f"method said “fell” {fell} time{'s' * (fell != 1)} ({fell / cases:.0%}). It should "
            f"be about {TAIL:.0%} or less."
        )
        return said + " So be wary of a fall here." * (fell / cases > _TOO_OFTEN)


def signed(share: float) -> str:
    return f"{share:+.0%}".replace("-", "−") if round(100 * share) else "0%"


def about(count: float) -> str:
    return f"{count:,.0f}" if abs(count) >= 9.95 else f"{count:.1f}"


def _minus(count: int) -> str:
    return f"{count:,}".replace("-", "−")


def _anyway(tally: Tally) -> str:
    return f"about {about(tally.expected)} ({tally.low:,} to {tally.high:,}) could be expected"


def _incidents(count: int) -> str:
    return f"{count:,} incident{'s' * (count != 1)}"


def _length(days: int) -> str:
    return f"{days // 7} weeks" if days % 7 == 0 and days > 7 else f"{days} day{'s' * (days != 1)}"
