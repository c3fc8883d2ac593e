"""The commands with one model: sources, options, output and exit status."""

import os
import pty
import re
import shlex
import subprocess
import zipfile
from pathlib import Path

import pytest

import flatmo
from tests.cli.command import DECAY, json_lines, run
from tests.outside import ROOT

BROKEN = "model Decay\n  Real x\nend Decay;\n"
UNBALANCED = "model Open\n  Real x, y;\nequation\n  der(x) = y;\nend Open;\n"
SABOTAGED = ("-c", "import flatmo.cli, flatmo.cli.jobs as jobs; jobs.Request.model = None; flatmo.cli.main()")


def test_the_document_goes_to_standard_output_and_messages_to_standard_error():
    result = run("export", "-", text=UNBALANCED)
    assert result.returncode == 0
    assert result.stdout == flatmo.dumps(flatmo.loads(UNBALANCED), "mxml")
    assert "warning: Open is not balanced: it has 1 equation for 2 unknowns" in result.stderr


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.xml", "mxml"), ("a", "mxml"), ("a.mop", "modelica"), ("A.MO", "modelica"), ("a.bmo", "base")],
)
def test_the_format_follows_the_output(name, format):
    assert run("export", "decay.mo", "-o", name).returncode == 0
    assert Path(name).read_text() == flatmo.dumps(flatmo.loads(DECAY), format)


def test_a_container_is_the_same_on_every_run_and_is_a_source_itself():
    for name, seed in (("a.fmux", "1"), ("b.FMUX", "2")):
        assert run("export", "decay.mo", "-o", name, env={"PYTHONHASHSEED": seed}).returncode == 0
    assert Path("a.fmux").read_bytes() == Path("b.FMUX").read_bytes()
    assert zipfile.ZipFile("a.fmux").namelist() == ["modelDescription.xml"]
    assert run("validate", "a.fmux").stdout == "a.fmux: valid\n"
    os.rename("a.fmux", "misnamed.mo")
    assert "k = 3.0" in run("export", "misnamed.mo", "-f", "modelica", "--set", "k=3").stdout


def test_the_guid_follows_the_content_and_the_time_is_only_written_when_given():
    def attribute(name, *arguments, **options):
        return re.findall(f' {name}="(.*?)"', run("export", "decay.mo", "-f", "fmux", *arguments, **options).stdout)

    assert attribute("guid") != attribute("guid", "--set", "k=3")
    assert attribute("generationDateAndTime") == []
    assert attribute("generationDateAndTime", env={"SOURCE_DATE_EPOCH": "86400"})[0].startswith("1970-01-02T00:00:00")


def test_check_counts_scalars():
    assert run("check", "decay.mo").stdout == "Decay: ok (1 unknown, 1 equation, 1 state, 1 parameter)\n"
    counts = {"unknowns": 1, "equations": 1, "states": 1, "parameters": 1}
    assert json_lines(run("check", "decay.mo", "--json")) == [
        {"model": "Decay", "ok": True, **counts, "diagnostics": []}
    ]


def test_check_leaves_auxiliaries_out_of_its_counts():
    text = "model M function f input Real u; output Real y[2] = {u, u}; end f; Real x = sum(f(time)); end M;"
    assert any(each.auxiliary for each in flatmo.loads(text).variables)
    [line] = json_lines(run("check", "-", "--json", text=text))
    assert (line["unknowns"], line["equations"]) == (1, 1)


@pytest.mark.parametrize(("text", "kind", "place"), [(BROKEN, "syntax", (2, 9)), (UNBALANCED, "structure", (2, 8))])
def test_a_fault_in_json(text, kind, place):
    result = run("check", "-", "--json", text=text)
    [line] = json_lines(result)
    first = line["diagnostics"][0]
    assert (result.returncode, line["ok"], result.stderr) == (1, False, "")
    assert list(first) == ["severity", "kind", "message", "file", "line", "column"]
    assert (first["severity"], first["kind"], first["file"], first["line"], first["column"]) == (
        "error",
        kind,
        "<stdin>",
        *place,
    )


def test_set_takes_modelica_text():
    text = """model M
      parameter Integer n = 1; parameter Real 'a=b' = 0; parameter Real v[n] = zeros(n); parameter String s = "";
    end M;"""
    settings = ("n=2", "'a=b'=-1e-3", "v={1, 2}", "v[2]=5", "s=x=y")
    flat = run("export", "-", "-f", "modelica", *(f"--set={each}" for each in settings), text=text).stdout
    assert all(each in flat for each in ("'a=b' = -0.001", "v[1] = 1.0", "v[2] = 5.0", 's = "x=y"')), flat


