"""Each limit, tried in a process with a cap on its memory and time."""

import io
import multiprocessing
import os
import resource
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

import flatmo

FEW_STEPS = flatmo.Limits(steps=50_000)
DEEP, LONG = 300, 3000


def _cap():
    pages = int(Path("/proc/self/statm").read_text().split()[0]) if os.path.exists("/proc/self/statm") else None
    if pages:
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (500 << 20),) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def _export(source, limits, formats):
    try:
        model = (
            flatmo.load(source, limits=limits) if isinstance(source, Path) else flatmo.loads(source, "M", limits=limits)
        )
        for format in formats:
            flatmo.dumps(model, format)
    except flatmo.FlatmoError as fault:
        return fault.diagnostics[0]
    return None


def fault_of(source, limits=None, formats=("mxml",)):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork"), _cap) as pool:
        return pool.submit(_export, source, limits, formats).result()


def assert_refused(source, option, limits=None):
    fault = fault_of(source, limits)
    assert fault, "it is accepted"
    assert (fault.kind, f"--limit {option}=N" in fault.message, bool(fault.file)) == ("limit", True, True), fault


def cases(**texts):
    """A text that does not end in M is the inside of M."""
    whole = [text if text.endswith("end M;") else f"model M {text} end M;" for text in texts.values()]
    return pytest.mark.parametrize("text", whole, ids=list(texts))


def series(first, step, count, last):
    """`step` is written `count` times, with {0} and {1} for its number and the one before."""
    return first + "".join(step.format(i + 1, i) for i in range(count)) + last.format(count)


def evaluated(statements, variables=""):
    return f"""function f input Integer n; output Integer y; protected {variables} algorithm {statements} end f;
      Real x[f(1)];"""


@cases(
    size="Real x[1000000000];",
    sizes="Real x[100000, 100000, 100000];",
    empty="Real x[0, 1000000000, 1000000000]; Real y = sum(x);",
    parameter="parameter Integer n = 9223372036854775807; Real x[n];",
    sum_of_sizes="Real x[4000000], y[4000000];",
    components="model A Real x; end A; A a[1000000000];",
    nested_components="model A Real x; end A; model B A a[3000]; end B; B b[3000];",
    records="record A Real x, y; end A; A a[4000000];",
    doubling=series("model A0 Real x; end A0;", "model A{0} A{1} a, b; end A{0};", 60, "model M A{} a; end M;"),
    modified_doubling=series(
        "model A0 parameter Real k; end A0;",
        "model A{0} parameter Real k; A{1} a(k = k), b(k = 2*k); end A{0};",
        60,
        "model M A{} a(k = 1); end M;",
    ),
    two_conditional_copies="parameter Integer n = 40; M a(n = n - 1) if n > 0; M b(n = n - 1) if n > 0;",
    doubling_defaults=series(
        "function f input Real a0;",
        "input Real a{0} = a{1} + a{1};",
        60,
        "output Real y = a{}; end f; Real x = f(time);",
    ),
    doubling_function_records=series(
        "record R0 Real x; end R0;",
        "record R{0} R{1} a, b; end R{0};",
        60,
        "function f input Real u; output Real y = u; protected R{} r; end f; Real x = f(time);",
    ),
    range="Real x = sum(1:1000000000);",
    real_range="Real x = sum(0:1e-300:1);",
    fill="Real x = sum(fill(time, 100000, 100000));",
    identity="Real x = sum(identity(100000));",
    linspace="Real x = sum(linspace(0, 1, 1000000000));",
    outer_product="Real v[10000]; Real x = sum(outerProduct(v, v));",
    matrix_product="Real a[200, 200]; Real x = sum(a*a);",
    matrix_power="Real a[3, 3]; Real b[3, 3] = a^100;",
    reduction="Real x = sum(i*j*time for i in 1:100000, j in 1:100000);",
    reductions="Real x = sum(sum(i*j*time for i in 1:100000) for j in 1:100000);",
    loop="Real x; equation for i in 1:1000000000 loop x = i; end for;",
    loops="Real x; equation for i in 1:100000 loop for j in 1:100000 loop x = i; end for; end for;",
    constraints="optimization M Real x; constraint for i in 1:100000, j in 1:100000 loop x <= i; end for; end M;",
    string=evaluated('s := "a"; for i in 1:100 loop s := s + s; end for;', "String s;"),
)
def test_scalars(text):
    assert_refused(text, "scalars")


