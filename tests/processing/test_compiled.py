import importlib
import sys

import processing
from processing.compiled import compiled

PART = """
from processing.compiled import inlined

@inlined
def part(value):
    return {} * value
"""
WHOLE = """
from processing.compiled import compiled
from processing.part import part

@compiled
def whole(value):
    return part(value)
"""


def test_a_kernel_is_compiled_even_with_nowhere_to_cache_it(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])

    def double(value):
        return 2 * value

    assert compiled(double)(4) == 8


def test_a_kernel_follows_a_change_in_what_it_imports(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("processing.__path__", [*processing.__path__, str(tmp_path)])
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    (tmp_path / "whole.py").write_text(WHOLE, encoding="utf-8")

    def answer(factor):
        (tmp_path / "part.py").write_text(PART.format(factor), encoding="utf-8")
        importlib.invalidate_caches()
        try:
            return importlib.import_module("whole").whole(4)
        finally:
            del sys.modules["whole"], sys.modules["processing.part"]

    assert [answer(2), answer(3)] == [8, 12]