@pytest.mark.parametrize(
    "arguments",
    [
        "export",
        "frobnicate",
        "validate",
        "export decay.mo -f json",
        "export decay.mo --set k",
        "export decay.mo -j 0",
        "export decay.mo --limit speed=1",
        "export decay.mo --keep-arrays -f fmux",
        "export decay.mo --keep-arrays --inline",
        "export decay.mo -m A -m B",
        "check decay.mo -m A* --report a.html",
    ],
)
def test_wrong_usage(arguments):
    result = run(*arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert "Error: " in result.stderr


def test_version_and_help():
    assert run("--version").stdout == f"flatmo {flatmo.__version__}\n"
    result = run("export", "-h")
    assert (result.returncode, "--keep-arrays" in result.stdout) == (0, True)


def test_a_fault_of_flatmo_has_a_traceback_only_with_debug():
    plain, debug = (run("check", "decay.mo", *more, python=SABOTAGED) for more in ((), ("--debug",)))
    assert plain.returncode == debug.returncode == 70
    assert "this is a fault of flatmo" in plain.stderr
    assert "Traceback" in debug.stderr


def test_a_limit_is_changed_by_its_option():
    text = "model M Real x[3] = {1, 2, 3}; end M;"
    result = run("check", "-", "--limit", "scalars=2", text=text)
    assert (result.returncode, "limit of 2; raise it with --limit scalars=N" in result.stderr) == (1, True)
    deep = f"model M Real x = {'(' * 300}1{')' * 300}; end M;"
    assert run("check", "-", "--limit", "nesting=400", text=deep).returncode == 0


def test_validate_goes_on_after_a_bad_file():
    flatmo.dump(flatmo.loads(DECAY), "good.xml")
    Path("bad.xml").write_text(Path("good.xml").read_text().replace("equal>", "same>"))
    result = run("validate", "bad.xml", "absent.xml", "good.xml")
    assert (result.returncode, result.stdout) == (1, "good.xml: valid\n")
    assert re.search(r"^bad\.xml:\d+.*same", result.stderr, re.MULTILINE)
    assert "absent.xml: error" in result.stderr


@pytest.mark.parametrize(("env", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_is_for_terminals(env, coloured):
    screen, terminal = pty.openpty()
    run("check", "absent.mo", stderr=terminal, env=env)
    assert (b"\x1b[" in os.read(screen, 1000)) == coloured
    os.close(screen)
    os.close(terminal)


def test_a_text_cannot_steer_the_terminal():
    result = run("check", "-", text="model '\x1b[2J' Real x = \x1b[2J; end M;")
    assert "U+001B" in result.stderr
    assert "\x1b" not in result.stdout + result.stderr


@pytest.mark.parametrize("env", [{"LC_ALL": "de_DE.UTF-8"}, {"LC_ALL": "C", "PYTHONIOENCODING": "latin-1"}])
def test_paths_and_names_outside_ascii_in_any_locale(env):
    text = "model 'Ω' \"Größe\" Real x = 1.5; end 'Ω';"
    source = Path("Mes modèles") / "été 1.MO"
    source.parent.mkdir()
    source.write_text(text, encoding="utf-8")
    assert run("export", source, env=env).stdout == flatmo.dumps(flatmo.loads(text))
    assert run("check", source, env=env).returncode == 0


def test_start_up_imports_nothing_heavy():
    code = "import sys, flatmo; print(*sys.modules)"
    imported = set(run(python=("-c", code)).stdout.split())
    assert "flatmo" in imported
    assert not imported & {"lark", "lxml", "xmlschema", "click", "casadi", "numpy", "multiprocessing"}


def test_the_examples_of_the_manual(folder):
    """A `console` block holds commands after `$ `, each with what it prints."""

    page = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```modelica\n// (\S+)\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(f"// {name}\n{text}")
    blocks = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL))
    examples = re.findall(r"^\$ flatmo (.*)\n((?:[^$].*\n)*)", blocks, re.MULTILINE)
    assert len(examples) == blocks.count("$ ") > 5
    for command, printed in examples:
        result = run(*shlex.split(command, comments=True), stderr=subprocess.STDOUT)
        assert (result.stdout, result.returncode) == (printed, int("error:" in printed)), command
