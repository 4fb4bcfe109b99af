"""How fast the Map page opens a stored fit and paints a new time slice, in a real browser.

python -m benchmarks.paint [--data FILE]

With a file of incidents, the last row is a real street fit of it at 200 m, with its districts.
"""

import argparse
import tempfile
import time

import numpy as np

import crimeclock
from benchmarks.table import print_table
from crimeclock.fitting.build import build_study
from crimeclock.results.fit import Fit
from crimeclock.simulation.city import simulated_city
from crimeclock.simulation.streets import street_lines
from crimeclock.spec import make_spec
from crimeclock.street.surface import WeekendSurface
from crimeclock.study.streets import Streets
from crimeclock.surface import GridSurface
from crimeclock_workers.store.workspace import Workspace
from tests.support.browser import open_tab
from tests.support.product import serving

GRIDS = (("separable", 750), ("street", 176), ("street", 87))  # about 250, 4,000 and 16,000 cells
DRAWS = 400  # the most that a fit keeps; from 10,000 cells a real one keeps half
HARMONICS = 6

# Each step is timed from the slider's event until the frame is drawn and its pixels can be read.
# The plain twin fills one polygon a cell instead, as a map library would.
SCRUB = """async (cells) => {
  const slider = document.querySelector(".time-track input");
  const canvas = document.querySelector(".stage .map-cells");
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const timed = async (step) => {
    const times = [];
    for (let slot = 0; slot < 48; slot++) {
      const start = performance.now();
      step(slot);
      await drawn();
      canvas.getContext("2d").getImageData(0, 0, 1, 1);
      times.push(performance.now() - start);
    }
    return times;
  };
  const before = Number(canvas.closest(".stage").dataset.painted);
  const ours = await timed((slot) => {
    slider.value = slot;
    slider.dispatchEvent(new Event("input"));
  });
  const painted = canvas.closest(".stage").dataset.painted - before;
  const across = Math.ceil(Math.sqrt(cells));
  const side = canvas.height / across;
  const context = canvas.getContext("2d");
  const plain = await timed((slot) => {
    for (let cell = 0; cell < cells; cell++) {
      const [x, y] = [(cell % across) * side, Math.floor(cell / across) * side];
      context.fillStyle = `hsl(${(cell + 7 * slot) % 360} 60% 50%)`;
      context.fill(new Path2D(`M${x} ${y}h${side}v${side}h${-side}z`));
    }
  });
  return { ours, plain, painted };
}"""


def stand_in(study):
    """Random draws in the shapes of a finished fit: as costly to show, with no wait to fit."""
    rng, cells, slots = np.random.default_rng(0), study.grid.size, study.clock.slots
    rate = (study.counts.sum(axis=(1, 2)) + 0.1) / study.grid.side**2 / study.hours.sum()

    def noise(*shape):
        return rng.lognormal(0, 0.3, (DRAWS, *shape)).astype(np.float32)

    if study.spec.model != "street":
        return Fit(study, GridSurface(rate[:, None] * noise(cells, slots), noise(slots, 7)), {})
    tilt = rng.integers(-500, 500, (DRAWS, HARMONICS, cells), np.int16)
    harmonics = rng.normal(0, 1e-3, (slots, HARMONICS))
    rhythms = noise(slots), noise(slots), noise(slots, 7)
    weekend = tilt[:, :2].copy(), noise(slots, 7)[:3] / 3, noise(3, slots) / 3
    return Fit(study, WeekendSurface(rate * noise(cells), tilt, harmonics, *rhythms, *weekend), {})


def seconds_to(act, tab, selector):
    start = time.perf_counter()
    act()
    tab.wait_for_function("(selector) => document.querySelector(selector)", arg=selector)
    return f"{time.perf_counter() - start:.2f} s"


def scrub(tab, cells):
    """The times of the slider's steps, and how many requests they made."""
    tab.wait_for_function("!document.querySelector('.side [aria-busy=true]')")
    calls = []
    tab.on("request", count := lambda request: calls.append(request.url))
    times = tab.evaluate(SCRUB, cells)
    tab.remove_listener("request", count)
    assert times["painted"] == len(times["ours"]), "A step of the slider did not repaint the map"
    return times, sum(not url.endswith("/api/health") for url in calls)


def measure(tab, job_id, cells):
    address, settled = f"/?fit={job_id}&time=22:00", ".place-body[aria-busy=false]"
    opened = seconds_to(lambda: tab.goto(address, wait_until="commit"), tab, ".stage[data-painted]")
    tab.wait_for_selector(settled)
    times, calls = scrub(tab, cells)
    median, plain = np.median(times["ours"]), np.median(times["plain"])

    def after(name, selector):
        return seconds_to(tab.get_by_role("button", name=name, exact=True).click, tab, selector)

    curve = seconds_to(tab.locator(".ranking .ranks button").first.click, tab, settled)
    spread = after("Uncertainty", ".stage .stage-waiting:empty")
    after("Expected", settled)
    after("Pin to compare", ".paired")
    ratio = after("Sat", ".ratio .stage-waiting:empty")
    pair, more_calls = scrub(tab, 0)
    return [
        f"{cells:,}",
        opened,
        f"{median:.0f} ms",
        f"{max(times['ours']):.0f} ms",
        f"{plain / median:.1f}",
        f"{np.median(pair['ours']):.0f} ms",
        f"{max(pair['ours']):.0f} ms",
        calls + more_calls,
        curve,
        spread,
        ratio,
    ]


def first_start():
    """Seconds from an empty workspace's server coming up to a map that moves by itself."""
    with (
        tempfile.TemporaryDirectory() as folder,
        open_tab() as tab,
        serving(folder, welcome=True) as product,
    ):
        moving = ".time-track rect.chosen:nth-child(n + 35)"  # play begins at the 33rd slot
        took = seconds_to(lambda: tab.goto(product.url, wait_until="commit"), tab, moving)
        tab.close()
        return took


def real_fit(workspace, path):
    incidents = crimeclock.read_incidents(path)
    fit = crimeclock.fit(incidents, model="street", cell_size=200)
    return workspace.add_fit(workspace.add_dataset(incidents).id, fit).id, fit.study.grid.size


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data")
    data = parser.parse_args().data
    incidents, region, _ = simulated_city()
    with tempfile.TemporaryDirectory() as folder:
        with Workspace(folder) as workspace:
            dataset = workspace.add_dataset(incidents, region=region)
            streets = Streets.from_lines(street_lines().items())
            workspace.set_streets(dataset.id, streets.to_geojson())
            stored = []
            for model, size in (("nhpp", 2000), *GRIDS):
                study = build_study(
                    incidents, make_spec(model=model, cell_size=size, region=dataset.region)
                )
                stored.append((workspace.add_fit(dataset.id, stand_in(study)).id, study.grid.size))
            stored += [real_fit(workspace, data)] if data else []
        with serving(folder, "--workers", "2") as product, open_tab(product.url) as tab:
            measure(tab, *stored[0])  # the browser caches the scripts, as on any second visit
            header = ["cells", "open", "slice, median", "slice, worst", "polygons / ours"]
            header += ["pair, median", "pair, worst", "server calls"]
            header += ["a cell's curve", "uncertainty layer", "ratio map"]
            print_table(header, (measure(tab, *each) for each in stored[1:]))
    print(f"\nFirst start, from the server coming up to a moving map: {first_start()}")


if __name__ == "__main__":
    main()
