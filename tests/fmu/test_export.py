"""FMUs in other importers."""

import os
import subprocess
import sys
import zipfile
from math import exp

import casadi
import fmpy
import pytest
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu

import flatmo
from tests import corpus
from tests.fmu.models import model

PLANT = """
    type Mode = enumeration(off, on);
    parameter Real k(unit = "1/s", min = 0) = 2 "Rate";
    parameter Real half = k/2;
    parameter Integer n = 2;
    parameter Mode mode = Mode.on;
    parameter String name = "plant";
    input Real u;
    input Boolean add;
    Real x[n](each start = 1, each fixed = true, each unit = "K", each displayUnit = "degC");
    Real opposite = -x[1];
    output Real y = x[1] + (if add then u else 0), slow = x[2];
    String label = name + "!";
  equation
    der(x[1]) = -k*x[1];
    der(x[2]) = if mode == Mode.on then half*(u - x[2]) else 0;
    annotation(experiment(StopTime = 1, Tolerance = 1e-7));"""


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    path = tmp_path_factory.mktemp("fmu") / "plant.fmu"
    assert flatmo.dump(model(PLANT), path) == ()
    return str(path)


def test_the_description(plant):
    assert validate_fmu(plant) == []
    description = fmpy.read_model_description(plant)
    variables = {each.name: each for each in description.modelVariables}
    causalities = {name: variables[name].causality for name in ("k", "half", "n", "u", "y", "opposite")}
    assert list(causalities.values()) == [
        "parameter",
        "calculatedParameter",
        "calculatedParameter",
        "input",
        "output",
        "local",
    ]
    assert (variables["k"].unit, variables["k"].description, variables["x[1]"].displayUnit) == ("1/s", "Rate", "degC")
    needs = {e.variable.name: [v.name for v in e.dependencies] for e in description.outputs + description.derivatives}
    assert needs == {"y": ["u", "add", "x[1]"], "slow": ["x[2]"], "der(x[1])": ["x[1]"], "der(x[2])": ["u", "x[2]"]}
    assert float(description.defaultExperiment.tolerance) == 1e-7


@pytest.mark.parametrize(
    ("interface", "settings"),
    [("ModelExchange", {}), ("CoSimulation", {}), ("CoSimulation", {"_solver.implicit": False})],
)
def test_both_interfaces_take_parameters_start_values_and_inputs(plant, interface, settings):
    values = {"k": 4, "x[1]": 3, "u": 2, "add": True, **settings}
    result = fmpy.simulate_fmu(plant, fmi_type=interface, start_values=values, output=["y", "slow", "opposite"])
    assert list(result[-1])[1:] == pytest.approx([-3 * exp(-4), 3 * exp(-4) + 2, 2 - exp(-2)], rel=1e-4)


def test_instances_share_nothing_and_can_be_reset(plant, tmp_path):
    description, folder = fmpy.read_model_description(plant), fmpy.extract(plant, tmp_path)
    references = {each.name: [each.valueReference] for each in description.modelVariables}
    instances = [FMU2Slave(guid=description.guid, unzipDirectory=str(folder), modelIdentifier="M") for _ in range(2)]
    for each in instances:
        each.instantiate()
    for _ in range(2):
        for k, each in enumerate(instances, 1):
            each.reset()
            each.setReal(references["k"], [k])
            each.setString(references["name"], [f"number {k}"])
            each.enterInitializationMode()
            each.exitInitializationMode()
        for step in range(10):
            for each in instances:
                each.doStep(step / 10, 0.1)
        assert [each.getReal(references["y"])[0] for each in instances] == pytest.approx([exp(-1), exp(-2)])
        assert [each.getString(references["label"])[0] for each in instances] == [b"number 1!", b"number 2!"]
    with pytest.raises(fmpy.fmi1.FMICallException):
        instances[0].setReal(references["k"], [3])


def test_casadi_imports_it(tmp_path):
    body = "parameter Real k = 2; input Real u; Real x(start = 1, fixed = true); equation der(x) = u - k*x;"
    flatmo.dump(model(body), tmp_path / "m.fmu")
    builder = casadi.DaeBuilder("M", str(fmpy.extract(tmp_path / "m.fmu", tmp_path / "m")))
    integrator = casadi.integrator("run", "cvodes", builder.create("dae"), 0, 1)
    assert float(integrator(x0=1, u=4)["xf"]) == pytest.approx(2 - exp(-2), rel=1e-4)


@pytest.mark.parametrize("interface", ["ModelExchange", "CoSimulation"])
def test_events_in_both_interfaces(tmp_path, interface):
    body = """output Real h(start = 5, fixed = true); Real v(start = 0, fixed = true);
      output Integer ticks(fixed = true);
        equation der(h) = v; der(v) = -10; when h < 0 then reinit(v, -0.5*pre(v)); end when;
        when sample(0.1, 0.5) then ticks = pre(ticks) + 1; end when;"""
    flatmo.dump(model(body), tmp_path / "m.fmu")
    result = fmpy.simulate_fmu(
        str(tmp_path / "m.fmu"), fmi_type=interface, stop_time=2.25, output_interval=0.25, relative_tolerance=1e-8
    )
    assert list(result[-1]) == pytest.approx([2.25, 0.3125, 5], rel=1e-4)


def test_without_a_compiler_it_has_the_same_sources_and_a_note(plant, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    [note] = flatmo.dump(model(PLANT), tmp_path / "m.fmu")
    assert (note.severity, "only its sources" in note.message) == ("note", True)
    with zipfile.ZipFile(tmp_path / "m.fmu") as sources, zipfile.ZipFile(plant) as whole:
        names = [each for each in whole.namelist() if not each.startswith("binaries/")]
        assert sources.namelist() == names
        assert all(sources.read(each) == whole.read(each) for each in names)


RUN_BOTH = """import sys, fmpy
for path in sys.argv[1:]:
    for interface in ("ModelExchange", "CoSimulation"):
        fmpy.simulate_fmu(path, fmi_type=interface, stop_time=0.01, output_interval=0.005, solver="Euler",
          step_size=0.005)"""


def test_the_corpus_compiles_without_a_warning_is_valid_and_runs_clean_under_addresssanitizer(
    compiler, tmp_path, monkeypatch
):
    sanitizer = subprocess.check_output([*compiler, "-print-file-name=libasan.so"], text=True).strip()
    if not os.path.isabs(sanitizer):
        pytest.skip("the compiler has no AddressSanitizer")
    monkeypatch.setenv("CC", " ".join([*compiler, "-std=c99 -Wall -Wextra -Werror -fsanitize=address"]))
    paths = [str(tmp_path / f"{name}.fmu") for name in corpus.SOURCES]
    for name, path in zip(corpus.SOURCES, paths, strict=True):
        flatmo.dump(corpus.load(name), path)
        assert validate_fmu(path) == [], name
    environment = {
        **os.environ,
        "LD_PRELOAD": sanitizer,
        "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=1",
    }
    result = subprocess.run([sys.executable, "-c", RUN_BOTH, *paths], env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
