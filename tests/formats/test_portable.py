"""Plain Modelica: its form, what it means as ordinary Modelica, and its values in OpenModelica."""

import re

import numpy
import pytest

import flatmo
from benchmarks import omc_simulation
from tests.examples import check_values
from tests.outside import needs_omc

SOURCE = """
package P
  record R Real a; Real b[2]; end R;
  function make input Real u; output R r(b = {1, 2}); algorithm r.a := 2*u; r.b[2] := 3*u; end make;
  function two input Real u[2]; output Real y[2]; output Real z; algorithm y := {u[2], 2*u[1]}; z := u*u; end two;
  function turn input Real u[3]; output Real y[3]; algorithm y := [1, 0, 0; 0, 2, 0; 0, 0, 3]*u; end turn;
  function field input Real u; output Real y; algorithm y := (make(u)).a + sum([{u, u}, {1, 2}]);
    annotation(smoothOrder = 2, Inline = false, derivative = field_der); end field;
  function field_der input Real u; input Real du; output Real y = 4*du; end field_der;
  model M
    parameter Real k = 2;
    parameter R p = make(k);
    final parameter Real last = p.b[2];
    Real x(start = 1, fixed = true), opposite = -x, y[2], z, t[3] = turn({k, 1, 0.5}), f = field(time);
    R r = make(time);
    discrete Real held[2](each start = 0, each fixed = true);
    discrete Real square(start = 0, fixed = true);
  equation
    der(x) = last;
    (y, z) = two({x, 1});
    when time > 0.5 then (held, square) = two({3, 4}); end when;
  end M;
end P;"""
AT_END = {"x": 7, "opposite": -7, "y[2]": 14, "z": 50, "t[1]": 2, "t[3]": 1.5, "f": 7, "r.b[2]": 3, "held[2]": 6}
OBJECT = """
class Table
  extends ExternalObject;
  function constructor input Real x; output Table t;
    external "C" t = open(x) annotation(Library = "tables"); end constructor;
  function destructor input Table t; external "C" close(t); end destructor;
end Table;
function look input Table t; output Real y; external "C"; end look;
model M parameter Table t = Table(2); Real y = look(t); end M;"""


def as_modelica(text, model):
    """Without its mark and flatmo's annotations, the text is read as any other tool reads it."""
    plain = text.removeprefix("//! portable").replace("__flatmo_", "__other_")
    return flatmo.loads(f"package Before end Before; {plain}", f"'{model}'.'{model}'")


@pytest.mark.parametrize("aliases", [False, True])
def test_it_reads_back_to_the_same_model(aliases):
    model = flatmo.loads(SOURCE, "P.M")
    model = flatmo.eliminate_aliases(model) if aliases else model
    assert flatmo.loads(flatmo.dumps(model, "portable")) == model


def test_it_is_ordinary_modelica_with_the_same_values():
    model = flatmo.eliminate_aliases(flatmo.loads(SOURCE, "P.M"))
    text = flatmo.dumps(model, "portable")
    assert text.splitlines()[1] == "package 'P.M'"
    assert "  model 'P.M'" in text
    values = {"'last'": 6, "'opposite'": -1, "'y[2]'": 2, "'z'": 2, "'t[3]'": 1.5, "'f'": 3, "'r.b[1]'": 1}
    check_values(as_modelica(text, "P.M"), values)


def test_a_simulator_gets_its_annotations_and_its_bindings():
    text = flatmo.dumps(flatmo.loads(SOURCE, "P.M"), "portable")
    assert "annotation(derivative = 'P.field_der', smoothOrder = 2, Inline = false);" in text
    assert "final parameter Real 'last' = 'p.b[2]';" in text
    assert "parameter equation" not in text
    assert "promote" not in text


def test_an_external_object_holds_its_functions():
    model = flatmo.loads(OBJECT, "M")
    text = flatmo.dumps(model, "portable")
    assert re.search(r"class 'Table'\s+extends ExternalObject;\s+function constructor.*function destructor", text, re.S)
    assert """external "C" 't' = open('x') annotation(Library = "tables");""" in text
    assert flatmo.loads(text) == model
    assert str(as_modelica(text, "M")["'t'"].binding).endswith("constructor(2)")


def test_a_library_s_folders_become_file_uris(tmp_path):
    for folder in ("Include", "Library", "Other"):
        (tmp_path / "L" / "Resources" / folder).mkdir(parents=True)
    (tmp_path / "L" / "package.mo").write_text("""package L
      function f output Real y; external "C" annotation(Include = "#include <f.h>", Library = "f",
        LibraryDirectory = "modelica://L/Resources/Other"); end f;
      model M Real y = f(); end M;
    end L;""")
    text = flatmo.dumps(flatmo.load(tmp_path / "L", "L.M"), "portable")
    assert f'IncludeDirectory = "{(tmp_path / "L/Resources/Include").as_uri()}"' in text
    assert f'LibraryDirectory = "{(tmp_path / "L/Resources/Other").as_uri()}"' in text


def test_only_the_start_value_that_counts_is_shown():
    model = flatmo.loads(
        "model M model A Real x(start = 1); end A; A a; Real y(start = -2) = a.x; equation y^2 = 9; end M;"
    )
    text = flatmo.dumps(model, "portable")
    assert "Real 'a.x' annotation(__flatmo_attributes(start = 1.0));" in text
    assert flatmo.loads(text) == model
    assert flatmo.simulate(flatmo.loads(text), engine="casadi", stop_time=0)["y"][0] == pytest.approx(-3)


@pytest.mark.parametrize("rest", ["", ", :", ", 1:2"])
def test_a_function_takes_a_slice_of_an_expression(rest):
    model = flatmo.loads(f"""model M constant Real c[2, 2] = [1, 2; 3, 4]; Real y[2] = f(2 + integer(time));
      function f input Integer i; output Real y[2]; algorithm y := c[i{rest}]; end f; end M;""")
    text = flatmo.dumps(model, "portable")
    assert ")[" not in text
    assert flatmo.loads(text) == model
    check_values(as_modelica(text, "M"), {"'y[1]'": 3, "'y[2]'": 4})


def test_an_edit_of_a_substitute_is_not_lost():
    model = flatmo.loads(
        "model M function f input Real u; output Real y[2] = {u, u}; end f; Real y[2] = f(time); end M;"
    )
    text = flatmo.dumps(model, "portable").replace("'y[2]' = '-call1'[2]", "'y[2]' = 5 + '-call1'[2]")
    check_values(flatmo.loads(text), {"y[1]": 0, "y[2]": 5})


@needs_omc
def test_openmodelica_gets_the_right_values(tmp_path):
    flatmo.dump(flatmo.loads(SOURCE, "P.M"), tmp_path / "m.mo", "portable")
    names = [f"'{name}'" for name in AT_END]
    result = omc_simulation.simulate([str(tmp_path / "m.mo")], "'P.M'.'P.M'", names, {}, 200)
    assert numpy.array([result[name][-1] for name in names]) == pytest.approx(list(AT_END.values()))
