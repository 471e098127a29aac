import pytest

import thermoptic
from acquisition.steps.stage import Stage
from tests.acquisition.benches import Notebook, bench_keys
from tests.acquisition.campaigns.campaigns import ATR, BRDF, CALIBRATION_TEXT, campaign, record


class Assistant(Notebook):
    """Does in the simulated scene what is asked, and notes whether the beam was on."""

    bench = None
    reached_into_beam = False

    def confirm(self, request):
        super().confirm(request)
        scene, name = self.bench.context.simulation, request.partition("'")[2].rstrip("'.")
        if request.startswith("Mount"):
            self.reached_into_beam |= (
                self.bench.shutter.connected and self.bench.shutter.state()["open"]
            )
            scene.mount(name)
        elif request.startswith("Put the bench into"):
            scene.arrange(self.bench.setups[name].model_dump(mode="json"))


@pytest.fixture
def assistant(monkeypatch):
    """On a bench whose simulation leaves the manual work to the operator."""
    monkeypatch.setattr(Stage, "stand_in", None)
    assistant = Assistant()
    assistant.bench = thermoptic.open_bench(bench_keys(), operator=assistant)
    return assistant


def test_each_prompt_comes_once_and_a_sample_stays_for_its_runs(assistant, tmp_path):
    samples = [{"name": "rough-steel", "ask": "Turn it."}, "black-paint"]
    plans = BRDF | {"ask": "Dim the lights."}
    record(
        assistant.bench, tmp_path / "night", plans=plans, samples=samples, repeats=2, ask="Sign."
    )
    assert assistant.requests == [
        "Sign.",
        "Dim the lights.",
        "Put the bench into the set-up 'brdf'.",
        "Mount the sample 'rough-steel'.",
        "Turn it.",
        "Mount the sample 'black-paint'.",
    ]
    assert not assistant.reached_into_beam


def test_a_samples_prompt_comes_again_only_if_it_was_taken_off(assistant):
    samples = [{"name": "plate", "ask": "Turn it."}]
    found = campaign(plans=[BRDF, BRDF, ATR], samples=samples).check(assistant.bench).entries
    assert [entry.ask_once_mounted for entry in found] == ["Turn it.", None, "Turn it."]


def test_a_source_that_was_covered_for_the_calibration_is_uncovered(assistant, tmp_path):
    (tmp_path / "cal.yaml").write_text(CALIBRATION_TEXT, encoding="utf-8")
    night = campaign(tmp_path, plans=ATR | {"calibration": "cal.yaml"}, repeats=2)
    calibration, first, second = night.check(assistant.bench).entries
    assert "Cover the source" in str(calibration.schedule(assistant.bench, tmp_path).steps)
    assert "the source uncovered" in first.ask_first[0]
    assert second.ask_first == ()
