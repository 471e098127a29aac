"""Puts a kind's content, and what every result has, into the page."""

import base64
import json
import math
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from processing.results.reader import read_result
from processing.results.writer import REPORT_FILE
from processing.storage import whole_or_absent
from thermoptic.reports.content import Link, Picture, Summary
from thermoptic.reports.flags import flag_table
from thermoptic.reports.kinds import describe

if TYPE_CHECKING:
    from xarray import Dataset

_MOST_CARDS_PER_ROW = 3


def write_report(folder: Path) -> Path:
    """Write report.html into a result folder, from its result.nc and summary.json alone."""
    result = read_result(folder)
    with result.open_dataset() as data:
        page = _render(result.summary, data)
    path = result.folder / REPORT_FILE
    with whole_or_absent(path) as partial:
        # A file's name may hold bytes that are not text.
        partial.write_bytes(page.encode("utf-8", "backslashreplace"))
    return path


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["picture"] = lambda exhibit: isinstance(exhibit, Picture)
    environment.tests["link"] = lambda cell: isinstance(cell, Link)
    environment.filters["data_url"] = _data_url
    environment.filters["cards_per_row"] = _cards_per_row
    environment.filters["heading_parts"] = _heading_parts
    # Messages put keys in backticks, for the terminal.
    environment.filters["quoted_parts"] = re.compile("`([^`]+)`").split
    return environment.get_template("report.html.jinja")


def _render(summary: Summary, data: "Dataset") -> str:
    return _template().render(
        summary=summary,
        content=describe(summary, data),
        flags=flag_table(summary, data) if "flags" in summary else None,
        job=data.attrs["job"],
        inputs=json.loads(data.attrs["inputs"]),
    )


def _cards_per_row(count: int) -> list[int]:
    """For each card, how many share its row. Rows are as even as they can be: 7 is 3, 2 and 2."""
    rows = math.ceil(count / _MOST_CARDS_PER_ROW)
    sizes = [count // rows + (row < count % rows) for row in range(rows)]
    return [size for size in sizes for _ in range(size)]


def _heading_parts(heading: str) -> tuple[str, str]:
    """The words, and the unit in brackets that must stay on one line."""
    words, bracket, unit = heading.partition(" (")
    return (words + " ", "(" + unit) if bracket and unit.endswith(")") else (heading, "")


def _data_url(picture: Picture) -> str:
    from thermoptic.reports.figures.sheet import png

    return "data:image/png;base64," + base64.b64encode(png(picture.figure)).decode("ascii")
