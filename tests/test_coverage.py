"""Holds the outside suites against the lists in benchmarks/failures: nothing else fails, and nothing listed passes."""

import pytest

import flatmo
from benchmarks.failure_lists import failures, list_path, listed
from benchmarks.suites import SUITES
from benchmarks.suites.case import Case
from benchmarks.sweep import spread
from flatmo.evaluation.evaluator import NotKnown
from flatmo.structure.diagnosis import diagnose
from tests.outside import needs_msl, needs_shared
from tests.solving import Solution

pytestmark = needs_shared


def hold(suite, cases):
    found = failures({case.name: SUITES[suite].run(case) for case in cases})
    names = {case.name for case in cases}
    known = {key for key in listed(suite) if key[0] in names}
    assert {key: cause for key, cause in found.items() if key not in known} == {}
    assert known - found.keys() == set(), "these pass; run benchmarks/coverage.py --update"


@pytest.mark.parametrize(("suite", "count"), [("compliance", 1023), ("flat", 502)])
def test_only_what_is_listed_fails(suite, count):
    cases = SUITES[suite].cases()
    assert len(cases) == count
    assert {name for name, _ in listed(suite)} <= {case.name for case in cases}
    assert all(failure.cause for failure in listed(suite).values())
    hold(suite, cases)


def test_the_assertions_of_the_compliance_suite_hold_in_the_export():
    """At time 0, in every accepted model that has index 1 and calls no external function."""
    session, outcomes = flatmo.Session(), {}
    failing = {name for name, _ in listed("compliance")}
    for case in SUITES["compliance"].cases():
        if case.expected == "accept" and case.name not in failing:
            model = session.load(case.sources, case.name)
            # An assertion that is decided during the translation is only exported if it fails.
            assert not any("always fails" in each.message for each in model.warnings), case.name
            try:
                if not diagnose(model):
                    outcomes[case.name] = Solution(session.loads(flatmo.dumps(model, validate=False))).assertions
            except NotKnown:
                assert any(function.external for function in model.functions.values()), case.name
    assert [name for name, held in outcomes.items() if not all(held)] == []
    assert len(outcomes) >= 585
    assert sum(map(len, outcomes.values())) >= 1200


# One or more from every sub-library, among the quicker ones.
MSL_SAMPLE = """
    Blocks.Examples.BusUsage Blocks.Examples.Filter Blocks.Examples.Noise.UniformNoise Blocks.Examples.PID_Controller
    Clocked.Examples.CascadeControlledDrive.SubClocked
    Clocked.Examples.SimpleControlledDrive.ClockedWithDiscreteController
    ComplexBlocks.Examples.ShowTransferFunction Electrical.Analog.Examples.CauerLowPassAnalog
    Electrical.Analog.Examples.Rectifier Electrical.Batteries.Examples.BatteryDischargeCharge
    Electrical.Digital.Examples.DFFREG Electrical.Digital.Examples.Counter3
    Electrical.Machines.Examples.InductionMachines.IMC_DOL Electrical.Machines.Examples.DCMachines.DCPM_Start
    Electrical.Polyphase.Examples.TransformerYD Electrical.PowerConverters.Examples.DCDC.HBridge.HBridge_R
    Electrical.QuasiStatic.SinglePhase.Examples.SeriesBode Electrical.Spice3.Examples.Inverter
    Fluid.Examples.IncompressibleFluidNetwork Fluid.Examples.Tanks.ThreeTanks Fluid.Examples.TraceSubstances.RoomCO2
    Magnetic.FluxTubes.Examples.BasicExamples.SaturatedInductor
    Magnetic.FundamentalWave.Examples.Components.EddyCurrentLosses
    Magnetic.QuasiStatic.FluxTubes.Examples.LinearInductor Math.Nonlinear.Examples.QuadratureLobatto3
    Math.Random.Examples.GenerateRandomNumbers Mechanics.MultiBody.Examples.Elementary.DoublePendulum
    Mechanics.MultiBody.Examples.Loops.Fourbar1 Mechanics.Rotational.Examples.CoupledClutches
    Mechanics.Translational.Examples.Friction Media.Examples.MixtureGases Media.Examples.MoistAir
    Media.Examples.WaterIF97 StateGraph.Examples.ExecutionPaths Thermal.FluidHeatFlow.Examples.SimpleCooling
    Thermal.HeatTransfer.Examples.Motor Utilities.Examples.readRealParameterModel
""".split()  # noqa: SIM905


@needs_msl("4.0.0")
def test_a_sample_of_the_standard_library():
    cases = {case.name: case for case in SUITES["msl-4.0.0"].cases()}
    sample = [cases[f"Modelica.{name}"] for name in MSL_SAMPLE]
    assert {case.group for case in sample} == {case.group for case in cases.values()}
    hold("msl-4.0.0", sample)


@needs_msl("4.1.0")
def test_a_sample_of_its_newest_version():
    names = ("Blocks.Examples.Filter", "Fluid.Examples.Tanks.ThreeTanks", "Mechanics.MultiBody.Examples.Loops.Fourbar1")
    folders = SUITES["msl-4.1.0"].folders
    hold("msl-4.1.0", [Case(name, "", folders, name) for name in map("Modelica.{}".format, names)])


def cases_of(suite):
    if absent := SUITES[suite].absent_folder():
        pytest.skip(f"there is no {absent}")
    return SUITES[suite].cases()


@pytest.mark.parametrize(("suite", "count"), [("rtc-tools", 16), ("jmodelica", 72), ("scodeinst", 1330)])
def test_every_case_of_a_checkout_is_found(suite, count):
    names = [case.name for case in cases_of(suite)]
    assert len(names) == len(set(names)) >= count
    assert {name for name, _ in listed(suite)} <= set(names)


@pytest.mark.parametrize(
    ("suite", "count"),
    [("rtc-tools", None), ("jmodelica", 20), ("scodeinst", 200), ("ThermoPower", 3), ("Modelica_StateGraph2", 5)],
)
def test_a_sample_of_another_suite(suite, count):
    if not list_path(suite).exists():
        pytest.skip(f"{suite} has no failure list")
    hold(suite, spread(cases_of(suite), count))
