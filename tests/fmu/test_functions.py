"""Functions as C, against the evaluator; and external code."""

import os
import re
import signal
from ctypes.util import find_library

import fmpy
import pytest

import flatmo
from flatmo.evaluation.parameters import ParameterValues
from tests.cli.command import finish, run, start, wait_for
from tests.fmu.models import last, model, simulate
from tests.outside import needs_msl

DEFINITIONS = """
type E = enumeration(a, b, c);
record Inner Real v[2]; String s; end Inner;
record Outer Inner parts[2]; Integer n; Real free[:]; end Outer;
function swap input Inner i; output Inner o = i; algorithm o := Inner({o.v[2], o.v[1]}, o.s + "x"); end swap;
function both input Real u; output Real a = u; output Real b[:]; algorithm b := {u, 2*u}; end both;
function fibonacci input Integer n; output Integer y;
algorithm y := if n < 2 then n else fibonacci(n - 1) + fibonacci(n - 2); end fibonacci;
"""
# Each has the input u = 2, the matrix A and the vector v, and gives the vector y.
BODIES = [
    "y := cat(1, A*v, v*A, {v*v}, A[1, :], A[:, 2], vector(transpose(A)[2, :]), (A^2)[1, :]);",
    "y := {sum(A), product(v), min(A), max(v), sum(i*u for i in 1:3), size(A, 2), ndims(A)};",
    "y := cat(1, cross({u, 1, 0}, {0, u, 3}), skew({u, 1, 2})[2, :], outerProduct(v, v)[2, :], symmetric(A)[2, :]);",
    "y := cat(1, linspace(0, u, 3), diagonal(v)[2, :], identity(2)[1, :], 0:0.1:0.3,"
    " ones(2) .* v ./ 4 .^ u, -v, sin(v));",
    "y := {div(-7, u), mod(-7, u), rem(-7, u), sign(-u), abs(-u), integer(-u/4), ceil(u/4),"
    " atan2(u, 1), nthRoot(-4*u, 3)};",
    "A[{2, 1}, :] := A; A[:, 1] := v; v[2:-1:1] := v; y := cat(1, A[1, :], A[2, :], v, ([A, v; 1, 2, u])[3, :]);",
    "(v[1], y) := both(u); y := cat(1, y, v); y := if u > 1 then y + {i for i in 1:4} else {y[9]};",
    "y := {0}; while true loop y := cat(1, y, {y[end] + u}); if y[end] > 5 then break; end if; end while;",
    'o := Outer({Inner(v, "a"), Inner(2*v, "b")}, 1, v); o.parts[2] := swap(o.parts[2]); o.free := {u, u, u};'
    'y := cat(1, o.parts[2].v, o.free, o.parts.v[1], {if o.parts[2].s == "bx" then 1 else 0});',
    "y := {if String(u, significantDigits = 3, minimumLength = 4, leftJustified = false) + String(E.b) + String(7)"
    ' + String(u > 1) + String(u, format = ".2f") == "   2b7true2.00" and "a" < "b" then 1 else 0};',
    "y := {fibonacci(10)}; for e in E loop if e > E.b then return; end if; y := y + {Integer(e)}; end for; y := {0};",
]


@pytest.mark.parametrize("body", BODIES)
def test_a_function_gives_what_the_evaluator_gives(body):
    functions = f"""{DEFINITIONS}
        function f input Real u; output Real y[:]; protected Real A[2, 2] = [1, u; 3, 4], v[2] = {{u, 5}}; Outer o;
        algorithm {body} end f;
        function weighted input Real u; output Real z = 0; protected Real y[:] = f(u);
        algorithm for i in 1:size(y, 1) loop z := z + sqrt(i)*y[i]; end for; end weighted;"""
    both = model("parameter Real p = weighted(2); Real z = weighted(2 + time);", functions)
    expected = ParameterValues(both).values["p"]
    assert expected != 0
    assert flatmo.simulate(both, engine="fmu", stop_time=0)["z"][0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("statement", "message"),
    [("y := v[integer(u) + 3];", "subscript 3 is out of range"), ("y := f(u);", "nested more than")],
)
def test_a_fault_in_a_function_has_its_line(statement, message):
    function = f"function f input Real u; output Real y; protected Real v[2]; algorithm\n{statement} end f;"
    with pytest.raises(flatmo.FlatmoError, match=message) as caught:
        simulate("Real y = f(time);", function)
    assert caught.value.diagnostics[0].line == 2


