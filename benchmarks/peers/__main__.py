"""python -m benchmarks.peers DATA [--only NAME]... [--effort X]

Each sampler has a process of its own and one thread. `--effort` scales the peers' iterations.
"""

import argparse
import json
import os
import time
from importlib import import_module
from pathlib import Path

from benchmarks.commands import measure
from benchmarks.reference import reference_posterior, reference_setting
from benchmarks.table import print_table
from crimeclock.sampling.diagnostics import Estimate

SAMPLERS = {
    "crimeclock": "ours.sample",
    "nutpie, partly centred": "nuts.with_nutpie",
    "NumPyro NUTS, partly centred": "nuts.partly_centred",
    "NumPyro NUTS, non-centred": "nuts.non_centred",
    "the paper's scheme": "slices.sample",
}
HEADER = (
    "sampler; draws; CPU seconds; smallest ESS; worst R-hat; worst mean, sds off; "
    "ESS a CPU second; ours is faster by; peak MB"
)
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false",
}


def run_here(name, data, effort):
    """From the arrays to the draws, warm-up and any compilation included."""
    module, function = SAMPLERS[name].split(".")
    sample = getattr(import_module(f"{__package__}.{module}"), function)
    setting, known, started = (
        reference_setting(data),
        reference_posterior(data),
        time.process_time(),
    )
    draws = sample(setting, effort)
    cpu = time.process_time() - started
    estimates = {name: Estimate.of(draws[name]) for name in known}
    return {
        "draws": draws["sigma2"].shape,
        "cpu": cpu,
        "ess": min(one.ess for one in estimates.values()),
        "r_hat": max(one.r_hat for one in estimates.values()),
        "off": max(abs(estimates[n].mean - one["mean"]) / one["sd"] for n, one in known.items()),
    }


def rows(options):
    ours = None
    for name in ["crimeclock", *(options.only or list(SAMPLERS)[1:])]:
        usage = measure(__package__, options.data, "--effort", options.effort, "--here", name)
        found = usage.printed
        rate = found["ess"] / found["cpu"]
        ours = ours or rate
        yield [
            name,
            "{} × {:,}".format(*found["draws"]),
            f"{found['cpu']:.1f}",
            f"{found['ess']:.0f}",
            f"{found['r_hat']:.3f}",
            f"{found['off']:.2f}",
            f"{rate:.3g}",
            f"{ours / rate:,.0f}",
            f"{usage.largest_mb:,.0f}",
        ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", action="append", choices=SAMPLERS)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--here", help=argparse.SUPPRESS)
    chosen = parser.parse_args()
    if chosen.here:
        print(json.dumps(run_here(chosen.here, chosen.data, chosen.effort)))
    else:
        os.environ |= ONE_THREAD
        print_table(HEADER.split("; "), rows(chosen))
