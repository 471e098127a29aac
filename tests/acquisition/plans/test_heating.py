"""The `heating` plan: what it asks for, what it refuses, and what it finds."""

import numpy as np
import pandas
import pytest

import thermoptic
from acquisition.runs.runner import acquire_rest
from processing.progress import ignore_progress
from processing.recordings.formats.native import open_folder
from processing.text.document import read_document
from tests.acquisition.benches import Notebook, recordings
from tests.acquisition.plans.plates import errors, example, plate_bench, plate_keys
from tests.acquisition.runs.mishaps import break_down, cut_off, reopened
from tests.sparing import reports_left_blank
from thermoptic import steps

QUICK = {"frame_rate_hz": 50, "quiet_s": 0.2, "heat_s": 0.4, "cool_s": 0.4}
SHEET = example("thin")["plate"] | {"conductivity_w_mk": 160}
BOX = {"x": 4, "y": 4, "width": 20, "height": 16}


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plates")
    with reports_left_blank():
        thermoptic.run(example("calibration") | {"frames": 8}, plate_bench(), folder)
    return {model: example(model) | {"calibration": str(folder)} for model in ("thin", "thick")}


def with_an_operator(**changes):
    bench = plate_bench(**changes)
    bench.camera.simulated = False
    return bench


@pytest.mark.parametrize(("model", "kind"), [("thin", "heat-source"), ("thick", "heat-flux")])
def test_the_example_recovers_the_truth_despite_lost_frames(model, kind, plans, tmp_path):
    bench = plate_bench(camera={"lost_frame_share": 0.03})
    result = thermoptic.run(plans[model] | QUICK | {"cool_s": 1}, bench, tmp_path)
    assert result.summary["kind"] == kind
    assert recordings(tmp_path)[0]["lost_frames"] > 0
    found = errors(result, bench.context.simulation)
    assert abs(found["energy"]) < 0.005
    assert abs(found["absorptance"]) < 0.005
    assert found["power"] < 0.1
    if model == "thin":
        assert abs(found["diffusivity"]) < 0.005


def test_a_campaign_starts_each_plate_cold_and_tabulates_it(plans, tmp_path):
    unknown = plans["thin"] | QUICK | {"regions": {"spot": BOX}}
    night = {"plan": "campaign", "plans": [unknown, unknown | {"model": "thick", "plate": SHEET}]}
    result = thermoptic.run(night, plate_bench(), tmp_path)
    table = pandas.read_csv(result.folder / "table.csv").set_index("quantity")
    assert list(table.value["absorptance"]) == pytest.approx([0.3, 0.3], rel=0.02)
    assert list(table.value["energy"]) == pytest.approx([4.8] * 4, rel=0.2)
    assert list(table.value[["conductivity"]]) == pytest.approx([160], rel=0.03)
    assert (table.value_u["energy"] > 0).all()


def test_the_film_and_the_log_span_both_cues(plans, tmp_path):
    bench = plate_bench()
    (film,) = recordings(thermoptic.record(plans["thin"] | QUICK, bench, tmp_path))
    assert (film["cue_s"], film["cue_off_s"]) == pytest.approx((0.2, 0.6), abs=0.005)
    assert (film["frames"], film["saturated"]) == (50, False)
    log = pandas.read_csv(tmp_path / film["power_log"])
    lit_s = log.time_s[log.power_w > 1]
    assert (lit_s.min(), lit_s.max()) == pytest.approx((0.2, 0.6), abs=0.021)
    absorbed_j = 0.3 * np.trapezoid(log.power_w, log.time_s)
    assert absorbed_j == pytest.approx(bench.context.simulation.true_energy_j(), rel=0.01)
    assert open_folder(tmp_path / film["file"]).setup == "direct"
    assert bench.context.operator.requests == []


@pytest.mark.parametrize(
    ("cue", "off", "told"),
    [
        ("beam", "Switch the beam off.", ["Switch the beam on now.", "Switch the beam off now."]),
        (
            "heating",
            "Stop heating the sample.",
            ["Start the heating now.", "Stop the heating now."],
        ),
    ],
)
def test_the_operator_switches_the_source_and_confirms_it_off(cue, off, told, plans, tmp_path):
    bench = with_an_operator()
    thermoptic.record(plans["thin"] | QUICK | {"cue": cue}, bench, tmp_path)
    _, first, mount, ready, *rest = bench.context.operator.requests
    assert (first, mount, rest) == (off, "Mount the sample 'sheet'.", [*told, off])
    assert ready.endswith("0.2 s into the recording, and off again 0.4 s later.")
    assert ("power" in read_document(tmp_path / "job.yaml").data) == (cue == "beam")


def test_a_film_that_breaks_off_has_the_beam_switched_off_at_once(plans, tmp_path):
    bench = with_an_operator()
    break_down(bench.camera, "_next_frame", after=20)
    with pytest.raises(thermoptic.DeviceError, match="loose wire"):
        thermoptic.record(plans["thin"] | QUICK, bench, tmp_path)
    requests = bench.context.operator.requests
    assert requests[-2:] == ["Switch the beam on now.", "Switch the beam off now."]