def test_text_stays_text():
    text = r"*/ \" ??/ %s %n \\ é\n#error"
    result = simulate(f'Real \'*/ x\' = time "{text}"; equation assert(time < 0.5, "{text}", AssertionLevel.warning);')
    assert result["'*/ x'"][-1] == 1
    assert result.warnings[0].message.endswith('*/ " ??/ %s %n \\ é\n#error')


SOURCE = """
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "ModelicaUtilities.h"
#include "counter.h"
void *open_counter(const char *file) {
    double *start = malloc(sizeof *start);
    FILE *stream = fopen(file, "r");
    if (!stream || fscanf(stream, "%lf", start) != 1) ModelicaFormatError("cannot read %s", file);
    fclose(stream);
    return start;
}
void close_counter(void *counter) { free(counter); }
const char *mix(void *counter, const double *a, size_t rows, const int *k, const pair *p, double *y, int *n) {
    if (a[0] > 5) ModelicaError("too large");
    if (a[0] < -1) *(volatile int *)0 = 1;
    for (size_t i = 0; i < rows; i++) y[i] = *(double *)counter + a[2 * i + 1] * k[i] + p->x * p->n;
    *n = 7;
    return strcpy(ModelicaAllocateString(2), "ok");
}"""
HEADER = """#include <stddef.h>
typedef struct { double x; int n; } pair;
const char *mix(void *, const double *, size_t, const int *, const pair *, double *, int *);"""
PACKAGE = """package L
  record Pair Real x; Integer n; end Pair;
  class Counter extends ExternalObject;
    function constructor input String file; output Counter c;
      external "C" c = open_counter(file) annotation(Library = "counter"); end constructor;
    function destructor input Counter c; external "C" close_counter(c) annotation(Library = "counter"); end destructor;
  end Counter;
  function mix input Counter c; input Real a[:, 2]; input Integer k[:]; input Pair p;
    output Real y[size(a, 1)]; output Integer n; output String s;
    external "C" s = mix(c, a, size(a, 1), k, p, y, n)
      annotation(Include = "#include \\"counter.h\\"", Library = "counter");
  end mix;
  function checked input Counter c; input Real u; output Real z; protected Real y[2]; Integer n; String s;
  algorithm (y, n, s) := mix(c, [u, 2; 3, 4], {10, 100}, Pair(0.5, 2));
    z := if s == "ok" then sum(y) + n else 0; end checked;
  model M
    parameter Real first = 0;
    parameter Counter c = Counter(ModelicaServices.ExternalReferences.loadResource("modelica://L/Resources/start.txt"));
    output Real z = checked(c, first + time);
  end M;
end L;"""
SERVICES = """package ModelicaServices package ExternalReferences
  function loadResource input String uri; output String path = uri; end loadResource;
end ExternalReferences; end ModelicaServices;"""


@pytest.fixture
def library(tmp_path):
    files = {
        "package.mo": PACKAGE,
        "Resources/Source/counter.c": SOURCE,
        "Resources/Include/counter.h": HEADER,
        "Resources/start.txt": "1000",
    }
    for name, text in files.items():
        (tmp_path / "L" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "L" / name).write_text(text)
    (tmp_path / "ModelicaServices.mo").write_text(SERVICES)
    return tmp_path / "L"


