import gc
import tracemalloc
from datetime import datetime

import numpy as np
import pytest

from processing.errors import InputError
from processing.recordings.spec import RecordingSpec, open_files
from tests.processing.recordings import files
from tests.processing.recordings.builders.text import (
    CELSIUS,
    altair,
    flir_tools,
    irbis,
    matrix,
    research_ir,
)
from tests.processing.recordings.files import FRAMES, whole

CLOCKS = ["23:59:59,960", "23:59:59,980", "00:00:00,000", "00:00:00,020", "00:00:00,040"]


def opened(folder, content):
    return files.opened(folder, content.encode() if isinstance(content, str) else content)


def test_research_ir_gives_counts_and_the_camera_settings(tmp_path):
    film = opened(tmp_path, research_ir(FRAMES[0]))
    assert np.array_equal(whole(film), FRAMES[:1])
    assert (film.unit, film.unit_doubt) == ("DL", None)
    assert (film.integration_time_us, film.frame_rate_hz) == (1600, 50)
    assert film.details["SensorTemp[0]"] == "295.5"


def test_an_integration_time_that_could_be_milliseconds_is_not_guessed(tmp_path):
    assert opened(tmp_path, research_ir(FRAMES[0], exposure="1.6")).integration_time_us is None


def test_altair_in_latin_1_gives_times_across_midnight(tmp_path):
    film = opened(tmp_path, altair(FRAMES, CLOCKS))
    assert np.array_equal(whole(film), FRAMES)
    assert film.times_s() == pytest.approx(np.arange(5) / 50)
    assert film.started == datetime(2024, 8, 27, 23, 59, 59, 960_000)
    assert (film.housing_c, film.details["File"]) == (31.5, "D:\\Épreuve\\film.ptw")


def test_irbis_commas_are_decimal_even_before_three_digits(tmp_path):
    image = np.array([[21.125, 22.375], [23.625, 24.875]])
    film = opened(tmp_path, irbis(image).encode("cp1252"))
    assert (film.unit, whole(film).tolist()) == ("degC", [image.tolist()])


def test_flir_tools_labels_are_not_pixels(tmp_path):
    film = opened(tmp_path, flir_tools(CELSIUS))
    assert whole(film) == pytest.approx(CELSIUS)
    assert film.details["Emissivity"] == "0.95"


@pytest.mark.parametrize(("units", "meant"), [("Temperature (C)", "degC"), ("Kelvin", "K")])
def test_a_stated_unit_is_used(tmp_path, units, meant):
    assert opened(tmp_path, research_ir(CELSIUS[0], units=units)).unit == meant


@pytest.mark.parametrize(
    "content", [matrix(CELSIUS[0]), research_ir(CELSIUS[0], units="W/(cm2 sr)")]
)
def test_a_job_must_give_a_unit_that_the_file_does_not(tmp_path, content):
    path = opened(tmp_path, content).path
    with pytest.raises(InputError, match=r"Give `unit` \(DL, K or degC\)"):
        RecordingSpec(file=path).open()
    assert RecordingSpec(file=path, unit="degC").open().unit == "degC"


def test_any_spelling_of_a_matrix_gives_its_numbers(tmp_path):
    rng = np.random.default_rng(0)
    styles = [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]
    styles += [(" ", "."), (" ", ","), ("   ", ".")]
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    for trial in range(150):
        separator, mark = styles[trial % len(styles)]
        shape = rng.integers(2, 5), rng.choice([2, 3, 7, 90])
        image = rng.uniform(-50, rng.choice([60, 900, 16000]), shape).round(rng.integers(3))
        text = matrix(image, separator, mark, rng.choice(["", separator]))
        text = rng.choice(["", "Plate at 20 °C\n\n", "# run 7\n"]) + text + rng.choice(["", "\n\n"])
        text = text.replace("\n", rng.choice(["\n", "\r\n", "\r", "\r\r\n"]))
        film = opened(tmp_path, text.encode(rng.choice(encodings)))
        assert np.array_equal(whole(film), [image]), text


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (",0,1\n0,5.5,6\n1,7,8\n", [[5.5, 6], [7, 8]]),
        ('"","V1","V2"\n"1",5.5,6\n"2",7,8\n', [[5.5, 6], [7, 8]]),
        ('"5,5","6"\n"7","8"\n', [[5.5, 6], [7, 8]]),
        ("5.5,6\n\n7,8\n\n", [[5.5, 6], [7, 8]]),
        ("NaN,NaN\n7,\n", [[np.nan, np.nan], [7, np.nan]]),
        ("#DIV/0!,6\n#N/A,8\n", [[np.nan, 6], [np.nan, 8]]),
        (",5.5\n7,8\n", [[np.nan, 5.5], [7, 8]]),
        ("5,125;6,125\n7,125;8,125\n", [[5.125, 6.125], [7.125, 8.125]]),
    ],
)
def test_labels_gaps_and_blanks_leave_the_pixels_in_place(tmp_path, text, rows):
    np.testing.assert_array_equal(whole(opened(tmp_path, text)), [rows])


