"""An operator's day, in a real browser. Each wait is for something on the page, never for time."""

import json
import re
from contextlib import suppress

import numpy as np
import pytest
import xarray

import thermoptic
from processing.errors import InputError
from tests.sparing import reports_left_blank
from tests.thermoptic.console.driving import console, expect
from thermoptic.desk import Desk

SAMPLE = "<img src=x onerror=alert(1)>"
WIDTH, HEIGHT = 160, 128
FILM_C = (30.0, 45.0)
BENCH = f"""
devices:
  camera: {{driver: simulated, width: {WIDTH}, height: {HEIGHT}, frame_rate_hz: 25}}
  chopper: {{driver: simulated}}
  shutter: {{driver: simulated}}
  monochromator: {{driver: simulated}}
  rail: {{driver: simulated, speed_mm_s: 1000}}
  source: {{role: blackbody, driver: simulated}}
  blackbody: {{driver: simulated, range_c: [20, 600]}}
  power_meter: METER
setups:
  direct: {{}}
  atr:
    rail_mm: {{mirror: 50, sample: 150}}
    mirror: {{reflectance: 0.97}}
  brdf:
    rail_mm: {{standard: 50, sample: 150, diffuser: 250}}
    paraboloid: {{focal_length_mm: 50.8, diameter_mm: 76.2}}
    standard: {{type: mirror, reflectance: 0.965}}
simulation:
  samples:
    "{SAMPLE}": {{material: polished-steel}}
"""
PLAN = f"""
plan: atr
title: "{SAMPLE}"
ask: Close the <b>enclosure</b>.
sample: "{SAMPLE}"
"""


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("console")
    (folder / "atr.yaml").write_text(PLAN, encoding="utf-8")
    fit_meter(folder, "{driver: simulated}")
    plan = {
        "plan": "calibration",
        "setup": "direct",
        "temperature_c": [20, 40, 60, 80],
        "frames": 4,
    }
    with reports_left_blank():
        thermoptic.run(plan, thermoptic.open_bench(folder / "bench.yaml"), folder / "calibration")
    write_film(folder / "film")
    yield folder
    # A run outlives its console, and would outlive a test that failed.
    desk = Desk(folder, folder / "bench.yaml")
    for run in desk.runs.under_way():
        with suppress(InputError):
            desk.runs.request(run, "abort")
    desk.close()


@pytest.fixture(scope="module")
def first_console(browser, data):
    with console("--bench", data / "bench.yaml", "--port", 0) as started:
        yield started


def write_film(folder):
    folder.mkdir()
    kelvin = np.multiply.outer(np.add(FILM_C, 273.15), np.ones((HEIGHT, WIDTH)))
    film = {"temperature": (("time", "y", "x"), kelvin, {"units": "K"})}
    times = {"time": ("time", [0.0, 0.5], {"units": "s"})}
    xarray.Dataset(film, times).to_netcdf(folder / "result.nc", engine="h5netcdf")
    (folder / "summary.json").write_text(json.dumps({"format_version": 1, "kind": "temperature"}))


def fit_meter(folder, entry):
    (folder / "bench.yaml").write_text(BENCH.replace("METER", entry), encoding="utf-8")


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def turn_to(page, name):
    page.get_by_role("tab", name=name).click()


def choose(page, label, option):
    page.get_by_label(label, exact=True).click()
    page.get_by_role("option", name=option, exact=True).click()


def device(page, name):
    return page.get_by_role("group", name=name)


def read_pixel(page, tab, column, row):
    """What the page says of a pixel once the cursor is on it."""
    picture = page.locator(f".{tab} .picture")
    expect(picture).to_be_visible()
    scale = picture.bounding_box()["width"] / WIDTH
    picture.hover(position={"x": (column + 0.5) * scale, "y": (row + 0.5) * scale})
    cursor = page.locator(f".{tab} .cursor")
    expect(cursor).to_contain_text(f"[{column}, {row}]")
    return float(cursor.inner_text().split()[2])


@pytest.mark.slow
def test_the_console_stands_behind_its_guard(page, first_console):
    url = first_console[1]
    assert "frame-ancestors 'none'" in page.goto(url).headers["content-security-policy"]
    for path in ("feeds/plots", "files/atr.yaml", "_nicegui_ws/socket.io/?EIO=4&transport=polling"):
        assert page.request.get(url + path).status == 200
        assert page.request.get(url + path, headers={"Origin": "null"}).status == 403


