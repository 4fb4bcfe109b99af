"""How the fit file beside this one was made, from simulated data: python -m tests.format_3.make

Only fit files have a format 3. Users have them on disk, so this one is never made again.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import crimeclock
from crimeclock.sampling.chains import evenly
from crimeclock.simulation.city import simulated_city
from crimeclock.surface import in_draws
from tests.format_2.make import DRAWS, ROWS, SPLIT, answers, rows_to

FIT = Path(__file__).with_name("street.nc")
ANSWERS = Path(__file__).with_name("answers.json")
SMALL = {"cell_size": 3000, "slot_minutes": 120, "max_rounds": 1}


def incidents(last):
    table = simulated_city()[0].table
    in_2012 = table[table["time"].dt.year == 2012]
    return rows_to(in_2012.sample(ROWS, random_state=0).sort_index(), last)


def with_few_draws(fit):
    chosen, calendar = evenly(fit.surface.draws, DRAWS), fit.calendar
    drawn = [name for name, axes in calendar.dimensions.items() if axes[0] == "sample"]
    calendar = replace(calendar, **{name: getattr(calendar, name)[chosen] for name in drawn})
    return replace(fit, surface=in_draws(fit.surface, chosen), calendar=calendar)


if __name__ == "__main__":
    if FIT.exists():
        sys.exit(f"{FIT} exists, and must stay as it is.")
    choices = {"model": "street", "categories": "ASSAULT", "region": simulated_city()[1]}
    with_few_draws(crimeclock.fit(incidents(SPLIT), workers=1, **choices, **SMALL)).save(FIT)
    ANSWERS.write_text(json.dumps(answers(crimeclock.load_fit(FIT)), indent=1) + "\n")
