"""The street map, against a tile server of our own on loopback."""

import struct
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser import steps
from tests.support.browser import open_tab
from tests.support.product import wait_until

GREEN = [0, 200, 0]


def one_pixel_png():
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 8, 2, 0, 0, 0)
    bodies = header, b"IDAT" + zlib.compress(bytes([0, *GREEN])), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, bodies))


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.referrers.append(self.headers["Referer"])
        self.server.released.wait()
        if self.server.dead:
            return  # the connection closes with no answer
        self.send_response(200)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(one_pixel_png())

    def log_message(self, *_):
        pass


@pytest.fixture
def street_map(site, unsupervised, monkeypatch):
    workspace, url = unsupervised
    dataset = workspace.add_dataset(site.workspace.incidents(site.dataset))
    job = workspace.add_fit(dataset.id, site.workspace.fit(site.separable))
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        tiles.referrers, tiles.released, tiles.dead = [], threading.Event(), False
        threading.Thread(target=tiles.serve_forever, args=[0.02], daemon=True).start()
        address = f"http://127.0.0.1:{tiles.server_port}/tiles/{{z}}/{{x}}/{{y}}.png"
        monkeypatch.setenv("CRIMECLOCK_TILES", address)
        monkeypatch.setenv("CRIMECLOCK_TILES_CREDIT", "© OpenStreetMap contributors")
        with open_tab(url, tolerate="/tiles/") as tab:
            steps.open_map(tab, job.id)
            assert address in tab.locator("#settings").text_content()
            assert tiles.referrers == []  # nothing is fetched until the user asks
            yield tab, tiles
            tiles.released.set()
        tiles.shutdown()


def scrubbing_repaints(tab):
    before = steps.pixels(tab)
    tab.keyboard.press("ArrowRight")
    after = steps.pixels(tab)
    return before["shape"] == after["shape"] != 0 and before["colours"] != after["colours"]


def test_slow_tiles_hold_nothing_up_and_show_when_they_come(unsupervised, street_map):
    tab, tiles = street_map
    tab.get_by_role("button", name="Street map").click()
    wait_until(lambda: tiles.referrers, "a request for a tile")
    assert scrubbing_repaints(tab)
    assert steps.middle_colour(tab, "tiles") != GREEN
    tiles.released.set()
    wait_until(lambda: steps.middle_colour(tab, "tiles") == GREEN, "the tiles to show")
    assert set(tiles.referrers) == {f"{unsupervised[1]}/"}  # the view is not given away


def test_dead_tiles_are_named_and_the_choice_is_remembered(street_map):
    tab, tiles = street_map
    tiles.dead = True
    tiles.released.set()
    tab.get_by_role("button", name="Street map").click()
    for _ in range(2):
        expect(tab.locator(".stage .map-trouble")).to_have_text("The street map is not answering")
        credit = tab.get_by_role("link", name="© OpenStreetMap contributors")
        expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
        assert scrubbing_repaints(tab)
        tab.reload()
        steps.map_settled(tab)