@pytest.mark.slow
def test_aligning_by_hand(page, data, first_console):
    unplugged = json.dumps(str(data / "unplugged"))
    fit_meter(data, f"{{driver: gentec, port: {unplugged}}}")
    page.goto(first_console[1])
    status, alert = page.get_by_role("status").first, page.locator(".alert")
    turn_to(page, "Devices")
    expect(status).to_have_text("Not connected")

    # One device's fault is told, and leaves the others usable.
    press(page, "Connect")
    expect(alert).to_contain_text(re.compile("power_meter.*unplugged"))
    expect(device(page, "power_meter").locator(".error")).to_contain_text("unplugged")
    fit_meter(data, "{driver: simulated}")
    rail = device(page, "rail")
    rail.get_by_label("Position", exact=True).fill("9999")
    press(rail, "Set Position")
    expect(alert).to_contain_text("9999 mm is outside")
    press(alert, "Dismiss")

    choose(page, "Set-up", "brdf")
    press(rail, "diffuser")
    press(device(page, "shutter"), "Open")
    expect(device(page, "shutter")).to_contain_text("yes")
    turn_to(page, "Live")
    press(page, "Start live view")
    press(page, "Auto exposure")
    page.get_by_role("switch").click()
    expect(page.locator("circle.rim")).to_be_visible()
    expect(page.get_by_text("The camera is in focus")).to_be_visible()
    picture = page.locator(".live .picture")
    picture.drag_to(
        picture, source_position={"x": 90, "y": 90}, target_position={"x": 200, "y": 200}
    )
    expect(page.locator(".region")).to_contain_text(re.compile(r"A\s*\d+ DL"))

    turn_to(page, "Devices")
    press(rail, "standard")
    expect(rail).to_contain_text(re.compile(r"Position\s*50 mm"))
    turn_to(page, "Live")
    expect(page.locator("circle.beam")).to_be_visible()

    # The stop closes the shutter and leaves the last frame, whose counts the cursor gives.
    press(page, "Stop all")
    expect(page.get_by_text("this is the last frame")).to_be_visible()
    press(page, "Snapshot")
    expect(page.get_by_text("Saved in snapshots/")).to_be_visible()
    (snapshot,) = (data / "snapshots").iterdir()
    thermoptic.convert(snapshot, data / "snapshot.npy")
    assert read_pixel(page, "live", 100, 40) == np.load(data / "snapshot.npy")[0, 40, 100]
    turn_to(page, "Devices")
    expect(device(page, "shutter")).to_contain_text(re.compile(r"Open\s*no"))
    press(page, "Disconnect")
    expect(page.get_by_text("Connecting moves nothing")).to_be_visible()


@pytest.mark.slow
def test_reading_temperatures_live_and_from_a_film(page, first_console):
    page.goto(first_console[1] + "?tab=devices")
    press(page, "Connect")
    choose(page, "Set-up", "direct")
    turn_to(page, "Live")
    press(page, "Start live view")
    choose(page, "Calibration", "calibration")
    read_pixel(page, "live", 80, 64)
    # The blackbody is cold, in a room of 22 °C.
    expect(page.locator(".live .cursor")).to_contain_text(re.compile(r" (21\.[5-9]|22\.[0-5]) °C"))
    press(page, "End live view")

    turn_to(page, "Results")
    page.locator(".entry", has_text="film").click()
    expect(page.locator(".position")).to_have_text("0 s")
    assert read_pixel(page, "results", 5, 5) == FILM_C[0]
    press(page, "Next")
    expect(page.locator(".position")).to_have_text("0.5 s")
    assert read_pixel(page, "results", 50, 5) == FILM_C[1]


@pytest.mark.slow
def test_a_run_outlives_its_page_and_its_console(page, data, first_console):
    process, url = first_console
    fit_meter(data, "{driver: simulated}")
    page.goto(url)
    turn_to(page, "Runs")
    choose(page, "Plan", "atr.yaml")
    press(page, re.compile("More keys"))
    start, frames = page.get_by_role("button", name="Start run"), page.get_by_label("frames")
    frames.fill("3")
    expect(page.get_by_text("frames: 3 is out of range")).to_be_visible()
    expect(start).to_be_disabled()
    frames.fill("16")
    expect(page.get_by_text(re.compile(r"\d+ steps, about .* free"))).to_be_visible()
    page.get_by_label("Name of the run").fill("steel")
    start.click()

    # The prompt holds the run, so that each request meets it at a known step.
    card, dialog = page.get_by_role("region", name="Run"), page.locator(".prompt")
    state = card.locator(".state")
    expect(dialog).to_contain_text("Close the <b>enclosure</b>.")
    page.reload()
    expect(dialog).to_contain_text(f"{SAMPLE} asks")
    press(card, "Pause")
    expect(state).to_contain_text("pausing")
    press(dialog, "Done")
    expect(state).to_have_text("paused")
    turn_to(page, "Devices")
    expect(page.get_by_text("The controls are locked")).to_be_visible()
    expect(page.locator(".devices button")).to_have_count(0)

    process.kill()
    process.wait()
    run = data / "runs" / "steel"
    assert thermoptic.status(run).state == "paused"
    with console("--bench", data / "bench.yaml", "--port", 0) as (_, url):
        page.goto(url)
        expect(state).to_have_text("paused")
        expect(card.locator(".title")).to_have_text(SAMPLE)
        press(card, "Stop after this step")
        expect(state).to_have_text("stopped")
        press(card, "Resume")
        expect(state).to_have_text(re.compile("finished|failed"))
        assert state.inner_text() == "finished", card.inner_text()
        assert thermoptic.verify(run) == []
        review(page, run / "result")


def review(page, result):
    turn_to(page, "Results")
    page.locator(".entry", has_text=SAMPLE).click()
    tab = page.locator(".results")
    choose(page, "Variable", "Reflectance")
    with xarray.open_dataset(result / "result.nc") as stored:
        reflectance = float(stored["reflectance"][60, 70])
    assert read_pixel(page, "results", 70, 60) == pytest.approx(reflectance, abs=1e-4)
    assert reflectance == pytest.approx(0.68, abs=0.05)
    expect(page.locator("img")).to_have_count(0)

    press(tab, "Download")
    with page.expect_download() as download:
        page.get_by_text("result.nc").click()
    assert download.value.path().read_bytes() == (result / "result.nc").read_bytes()

    with page.context.expect_page() as opened:
        tab.get_by_role("link", name="Open the report").click()
    expect(opened.value.get_by_role("heading", level=1)).to_have_text(SAMPLE)
    assert opened.value.evaluate("window.origin") == "null"
