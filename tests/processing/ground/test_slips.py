"""The slips that a first outdoor or indoor job has: a wrong unit, or too few hours."""

from dataclasses import replace

import numpy as np
import pytest

from processing.ground.balance_job import warn_of_a_short_day
from processing.jobs.work import Work
from processing.weather.plausible import unlikely_excess_k
from tests.processing.room.scenes import room, surface
from tests.processing.synthetic.jobs import process, refusal
from tests.processing.synthetic.soil import DAY_S, changeable_days, day_job, surface_k

WEATHER = changeable_days(seed=1)
TIMES_S = DAY_S / 4 + 7200 * np.arange(12)
AIR_K = np.interp(TIMES_S, WEATHER.times_s, WEATHER.air_k)
SUN_W_M2 = np.interp(TIMES_S, WEATHER.times_s, WEATHER.solar_w_m2)
BLACK_FOAM_K = AIR_K - 8 + SUN_W_M2 / 14


def frames(scene_k):
    return scene_k[:, None, None] + np.random.default_rng(0).normal(0, 0.1, (12, 8, 8))


def test_the_hottest_real_ground_passes_and_fahrenheit_does_not():
    assert unlikely_excess_k(WEATHER, TIMES_S, BLACK_FOAM_K) is None
    fahrenheit_as_c_k = (AIR_K - 273.15) * 1.8 + 32 + 273.15
    assert unlikely_excess_k(WEATHER, TIMES_S, fahrenheit_as_c_k) > 32
    assert unlikely_excess_k(replace(WEATHER, air_k=WEATHER.air_k + 40), TIMES_S, AIR_K) < -32


def test_kelvin_given_as_celsius_is_named_as_the_cause(tmp_path):
    job = day_job(tmp_path, WEATHER, TIMES_S, frames(AIR_K), references=[{"name": "sand"}])
    job["frames"]["unit"] = "degC"
    warnings = process(tmp_path, job | {"kind": "materials"}).warnings
    assert "273 K warmer than the air" in warnings
    assert "No pixel fits any reference" in warnings


def test_sun_in_kilowatts_and_density_in_grams_are_named(tmp_path, monkeypatch):
    warnings = []
    monkeypatch.setattr(Work, "warn", lambda _, text: warnings.append(text))
    dim = replace(WEATHER, solar_w_m2=WEATHER.solar_w_m2 / 1000)
    sand = {"conductivity_w_mk": 0.35, "density_kg_m3": 1.5, "specific_heat_j_kgk": 800}
    job = day_job(tmp_path, dim, TIMES_S, frames(AIR_K), kind="layers")
    assert "kW/m²" in refusal(tmp_path, job | {"layers": [sand | {"thickness_mm": "estimate"}]})
    assert "g/cm³" in " ".join(warnings)


@pytest.mark.parametrize(
    ("hours", "seen"), [([10, 11, 13], 3), ([22, 25, 47], 3), ([4, 13, 15], None)]
)
def test_frames_from_a_few_hours_of_the_clock_get_a_warning(hours, seen):
    work = Work()
    warn_of_a_short_day(3600.0 * np.array(hours), work)
    assert [f"only {seen} h" in text for text in work.warnings] == ([True] if seen else [])


def test_a_patch_that_the_model_misses_gets_a_warning(tmp_path):
    kelvin = frames(surface_k(WEATHER, TIMES_S, np.array([900.0]), np.array([0.3]))[:, 0])
    kelvin[:, :2, :3] += 1.5 * (-1) ** np.arange(12)[:, None, None]
    result = process(tmp_path, day_job(tmp_path, WEATHER, TIMES_S, kelvin))
    assert "misses 6 pixels that have a value" in result.warnings


def test_a_segmented_image_in_celsius_given_as_kelvin_gets_a_warning(tmp_path):
    np.save(tmp_path / "ground.npy", frames(AIR_K - 273.15)[3])
    job = {"kind": "segment", "frames": {"file": "ground.npy", "unit": "K"}}
    assert "give `unit: degC`" in process(tmp_path, job).warnings


def test_a_room_in_kelvin_and_centimetres_gets_warnings_and_a_hot_panel_does_not():
    wrong, right = Work(), Work()
    room(surface(293), {"box_m": (400, 300, 250)}, wrong)
    room(work=right, ceiling=surface(293))
    assert "in kelvin" in wrong.warnings[0]
    assert "250 m high" in wrong.warnings[1]
    assert not right.warnings
