"""How often the misfit check speaks of a model that is right.

    python -m benchmarks.misfit FILE [--category NAME] [--model NAME] [--cell-size METRES]

Fits the file, simulates data sets from that fit, and fits and checks each. Fails if more than
1 in 10 has a finding.
"""

import argparse
import sys

import crimeclock
from crimeclock.answers.misfit import misfits
from crimeclock.city.districts import trace_districts

MOST_FAULTED = 0.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--category", default="ROBBERY")
    parser.add_argument("--model", default="separable")
    parser.add_argument("--cell-size", type=float)
    parser.add_argument("--max-rounds", type=int, default=40)
    parser.add_argument("--sets", type=int, default=20)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()

    incidents = crimeclock.read_incidents(options.file)
    districts = trace_districts(incidents)
    choices = {name: getattr(options, name) for name in ("model", "cell_size", "max_rounds")}
    choices |= {"categories": options.category, "workers": options.workers}
    source = crimeclock.fit(incidents, **choices)
    print(source, *(each.text for each in misfits(source, districts)), sep="\n  ", flush=True)
    choices |= {"region": source.study.grid.outline(), "cell_size": source.study.grid.side * 1000}
    faulted = {"districts": 0, "patches": 0}
    for seed in range(options.sets):
        fit = crimeclock.fit(crimeclock.simulate(source, seed=seed), **choices)
        for areas, given in (("districts", districts), ("patches", ())):
            if found := misfits(fit, given):
                faulted[areas] += 1
                print(f"Set {seed}, by {areas}: {found[0].text}", flush=True)
    for areas, count in faulted.items():
        print(f"By {areas}: silent on {options.sets - count} of {options.sets}")
    sys.exit(max(faulted.values()) > MOST_FAULTED * options.sets)


if __name__ == "__main__":
    main()
