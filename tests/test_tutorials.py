import re
import shlex
import subprocess
import sys
import zipfile

import pytest

from tests.outside import ROOT, needs_compiler


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def follow(page, file):
        names = {}
        for language, text in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL):
            if language == "modelica":
                (tmp_path / file).write_text(text)
            elif language == "python":
                exec(text, names)
            else:
                for line in text.splitlines():
                    subprocess.run([sys.executable, "-m", *shlex.split(line)], check=True)

    return follow


def test_the_examples_of_optimal_control_run(follow, tmp_path):
    follow("casadi.md", "cart.mop")
    assert (tmp_path / "cart.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "cart.csv").read_text().startswith("time,s,v,a,finalTime\n")
    assert (tmp_path / "run.png").exists()


@needs_compiler
def test_the_examples_of_simulation_run(follow, tmp_path):
    follow("simulation.md", "ball.mo")
    assert (tmp_path / "ball.csv").read_text().startswith("time,h\n0.0,1.0\n")
    assert "modelDescription.xml" in zipfile.ZipFile(tmp_path / "ball.fmu").namelist()


def test_the_examples_of_control_run(follow, tmp_path):
    follow("control.md", "tanks.mop")
    assert (tmp_path / "tanks.mat").read_bytes().startswith(b"MATLAB")


def test_the_examples_of_the_levels_run(follow, tmp_path):
    follow("levels.md", "pump.mo")
    assert (tmp_path / "again.mo").read_text().split() == (tmp_path / "pump.mo").read_text().split()
