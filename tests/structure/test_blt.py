import pytest

import flatmo
from flatmo.structure import blocks, incidence, matching


def matrix_of(body):
    return incidence(flatmo.loads(f"model M {body} end M;"))


def order(body):
    return [sorted(map(str, block.unknowns)) for block in blocks(matrix_of(body))]


def test_states_inputs_and_parameters_have_no_column():
    matrix = matrix_of("parameter Real k = 2; input Real u; Real x, y; equation der(x) = y + u; y = k*x;")
    assert [str(each) for each in matrix.unknowns] == ["der(x)", "y"]
    assert matrix.uses == ((0, 1), (1,))
    assert matching(matrix) == (0, 1)


def test_a_condition_is_used_but_not_solved_for():
    matrix = matrix_of("Real x, y; equation y = if x > 0 then 1 else 2; x = time;")
    assert (set(matrix.uses[0]), matrix.solvable[0]) == ({0, 1}, (1,))


def test_blocks_come_in_the_order_of_evaluation():
    body = "Real a, b, c, x; equation der(x) = c; c = a*b; a + b = x; a - b = time;"
    assert order(body) == [["a", "b"], ["c"], ["der(x)"]]
    assert [str(each) for each in blocks(matrix_of(body))[1].equations] == ["c = a*b;"]


def test_an_if_equation_is_cut_by_its_variables():
    body = "Real a, b; equation if time > 1 then b = a; a = 1; else a = 2; b = -a; end if;"
    assert order(body) == [["a"], ["b"]]
    (first,) = blocks(matrix_of(body))[0].equations
    assert str(first).split() == "if time > 1 then a = 1; else a = 2; end if;".split()  # noqa: SIM905


def test_pre_breaks_a_loop():
    body = """Integer n, m; Boolean b; equation
      when b then n = m + 1; end when; m = pre(n); b = time > pre(m);"""
    assert order(body)[-1] == ["n"]
    assert all(len(block) == 1 for block in order(body))


def test_a_call_and_an_algorithm_are_each_one_row():
    matrix = matrix_of("""
      function f input Real u; output Real p, q; algorithm p := u; q := 2*u; end f;
      Real a, b, c, d, e;
      algorithm d := a; e := d + b;
      equation (a, b) = f(c); c = time;""")
    assert sorted(matrix.sizes) == [1, 2, 2]
    assert [sorted(map(str, block.unknowns)) for block in blocks(matrix)] == [["c"], ["a", "b"], ["d", "e"]]


def test_a_model_of_high_index_has_no_blocks():
    matrix = matrix_of("Real x, v; equation der(x) = v; x = sin(time);")
    assert None in matching(matrix)
    with pytest.raises(flatmo.FlatmoError, match="--reduce-index"):
        blocks(matrix)


def test_arrays_are_refused():
    model = flatmo.loads("model M Real x[2]; equation x = {1, 2}; end M;", keep_arrays=True)
    with pytest.raises(flatmo.FlatmoError, match="scalar model"):
        incidence(model)


def test_a_long_loop_is_one_block():
    body = "Real x[3000]; equation for i in 1:2999 loop x[i] = 2*x[i + 1]; end for; x[3000] = x[1] + time;"
    assert [len(block) for block in order(body)] == [3000]
