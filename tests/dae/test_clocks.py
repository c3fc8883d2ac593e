import pytest

import flatmo
from flatmo.dae import Kind
from tests.dae.stepping import Run, dae_of

COUNTER = "Integer n(start = 0); equation when Clock(1, 10) then n = previous(n) + 1; end when;"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("10*n", [10, 20, 30, 40]),
        ("subSample(n, 2)", [1, 1, 3, 3]),
        ("superSample(n, 2)", [1, 1, 2, 2]),
        ("shiftSample(n, 1, 2)", [0, 1, 1, 2]),
        ("backSample(shiftSample(n, 3, 2), 1, 1)", [0, 0, 0, 2]),
    ],
)
def test_sub_clock_conversions(value, expected):
    assert Run(dae_of(f"Integer y(start = 0) = {value}; {COUNTER}")).ticks(4, "y") == expected


def test_a_factor_is_inferred_from_two_clocks():
    dae = dae_of(f"Integer y; equation when Clock(3, 10) then y = subSample(n); end when; public {COUNTER}")
    assert sorted(each.factor for each in dae.clocks[0].sub_clocks) == [1, 3]
    assert Run(dae).ticks(4, "y") == [1, 1, 1, 4]


def test_sample_and_hold_part_the_clocked_from_the_continuous():
    dae = dae_of("Real x(fixed = true), u = 2*sample(time, Clock(0.5)); equation der(x) = hold(u) + 1;")
    assert [each.reference.name for each in dae.of_kind(Kind.CLOCKED)] == ["u"]
    assert Run(dae).ticks(3, "u") == [0, 1, 2]


def test_unrelated_clocks_are_partitions_of_their_own():
    dae = dae_of("Real a = sample(time, Clock(0.5)), b = sample(time, Clock(time > 1));")
    assert [each.condition is None for each in dae.clocks] == [True, False]


def test_a_discretized_partition_names_its_states_and_its_method():
    dae = dae_of(
        'parameter String method = "ImplicitEuler"; Real x;'
        "equation der(x) = sample(time, Clock(Clock(0.1), method)) - x;"
    )
    assert [(each.states, each.solver) for each in dae.clocks[0].sub_clocks] == [(("x",), "ImplicitEuler")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Real y; equation y = previous(y) + 1;", "no Clock gives"),
        ("Real y = sample(time, Clock(1, 10)) + sample(time, Clock(1, 5));", "contradicts"),
        ("Real x; equation der(x) = sample(time, Clock(0.1));", "needs a solverMethod"),
        (
            "Real a, b; equation a = subSample(b, 2) + 1; b = superSample(a, 2)*sample(time, Clock(0.1));",
            "algebraic loop",
        ),
    ],
)
def test_refusals_have_a_place(text, message):
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        dae_of(text)
    assert caught.value.diagnostics[0].line == 1
