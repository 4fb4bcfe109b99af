"""python -m benchmarks.calibration [MODEL...] [--replicates N] [--each]"""

import argparse
import sys
from importlib import import_module

import numpy as np

from benchmarks.calibration.harness import LEVEL, is_uniform, p_value, ranks
from benchmarks.table import print_table

# Each module has REPLICATES, {name: replicate}. A name that ends in "broken" must fail.
MODULES = {
    "nhpp": "paper",
    "separable": "paper",
    "separable-paper-priors": "paper",
    "nonseparable": "paper",
    "nonseparable-blocks": "paper",
    "nhpp-broken": "paper",
    "no-determinant-broken": "paper",
    "no-hastings-ratio-broken": "paper",
    "street": "street",
    "street-untimed": "street",
    "street-untimed-dropped-broken": "street",
    "street-broken": "street",
    "calendar": "calendar",
    "calendar-update": "calendar",
    "calendar-broken": "calendar",
    "calendar-counts-broken": "calendar",
    "calendar-update-broken": "calendar",
}
# Thirty weeks say little about the trend's scale, so a fault there takes many replicates to show.
COUNTS = {"calendar": 600, "calendar-update": 600, "calendar-broken": 100}
COUNTS |= dict.fromkeys(
    ["nhpp-broken", "street-broken", "calendar-counts-broken", "calendar-update-broken"], 10
)


def row(name, all_ranks):
    p_values = {quantity: p_value(shares) for quantity, shares in all_ranks.items()}
    worst = min(p_values, key=p_values.get)
    covered = np.mean([np.abs(shares - 0.5) < 0.45 for shares in all_ranks.values()])
    return (
        name,
        len(all_ranks[worst]),
        len(all_ranks),
        f"{covered:.3f}",
        f"{p_values[worst]:.2g} ({worst})",
        f"{LEVEL / len(all_ranks):.2g}",
        "uniform" if is_uniform(all_ranks) else "fails",
    )


def main():
    parser = argparse.ArgumentParser(description="Simulation-based calibration.")
    parser.add_argument("models", nargs="*", help=", ".join(MODULES))
    parser.add_argument("--replicates", type=int, help="default: 200, and 600 for the calendar")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--each", action="store_true", help="also a histogram for each quantity")
    options = parser.parse_args()
    found = {}

    def rows():
        for name in options.models or MODULES:
            replicate = import_module(f"{__package__}.{MODULES[name]}").REPLICATES[name]
            count = options.replicates or COUNTS.get(name, 200)
            found[name] = ranks(replicate, count, options.seed)
            yield row(name, found[name])

    header = "sampler, replicates, quantities, 90% coverage, smallest p, fails below, ranks"
    print_table(header.split(", "), rows())
    if options.each:
        print()
        print_table(
            ["sampler", "quantity", "ranks by tenth", "p"],
            (
                (name, quantity, np.histogram(shares, 10, (0, 1))[0], f"{p_value(shares):.2g}")
                for name, all_ranks in found.items()
                for quantity, shares in all_ranks.items()
            ),
        )
    sys.exit(any(is_uniform(found[name]) == name.endswith("broken") for name in found))


if __name__ == "__main__":
    main()