def test_even_gaps_part_frames_and_uneven_ones_give_a_warning(tmp_path):
    assert np.array_equal(whole(opened(tmp_path, "\n".join(map(matrix, FRAMES)))), FRAMES)
    film = opened(tmp_path, matrix(FRAMES[0]) + "\n" + matrix(FRAMES[1, :2]))
    assert film.shape == (1, 5, 4)
    assert "uneven gaps" in film.warnings[0]


@pytest.mark.parametrize("lost", [10, 30])
def test_a_last_frame_cut_short_is_left_out(tmp_path, lost):
    film = opened(tmp_path, altair(FRAMES, CLOCKS)[:-lost])
    assert np.array_equal(whole(film), FRAMES[:-1])
    assert "cut short" in film.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("5,6,7\n5,6\n5,6,7\n", "line 2: this row ends at column 2"),
        ("5\t6\t7\t\n5\t6\t\n5\t6\t7\t\n", "line 2: this row ends at column 2"),
        ("5,6,7\n\n5,x,7\n", 'line 3: column 2: "x" is not a number'),
        ("x,6,7,8,9\n5,6,7,8,9\n", 'line 1: column 1: "x" is not a number'),
        ("5,6\n7,1e999\n", "too large"),
        ("5,125\t6,125\n7,125\t8,125\n", "decimal mark or a thousands separator"),
        (irbis(CELSIUS[0]).replace("Height=3", "Height=9000"), "claims 4×9000 .* holds 4×3"),
        (flir_tools([CELSIUS[0], CELSIUS[1, :2], CELSIUS[2]]), "2 rows, but the first has 3"),
        (research_ir(CELSIUS[0], units="Temperature (F)"), "Fahrenheit"),
        ("Units = Counts\n", "no rows of numbers"),
    ],
)
def test_a_faulty_matrix_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        whole(opened(tmp_path, content))


def test_numbered_exports_keep_their_times_across_midnight(tmp_path):
    for number, frame, clock in zip((8, 9, 10, 11, 100), FRAMES, CLOCKS, strict=True):
        (tmp_path / f"f{number}.asc").write_bytes(altair(frame[None], [clock]))
    film = open_files(tmp_path / "f*.asc")
    assert np.array_equal(whole(film), FRAMES)
    assert film.times_s() == pytest.approx(np.arange(5) / 50, abs=1e-6)


def test_stamps_that_disagree_with_the_rate_win_with_a_warning(tmp_path):
    for number, frame in enumerate(FRAMES):
        (tmp_path / f"f{number}.csv").write_text(
            research_ir(frame, f"240:14:30:0{number}.000"), encoding="utf-8"
        )
    film = open_files(tmp_path / "f*.csv")
    assert film.times_s().tolist() == [0, 1, 2, 3, 4]
    assert "says 50 Hz" in film.warnings[0]


def test_numbered_files_are_not_kept_in_memory(tmp_path):
    text = matrix(np.full((60, 80), 21.5))
    for number in range(20):
        (tmp_path / f"f{number}.csv").write_text(text, encoding="utf-8")
    open_files(tmp_path / "f0.csv").read(0, 1)
    tracemalloc.start()
    film = open_files(tmp_path / "f*.csv")
    for index in range(3):
        film.read(index, index + 1)
    gc.collect()
    kept_bytes, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept_bytes < 20 * len(text) / 5