def test_external_code_and_resources_travel_inside_the_fmu(library, tmp_path):
    assert flatmo.simulate(flatmo.load(library, "L.M"))["z"][-1] == 2429
    flatmo.dump(flatmo.load(library, "L.M"), tmp_path / "with space.fmu")
    library.rename(tmp_path / "gone")
    folder = fmpy.extract(tmp_path / "with space.fmu", tmp_path / "un packed")
    assert fmpy.simulate_fmu(str(folder), stop_time=1)["z"][-1] == 2429


@pytest.mark.parametrize(("first", "message"), [(4.5, "fails at time 0.5.*too large"), (-2, "crashed .Segmentation")])
def test_a_fault_of_external_code_is_a_message(library, tmp_path, first, message):
    result = finish(start("simulate", library, "-m", "L.M", "--set", f"first={first}", "-o", tmp_path / "out.csv"))
    assert (result.returncode, bool(re.search(message, result.stderr))) == (1, True), result.stderr
    assert not (tmp_path / "out.csv").exists()


def test_a_compiler_s_error_is_shown(library):
    (library / "Resources/Source/counter.c").write_text(SOURCE + "\nint broken = ;")
    with pytest.raises(flatmo.FlatmoError, match=r"counter\.c:\d+:\d+: error"):
        flatmo.simulate(flatmo.load(library, "L.M"))


def test_a_library_that_is_absent_is_named():
    function = 'function f output Real y; external "C" annotation(Library = "no_such_library"); end f;'
    with pytest.raises(flatmo.FlatmoError, match="f needs the library no_such_library"):
        simulate("Real y = f();", function)


@pytest.mark.skipif(not find_library("lapack"), reason="LAPACK is not installed")
def test_fortran_takes_matrices_by_columns():
    function = """function solve input Real A[2, 2]; input Real b[2]; output Real x[2] = b;
        protected Real work[2, 2] = A; Integer n = 2, one = 1, pivots[2], info;
        external "FORTRAN 77" dgesv(n, one, work, n, pivots, x, n, info) annotation(Library = "lapack"); end solve;"""
    assert last(simulate("Real x[2] = solve([1, 2; 0, 1], {5, time});", function), "x[1]", "x[2]") == [3, 1]


def test_ctrl_c_stops_a_function_that_never_returns(tmp_path):
    spin = "function spin input Real u; output Real y; algorithm mark(); while u < 1 loop end while; end spin;"
    mark = f'''impure function mark external "C" fopen("{tmp_path}/mark", "w")
        annotation(Include = "#include <stdio.h>"); end mark;'''
    (tmp_path / "m.mo").write_text(
        f"{mark} impure {spin} model M discrete Real y; equation when initial() then y = spin(time); end when; end M;"
    )
    process = start("simulate", tmp_path / "m.mo", "-m", "M", "-o", tmp_path / "out.csv", env={"TMPDIR": str(tmp_path)})
    wait_for(lambda: (tmp_path / "mark").exists() or process.poll() is not None)
    process.send_signal(signal.SIGINT)
    assert finish(process).returncode == 130
    assert sorted(os.listdir(tmp_path)) == ["m.mo", "mark"]


@needs_msl()
def test_the_standard_library_s_tables_read_their_files(tmp_path):
    (tmp_path / "t.txt").write_text("#1\ndouble t(2, 2)\n0 1\n2 5\n")
    (tmp_path / "m.mo").write_text(f'''model M
        Modelica.Blocks.Sources.CombiTimeTable t(tableOnFile = true, tableName = "t",
          fileName = "{tmp_path}/t.txt", columns = {{2}});
        annotation(uses(Modelica(version = "4.0.0")));
      end M;''')
    result = run("simulate", tmp_path / "m.mo", "--select", "t.y", "--interval", "0.5")
    assert result.stdout.splitlines() == ["time,t.y[1]", "0.0,1.0", "0.5,2.0", "1.0,3.0"], result.stderr