def test_a_retry_waits_for_the_operator_and_films_a_cold_plate(plans, tmp_path):
    bench = plate_bench()
    break_down(bench.camera, "_next_frame", after=20)
    thermoptic.record(plans["thin"] | QUICK | {"on_fault": "retry"}, bench, tmp_path)
    (request,) = bench.context.operator.requests
    assert "was begun before" in request
    assert bench.context.simulation.true_energy_j() == pytest.approx(0.3 * 40 * 0.4, rel=0.13)


def test_a_run_resumes_in_its_set_up_with_its_plate(plans, tmp_path):
    bench = plate_bench()
    run = cut_off(plans["thick"] | QUICK, bench, tmp_path / "run", "Record plate")
    acquire_rest(again := reopened(bench), run, ignore_progress)
    assert again.context.simulation.true_energy_j() == pytest.approx(0.85 * 40 * 0.4, rel=0.13)
    assert read_document(run / "job.yaml").data["kind"] == "heat-flux"


def test_a_plate_on_a_rail_is_cropped_from_the_room_around_it(plans, tmp_path):
    keys = plate_keys(rail={"driver": "simulated"})
    keys["setups"]["heating"] |= {"rail_mm": {"sample": 150}, "pixel_u_mm": 0.1}
    keys["simulation"]["samples"]["sheet"]["plate"]["size_mm"] = [60, 42.5]
    bench = thermoptic.open_bench(keys, operator=Notebook())
    crop = {"x": 4, "y": 4, "width": 24, "height": 17}
    summary = thermoptic.run(plans["thin"] | QUICK | {"crop": crop}, bench, tmp_path).summary
    energy_j = bench.context.simulation.true_energy_j()
    assert summary["energy_j"] == pytest.approx(energy_j, rel=0.02)
    assert summary["energy_u_total_j"] / energy_j == pytest.approx(2 * 0.1 / 2.5, rel=0.1)


def test_a_camera_that_gives_temperatures_needs_no_calibration(tmp_path):
    plan = {key: example("thin")[key] for key in ("plan", "model", "plate")} | QUICK
    bench = plate_bench()
    with pytest.raises(thermoptic.InputError, match="the camera gives counts"):
        thermoptic.preview(plan, bench)
    bench.camera.pixel_scale = lambda: ("K", 0.04)
    job = read_document(thermoptic.record(plan, bench, tmp_path) / "job.yaml").data
    assert set(job) == {"kind", "frames", "pixel_mm", "power", "plate"}


@pytest.mark.parametrize(
    ("changes", "key", "value", "words"),
    [
        ({"model": "thick"}, "plate", example("thin")["plate"], "needs the plate's conductivity"),
        (example("thick"), "cool_s", 0.17, "takes 0.204 s to cross"),
        (example("thick"), "method", "nodal", "for `model: thin`"),
        ({}, "quiet_s", 0.05, "under 8 frames"),
        ({}, "heat_s", 1e308, "this makes over"),
        ({}, "cool_s", 0.1, "under 16 frames"),
        ({}, "hottest_c", 900, "Calibrate up to that"),
        ({}, "frame_rate_hz", 5000, "highest_rate_hz"),
        ({}, "power_interval_s", 0.6, "less than twice"),
        ({}, "crop", BOX | {"x": 20}, "outside the image"),
        ({}, "crop", BOX | {"width": 3}, "4 pixels or more"),
        ({"cool_s": 7000}, "crop", BOX | {"width": 28, "height": 21}, "inverted at once"),
        ({"crop": BOX}, "regions", {"spot": BOX | {"x": 3}}, "outside `crop`"),
        ({}, "cue", "heating", "only the beam heats"),
        ({}, "setup", "direct", "of type heating"),
        ({}, "sample", "ingot", "no sample 'ingot'"),
    ],
)
def test_a_wrong_plan_is_refused_at_its_line(changes, key, value, words, plans, tmp_path):
    keys = plans["thin"] | changes | {"calibration": plans["thin"]["calibration"], key: value}
    path = tmp_path / "plan.yaml"
    path.write_text("".join(f"{name}: {each}\n" for name, each in keys.items()), encoding="utf-8")
    with pytest.raises(thermoptic.InputError) as refusal:
        thermoptic.preview(path, plate_bench())
    assert f"plan.yaml, line {list(keys).index(key) + 1}: " in str(refusal.value)
    assert words in str(refusal.value)


@pytest.mark.parametrize("key", ["emissivity", "hottest_c", "calibration"])
def test_a_calibration_comes_with_emissivity_and_the_hottest_temperature(key, plans):
    with pytest.raises(thermoptic.InputError, match=f"`{key}`"):
        thermoptic.preview(plans["thin"] | {key: None}, plate_bench())


def test_a_bench_without_a_meter_measures_no_absorptance(plans):
    bench = plate_bench(power_meter=None)
    with pytest.raises(thermoptic.InputError, match="`log_power: false`"):
        thermoptic.preview(plans["thin"], bench)
    assert "camera" in thermoptic.preview(plans["thin"] | {"log_power": False}, bench).devices


@pytest.mark.parametrize(("cue", "words"), [(None, "Add `cue`"), ("beam", "end before the cue")])
def test_a_second_cue_needs_a_first_and_frames_to_follow_it(cue, words):
    checklist = [steps.UseSetup("heating"), steps.Record("a", 150, cue=cue, on_s=0.5)]
    with pytest.raises(thermoptic.InputError, match=words):
        thermoptic.preview(checklist, plate_bench())
