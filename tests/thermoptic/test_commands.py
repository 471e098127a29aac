import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray
import yaml

import thermoptic
from tests.acquisition.benches import rms
from thermoptic.starter import FILES


def python(*arguments, folder):
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)


def test_the_demo_recovers_the_truth(cli, monkeypatch, unpainted_pictures):
    keys = yaml.safe_load((FILES / "bench.yaml").read_text(encoding="utf-8"))
    keys["devices"]["camera"] |= {"width": 160, "height": 128}
    files = shutil.copytree(FILES, Path("smaller").absolute())
    (files / "bench.yaml").write_text(yaml.safe_dump(keys, sort_keys=False))
    monkeypatch.setattr("thermoptic.demo.FILES", files)
    printed = cli("demo --seed 11")
    scene = thermoptic.open_bench(keys).context.simulation
    with xarray.open_dataset("thermoptic-demo/brdf/result/result.nc") as data:
        true = np.array([scene.true_brdf(each, "coupon") for each in data["wavelength"].values])
        assert rms(data["brdf"].values / true - 1) < 0.01
    with xarray.open_dataset("thermoptic-demo/atr/result/result.nc") as data:
        assert rms(data["reflectance"].values - scene.true_reflectance("plate")) < 0.005
        assert rms(data["temperature"].values - scene.true_temperature_k("plate")) < 0.5
    assert "120.00" in printed
    for name in ("atr", "brdf"):
        page = Path(f"thermoptic-demo/{name}/result/report.html").read_text(encoding="utf-8")
        assert "Each ± is a total standard uncertainty" in page
    assert len(list(Path().glob("thermoptic-demo/*/result/report.html"))) == 3
    assert "nothing overwrites a run" in cli("demo --out thermoptic-demo", code=2)


def test_every_starter_plan_fits_the_starter_bench(cli):
    cli("init lab")
    plans = sorted(Path("lab/plans").iterdir())
    assert {"atr.yaml", "brdf.yaml", "calibration.yaml"} <= {plan.name for plan in plans}
    for plan in plans:
        assert "s take about" in cli(f"run {plan.as_posix()} --bench lab/bench.yaml --dry-run")


def test_init_keeps_files_that_exist(cli):
    Path("bench.yaml").write_text("mine")
    assert "is kept" in cli("init .", code=2)
    assert Path("bench.yaml").read_text(encoding="utf-8") == "mine"
    assert not Path("plans").exists()


def test_a_missing_file_is_one_message(cli):
    assert "absent.yaml" in cli("process absent.yaml --out result", code=2)
    assert not Path("result").exists()


def test_help_imports_no_numerical_library(tmp_path):
    done = python("-X", "importtime", "-m", "thermoptic", "--help", folder=tmp_path)
    assert "demo" in done.stdout
    assert " numpy" not in done.stderr


def test_a_users_module_that_hides_ours_is_named(tmp_path):
    (tmp_path / "processing.py").write_text("")
    assert "processing.py" in python("-c", "import thermoptic", folder=tmp_path).stderr
