"""What cannot work is said at the line to blame, before anything moves."""

import pytest

import thermoptic
from tests.acquisition.benches import ATR, BRDF, CALIBRATION
from tests.acquisition.plans.ranges import DRIFT, RATIO, filtered_bench
from tests.docs import test_examples as manual

MADE = {"calibration": "made"}
HEATED = ATR | {"mode": "dynamic", "duration_s": 2, "hottest_c": 180, "calibration": "first.yaml"}
TILT = {"plan": "tilt", "tilt_deg": [0, 5]}
SCREEN = {"plan": "screen-brdf", "duration_s": 1}
ALIGNMENT = {"plan": "alignment", "wavelength_um": 4}
WRONG = [
    (ATR, "hottest_c", 400, "is for `mode: dynamic`"),
    (ATR, "mode", "dynamic", "needs `duration_s`"),
    (ATR, "range", "hot", "has no range 'hot'"),
    (ATR, "calibration", "made", "several ranges (short, long)"),
    (ATR | MADE, "range", "open", "has only short, long"),
    (ATR | {"calibration": "first.yaml"}, "range", "long", "names no range"),
    (ATR, "scatter", "made", "a result of kind calibration"),
    (HEATED, "hottest_c", 400, "ends at 200 °C"),
    (HEATED | MADE | {"range": "long"}, "hottest_c", 600, "Calibrate up to that"),
    (HEATED, "duration_s", 0.01, "under 16 frames"),
    (HEATED, "duration_s", 1e300, "this makes over"),
    (HEATED, "chopper_hz", 500, "highest_rate_hz"),
    (TILT, "tilt_deg", [5, 10], "with the 0"),
    (TILT, "tilt_deg", [0, 90], "cannot be 90"),
    (BRDF | {"exposures": 3}, "integration_time_us", 100, "find their own times"),
    (BRDF, "fit", "gxx", "ggx"),
    (BRDF | {"range": "short"}, "wavelength_um", 4.5, "(3 to 3.8 µm)"),
    (ALIGNMENT, "regions", {"a": {"x": 0, "y": 0, "width": 2, "height": 2}}, "no means"),
    (SCREEN, "setup", "screen", "mark 2 of the set-up's screen lies outside"),
    (SCREEN, "quiet_s", 2, "before a cue"),
    (SCREEN | {"cue": "beam"}, "power_w", 2, "only the meter's log"),
    (CALIBRATION, "ranges", ["short", "hot"], "has no range 'hot'"),
    (CALIBRATION, "ranges", ["short", "short"], "given twice"),
    (CALIBRATION, "ranges", {"long": {"temperature_c": [50, 60]}}, "Give 4 or more"),
    (CALIBRATION, "ranges", {"long": {"temperature_c": [50, 60, 70, 900]}}, "900 °C is outside"),
    (CALIBRATION, "ranges", {"long": {"integration_time_us": 1}}, "integration_range_us"),
    (RATIO | MADE, "ranges", ["long", "long"], "one band"),
    (RATIO | MADE, "ranges", ["long", "open"], "has only short, long"),
    (RATIO, "calibration", "first.yaml", "made in the set-up 'atr'"),
    (DRIFT | {"setup": "direct"}, "calibration", "first.yaml", "made in the set-up 'atr'"),
    (DRIFT | MADE | {"range": "long"}, "temperature_c", 500, "Calibrate up to that"),
]


@pytest.mark.parametrize(("plan", "key", "value", "words"), WRONG)
def test_a_wrong_plan_is_refused_at_its_line(plan, key, value, words, two_ranges, tmp_path):
    keys = plan | {key: value}
    lines = (f"{name}: {two_ranges if each == 'made' else each}\n" for name, each in keys.items())
    (tmp_path / "plan.yaml").write_text("".join(lines), encoding="utf-8")
    (tmp_path / "first.yaml").write_text(str(CALIBRATION), encoding="utf-8")
    with pytest.raises(thermoptic.InputError) as refusal:
        thermoptic.preview(tmp_path / "plan.yaml", filtered_bench())
    assert f"plan.yaml, line {list(keys).index(key) + 1}: " in str(refusal.value)
    assert words in str(refusal.value)


def test_a_meter_that_is_read_by_hand_needs_a_stated_power():
    with pytest.raises(thermoptic.InputError, match="give power_w for a steady beam"):
        thermoptic.preview(SCREEN, filtered_bench(power_meter={"driver": "manual"}))


def test_a_campaign_does_not_measure_through_a_filter_that_was_left_in():
    night = {"plan": "campaign", "plans": [ATR | {"range": "long"}, ATR]}
    with pytest.raises(thermoptic.InputError, match=r"in the range 'long'.*Nothing was moved"):
        thermoptic.preview(night, filtered_bench())


def test_the_manuals_plans_fit_the_starter_bench(cli, monkeypatch):
    monkeypatch.setattr(manual, "shrink_cameras", lambda: None)  # nothing is recorded
    manual.test_every_example_on_the_page_works("plans.md", cli)