@cases(
    many_elements="model A Real x = 1; end A; A a[10000];",
    disabled="model A parameter Boolean on = true; Real x[4000000] if on; end A; A a[10000](each on = false);",
    resized="model A parameter Integer n = 1000; Real x[n]; end A; A a[10000](each n = 0);",
)
def test_a_forecast_refuses_no_model_that_fits(text):
    assert fault_of(text, formats=()) is None


@cases(
    parentheses=f"Real x = {'(' * 100_000}1{')' * 100_000};",
    calls=f"Real x = {'sin(' * DEEP}1{')' * DEEP};",
    arrays=f"Real x = sum({'{' * DEEP}1{'}' * DEEP});",
    modifiers=f"Real x{'(a' * DEEP}{')' * DEEP};",
    annotation=f"Real x annotation{'(a' * DEEP}{')' * DEEP};",
    values=f"Real x = {'if time > 0 then ' * DEEP}1{' else 2' * DEEP};",
    conditions=f"Boolean x = {'if ' * DEEP}time > 0{' then true else false' * DEEP};",
    if_equations=f"Real x; equation {'if time > 0 then ' * DEEP}x = 1;{' else x = 2; end if;' * DEEP}",
    loops=f"Real x; equation {'for i in 1:1 loop ' * DEEP}x = 1;{' end for;' * DEEP}",
    indices=f"Real x = sum(time for {', '.join(f'i{n} in 1:1' for n in range(DEEP))});",
    statements=evaluated("while false loop " * DEEP + "end while; " * DEEP),
    components=series("model A0 end A0;", "model A{0} A{1} a; end A{0};", DEEP, "model M A{} a; end M;"),
    calls_in_defaults=series(
        "function f0 input Real x; output Real y = x; end f0;",
        "function f{0} input Real x; input Real d = f{1}(x) + f{1}(2*x); output Real y = d; end f{0};",
        60,
        "Real x = f{}(time);",
    ),
    recursion="parameter Integer n = 1; M m(n = n + 1) if n > 0;",
    bases=series("model A0 end A0;", "model A{0} extends A{1}; end A{0};", DEEP, "model M A{} a; end M;"),
    diamonds=series(
        "model A0 end A0;",
        "model B{0} extends A{1}; end B{0}; model A{0} extends A{1}; extends B{0}; end A{0};",
        60,
        "model M A{} a; end M;",
    ),
)
def test_nesting(text):
    assert_refused(text, "nesting")


@cases(
    aliases=series("type T0 = Real;", "type T{0} = T{1};", 20_000, "T{} x;"),
    subscripts=f"Real x = (1){'[1]' * 20_000};",
    default="function f input Real x = f(); output Real y = x; end f; Real x = f();",
    size="function f input Integer n; output Real y[size(f(n), 1)]; end f; Real x[:] = f(1);",
)
def test_other_depths_are_refused_before_the_stack_overflows(text):
    fault = fault_of(text)
    assert (fault.kind, "nesting" in fault.message, fault.line) == ("limit", True, 1)


@cases(
    sum=f"Real x = time{' + time - 2*time' * LONG};",
    product=f"Real x = time{'*time/2' * LONG};",
    vectors=f"Real v[2] = {{1, 2}}; Real x[2] = v{' + v' * LONG};",
    size=f"Real x[1{' + 1 - 1' * LONG}] = {{1}};",
    conjunction=f"Real x = if time > 0{' and time > 1' * LONG} then 1 else 2;",
    elseif=series("Real x = if time < 0 then 0", " elseif time < {0} then {1}", LONG, " else 1;"),
    else_if=series("Real x = if time < 0 then 0", " else if time < {0} then {1}", LONG, " else 1;"),
    equations=series(
        "Real x; equation if time < 0 then x = 0;", "elseif time < {0} then x = {1};", LONG, "else x = 1; end if;"
    ),
    statements=series(
        "function f input Real u; output Real y; algorithm if u < 0 then y := 0;",
        "elseif u < {0} then y := {1};",
        LONG,
        "end if; end f; Real x = f(time);",
    ),
    bindings=series("parameter Real p0 = 1;", "parameter Real p{0} = p{1};", LONG, "Real x = p{};"),
    nested_derivatives=f"Real x = time; Real y = {'der(' * 20}sin(x)*exp(x)/x{')' * 20};",
    evaluated_branches=evaluated(
        series("if n == 0 then y := 0;", "elseif n + 2998 == {0} then y := 1;", LONG, "end if;")
    ),
    evaluated_loops=evaluated("for i in 1:2 loop " * 60 + "y := 1; return;" + "end for;" * 60),
    nested_calls=f"Real x = {'sin(' * 199}time{')' * 199};",
    nested_components=series(
        "model A0 Real x = 1; end A0;", "model A{0} A{1} a; end A{0};", 195, "model M A{} a; end M;"
    ),
    doubling_calls=series(
        "function f0 input Real x; output Real y = x*x; end f0;",
        "function f{0} input Real x; output Real y = f{1}(x + 1) + f{1}(2*x); end f{0};",
        60,
        "Real x = f{}(time);",
    ),
)
def test_what_is_long_or_just_within_a_limit_is_exported(text):
    assert fault_of(text, formats=("mxml", "fmux", "modelica")) is None


