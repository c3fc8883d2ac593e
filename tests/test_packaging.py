"""The wheel works without the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

import flatmo
from tests.outside import ROOT


def test_the_wheel_holds_every_data_file_and_exports_a_model(tmp_path):
    [path] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(path) as wheel:
        wheel.extractall(tmp_path)
        held = set(wheel.namelist())
    for folder, prefix in (("flatmo", ""), ("grammar", "flatmo/data/"), ("schemas", "flatmo/data/")):
        files = [each for each in (ROOT / folder).rglob("*") if each.is_file() and each.suffix != ".pyc"]
        assert files
        assert {prefix + each.relative_to(ROOT).as_posix() for each in files} <= held

    text = "model M Real x = time; end M;"
    code = f"import flatmo; print(flatmo.__file__); print(flatmo.dumps(flatmo.loads({text!r}), 'fmux'), end='')"
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env, text=True)
    assert printed == f"{tmp_path / 'flatmo' / '__init__.py'}\n{flatmo.dumps(flatmo.loads(text), 'fmux')}"
