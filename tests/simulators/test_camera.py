from contextlib import closing

import numpy as np
import pytest
from pydantic import ValidationError

from drivers import Context, DeviceError, RefusedError, VirtualClock
from simulators.camera import SimulatedCamera, SimulatedCameraSettings
from tests.simulators.bench import ATR, FULL_SIZE, connected, film, level, make_bench


def chopped_bench(**keys):
    bench = make_bench(ATR, **keys)
    bench.blackbody.settle(200)
    bench.rail.move_to(50)
    bench.chopper.lock(60)
    bench.camera.set_integration_time(300)
    bench.camera.set_frame_rate(120, external=True)
    return bench


def test_the_default_camera_has_the_reference_benchs_fixed_pattern():
    bench = make_bench(camera=FULL_SIZE)
    good = ~bench.scene.true_bad_pixels()
    short, long = (film(bench, 8, time_us).mean(axis=0)[good] for time_us in (100, 4100))
    rate = (long - short) / 4000
    offset = short - 100 * rate
    assert good.shape == (256, 320)
    assert 1 - good.mean() == pytest.approx(0.002, abs=1e-5)
    assert (offset.mean(), offset.std()) == pytest.approx((2200, 25), abs=0.4)
    assert rate.std() / rate.mean() == pytest.approx(0.02, rel=0.02)
    assert np.abs(rate / rate.mean() - bench.scene.true_gain()[good]).max() <= 0.002


@pytest.mark.parametrize("integration_us", [10, 1000, 4000])
def test_variance_is_read_noise_plus_shot_noise_plus_rounding(integration_us):
    bench = make_bench()
    frames = film(bench, 40, integration_us)[:, ~bench.scene.true_bad_pixels()]
    expected = 2**2 + (frames.mean() - 2200) / 400 + 1 / 12
    assert frames.var(axis=0, ddof=1).mean() == pytest.approx(expected, rel=0.015)


def test_bad_pixels_are_dead_hot_or_flickering_and_no_others_are():
    bench = make_bench()
    short, long = film(bench, 30, 10), film(bench, 30, 1000)
    dead = (long - short).mean(axis=0) < 100
    hot = short.mean(axis=0) > 3000
    flickering = short.std(axis=0) > 20
    assert min(dead.sum(), hot.sum(), flickering.sum()) >= 3
    assert np.array_equal(dead | hot | flickering, bench.scene.true_bad_pixels())


def test_counts_are_linear_to_12000_then_compress_towards_14_bits():
    bench = make_bench()
    rate = (level(bench, 2000) - level(bench, 1000)) / 1000
    assert level(bench, 9000 / rate) == pytest.approx(2200 + 9000, abs=3)
    assert 12_000 < level(bench, 13_000 / rate) < 2200 + 13_000 - 500
    bench.blackbody.settle(600)
    assert film(bench, 3, 8000).max() == 2**14 - 1


def test_another_bit_depth_scales_the_counts():
    deep = make_bench(camera={"bit_depth": 16})
    assert level(deep) == pytest.approx(4 * level(make_bench()), rel=1e-4)


def test_a_seed_fixes_the_frames():
    first, again, other = (film(make_bench(simulation={"seed": n}), 3) for n in (7, 7, 8))
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first.ravel(), other.ravel())[0, 1]) < 0.06


def test_noise_repeats_neither_between_frames_nor_recordings_nor_runs_of_one_seed():
    bench, later = make_bench(), make_bench()
    later.clock.sleep(1)
    good = ~bench.scene.true_bad_pixels()
    frames = np.concatenate([film(bench, 3), film(bench, 3), film(later, 3)])[:, good]
    noise = frames - film(bench, 200)[:, good].mean(axis=0)
    assert np.abs(np.corrcoef(noise) - np.eye(9)).max() < 0.06
    assert np.array_equal(bench.scene.true_gain(), later.scene.true_gain())


def test_frames_advance_the_clock_at_the_frame_rate():
    bench = make_bench()
    bench.camera.set_frame_rate(50)
    times_s = [frame.time_s for frame in bench.camera.frames(48)]
    assert np.diff(times_s) == pytest.approx(0.02)
    assert bench.clock.now() == pytest.approx(1.0, abs=0.01)


