"""Tests the scripts in benchmarks on small libraries of their own."""

import os
import shutil
import sys
import time

import click
import pytest
from click.testing import CliRunner

import flatmo
from benchmarks import compare_omc, coverage, failure_lists, omc
from benchmarks.journal import Journal
from benchmarks.omc_declarations import Declarations, read_declarations
from benchmarks.suites import SUITES
from benchmarks.suites.exports import jmodelica_cases
from benchmarks.suites.libraries import library_suite
from benchmarks.suites.verdicts import scodeinst_cases
from benchmarks.sweep import Aborted, Budget, spread, sweep

needs_omc = pytest.mark.skipif(
    not shutil.which(os.environ.get("FLATMO_OMC", "omc")), reason="omc is not on PATH or at $FLATMO_OMC"
)

LIBRARY = """
package Lib
  model Good parameter Real p = 2 * Base.k; Real x = p; annotation(experiment()); end Good;
  model Unbalanced Real x; annotation(experiment()); end Unbalanced;
  model Wrong Real x = y; annotation(experiment()); end Wrong;
  annotation(uses(Base(version = "1.0")));
end Lib;
"""


@pytest.fixture
def library(tmp_path):
    for version in (1, 2):
        text = f'package Base constant Real k = {version}; annotation(version = "{version}.0"); end Base;'
        (tmp_path / f"Base {version}.0.mo").write_text(text)
    (tmp_path / "Lib").mkdir()
    (tmp_path / "Lib" / "package.mo").write_text(LIBRARY)
    return tmp_path / "Lib"


@pytest.fixture
def run_coverage(library, tmp_path, monkeypatch):
    """Runs the script with the small library in the place of ThermoPower."""
    monkeypatch.setitem(SUITES, "ThermoPower", library_suite(library, "Lib"))
    monkeypatch.setattr(failure_lists, "FOLDER", tmp_path)
    return lambda *options: CliRunner().invoke(
        coverage.main, ["--suite", "ThermoPower", *map(str, options)], catch_exceptions=False
    )


def test_a_sample_is_evenly_spread():
    assert spread(range(100), 4) == [12, 37, 62, 87]
    assert spread(range(3), 5) == spread(range(3), None) == [0, 1, 2]


def test_a_journal_survives_half_a_line(tmp_path):
    path = tmp_path / "results"
    Journal(path).record("suite", "a", 1)
    path.write_text(path.read_text() + '["suite", "b')
    Journal(path).record("suite", "c", 3)
    assert Journal(path).section("suite") == {"a": 1, "c": 3}


def test_a_sweep_goes_on_after_an_item_runs_out_of_time():
    assert list(sweep(time.sleep, [60, 0], Budget(seconds=3))) == [
        (60, Aborted("limit: it takes more than 3 s")),
        (0, None),
    ]


def test_a_sweep_goes_on_after_a_process_dies():
    causes = {status: outcome.cause for status, outcome in sweep(sys.exit, [3, 4], Budget())}
    assert causes == {status: f"crash: the process ended with status {status}" for status in (3, 4)}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_sweep_bounds_memory():
    outcomes = dict(sweep(bytes, [600 << 20, 1], Budget(megabytes=500)))
    assert isinstance(outcomes[600 << 20], Aborted)
    assert outcomes[1] == b"\0"


def test_a_list_is_written_only_from_a_whole_run_and_never_grows(run_coverage, library):
    assert run_coverage("--update", "--sample", 1).exit_code == 1
    assert not failure_lists.list_path("ThermoPower").exists()
    assert run_coverage("--update").exit_code == 0
    assert set(failure_lists.listed("ThermoPower")) == {("Lib.Unbalanced", "balanced"), ("Lib.Wrong", "balanced")}
    (library / "package.mo").write_text(LIBRARY.replace("x = y", "x = 1").replace("x = p", "x"))
    assert "fails, and is not listed: Lib.Good" in run_coverage("--update").output
    assert set(failure_lists.listed("ThermoPower")) == {("Lib.Unbalanced", "balanced")}


def test_a_resumed_run_skips_what_is_done(run_coverage, library, tmp_path):
    run_coverage("--match", "Wrong", "--resume", tmp_path / "results")
    (library / "package.mo").write_text(LIBRARY.replace("x = y", "x = 1"))
    assert "1/3" in run_coverage("--resume", tmp_path / "results").output
    assert len((tmp_path / "results").read_text().splitlines()) == 3


def test_an_absent_suite_is_skipped(run_coverage, library):
    shutil.rmtree(library)
    result = run_coverage()
    assert result.exit_code == 0
    assert "is skipped, because there is no" in result.output


