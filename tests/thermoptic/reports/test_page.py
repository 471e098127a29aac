import base64
import io
import json

import matplotlib
import numpy as np
import pytest
import xxhash
from PIL import Image

from processing import InputError
from processing.jobs.kinds import KINDS as JOB_KINDS
from processing.results.reader import read_result
from tests.thermoptic.reports import results
from thermoptic.reports import write_report
from thermoptic.reports.kinds import KINDS
from thermoptic.reports.page import _render

TITLE = '<script>alert("x")</script> & {{ 7*7 }}'
NAMES = ["$\\frac{1$ <b>", "_weld", "試料 🔥", "no", "1e3"]
PNG = "data:image/png;base64,"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    film = np.full((2, 8, 10), 25.0)
    film[:, 7, :6] = np.nan
    regions = {name: {"x": n, "y": n, "width": 2, "height": 2} for n, name in enumerate(NAMES)}
    folder = tmp_path_factory.mktemp("page")
    return results.temperature(folder, film, title=TITLE, regions=regions)


@pytest.fixture(scope="module")
def page(folder):
    return results.Page(write_report(folder))


def test_every_kind_of_job_has_a_report():
    assert set(KINDS) == {*JOB_KINDS, "campaign"}


def test_the_users_text_stays_text(page):
    assert all(text in page.text for text in (TITLE, *NAMES))
    assert "script" not in {tag for tag, _ in page.tags}


def test_a_key_in_a_warning_is_set_as_code_and_stays_text(folder, monkeypatch):
    monkeypatch.setattr("thermoptic.reports.page._data_url", lambda _: "")
    result = read_result(folder)
    with result.open_dataset() as data:
        html = _render({**result.summary, "warnings": ["Give `<b>`, not `."]}, data)
    assert '"warning">Give <code>&lt;b&gt;</code>, not `.</p>' in html


def test_the_page_needs_no_other_file_and_no_network(page):
    assert [source[: len(PNG)] for source in page.attribute("src")] == [PNG] * 2
    assert all(link.removeprefix("#") in page.attribute("id") for link in page.attribute("href"))
    assert "url(" not in page.text
    assert "@import" not in page.text


def test_pictures_are_170_mm_wide_at_300_dpi(page):
    image = Image.open(io.BytesIO(base64.b64decode(page.attribute("src")[0].removeprefix(PNG))))
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert image.width / 300 * 25.4 == pytest.approx(170, abs=0.5)


def test_the_page_runs_from_headlines_to_provenance_with_no_empty_section(page):
    assert "warnings" not in page.attribute("id")
    order = ["headlines", "temperature-map", "flags", "provenance"]
    assert [name for name in page.attribute("id") if name in order] == order


def test_five_headlines_leave_no_card_alone_in_its_row(page):
    assert page.attribute("style") == [f"--cards: {count}" for count in (3, 3, 3, 2, 2)]


def test_a_headings_unit_is_kept_whole_and_the_provenance_is_folded(page):
    assert "unit" in page.attribute("class")
    assert not page.attribute("open")


def test_the_page_gives_the_inputs_checksum_and_the_flags_share(folder, page):
    assert xxhash.xxh3_128_hexdigest((folder.parent / "film.npy").read_bytes()) in page.text
    assert "7.50 %" in page.text


@pytest.mark.filterwarnings("error")
def test_a_notebooks_settings_neither_reach_the_report_nor_change(folder, page):
    theme = {"text.usetex": True, "text.color": "white", "figure.facecolor": "black"}
    theme |= {"axes.grid": True, "image.origin": "lower", "font.size": 30, "xtick.color": "red"}
    with matplotlib.rc_context(theme):
        before = matplotlib.rcParams.copy()
        themed = results.Page(write_report(folder))
        assert dict.items(matplotlib.rcParams) == dict.items(before)
    for ours, usual in zip(themed.attribute("src"), page.attribute("src"), strict=True):
        assert xxhash.xxh64_hexdigest(ours.encode()) == xxhash.xxh64_hexdigest(usual.encode())


def test_a_kind_with_no_figures_still_shows_its_warnings_and_notes(tmp_path):
    folder = results.temperature(tmp_path, np.ones((1, 2, 2)))
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    summary |= {"kind": "later", "warnings": ["a <i>doubt"], "notes": ["an <i>aside"]}
    (folder / "summary.json").write_text(json.dumps(summary))
    page = results.Page(write_report(folder))
    assert "a <i>doubt" in page.text
    assert "an <i>aside" in page.text
    assert page.attribute("id") == ["warnings", "notes", "provenance"]


def test_a_folder_with_no_result_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no result\.nc"):
        write_report(tmp_path)
