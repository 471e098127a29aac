"""The simulated ground, against the closed form for a half-space."""

from datetime import date

import numpy as np
import pytest

from drivers import DeviceError
from processing.planck import STEFAN_BOLTZMANN
from simulators.ground import EMISSIVITY, MATERIALS, Ground, periodic_surface_k
from simulators.weather import DAY_S, HOURS, Day, GroundSettings


@pytest.mark.parametrize("settings", [{}, {"lamp": {"duration_h": 6}}], ids=["sun", "lamp"])
def test_the_surface_answers_the_flux_that_enters_it_as_a_half_space_does(settings):
    day = Day(GroundSettings(**settings), room_c=22)
    materials = [MATERIALS["wood"], MATERIALS["granite"]]
    for material, kelvin in zip(materials, periodic_surface_k(materials, day), strict=True):
        flux = (1 - material.albedo) * day.light_w_m2
        flux += EMISSIVITY * (day.sky_w_m2 - STEFAN_BOLTZMANN * kelvin**4)
        flux += (4 + 3.8 * day.wind_m_s**0.8) * (day.air_c + 273.15 - kelvin)
        admittance = material.thermal_inertia * np.sqrt(2j * np.pi / DAY_S * np.array([1, 3]))
        found = np.fft.rfft(flux)[[1, 3]] / np.fft.rfft(kelvin)[[1, 3]]
        assert found == pytest.approx(admittance, rel=0.003)
        assert abs(flux.mean()) < 0.2


def test_by_noon_the_tripod_has_moved_the_image():
    ground = Ground(GroundSettings(shift_px=(2, -1)), room_c=22)
    at_night, at_noon = (ground.shares((32, 40), time_s) for time_s in (0, DAY_S / 2))
    assert at_noon == pytest.approx(np.roll(at_night, (-1, 2), axis=(1, 2)))


def test_the_log_keeps_its_earlier_days_and_spares_other_files(tmp_path):
    day, path = Day(GroundSettings(), room_c=22), tmp_path / "weather.csv"
    day.log(path, date(2027, 6, 21))
    day.log(path, date(2027, 6, 22))
    rows = path.read_text(encoding="utf-8").splitlines()[2:]
    assert rows[0].startswith("2027-06-19T00:00Z,0.00")
    assert len(rows) == 5 * len(HOURS)

    path.write_text("a real station's log")
    with pytest.raises(DeviceError, match="would write its weather over"):
        day.log(path, date(2027, 6, 21))
    assert path.read_text(encoding="utf-8") == "a real station's log"
