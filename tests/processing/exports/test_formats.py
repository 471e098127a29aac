"""What is written is read back by other people's readers."""

import csv
import json
import re
from pathlib import Path

import h5py
import numpy as np
import pandas
import pytest
import tifffile
import xarray
from matplotlib import colormaps
from PIL import Image
from scipy.io import loadmat
from scipy.io.matlab import matfile_version

from processing.errors import InputError
from processing.exports.formats import matlab, tiff
from tests.processing.recordings.files import FRAMES, write_native
from thermoptic import convert

from .conftest import FORMULAS, SAMPLES

TIMES_S = np.arange(5) / 50
TYPES = ["u1", "i1", "<u2", ">u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", ">f8"]


def netcdf(path):
    return xarray.load_dataset(path, engine="h5netcdf", decode_timedelta=False)


def description(path):
    with Image.open(path) as image:
        return json.loads(image.text["Description"] if image.format == "PNG" else image.tag_v2[270])


def pixels(path):
    with Image.open(path) as image:
        return np.asarray(image)


READERS = {
    ".npy": lambda done: np.load(done.files[0]),
    ".nc": lambda done: netcdf(done.files[0])["frames"].values,
    ".tif": lambda done: tifffile.imread(done.files[0]),
    ".mat": lambda done: np.atleast_3d(loadmat(done.files[0])["frames"]).transpose(2, 0, 1),
    ".csv": lambda done: np.array([np.loadtxt(f, delimiter=",", ndmin=2) for f in done.files]),
}


@pytest.mark.parametrize("suffix", READERS)
def test_every_type_and_shape_keeps_its_values(suffix):
    random = np.random.default_rng(1)
    # Sizes of 1, 3 and 4 are those that a TIFF writer may drop, or take for colours.
    shapes = [(1, 1, 1), (3, 1, 5), (2, 5, 1), (1, 3, 4), (4, 5, 3), (3, 3, 3)] * 2
    for dtype, shape in zip(map(np.dtype, TYPES), shapes, strict=True):
        if dtype.kind == "f":
            frames = (random.normal(size=shape) * 300).astype(dtype)
            frames[0, 0, 0] = np.nan
        else:
            limits = np.iinfo(dtype)
            low, high = max(limits.min, -(2**53)), min(limits.max, 2**53)
            frames = random.integers(low, high, shape, endpoint=True).astype(dtype)
        np.save("in.npy", frames)
        found = READERS[suffix](convert("in.npy", f"out{suffix}", force=True))
        if suffix == ".csv":
            found = found.astype(dtype)
        elif dtype != "f2":
            assert found.dtype.name == dtype.name
        np.testing.assert_array_equal(found, frames)
        assert found.shape == shape


def test_netcdf_has_units_times_and_the_cameras_settings(film):
    data = netcdf(convert(film, "out.nc", frames=slice(1, 4)).files[0])
    assert data["frames"].dims == ("time", "y", "x")
    assert np.array_equal(data["frames"], FRAMES[1:4])
    assert (data["frames"].units, data["time"].units) == ("DL", "s")
    assert data["time"].values == pytest.approx(TIMES_S[:3])
    assert data.integration_time_us == pytest.approx(150)
    assert (data.source, data.first_frame) == ("film.ptw", 1)
    assert data.started == "2024-08-27T14:30:00.020000"


def test_frame_numbers_never_pass_for_seconds():
    np.save("in.npy", FRAMES)
    assert netcdf(convert("in.npy", "out.nc").files[0])["time"].units == "1"
    found = loadmat(convert("in.npy", "out.mat").files[0])
    assert not {"time", "time_s", "integration_time_us"} & set(found)


