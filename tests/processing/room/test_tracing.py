import numpy as np
import pytest

from processing.room import tracing
from processing.room.keys import WALLS
from processing.room.tracing import first_hits, trace
from tests.processing.room.scenes import (
    SIZE,
    any_directions,
    celsius,
    exitance,
    leaving,
    room,
    surface,
)

FINISHES = [{}, {"specular": 1}, {"specular": 0.8, "exponent": 100}, {"specular": 1, "exponent": 1}]
DESK = {"blocks": {"desk": {"corners_m": [[1, 1, 0], [2, 2, 1]]}}}
SPOT = (3.0, 1.2, 1.1)


@pytest.mark.parametrize("finish", FINISHES)
@pytest.mark.parametrize("emissivity", [0.03, 0.9])
def test_an_isothermal_room_reads_its_own_temperature(finish, emissivity):
    alike = surface(23, emissivity, **finish)
    traced = trace(room(alike, DESK, desk=alike), SPOT, any_directions(200), 3, 0, True)
    assert celsius(traced.exitance_w_m2) == pytest.approx(23, abs=1e-9)
    assert traced.shares.sum(axis=1) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(("size", "factor"), [((1, 1, 1), 0.199825), (SIZE, 0.292074)])
def test_view_factors_match_the_closed_form(size, factor):
    scene = room(keys={"box_m": size})
    shares = trace(scene, *leaving("floor", 2**17, size), 1, 0, True).shares.mean(axis=0)
    assert shares[WALLS.index("ceiling")] == pytest.approx(factor, abs=1e-3)
    assert shares[WALLS.index("floor")] == 0


@pytest.mark.parametrize("emissivity", [0.03, 0.5])
def test_two_facing_mirrors_sum_their_images(emissivity):
    scene = room(west=surface(10, emissivity, specular=1), east=surface(50, emissivity, specular=1))
    rho = 1 - emissivity
    truth = celsius((exitance(50) + rho * exitance(10)) / (1 + rho))
    traced = trace(scene, SPOT, [1, 0, 0], 2**16, 0)
    assert celsius(traced.exitance_w_m2) == pytest.approx(truth, abs=0.005)


@pytest.mark.parametrize("finish", FINISHES)
def test_energy_balances_between_unequal_temperatures(finish):
    temperatures_c = np.array([10, 45, 20, 25, 15, 70])
    emissivity = np.array([0.9, 0.3, 0.6, 0.5, 0.2, 0.8])
    walls = zip(WALLS, temperatures_c, emissivity, strict=True)
    scene = room(**{name: surface(t, e, **finish) for name, t, e in walls})
    absorbing_m2 = emissivity * np.repeat(np.prod(SIZE) / np.array(SIZE), 2)
    seen = [trace(scene, *leaving(wall, 2**15), 4, 0, True) for wall in WALLS]
    arriving = np.array([each.exitance_w_m2.mean() for each in seen])
    net_w = absorbing_m2 * (exitance(temperatures_c) - arriving)
    assert abs(net_w.sum()) < 0.002 * np.abs(net_w).sum()
    exchange_m2 = absorbing_m2[:, None] * [each.shares.mean(axis=0) for each in seen]
    assert exchange_m2 == pytest.approx(exchange_m2.T, abs=0.015)


def test_a_lobe_seen_head_on_is_phongs():
    """From below a lamp, the floor reflects the integral of (n + 1) / 2π cosⁿ⁺¹ θ over it."""
    lamp = {"panels": {"lamp": {"corners_m": [[1.5, 1, 2.5], [2.5, 2, 2.5]]}}}
    scene = room(keys=lamp, floor=surface(20, 0, specular=0.7, exponent=20), lamp=surface())
    x, y = np.meshgrid(*[(np.arange(200) + 0.5) / 200 - 0.5] * 2)
    cosine = 2.5 / np.sqrt(x**2 + y**2 + 2.5**2)
    brdf = 0.7 * 21 / (2 * np.pi) * cosine**20 + 0.3 / np.pi
    truth = np.mean(brdf * cosine**4 / 2.5**2) + 0.7 / 22
    shares = trace(scene, [2, 1.5, 1], [0, 0, -1], 2**16, 0, True).shares
    assert shares[0, -1] == pytest.approx(truth, abs=0.002)


def test_replicates_are_unbiased_and_stratified():
    scene = room(floor=surface(20, 0.1), ceiling=surface(60))
    x, y = 2 / 2.5, 1.5 / 2.5
    corner = sum(a / np.hypot(1, a) * np.arctan(b / np.hypot(1, a)) for a, b in ((x, y), (y, x)))
    factor = 4 * corner / (2 * np.pi)
    down = np.tile([0, 0, -1.0], (256, 1))
    runs = [trace(scene, [2, 1.5, 1], down, 1, each, True) for each in range(200)]
    shares = np.array([run.shares[:, -1].mean() / 0.9 for run in runs])
    assert shares.mean() == pytest.approx(factor, abs=3.5 * shares.std() / 200**0.5)
    assert 0 < shares.std() < 0.5 * np.sqrt(factor * (1 - factor) / 256)


def test_neither_threads_nor_batches_change_the_result(monkeypatch):
    scene = room(surface(20, 0.5), ceiling=surface(60, 0.5))
    arguments = scene, SPOT, any_directions(700), 50, 3
    first = trace(*arguments).exitance_w_m2
    monkeypatch.setattr(tracing, "_MOST_THREADS", 1)
    assert np.array_equal(trace(*arguments).exitance_w_m2, first)
    monkeypatch.setattr(tracing, "BATCH", 777)
    assert trace(*arguments).exitance_w_m2 == pytest.approx(first, rel=1e-12)


def test_a_path_between_perfect_mirrors_ends():
    mirror = surface(30, 0, specular=1)
    traced = trace(room(west=mirror, east=mirror), SPOT, [1, 0, 0], 1, 0)
    assert celsius(traced.exitance_w_m2) == pytest.approx(30)


def test_a_ray_from_a_wall_leaves_it():
    hits = first_hits(room(), [0, 1, 0], [[0, 0, 1], [1, 0, 0]])
    assert hits.distance_m == pytest.approx([2.5, 4])
