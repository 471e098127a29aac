"""The instruments' pages."""

import re
from pathlib import Path

import pytest
import yaml

import thermoptic
from acquisition.bench import catalogue

DOCS = Path(__file__).parents[2] / "docs"
OVERVIEW = (DOCS / "instruments.md").read_text(encoding="utf-8")


def test_the_table_lists_every_driver():
    names = {name for role in catalogue.roles() for name in catalogue.driver_names(role)}
    assert [name for name in names - {"simulated"} if f"`{name}`" not in OVERVIEW] == []


@pytest.mark.parametrize("page", sorted(DOCS.glob("instruments/*.md")), ids=lambda page: page.name)
def test_the_bench_entries_are_valid(page):
    entries = re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert entries
    for keys in map(yaml.safe_load, entries):
        assert thermoptic.open_bench(keys).devices.keys() == keys["devices"].keys()


def test_a_driver_from_another_package_is_found(tmp_path, monkeypatch, request):
    (tmp_path / "acme_bench.py").write_text(
        re.search(r"```python\n(.*?)```", OVERVIEW, re.DOTALL)[1], encoding="utf-8"
    )
    installed = tmp_path / "acme_bench-1.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: acme-bench\nVersion: 1\n")
    point = re.search(r'"thermometer.acme" = .*', OVERVIEW)[0].replace('"', "")
    (installed / "entry_points.txt").write_text(
        f"[thermoptic.devices]\n{point}\n", encoding="utf-8"
    )
    (tmp_path / "room.txt").write_text("21.5")
    monkeypatch.syspath_prepend(tmp_path)
    catalogue._installed.cache_clear()
    request.addfinalizer(catalogue._installed.cache_clear)
    entry = {"driver": "acme", "file": str(tmp_path / "room.txt")}
    with thermoptic.open_bench({"devices": {"thermometer": entry}}) as bench:
        assert bench.thermometer.read_c() == 21.5
