import math

import pytest

import thermoptic
from drivers import DeviceError
from simulators.camera import SimulatedCamera
from simulators.devices import SimulatedRail, SimulatedShutter
from tests.thermoptic.desk.waiting import done, errors, reading, until
from thermoptic import InputError
from thermoptic.desk import Desk, Knob

MANUAL = {"driver": "manual"}


def test_nothing_connects_until_asked_and_then_the_bench_is_locked(open_desk):
    desk = open_desk()
    assert [panel.identity for panel in desk.hands.view().panels] == [""] * 5
    with thermoptic.open_bench(desk.bench_file):
        assert not done(desk.hands.connect())
    assert "in use by another" in errors(desk)[0]
    assert done(desk.hands.connect())
    assert reading(desk, "rail", "Position") == 0
    with pytest.raises(DeviceError, match="in use"), thermoptic.open_bench(desk.bench_file):
        pass
    assert done(desk.hands.disconnect())
    with thermoptic.open_bench(desk.bench_file) as bench:
        assert bench.camera.connected


def test_controls_are_data_and_follow_the_setup(open_desk):
    desk = open_desk(rail={"travel_mm": [0, 280], "speed_mm_s": 5000})
    assert done(desk.hands.change_setup("atr"))
    assert desk.hands.view().panels[2].knobs == (
        Knob("position_mm", "Position", "mm", (0, 280)),
        Knob("place", "Place", choices=("mirror", "sample", "blackbody")),
    )
    assert done(desk.hands.turn("rail", "place", "sample"))
    assert reading(desk, "rail", "Position") == 150


@pytest.mark.parametrize("value", [301, -1, math.nan, "12", None, True])
def test_a_bad_value_is_refused_before_anything_connects(open_desk, value):
    desk = open_desk()
    with pytest.raises(InputError, match=r"outside 0 to 300 mm|plain number"):
        desk.hands.turn("rail", "position_mm", value)
    assert not desk.hands.view().connected


def test_every_control_of_the_practice_bench_works(tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans/atr.yaml").write_text("mine")
    desk = Desk(tmp_path)
    assert (tmp_path / "plans/atr.yaml").read_text(encoding="utf-8") == "mine"
    assert desk.library.estimate("plans/calibration.yaml").preview.seconds < 120
    for panel in desk.hands.view().panels:
        for knob in panel.knobs:
            if (panel.name, knob.key) != ("chopper", "frequency_hz"):  # it takes seconds to lock
                value = next(iter(knob.choices or knob.limits or [None]))
                assert done(desk.hands.turn(panel.name, knob.key, value)), errors(desk)
    assert reading(desk, "camera", "Integration time") == 10
    desk.close()


def test_stop_cuts_a_move_short_and_drops_what_waits(open_desk, mocker):
    desk = open_desk(rail={"speed_mm_s": 1})
    moving = mocker.spy(SimulatedRail, "_is_moving")
    assert done(desk.hands.stream(True))
    assert done(desk.hands.turn("shutter", "open"))
    move, waiting = desk.hands.turn("rail", "position_mm", 300), desk.hands.turn("shutter", "open")
    until(lambda: moving.call_count > 1)
    desk.stop()
    assert (done(move), done(waiting)) == (False, False)
    until(lambda: reading(desk, "shutter", "Open") is False)
    rail = moving.call_args.args[0]
    assert 0 < rail.position_mm() < 100
    assert not rail._is_moving()
    assert (desk.hands.view().streaming, errors(desk)) == (False, [])


def test_stop_closes_a_shutter_that_nobody_is_connected_to(open_desk, mocker):
    desk, closing = open_desk(), mocker.spy(SimulatedShutter, "close")
    assert done(desk.hands.stop())
    assert closing.called
    assert not desk.hands.view().connected


def test_a_manual_device_prompts_only_when_it_is_set(open_desk):
    desk = open_desk(filter=MANUAL, thermometer=MANUAL, power_meter=MANUAL)
    assert done(desk.hands.connect())
    assert (desk.hands.view().prompt, reading(desk, "filter", "Position")) == (None, None)
    order = desk.hands.turn("filter", "position", "nd1")
    prompt = until(lambda: desk.hands.view().prompt)
    assert prompt.text == "filter: select nd1 (transmission 0.1)."
    desk.hands.answer(prompt.id)
    assert done(order)
    assert reading(desk, "filter", "Position") == "nd1"

    order = desk.hands.turn("filter", "position", "nd2")
    until(lambda: desk.hands.view().prompt)
    with pytest.raises(InputError, match="has been answered"):
        desk.hands.answer(prompt.id)
    assert done(desk.hands.stop())
    assert (done(order), desk.hands.view().prompt) == (False, None)
    assert reading(desk, "filter", "Position") is None


def test_a_dead_device_is_a_message_and_works_again_once_mended(open_desk, mocker):
    desk = open_desk(rail={"speed_mm_s": 5000})
    dead = mocker.patch.object(SimulatedRail, "_connect", side_effect=DeviceError("rail", "mute."))
    assert done(desk.hands.turn("shutter", "open"))
    assert (errors(desk), desk.hands.view().panels[2].fault) == (["rail: mute."], "mute.")
    mocker.stop(dead)
    assert done(desk.hands.turn("rail", "position_mm", 20))
    assert (desk.hands.view().panels[2].fault, reading(desk, "rail", "Position")) == ("", 20)


def test_the_live_view_starts_again_after_a_fault(open_desk, mocker):
    desk = open_desk()
    fault = DeviceError("camera", "sent no frame.")
    dead = mocker.patch.object(SimulatedCamera, "_next_frame", side_effect=fault)
    done(desk.hands.stream(True))
    assert until(lambda: errors(desk)) == ["camera: sent no frame."]
    assert not desk.hands.view().streaming
    mocker.stop(dead)
    assert done(desk.hands.stream(True))
    assert until(desk.live.picture).pixels.shape == (24, 32)
    assert desk.hands.view().panels[0].fault == ""
