from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition.sequences.sweep import EvenSweep
from acquisition.steps.exposure import _with_best_filter, search_exposure


@settings(derandomize=True, max_examples=200)
@given(st.floats(-3, 3.5), st.floats(1500, 4000))
def test_the_search_ends_near_the_target_or_at_a_limit(log_rate, offset_dl):
    def level_dl(time_us):
        return min(offset_dl + 10**log_rate * time_us, 16_383)

    found = search_exposure(level_dl, (10, 8000), target=10_000, high=12_000)
    if level_dl(10) > 12_000:
        assert found is None
    else:
        best_us = min(max((10_000 - offset_dl) / 10**log_rate, 10), 8000)
        assert abs(found.time_us / best_us - 1) < 0.12
        assert level_dl(found.time_us) <= 12_000


@settings(derandomize=True, max_examples=100)
@given(st.integers(-500, 500), st.integers(1, 50), st.integers(-40, 40))
def test_a_range_gives_exact_decimals_from_end_to_end(start, step, count):
    hundredths = [start + step * n * (1 if count > 0 else -1) for n in range(abs(count) + 1)]
    swept = EvenSweep(start=start / 100, stop=hundredths[-1] / 100, step=step / 100)
    assert list(swept.values()) == [each / 100 for each in hundredths]


@pytest.mark.parametrize("first", ["open", "nd1"])
@pytest.mark.parametrize(
    ("rate", "chosen"), [(800, "open"), (970, "nd1"), (5000, "nd1"), (9700, "nd1")]
)
def test_an_attenuator_is_preferred_to_the_very_end_of_the_range(first, rate, chosen):
    shares, selected = {"open": 1, "nd1": 0.1}, [first]
    wheel = SimpleNamespace(
        settings=SimpleNamespace(positions=shares),
        position=lambda: selected[-1],
        select=selected.append,
    )

    def search():
        share = shares[selected[-1]]
        return search_exposure(lambda us: 2200 + share * rate * us, (10, 8000), 10_000, 12_000)

    assert _with_best_filter(wheel, search, 10).peak_dl <= 12_000
    # One that is in already stays, unless there is room to spare without it.
    assert selected[-1] == ("nd1" if first == "nd1" else chosen)
