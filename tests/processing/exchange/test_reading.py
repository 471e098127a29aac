import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.errors import InputError
from processing.exchange import astm, zemax
from processing.exchange.reading import read_brdf_file

ASTM = """SAMPLE_NAME Grey, matt
NUM_POINTS 3
VARS theta_i,phi_i,theta_s,phi_s,4.5um,550nm

0.5236,0.0,0.2618,3.141593,0.25,1.5e-2
0.5236,0.0,-0.7854,3.141593,-0.001,nan
0.5236,0.0,1.0472,1.5708,0.125,0.5
"""
ZEMAX = """# made by hand
Source  Measured
Symmetry  PlaneSymmetrical
SpectralContent  Monochrome
ScatterType  BRDF
SampleRotation  1
0
AngleOfIncidence  2
20\t60\t
ScatterAzimuth 2
0\t180
ScatterRadial 3
0\t10\t40

Monochrome
DataBegin
TIS 0.25
1.0E+00\t2.0E-01\t3.0E-02
1.0E+00\t4.0E-01\t0.0E+00
TIS 0.5
2.0E+00\t5.0E-01\t6.0E-02
2.0E+00\t7.0E-01\t0.0E+00
DataEnd
"""


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "lab.txt").write_bytes(text.encode(encoding))
        return read_brdf_file(tmp_path / "lab.txt")

    return from_text


def test_astm_text_is_in_radians_and_keeps_negative_and_missing_values(read):
    table = read(ASTM)
    assert [channel.wavelength_um for channel in table.channels] == [0.55, 4.5]
    assert table.angles_deg[[0, 2]] == pytest.approx(np.array([[30] * 3, [15, 45, 60]]), abs=1e-3)
    assert np.cos(np.radians(table.angles_deg[3])) == pytest.approx([-1, 1, 0], abs=1e-5)
    np.testing.assert_equal(table.brdf, [[0.015, np.nan, 0.5], [0.25, -0.001, 0.125]])
    assert table.details == {"SAMPLE_NAME": "Grey, matt"}
    assert table.is_one_sided


def test_degrees_are_told_by_their_size(read):
    table = read("VARS theta_i phi_i theta_s phi_s R\n0 0 1 180 0.1\n0 0 20 0 0.2\n")
    assert table.angles_deg[2].tolist() == [1, 20]
    assert "degrees" in table.notes[0]


def test_a_zemax_table_has_azimuth_0_towards_the_normal(read):
    table = read(ZEMAX)
    assert table.brdf[0].tolist() == [1, 0.2, 0.03, 0.4, 2, 0.5, 0.06, 0.7]
    theta, phi = table.angles_deg[2:]
    assert -theta * np.cos(np.radians(phi)) == pytest.approx([20, 10, -20, 30, 60, 50, 20, 70])
    assert table.stated_reflectance[0].tolist() == [0.25] * 4 + [0.5] * 4
    assert "(1 in all)" in table.notes[0]


def test_a_zemax_table_may_have_rotations_and_colours(read):
    header, block = ZEMAX.replace("t  Monochrome", "t  XYZ").split("Monochrome\n")
    header = header.replace("1\n0\nAngleOfIncidence  2\n20\t60", "2\n0 90\nAngleOfIncidence 1\n20")
    table = read(header + "".join(f"Tristimulus{name}\n{block}" for name in "XYZ"))
    assert [channel.name for channel in table.channels] == ["X", "Y", "Z"]
    assert table.angles_deg[:, 4] == pytest.approx([20, 90, 20, -90])
    assert not table.is_one_sided


@pytest.mark.parametrize("text", [ASTM, ZEMAX], ids=["astm", "zemax"])
def test_files_are_read_as_people_save_them(read, text):
    plain = read(text)
    european = text.replace(",", ";").replace(".", ",").replace("4,5um", "4.5 µm")
    for table in (
        read(text.replace("\n", "\r\n"), "utf-16"),
        read(european, "cp1252"),
        read(text.replace("\t", ",").replace("\n", ",,\n")),
        read(text.replace(",", ", ").upper()),
        read(text.replace(",", "\t").rstrip()),
    ):
        np.testing.assert_equal((table.brdf, table.angles_deg), (plain.brdf, plain.angles_deg))


@pytest.mark.parametrize(
    ("text", "old", "new", "words"),
    [
        (ASTM, "POINTS 3", "POINTS 4", "cut short"),
        (ASTM, "POINTS 3", "POINTS many", "whole number"),
        (ASTM, ",0.5\n", "\n", "line 7: this row"),
        (ASTM, "0.125", "O.125", 'line 7: "O.125" is not a number'),
        (ASTM, "0.125", "1e999", "too large"),
        (ASTM, "1.0472", "2.1", "line 7: an angle"),
        (ASTM, "phi_s", "600nm", "Check phi_s"),
        (ASTM, "550nm", "4500nm", "twice"),
        (ASTM, "550nm", "wavelength", "not known"),
        (ASTM, "SAMPLE_NAME Grey, matt", "MEAS_NAME BTDF", "Only a BRDF"),
        (ASTM, "VARS", "COLUMNS", "neither"),
        (ZEMAX, "BRDF", "BTDF", "Only a BRDF"),
        (ZEMAX, "DataEnd", "", "cut short"),
        (ZEMAX, "DataEnd", "1 DataEnd", "line 23: DataEnd should come here"),
        (ZEMAX, "20\t60", "20\t160", "line 9: AngleOfIncidence must lie"),
        (ZEMAX, "Radial 3", "Radial 999999999", "limit"),
        (ZEMAX, "ScatterType  BRDF", "", "no ScatterType"),
    ],
    ids=lambda value: value[:12],
)
def test_a_wrong_file_is_refused_with_its_cause(read, text, old, new, words):
    with pytest.raises(InputError, match=words):
        read(text.replace(old, new))


def test_too_many_values_are_refused(read, mocker):
    for module, text in ((astm, ASTM), (zemax, ZEMAX)):
        mocker.patch.object(module, "MOST_VALUES", 5)
        with pytest.raises(InputError, match="limit of 5"):
            read(text)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.booleans(), st.integers(0, 330), st.integers(0, 6), st.text('019.,;-e\n\t "#n', max_size=4)
)
def test_a_damaged_file_is_refused_or_gives_directions_above_the_horizon(is_astm, at, cut, put):
    text, parse = (ASTM, astm.read_astm) if is_astm else (ZEMAX, zemax.read_zemax)
    at %= len(text)
    with contextlib.suppress(InputError):
        table = parse(text[:at] + put + text[at + cut :], Path("damaged"))
        assert table.brdf.shape == (len(table.channels), table.angles_deg.shape[1])
        assert ((table.angles_deg[::2] >= 0) & (table.angles_deg[::2] <= 90)).all()
        assert (np.abs(table.angles_deg) <= 180).all()


def test_info_describes_a_file(cli):
    Path("lab.ASTM").write_text(ASTM, encoding="utf-8")
    printed = " ".join(cli("info lab.ASTM").split())
    assert "Wavelengths 0.55 µm, 4.5 µm Incidences 30°" in printed
    assert "SAMPLE_NAME Grey, matt" in printed
    assert "kind: brdf-file" in cli("convert lab.ASTM out.npy", code=2)