def test_scodeinst_takes_the_last_class_and_asks_for_no_balance(tmp_path):
    (tmp_path / "A.mo").write_text("// status: correct\nmodel A Real x = y; end A; model B Real x; end B;")
    (tmp_path / "B.mo").write_text("// status: incorrect\n// cflags: -i=A\nmodel A Real x = y; end A; model B end B;")
    (tmp_path / "C.mo").write_text("// status: incorrect\nmodel C Real x; end C;")
    (tmp_path / "Part.mo").write_text("model Part end Part;")
    verdicts = [(case.group, SUITES["scodeinst"].run(case)["verdict"]) for case in scodeinst_cases(tmp_path)]
    assert verdicts == [("legal", ""), ("illegal", ""), ("illegal", "it is accepted")]


def test_an_optimica_file_that_does_not_parse_still_counts(tmp_path):
    (tmp_path / "A.mop").write_text("package P\noptimization O end O; model M end M; end P;")
    (tmp_path / "B.mop").write_text("optimization O end")
    assert [case.name for case in jmodelica_cases(tmp_path)] == ["A.mop/P.O", "B.mop/O"]


def test_omc_is_given_the_version_that_a_library_uses(library):
    assert omc.library_files(library) == [str(library.parent / "Base 1.0.mo"), str(library / "package.mo")]
    (library.parent / "Base 1.0.mo").unlink()
    with pytest.raises(click.ClickException, match=r"uses Base 1\.0, which is not installed"):
        omc.library_files(library)


@needs_omc
def test_the_list_has_the_opinion_of_omc(run_coverage):
    assert "1/1" in run_coverage("--omc", "--update").output
    opinions = {name: failure.omc for (name, _), failure in failure_lists.listed("ThermoPower").items()}
    assert opinions["Lib.Unbalanced"] == "unbalanced: 0 equations for 1 unknowns"
    assert opinions["Lib.Wrong"].startswith("fails: Variable y not found")


@needs_omc
def test_omc_goes_on_after_a_class_that_it_lacks(library):
    answers = omc.ask(library, "checkModel", ["Lib.Absent", "Lib.Good"], Budget())
    assert [omc.opinion(answer) for _, answer in answers] == [
        "fails: it ends with status 1: there is no such class",
        omc.CHECKS,
    ]


def test_the_declarations_of_a_flat_text():
    text = r"""
function f input Real u; output Real y; end f;

class M "a; b"
  final parameter Real a[1,2].p(unit = "(", min = -1.0) = -1e-05 "x = 1; y";
  protected parameter String s = "a\"b";
  parameter enumeration(one, two) e = M.E.two "one";
  parameter Boolean b(start = true);
  parameter Real free(fixed = false, start = 1.0);
  parameter Real q = f(1.0, {2.0, 3.0}) "called";
  parameter Real[2] v = g();
  parameter Table t = Table.constructor();
  constant Real c = 1.0;
  input Real u;
  discrete output Integer n = 1;
equation
  n = 1;
end M;
"""
    parameters = {"a[1,2].p": -1e-5, "s": 'a"b', "e": 2, "b": True, "free": None, "q": None}
    assert read_declarations(text) == (parameters | {"v[1]": None, "v[2]": None}, {"n"})


def test_a_binding_that_omc_leaves_is_evaluated():
    text = """
class P.M
  parameter Real a.p = 2.0;
  parameter Real a.q = if a.p >= 1.0 then 3.0 * a.p else 0.0;
  parameter Table a.table = Table.constructor({});
  parameter Real a.first = Table.first(a.table);
  parameter Real a.opposite = -a.first;
  Real a.x;
equation
  a.x = $OMC$PositiveMax(time, 1e-7);
end P.M;
"""
    assert compare_omc.omc_declarations(text).parameters == {"a.p": 2, "a.q": 6, "a.first": None, "a.opposite": None}


def test_a_comparison_finds_each_kind_of_difference():
    model = flatmo.loads("model M parameter Real a = 1, b = 2 * a, c(fixed = false), d = 1; Real x = 1; end M;")
    theirs = Declarations({"a": 1 + 1e-12, "b": 2.001, "c": None, "e": 1.0}, {"x", "y"})
    results, tally = compare_omc.compare(compare_omc.declarations_of(model), theirs)
    assert results["values"] == "1 differ, such as b = 2.0 (omc: 2.001)"
    assert results["parameters"] == "1 only in flatmo, such as d; 1 only in omc, such as e"
    assert results["unknowns"] == "1 only in omc, such as y"
    assert tally["parameters equal"] == tally["parameters evaluated by neither"] == 1