def test_the_first_frames_after_a_change_show_the_old_scene():
    bench = make_bench(camera={"settling_frames": 0, "stale_frames": 3})
    before = np.median(film(bench, 4, 1000))
    bench.blackbody.settle(50)
    changed = np.median(film(bench, 5), axis=(1, 2)) - before > 10
    assert changed.tolist() == [False, False, False, True, True]


def test_a_reader_who_stalls_loses_frames_and_the_ids_show_it():
    bench = make_bench()
    with closing(bench.camera.frames(2)) as stream:
        first = next(stream)
        bench.clock.sleep(3600)
        second = next(stream)
    assert second.time_s > 3590
    assert second.id - first.id == pytest.approx(100 * (second.time_s - first.time_s))


def test_under_external_sync_the_choppers_state_follows_the_id_despite_lost_frames():
    bench = chopped_bench(camera={"lost_frame_share": 0.2})
    frames = list(bench.camera.frames(400))
    ids = np.array([frame.id for frame in frames])
    medians = np.array([np.median(frame.pixels) for frame in frames])
    dark, bright = sorted((medians[ids % 2 == 0], medians[ids % 2 == 1]), key=np.mean)
    assert 1 - len(ids) / (np.ptp(ids) + 1) == pytest.approx(0.2, abs=0.06)
    assert np.diff([frame.time_s for frame in frames]) == pytest.approx(np.diff(ids) / 120, 0.005)
    assert bright.mean() == pytest.approx(9000, rel=0.05)
    assert dark.mean() < 3000
    assert max(np.ptp(dark), np.ptp(bright)) < 6


def test_either_chopper_state_may_come_first():
    benches = [chopped_bench(simulation={"seed": seed}) for seed in range(8)]
    assert {level(bench, count=1) > 5000 for bench in benches} == {True, False}


def test_the_longest_synchronised_exposure_is_not_cut_by_the_blade():
    bench = chopped_bench()
    bench.blackbody.settle(50)
    bench.scene.arrange(ATR | {"mirror": {"reflectance": 0.1}})
    bench.camera.set_frame_rate(200, external=True)
    bench.chopper.lock(100)
    good = ~bench.scene.true_bad_pixels()
    steps = [np.abs(np.diff(film(bench, 20, t)[:, good].mean(axis=1))).mean() for t in (2250, 4500)]
    assert steps[1] == pytest.approx(2 * steps[0], rel=0.005)


def test_a_free_running_camera_gets_frames_cut_by_the_blade():
    bench = chopped_bench()
    bench.camera.set_frame_rate(97)
    medians = np.median(film(bench, 194), axis=(1, 2))
    shares = (medians - medians.min()) / np.ptp(medians)
    assert shares.mean() == pytest.approx(0.5, abs=0.02)
    assert 0.03 < np.mean((shares > 0.05) & (shares < 0.95)) < 0.2


@pytest.mark.parametrize("without", [(), ("chopper",)])
def test_external_sync_with_nothing_to_clock_it_fails_at_the_deadline(without):
    bench = make_bench(without=without)
    bench.camera.set_frame_rate(100, external=True)
    with pytest.raises(DeviceError, match="check that the chopper turns"):
        film(bench, 1)
    assert bench.clock.now() == pytest.approx(5.01)


def test_frames_end_when_the_chopper_has_coasted_to_a_stop():
    bench = chopped_bench()
    bench.chopper.stop()
    with pytest.raises(DeviceError, match="no frame"):
        film(bench, 100)


def test_an_integration_time_that_a_new_rate_has_no_room_for_is_refused():
    bench = make_bench()
    bench.camera.set_integration_time(8000)
    bench.camera.set_frame_rate(200)
    with pytest.raises(RefusedError, match="does not fit"):
        film(bench, 1)


@pytest.mark.parametrize(
    "keys", [{"band_um": (0.4, 0.7)}, {"band_um": (1, 20)}, {"width": 8192, "height": 8192}]
)
def test_a_camera_beyond_the_model_is_refused(keys):
    with pytest.raises(ValidationError, match="simulated"):
        SimulatedCameraSettings(**keys)


def test_a_simulated_device_needs_a_scene():
    with pytest.raises(DeviceError, match="no Scene"):
        connected(SimulatedCamera, "camera", Context(VirtualClock(), None))
