import pytest

import flatmo
from flatmo.dae import Kind, Loop, Solved
from tests.dae.stepping import Run, dae_of


def loops(system):
    return [each for each in system.blocks if isinstance(each, Loop)]


def test_equations_are_sorted_and_solved():
    dae = dae_of("Real x(start = 2, fixed = true), y, z; equation 2*z + y = 0; y - 3*x = 1; der(x) = z + 1;")
    assert [block.unknowns[0].name for block in dae.simulation.blocks] == ["y", "z", "der(x)"]
    assert all(isinstance(each, Solved) for each in dae.simulation.blocks)
    assert Run(dae)["z"] == -3.5


def test_a_linear_loop_is_whole_and_has_its_coefficients():
    dae = dae_of("Real x, y; equation 2*x + y = 4; x - 3*y = time - 5;")
    [loop] = loops(dae.simulation)
    assert {str(key): str(value) for key, value in loop.rows[0].items() if key} in (
        {"x": "2", "y": "1"},
        {"x": "1", "y": "-3"},
    )
    assert (Run(dae)["x"], Run(dae)["y"]) == pytest.approx((1, 2))


def test_a_nonlinear_loop_is_torn_at_the_variable_with_a_start_value():
    dae = dae_of("Real a, b(start = 1.5), c; equation a = 2*b + 1; c = a*b; c + exp(b) = 3 + exp(1);")
    [loop] = loops(dae.simulation)
    assert [each.name for each in loop.unknowns] == ["b"] and loop.rows is None
    assert Run(dae)["c"] == pytest.approx(3)


def test_an_inverse_annotation_replaces_the_iteration():
    functions = """
    function cube input Real x; output Real y; algorithm y := x^3; annotation(inverse(x = root(y))); end cube;
    function root input Real y; output Real x; algorithm x := y^(1/3); end root;"""
    dae = dae_of("Real x; equation 2*cube(x + 1) = 54 + time;", functions)
    assert not loops(dae.simulation)
    assert Run(dae)["x"] == pytest.approx(2)


def test_the_initialization_finds_states_and_parameters():
    dae = dae_of(
        """parameter Real k(fixed = false); parameter Real twice = 2*k; Real x, free(start = 7);
        initial equation der(x) = 0; x = 3;
        equation der(x) = twice - x; der(free) = 1;"""
    )
    run = Run(dae)
    assert dae.computed_parameters == {"k", "twice"}
    assert [run[name] for name in ("k", "x", "free")] == [1.5, 3, 7]


def test_an_initial_equation_too_many_is_kept_for_a_check():
    dae = dae_of("Real x(start = 1, fixed = true); initial equation 2*x = 2; equation der(x) = -x;")
    assert len(dae.initialization.redundant) == 1


def test_homotopy_has_a_system_of_its_own():
    assert dae_of("Real x; equation x^3 = 8;").homotopy_initialization() is None
    dae = dae_of("Real x(start = 1); equation homotopy(x^3, x) = 8;")
    run = Run(dae)
    assert run["x"] == pytest.approx(2)
    run.iterate(dae.homotopy_initialization(), initial=True)
    assert run["x"] == pytest.approx(8)


def test_dummy_derivatives_are_known_whatever_the_descriptions_say():
    dae = dae_of('Real x, v, w "der(v)"; equation x = sin(time); v = der(x); w = 2*time;')
    assert [name for name, _ in dae.dummy_derivatives] == ["x"]
    assert not dae.of_kind(Kind.STATE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Real x, y; equation x = 1;", "2 unknowns"),
        (
            "Real x, y; final parameter Real k = 0 annotation(Evaluate = true); equation x = 1; k*y = x;",
            "none is left for y",
        ),
    ],
)
def test_refusals(text, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        dae_of(text)
