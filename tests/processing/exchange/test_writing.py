"""The files are read here by NumPy and pandas, and their angles by spherical trigonometry."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import thermoptic
from processing.exchange.reading import read_brdf_file
from tests.processing.exchange.conftest import GROUND, measure
from tests.processing.synthetic import lobes


def zemax_table(path):
    lines = [line for line in path.read_text("ascii").splitlines() if not line.startswith("#")]
    incidence, azimuth, radial = (np.array(lines[n].split(), float) for n in (7, 9, 11))
    assert (lines[12:15], lines[-1]) == (["", "Monochrome", "DataBegin"], "DataEnd")
    return incidence[0], azimuth, radial, float(lines[15].split()[1]), np.loadtxt(lines[16:-1])


def test_astm_text_lists_the_measured_pixels(ground, tmp_path):
    done = thermoptic.convert(ground.folder, tmp_path / "out.astm")
    header, rows = done.files[0].read_text("ascii").split("\n\n")
    rows, known = np.loadtxt(rows.splitlines(), delimiter=","), np.isfinite(ground["brdf"][0])
    assert header.endswith(
        f"NUM_POINTS {known.sum()}\nVARS theta_i,phi_i,theta_s,phi_s,4000nm,5000nm"
    )
    assert np.degrees(rows[:, 2]) == pytest.approx(ground["theta"][known], abs=1e-4)
    assert np.degrees(rows[:, 3]) == pytest.approx(ground["phi"][known], abs=1e-4)
    assert rows[:, 5] == pytest.approx(ground["brdf"][1][known], rel=1e-6)
    assert "Dusty." in done.warnings
    assert not read_brdf_file(done.files[0]).warnings


def test_csv_says_which_values_were_measured(ground, tmp_path):
    thermoptic.convert(ground.folder, tmp_path / "plain.csv")
    plain = pd.read_csv(tmp_path / "plain.csv")
    assert len(plain) == 2 * np.isfinite(ground["theta"]).sum()
    assert (plain.brdf_per_sr.isna() == (plain.origin == "missing")).all()

    thermoptic.convert(ground.folder, tmp_path / "full.csv", wavelength_um=5, fill=True)
    full = pd.read_csv(tmp_path / "full.csv")
    truth = lobes.ggx((0, 0), (full.theta_deg.values, full.phi_deg.values), **GROUND)
    assert np.abs(full.brdf_per_sr.values / truth - 1).max() <= 0.03
    assert set(full.origin[full.theta_deg > 70]) == {"fit"}
    assert (full.origin == "measured").sum() == np.isfinite(ground["brdf"][1]).sum()


def test_a_zemax_table_is_zero_where_nothing_was_measured(ground, tmp_path):
    done = thermoptic.convert(ground.folder, tmp_path / "out.bsdf", wavelength_um=4)
    _, azimuth, radial, total, table = zemax_table(done.files[0])
    truth = lobes.ggx((0, 0), (radial, azimuth[:, None]), **GROUND)
    assert np.abs(table[table > 0] / truth[table > 0] - 1).max() <= 0.03
    assert table[:, radial < 20].all()
    assert not table[:, radial > 70].any()
    assert total == pytest.approx(
        np.nansum(ground["brdf"][0] * ground["solid_angle"] * np.cos(np.radians(ground["theta"]))),
        rel=1e-4,
    )
    assert "--fill" in done.notes[0]


def test_an_oblique_zemax_table_is_about_the_mirror_direction(tmp_path):
    beam = (
        np.degrees(np.arctan2(np.hypot(14, 14**2 / 101.6), 50.8)),
        np.degrees(np.arctan(14 / 101.6)),
    )

    def brdf_of(out):
        return lobes.ggx(beam, out, **GROUND)

    result = measure(tmp_path, brdf_of, fit="ggx", beam_mm=[14, 0])
    thermoptic.convert(result.folder, tmp_path / "out.bsdf", wavelength_um=4, fill=True)
    incidence, azimuth, radial, total, table = zemax_table(tmp_path / "out.bsdf")
    i, a, r = np.radians(incidence), np.radians(azimuth[:, None]), np.radians(radial)
    z = np.cos(i) * np.cos(r) + np.sin(i) * np.sin(r) * np.cos(a)
    x = np.cos(i) * np.sin(r) * np.cos(a) - np.sin(i) * np.cos(r)
    out = np.degrees(np.arccos(z)), np.degrees(np.arctan2(np.sin(r) * np.sin(a), x)) + beam[1]
    assert np.abs(table[z > 0.01] / brdf_of(out)[z > 0.01] - 1).max() <= 0.03
    assert not table[z < 0].any()
    assert total == pytest.approx(lobes.hemisphere(brdf_of), abs=0.003)

    back = read_brdf_file(tmp_path / "out.bsdf")
    assert (back.channels[0].wavelength_um, len(back.warnings)) == (4, 1)
    theta, phi = back.angles_deg[2:]
    assert np.abs(back.brdf[0] / brdf_of((theta, phi + beam[1])) - 1).max() <= 0.03


def test_a_title_cannot_add_a_key(altered, tmp_path):
    thermoptic.convert(altered(title="a\nVARS é\u2028b"), tmp_path / "out.astm")
    assert read_brdf_file(tmp_path / "out.astm").details["SAMPLE_NAME"] == r"a VARS \xe9 b"


@pytest.mark.parametrize(
    ("entries", "rest", "words"),
    [
        ({}, "out.bsdf", "--wavelength: 4 µm, 5 µm"),
        ({}, "out.astm --wavelength 4.5", "It has: 4 µm, 5 µm"),
        ({}, "out.astm --wavelength nan", "It has"),
        ({}, "out.astm --variable brdf", "written whole"),
        ({}, "out.csv --frames 0", "written whole"),
        ({}, "out.csv --variable brdf --fill", "Leave them out"),
        ({}, "taken.astm", "--force"),
        ({"fit": None}, "out.csv --fill", "needs a fitted model"),
        ({"absolute": False}, "out.astm", "relative"),
        ({"kind": "atr"}, "out.astm", "of kind atr"),
    ],
)
def test_what_cannot_be_written_is_refused(cli, altered, entries, rest, words):
    Path("taken.astm").touch()
    assert words in cli(f"convert {altered(**entries).name} {rest}", code=2)
    assert not list(Path().glob("out*"))
