import re
import shlex
import subprocess
import sys

from tests.outside import ROOT


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    names = {}
    for language, text in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/casadi.md").read_text(), re.DOTALL):
        if language == "modelica":
            (tmp_path / "cart.mop").write_text(text)
        elif language == "python":
            exec(text, names)
        else:
            for line in text.splitlines():
                subprocess.run([sys.executable, "-m", *shlex.split(line)], check=True)
    assert (tmp_path / "cart.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "cart.csv").read_text().startswith("time,s,v,a,finalTime\n")
    assert (tmp_path / "run.png").exists()
