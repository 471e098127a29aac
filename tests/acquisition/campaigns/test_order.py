from pathlib import Path

import pytest

import thermoptic
from acquisition.campaigns.entries import read_entries
from acquisition.campaigns.expansion import Campaign
from processing.text.document import read_document
from tests.acquisition.benches import small_bench
from tests.acquisition.campaigns.campaigns import (
    ATR,
    BRDF,
    CALIBRATION_TEXT,
    STEELS,
    campaign,
    entries,
)


def test_plans_go_through_samples_then_swept_values_then_repeats():
    found = entries(plans=[BRDF, ATR], samples=STEELS, sweep={"source_c": [150, 200]}, repeats=2)
    again = ("", ", repeat 2")
    assert [str(entry) for entry in found] == [
        *(f"brdf of {sample}{repeat}" for sample in STEELS for repeat in again),
        *(
            f"atr of {s}, source_c {c}{repeat}"
            for s in STEELS
            for c in (150, 200)
            for repeat in again
        ),
    ]
    assert [entry.keys["source_c"] for entry in found[4:8]] == [150, 150, 200, 200]
    assert [entry.run for entry in found] == sorted({entry.run for entry in found})


@pytest.mark.parametrize(
    ("every", "order"), [(1, "RaRbRcR"), (2, "RabRcR"), (3, "RabcR"), (9, "RabcR")]
)
def test_the_reference_comes_first_last_and_in_between(every, order):
    names = {"a": "rough-steel", "b": "polished-steel", "c": "black-paint"}
    reference = {"sample": "mirror", "every": every}
    found = entries(samples=list(names.values()), reference=reference, repeats=2)
    expected = [(names.get(each, "mirror"), each == "R") for each in order]
    assert [(e.sample, e.is_reference) for e in found if e.repeat == 1] == expected
    assert sum(entry.is_reference for entry in found) == order.count("R")


def test_swept_text_becomes_what_the_plan_takes(tmp_path):
    (tmp_path / "campaign.yaml").write_text(
        "Plan: Campaign\n"
        "plans: {plan: brdf, Frames: 99}\n"
        "sweep:\n"
        "  FRAMES: [1e1, 20]\n"
        "  interleave: [no]\n"
        "  wavelength_um: {start: 3.1, stop: 3.3, step: 0.1}\n"
    )
    found = Campaign(read_document(tmp_path / "campaign.yaml")).check(small_bench()).entries
    expected = [
        {"frames": frames, "interleave": False, "wavelength_um": wavelength_um}
        for frames in (10, 20)
        for wavelength_um in (3.1, 3.2, 3.3)
    ]
    assert [entry.swept for entry in found] == expected
    assert [entry.keys for entry in found] == [{"plan": "brdf"} | keys for keys in expected]


def test_a_swept_list_is_one_value():
    found = entries(sweep={"wavelength_um": [[3.5, 4], 5]})
    assert [entry.swept["wavelength_um"] for entry in found] == ["[3.5, 4]", 5]
    assert found[0].keys["wavelength_um"] == [3.5, 4]


@pytest.mark.parametrize("listed", [[], ["plans/cal.yaml"]])
def test_a_calibration_plan_runs_once_for_all_that_name_it(tmp_path, listed):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "cal.yaml").write_text(CALIBRATION_TEXT, encoding="utf-8")
    (tmp_path / "plans" / "atr.yaml").write_text("plan: atr\ncalibration: cal.yaml\n")
    plans = [*listed, "plans/atr.yaml", BRDF | {"calibration": "plans/cal.yaml"}, *listed]
    first, *rest = entries(tmp_path, plans=plans, repeats=2, sweep={"frames": [16, 32]})
    assert (first.run, first.keys["frames"]) == ("runs/0001-cal", 8)
    assert [entry.keys["calibration"] for entry in rest] == ["../0001-cal"] * 8


def test_a_swept_path_starts_at_the_campaigns_file(tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "atr.yaml").write_text("plan: atr\n")
    (tmp_path / "cal.yaml").write_text(CALIBRATION_TEXT, encoding="utf-8")
    found = entries(tmp_path, plans="plans/atr.yaml", sweep={"calibration": [None, "cal.yaml"]})
    assert [entry.keys.get("calibration") for entry in found] == [None, None, "../0001-cal"]
    assert found[2].swept == {"calibration": "cal.yaml"}


def test_a_plans_own_keys_on_faults_come_before_the_campaigns():
    found = entries(plans=[BRDF, BRDF | {"on_fault": "stop"}], on_fault="skip", retries=2)
    policies = [(entry.plan, entry.keys["on_fault"], entry.keys["retries"]) for entry in found]
    assert policies == [("brdf", "skip", 2), ("brdf (2)", "stop", 2)]


def test_the_estimate_settles_a_blackbody_once_and_has_each_runs_frames():
    alone = thermoptic.preview(ATR, small_bench())
    first, second = (
        cost for _, cost in campaign(plans=ATR, samples=STEELS).preview(small_bench()).steps
    )
    assert first.seconds == pytest.approx(alone.seconds)
    assert second.seconds < first.seconds / 3
    assert first.size_bytes == second.size_bytes == alone.size_bytes


def test_a_list_of_runs_in_format_1_is_still_read(tmp_path):
    (entry,) = read_entries(Path(__file__).with_name("format-1"))
    assert str(entry) == "brdf of rough-steel, frames 4, repeat 2"
    steps = [str(step) for step in entry.schedule(small_bench(), tmp_path).steps]
    assert steps[:4] == [
        "Ask the operator: Dim the lights.",
        "Use the set-up brdf",
        "Mount rough-steel",
        "Ask the operator: Turn it.",
    ]
