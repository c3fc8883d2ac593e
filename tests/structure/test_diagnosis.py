import pytest

import flatmo
from flatmo.structure.diagnosis import diagnose


def told(text):
    return [(each.severity, each.line, each.message) for each in diagnose(flatmo.loads(text))]


def errors(body):
    return [message for severity, _, message in told(f"model M {body} end M;") if severity == "error"]


def test_a_missing_equation_names_the_unknowns_that_lack_it():
    assert told("model M\n Real x;\n Real y;\n Real z;\nequation\n der(x) = 1;\n y + z = x;\nend M;") == [
        ("error", 3, "the model is unbalanced, with 2 equations for 3 unknowns: 1 equation is missing for y and z"),
        ("note", 4, "z is one of these unknowns"),
        ("note", 7, "'y + z = x' is an equation that they have"),
    ]


def test_a_balanced_model_can_be_singular():
    verdict = "the model is structurally singular"
    assert told("model M\n Real x;\n Real y;\nequation\n x = 1;\n x = time;\nend M;") == [
        ("error", 3, f"{verdict}: no equation determines y"),
        ("error", 6, f"{verdict}: there is 1 equation too many for x, such as 'x = time'"),
        ("note", 5, "'x = 1' is another of these equations"),
    ]


def test_an_equation_of_parameters_alone():
    (message,) = errors("parameter Real p = 1; Real x; equation x = 1; p = 2;")
    assert message.endswith("'p = 2' has no unknown that it can be solved for")


def test_a_high_index_is_a_note():
    ((severity, _, message),) = told("""model M Real x, y, u, v, f; equation
      der(x) = u; der(y) = v; der(u) = -f*x; der(v) = -f*y - 9.81; x^2 + y^2 = 1; end M;""")
    assert severity == "note"
    assert "1 constraint on x and y" in message


@pytest.mark.parametrize(
    "body",
    [
        "Real x; Boolean b; equation b = x > 0; b = time > 1;",
        "Real x, y; equation when time > 1 then y = x; end when; y = 2;",
        "Real x, y; equation y = delay(x, 1); y = time;",
        "Real y; Integer x; equation y = x; y = time;",
    ],
)
def test_an_occurrence_that_cannot_be_solved_for_does_not_count(body):
    assert any(message.endswith("no equation determines x") for message in errors(body))


def test_many_faults_are_cut_short():
    messages = told("model M Real x[30], y[40]; equation sum(y) = 1; end M;")
    assert len(messages) == 11
    assert messages[-1][2] == "the model has 21 more such parts"
    (message,) = errors("Real y[40]; equation sum(y) = 1;")
    assert message.endswith("y[11] and 29 more")


VALID = {
    "bouncing ball": """Real h(start = 1), v; Boolean flying; equation der(h) = v; der(v) = if flying then -9.81 else 0;
      flying = not (h <= 0 and v <= 0); when h < 0 then reinit(v, -0.7*pre(v)); end when;""",
    "elsewhen in another order": """Integer a; discrete Real b; equation
      when time > 1 then a = 1; b = a; elsewhen time > 2 then b = 2; a = pre(a); end when;""",
    "if-equation with other unknowns in each branch": """Real v, i; Boolean open = time > 1; equation
      if open then i = 0; else v = 0; end if; v + i = 1;""",
    "if-equation with a call": """function f input Real u; output Real p, q; algorithm p := u; q := u; end f;
      Real a, b; equation if time > 1 then (a, b) = f(time); else b = 1; a = 2; end if;""",
    "call solved for its input": """function f input Real u; output Real p, q; algorithm p := u; q := u; end f;
      Real a, b, c; equation (a, b) = f(c); a = time;""",
    "algorithm solved for its input": "Real a, b; algorithm a := 2*b; equation a = time;",
    "algorithm with events": """Integer n; Real x, y; algorithm when x > 1 then n := pre(n) + 1; end when; y := n*x;
      equation der(x) = 1;""",
    "discrete equations turned around": "Integer n, m; Boolean a, b; equation 2 = n; n = m; time > 1 = a; a = b;",
    "clocked": """Real x, u, y, s; equation der(x) = hold(u) - x; y = sample(x, Clock(0.1));
      when Clock() then s + y = previous(s); 0 = u - 2*s; end when;""",
    "assertion alone in a branch": """Real x = time; equation if x > 1 then assert(x < 2, "high"); end if;""",
    "state machine": """inner Integer i(start = 0);
      block Up outer output Integer i; equation i = previous(i) + 2; end Up;
      block Down outer output Integer i; equation i = previous(i) - 1; end Down;
      Up up; Down down;
      equation initialState(up); transition(up, down, i > 10, immediate = false);
      transition(down, up, i < 1, immediate = false);""",
    "empty": "",
}


@pytest.mark.parametrize("name", VALID)
def test_a_valid_model_has_no_message(name):
    assert told(f"model M {VALID[name]} end M;") == []


def test_an_optimizer_chooses_inputs_and_free_variables():
    assert not told("""optimization M(objective = x(finalTime), finalTime(free = true))
      parameter Real p(free = true); input Real u = w; Real w, x, slack(free = true), given(free = true);
      equation der(x) = p*w + slack; given = 2*x; end M;""")