@cases(
    endless=evaluated("while true loop y := 1; end while;"),
    empty=evaluated("while true loop end while;"),
    loops=evaluated("for i in 1:10000, j in 1:10000 loop end for;"),
    copies=evaluated("while true loop b := a; end while;", "Real a[10000], b[10000];"),
    sums=evaluated("while true loop y := sum(a); end while;", "Integer a[10000];"),
    growth=evaluated("a := {1}; while true loop a := cat(1, a, a); end while;", "Real a[:];"),
    local=evaluated("y := 1;", "Real a[n*100000, n*100000];"),
    tree=evaluated("y := if n > 100 then 1 else f(n + 1) + f(n + 2);"),
    connections="connector C Real v; flow Real i; end C; C a, b;"
    "equation for i in 1:10000, j in 1:10000 loop connect(a, b); end for;",
)
def test_steps(text):
    assert_refused(text, "steps", FEW_STEPS)


def test_call_depth():
    text = f"model M {evaluated('y := if n == 250 then 1 else f(n + 1);')} end M;"
    assert_refused(text, "call-depth")
    assert fault_of(text, flatmo.Limits(call_depth=300)) is None


@cases(
    bases="model A extends M; end A; model M extends A; end M;",
    component="M m;",
    types="type A = B; type B = A; A x;",
    record="record R R r; end R; function f input R r; output Real y; end f; Real x = f(R());",
    package="package P extends P.Q; package Q extends P; end Q; end P; model M Real x = P.c; end M;",
    parameters="parameter Real a = b, b = a;",
    constants="package P constant Real a = b, b = a; end P; Real x = P.a;",
    sizes="Real x[size(y, 1)], y[size(x, 1)];",
    open_sizes="Real x[:] = y, y[:] = x;",
    imports="package A import B.x; end A; package B import A.x; end B; model M import A.x; Real z = x; end M;",
)
def test_a_cycle_is_a_fault_of_the_model(text):
    fault = fault_of(text)
    assert (fault.kind, fault.line) == ("semantic", 1)


@pytest.mark.parametrize("start", [b"model M", b"<modelica>"])
def test_a_huge_file_is_not_read(tmp_path, start):
    with open(tmp_path / "huge", "wb") as file:
        file.write(start)
        file.truncate(2 << 30)
    assert_refused(tmp_path / "huge", "file-size")


def test_a_zip_bomb_is_not_unpacked():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as container:
        container.writestr("modelDescription.xml", b"<jmodelicaModelDescription>" + b" " * 2_000_000)
    assert_refused(packed.getvalue(), "file-size", flatmo.Limits(file_size=1_000_000))


def test_an_endless_device_is_not_read_to_its_end():
    assert "binary file" in fault_of(Path("/dev/zero")).message


def test_entities_are_not_expanded():
    entities = series('<!ENTITY e0 "ha">', '<!ENTITY e{0} "&e{1};&e{1};&e{1};&e{1};">', 30, "")
    assert "DOCTYPE" in fault_of(f"<!DOCTYPE modelica [{entities}]><modelica>&e30;</modelica>").message


@pytest.mark.parametrize("format", ["mxml", "fmux"])
def test_deep_xml(format):
    document = flatmo.dumps(flatmo.loads("model M Real x = sin(time); end M;"), format)
    opening, closing = ('<apply builtin="sin">', "</apply>") if format == "mxml" else ("<exp:Sin>", "</exp:Sin>")
    assert fault_of(document.replace(opening, opening * 5000).replace(closing, closing * 5000)).kind == "limit"
