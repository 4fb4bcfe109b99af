"""Twenty viewers and thirty queued fits on one real server, over loopback.

    python -m benchmarks.load [--data FILE]

A browser opens each page once, and its requests are recorded. Each viewer then repeats them
page after page, about fits picked at random from those finished so far. The twin is the same
viewers once the queue is empty. A viewer who is shown progress polls as the page does; that wait
has a row of its own. Exits 1 if a request fails or a fit is lost.
"""

import argparse
import itertools
import random
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import numpy as np
import psutil
import requests

from benchmarks.table import print_table
from crimeclock import read_incidents
from crimeclock.simulation.city import simulated_city
from crimeclock.spec import make_spec
from tests.support.browser import open_tab
from tests.support.product import PATIENCE, serving, wait_until

MODELS = ("separable", "nhpp")  # fits are queued in pairs, so that there is something to compare
PAGES = (
    *("/?fit={0}", "/explore", "/fit", "/compare?fits={0},{1}", "/model?fit={0}", "/data"),
    *("/week?fit={street}", "/?fit={street}"),
)
WORKING = (b"Scoring the models", b"Looking through the last weeks")  # as the pages say
POLL_SECONDS = 0.5
CACHED = ("/assets/", "/_dash-component-suites/")  # a returning browser has these


@dataclass(frozen=True)
class Load:
    viewers: int = 20
    fits: int = 30
    cell_size: float = 780
    street_cell_size: float = 200  # of the one fit that This week shows
    rounds: int = 1  # the cap for each fit, which bounds the run
    pause: float = 4  # mean seconds that a viewer spends on a page
    idle_seconds: float = 12


@dataclass
class Tally:
    seconds: list = field(default_factory=list)  # of each request
    pages: list = field(default_factory=list)  # seconds for all the requests of each page
    waits: list = field(default_factory=list)  # seconds for which a page showed progress
    errors: list = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    busy: Tally
    idle: Tally
    lost: list  # jobs that did not finish
    queue_seconds: float
    server_bytes: int


def record_visits(url, pair, street):
    """For each page, the (method, address, body) of what a browser asks on opening it."""
    visits = []

    def note(request):
        if request.url.startswith(url) and not urlsplit(request.url).path.startswith(CACHED):
            visits[-1].append((request.method, request.url, request.post_data or ""))

    with open_tab(url) as tab:
        for page, drawn in (PAGES[3], "#compare-verdict table"), (PAGES[6], "#week-map"):
            tab.goto(page.format(*pair, street=street))  # so that no polling is recorded
            tab.wait_for_selector(drawn)
        tab.on("request", note)
        for page in PAGES:
            visits.append([])
            tab.goto(page.format(*pair, street=street))
            tab.locator("#page h1").wait_for(state="attached")
            tab.wait_for_load_state("networkidle")
    return visits


def ask(session, method, address, body, tally):
    started = time.perf_counter()
    try:
        answer = session.request(method, address, data=body.encode(), timeout=PATIENCE)
        answer.raise_for_status()
    except requests.RequestException as error:
        tally.errors.append(str(error))
        return b""
    finally:
        tally.seconds.append(time.perf_counter() - started)
    return answer.content


def is_working(answer):
    return any(words in answer for words in WORKING)


def view(visits, pairs, load, tally, stop, seed):
    """One viewer. `pairs` grows as fits finish, and the visits were recorded on its first."""
    rng = random.Random(seed)
    with requests.Session() as session:
        session.trust_env = False
        session.headers["Content-Type"] = "application/json"
        for visit in itertools.cycle(rng.sample(visits, len(visits))):
            stop.wait(rng.uniform(0, 2 * load.pause))
            swaps = list(zip(pairs[0], rng.choice(pairs), strict=True))
            opened, waited = time.perf_counter(), 0
            for method, address, body in visit:
                for old, new in swaps:
                    address, body = address.replace(old, new), body.replace(old, new)
                shown = None
                while is_working(ask(session, method, address, body, tally)):
                    shown = shown or time.perf_counter()
                    time.sleep(POLL_SECONDS)
                waited += time.perf_counter() - shown if shown else 0
            tally.pages.append(time.perf_counter() - opened - waited)
            tally.waits += [waited] if waited else []
            if stop.is_set():
                return