def test_a_scale_goes_along_with_the_stored_values():
    write_native(Path("run"), FRAMES, unit="K", scale=0.04)
    assert netcdf(convert("run", "out.nc").files[0])["frames"].values == pytest.approx(FRAMES / 25)
    done = convert("run", "out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), FRAMES)
    assert description("out.tif")["scale"] == 0.04
    assert done.notes == ("Multiply the stored values by 0.04 to get K.",)


def test_mat_has_time_last(film):
    found = loadmat(convert(film, "out.mat").files[0], squeeze_me=True)
    assert np.array_equal(found["frames"][:, :, 3], FRAMES[3])
    assert found["time_s"] == pytest.approx(TIMES_S)
    assert (found["unit"], found["integration_time_us"]) == ("DL", pytest.approx(150))


def test_a_large_mat_is_version_7_3(film, plate, monkeypatch):
    monkeypatch.setattr(matlab, "LARGEST_VERSION_5_BYTES", 10)
    assert "7.3" in convert(film, "out.mat").notes[-1]
    assert matfile_version("out.mat") == (2, 0)
    with h5py.File("out.mat") as file:
        assert np.array_equal(file["frames"][:].T[:, :, 3], FRAMES[3])
        assert file["time_s"][0] == pytest.approx(TIMES_S)
        assert file["unit"][:].tobytes().decode("utf-16-le") == "DL"
        classes = [file[name].attrs["MATLAB_class"] for name in ("frames", "time_s", "unit")]
        assert classes == [b"uint16", b"double", b"char"]
        text = file["frames"].attrs.get_id("MATLAB_class").get_type()
        assert text.get_strpad() == h5py.h5t.STR_NULLTERM
    with h5py.File(convert("plate", "mean.mat", variable="region_temperature").files[0]) as file:
        assert np.array_equal(file["region_temperature"][:].T, plate["region_temperature"])
        assert file["region"][:].tobytes().decode("utf-16-le") == "left"


def test_tiff_opens_in_pillow_with_its_metadata_as_json(film):
    with Image.open(convert(film, "out.TIFF").files[0]) as image:
        image.seek(4)
        assert (image.n_frames, np.asarray(image).tolist()) == (5, FRAMES[4].tolist())
    found = description("out.TIFF")
    assert found["time_s"] == pytest.approx(TIMES_S)
    assert (found["unit"], found["integration_time_us"]) == ("DL", pytest.approx(150))


def test_only_a_large_tiff_is_a_bigtiff(film, monkeypatch):
    assert convert(film, "small.tif").files[0].read_bytes()[2:4] == b"*\0"
    monkeypatch.setattr(tiff, "LARGEST_CLASSIC_BYTES", FRAMES.nbytes)
    assert convert(film, "large.tif").files[0].read_bytes()[2:4] == b"+\0"
    assert np.array_equal(tifffile.imread("large.tif"), FRAMES)


@pytest.mark.parametrize("dtype", ["u2", "i8"])
def test_png_keeps_counts_exactly(dtype):
    frames = np.array([[[0, 1, 255], [256, 40000, 65535]]] * 2, dtype)
    np.save("in.npy", frames)
    assert np.array_equal([pixels(path) for path in convert("in.npy", "out.png").files], frames)


def test_numbered_files_have_their_frames_numbers_and_times(film):
    done = convert(film, "frames/f.png", frames=slice(2, 4))
    assert [path.name for path in done.files] == ["f-0002.png", "f-0003.png"]
    assert np.array_equal(pixels("frames/f-0003.png"), FRAMES[3])
    assert description("frames/f-0003.png")["time_s"] == pytest.approx(0.02)
    assert convert(film, "one.png", frames=slice(4, 5)).files[0].name == "one.png"


def test_png_shows_all_frames_on_one_stated_scale():
    frames = np.array([[[300, 310, np.nan]], [[310, 340, np.inf]]], np.float32)
    write_native(Path("run"), frames, unit="K")
    done = convert("run", "out.png")
    first, second = (pixels(path)[0] for path in done.files)
    inferno = colormaps["inferno"]
    assert np.array_equal([first[0], first[1], second[1]], inferno([0.0, 0.25, 1.0], bytes=True))
    assert np.array_equal(first[1], second[0])
    assert first[2, 3] == second[2, 3] == 0
    stated = description(done.files[1])
    assert [stated[key] for key in ("colour_map", "low", "high")] == ["inferno", 300, 340]
    assert "from 300 to 340" in done.notes[-1]


@pytest.mark.parametrize("values", [[-1, 5], [0, 65536], [2.5, 2.5], [-1.7e308, 1.7e308]])
def test_what_16_bits_cannot_hold_is_shown_in_colour(values):
    np.save("in.npy", [values])
    found = pixels(convert("in.npy", "out.png").files[0])[0]
    ends = [0.0, float(values[0] != values[1])]
    assert np.array_equal(found, colormaps["viridis"](ends, bytes=True))


@pytest.mark.parametrize(
    ("kind", "names"),
    [("temperature", ["temperature"]), ("calibration", ["rate", "left_out_error", "flags"])],
)
def test_results_variables_keep_their_values_coordinates_and_units(kind, names):
    data = netcdf(SAMPLES / kind / "result.nc")
    for name in names:
        for suffix in (".nc", ".npy", ".tif", ".mat"):
            convert(SAMPLES / kind, name + suffix, variable=name)
        true = data[name]
        xarray.testing.assert_identical(netcdf(f"{name}.nc")[name], true)
        np.testing.assert_array_equal(np.load(f"{name}.npy"), true)
        np.testing.assert_array_equal(tifffile.imread(f"{name}.tif"), np.atleast_2d(true))
        found = loadmat(f"{name}.mat")
        expected = true.transpose("y", "x", "time") if true.ndim == 3 else true
        np.testing.assert_array_equal(found[name], expected.values.reshape(found[name].shape))
        assert found[name].shape[: true.ndim] == expected.shape
        assert found["unit"] == [true.units]


def test_lists_and_tables_become_csv_with_their_coordinates():
    data = netcdf(SAMPLES / "calibration" / "result.nc")
    for name in ("rate", "left_out_error", "gain"):
        convert(SAMPLES / "calibration", f"{name}.csv", variable=name)
    rate = pandas.read_csv("rate.csv")
    np.testing.assert_allclose(rate["curve_temperature (K)"], data["curve_temperature"], 1e-12)
    np.testing.assert_allclose(rate["rate (DL us-1)"], data["rate"], 1e-12)
    errors = pandas.read_csv("left_out_error.csv", index_col="model")
    assert errors.columns[0] == "left_out_error (K) at level 293.15 K"
    assert list(errors.index) == list(data["model"].values)
    np.testing.assert_allclose(errors, data["left_out_error"], 1e-12)
    np.testing.assert_array_equal(np.loadtxt("gain.csv", "f4", delimiter=","), data["gain"])


def test_exported_text_cannot_become_a_formula(odd):
    np.save("in.npy", [[-np.inf, np.inf, -1.5]])
    assert convert("in.npy", "image.csv").files[0].read_text(encoding="utf-8") == "NaN,NaN,-1.5\n"
    for name in ("sample", "mean", "region"):
        text = convert("odd", f"{name}.csv", variable=name).files[0].read_text("utf-8-sig")
        assert "calc" in text
        for separator in ",;":
            cells = [
                cell for row in csv.reader(text.splitlines(), delimiter=separator) for cell in row
            ]
            assert {cell for cell in cells if re.match("[-=+@]", cell)} <= {"-0.1"}


def test_text_flags_and_dates_go_where_there_is_room(odd):
    for name in ("sample", "reference", "started"):
        found = netcdf(convert("odd", f"{name}.nc", variable=name).files[0])[name]
        assert np.array_equal(found, xarray.decode_cf(odd)[name])
    assert np.load(convert("odd", "sample.npy", variable="sample").files[0]).tolist() == FORMULAS
    for name in ("sample", "unit"):
        cells = loadmat(convert("odd", f"{name}.mat", variable=name).files[0])[name]
        assert ["".join(cell) for cell in cells[:, 0]] == odd[name].values.tolist()


@pytest.mark.parametrize(
    ("variable", "out", "words"),
    [
        ("sample", "out.tif", "is text"),
        ("sample", "out.png", "is text"),
        ("started", "out.png", "not an image"),
        ("alone", "out.npy", "not a list, a table or a stack"),
        ("smple", "out.npy", "Did you mean sample"),
        (None, "out.npy", "--variable: sample, unit"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(odd, variable, out, words):
    with pytest.raises(InputError, match=words):
        convert("odd", out, variable=variable)
    assert [path.name for path in Path().iterdir()] == ["odd"]
