from pathlib import Path

import pytest
import yaml

import thermoptic
from tests.acquisition.benches import bench_keys, small_bench
from tests.acquisition.campaigns.campaigns import CALIBRATION_TEXT

FILES = {
    "brdf.yaml": "plan: brdf\nframes: 4\nwavelength_um: 4\n",
    "far.yaml": "plan: brdf\nframes: 4\nwavelength_um: 9\n",
    "hot.yaml": "plan: calibration\nsetup: atr\ntemperature_c: [50, 100, 150, 9000]\n",
    "cal.yaml": CALIBRATION_TEXT,
}
BRDF = "plans: brdf.yaml\n"
MANY = "{start: 2, stop: 1999, step: 1}"


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("plans:\n- brdf.yaml\n- far.yaml", "far.yaml:3", "outside the camera's band"),
        ("plans:\n- brdf.yaml\n- brdx.yaml", ":4", "Did you mean brdf.yaml?"),
        ("plans:\n- brdf.yaml\n- plan: atr\n  source_c: 9000", ":5", "Nothing was moved"),
        ("plans:\n  plan: atr\n  frame: 9", ":4", "Did you mean frames?"),
        ("plans:\n- brdf.yaml\n- plan: brdf", ":4", "wavelength_um is missing"),
        ("plans:\n- frames: 4", ":3", "plan is missing"),
        ("plans: []", ":2", "plans"),
        ("plans: campaign.yaml", ":1", "cannot be part of another"),
        ("plans: {plan: atr, calibration: hot.yaml}", "hot.yaml:3", "9000 °C is outside"),
        ("plans: {plan: atr, calibration: brdf.yaml}", ":2", "not a calibration"),
        (BRDF + "sweep:\n  wavelength_um:\n  - 4\n  - 9", ":6", "outside the camera's band"),
        (BRDF + "sweep:\n  frames:\n  - 4\n  - many", ":6", "many"),
        (BRDF + "sweep:\n  frames: {start: 2, stop: 3, step: 0.5}", ":4", "2.5"),
        (BRDF + "sweep:\n  frames: [4, 4.0]", ":3", "given twice"),
        (BRDF + "sweep:\n  frames: [4]\n  Frames: [8]", ":3", "given twice"),
        (BRDF + "sweep:\n  frame: [4]", ":4", "Did you mean frames?"),
        (BRDF + "sweep:\n  sample: [mirror]", ":4", "Use `samples`"),
        (BRDF + "samples:\n- mirror\n- cheese", ":5", "no sample 'cheese'"),
        (BRDF + "samples: [mirror, mirror]", ":3", "given twice"),
        (BRDF + "samples: [mirror]\nreference: cheese", ":4", "no sample 'cheese'"),
        (BRDF + "reference: mirror", ":3", "still on the holder"),
        ("plans: cal.yaml\nsamples: [mirror]", ":3", "no plan measures a sample"),
        (
            "plans: [cal.yaml, {plan: atr, calibration: cal.yaml}]\nsweep: {model: [rbf]}",
            ":3",
            "runs once",
        ),
        (BRDF + "repeats: 0", ":3", "repeats"),
        (BRDF + "samples: [mirror, plate]\nrepeats: 2501", ":4", "more than 5,000 runs"),
        (BRDF + f"sweep: {{frames: {MANY}, standard_frames: {MANY}}}", ":3", "more than 5,000"),
    ],
)
def test_a_fault_is_found_at_its_line_before_anything_moves(tmp_path, mocker, text, place, words):
    for name, content in (FILES | {"campaign.yaml": f"plan: campaign\n{text}\n"}).items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    connect = mocker.patch("drivers.device.Device.connect")
    with pytest.raises(thermoptic.InputError) as caught:
        thermoptic.run(tmp_path / "campaign.yaml", small_bench(), tmp_path / "out")
    file, line = place.split(":")
    assert (caught.value.file.name, caught.value.line) == (file or "campaign.yaml", int(line))
    assert words in caught.value.problem
    assert not connect.called
    assert not (tmp_path / "out").exists()


def test_a_dry_run_lists_the_runs_and_writes_nothing(cli):
    Path("bench.yaml").write_text(yaml.safe_dump(bench_keys()))
    Path("c.yaml").write_text("plan: campaign\nplans: {plan: atr}\nsamples: [plate]\nrepeats: 2\n")
    lines = cli("run c.yaml --bench bench.yaml --out night --dry-run").splitlines()
    assert lines[1].endswith("  atr of plate")
    assert lines[2].endswith("  atr of plate, repeat 2")
    assert not Path("night").exists()