def with_viewers(visits, pairs, load, meanwhile):
    tally, stop = Tally(), threading.Event()
    with ThreadPoolExecutor(load.viewers) as pool:
        viewers = [
            pool.submit(view, visits, pairs, load, tally, stop, seed)
            for seed in range(load.viewers)
        ]
        try:
            meanwhile()
        finally:
            stop.set()
    for viewer in viewers:
        viewer.result()
    return tally


def run_load(incidents, load, folder):
    crime_types = itertools.cycle(incidents.crime_types.values() or [()])
    with serving(folder, "--workers", 2) as product:
        workspace = product.workspace
        dataset = workspace.add_dataset(incidents).id

        def submit_pair(seed):
            shared = {"categories": next(crime_types), "seed": seed, "holdout": 0.25}
            size = {"cell_size": load.cell_size, "max_rounds": load.rounds}
            specs = [make_spec(model=model, **shared, **size) for model in MODELS]
            return [workspace.submit(dataset, spec).id for spec in specs]

        def empty_the_queue():
            queued = [submit_pair(seed) for seed in range(1, 1 + load.fits // 2)]
            while workspace.active_jobs():
                waiting = len(workspace.active_jobs())
                wait_until(lambda n=waiting: len(workspace.active_jobs()) < n, "the next fit")
                done = {job.id for job in workspace.jobs() if job.state == "done"}
                pairs.extend(pair for pair in queued if done >= set(pair) and pair not in pairs)

        pairs = [[product.finished(job).id for job in submit_pair(0)]]
        street = {"cell_size": load.street_cell_size, "max_rounds": load.rounds}
        spec = make_spec(model="street", categories=next(crime_types), **street)
        street_fit = product.finished(workspace.submit(dataset, spec).id)
        visits = record_visits(product.url, pairs[0], street_fit.id)
        started = time.perf_counter()
        busy = with_viewers(visits, pairs, load, empty_the_queue)
        queue_seconds = time.perf_counter() - started
        idle = with_viewers(visits, pairs, load, lambda: time.sleep(load.idle_seconds))
        lost = [job for job in workspace.jobs() if not workspace.fit_path(job.id).exists()]
        assert len(workspace.jobs()) == load.fits + 3
        memory = psutil.Process(product.process.pid).memory_info().rss
    return Outcome(busy, idle, lost, queue_seconds, memory)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", help="default: the simulated city")
    data, load = parser.parse_args().data, Load()
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_load(read_incidents(data) if data else simulated_city()[0], load, folder)

    def row(name, busy, idle):
        median, high, slowest = np.quantile(busy, [0.5, 0.95, 1])
        twin = np.quantile(idle, 0.95)
        times = [f"{seconds * 1000:,.0f} ms" for seconds in (median, high, slowest, twin)]
        return name, f"{len(busy):,}", *times, f"{high / twin:.1f}"

    busy, idle = outcome.busy, outcome.idle
    print_table(
        ["workers busy", "count", "median", "95th percentile", "slowest", "95th, idle", "ratio"],
        [row("a request", busy.seconds, idle.seconds), row("a whole page", busy.pages, idle.pages)],
    )
    if busy.waits:
        print(
            f"\n{len(busy.waits)} pages showed progress while workers scored them, for a median of "
            f"{np.median(busy.waits):.1f} s and at most {max(busy.waits):.1f} s."
        )
    errors = [*busy.errors, *idle.errors]
    print(
        f"\nFailed requests: {len(errors)}. Lost fits: {len(outcome.lost)}. The {load.fits} fits "
        f"took {outcome.queue_seconds:.0f} s, and the server ended at "
        f"{outcome.server_bytes / 1e6:,.0f} MB."
    )
    if faults := [*errors, *outcome.lost]:
        sys.exit("\n".join(map(str, faults)))


if __name__ == "__main__":
    main()
