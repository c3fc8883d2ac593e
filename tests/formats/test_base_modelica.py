"""Base Modelica by its specification, written and read."""

import re
import subprocess
import sys

import pytest

import flatmo
from tests.examples import check_values
from tests.outside import needs_compiler


def written(body, before="", **options):
    return flatmo.dumps(flatmo.loads(f"{before} model M {body} end M;", "M", **options), "base")


def read(body, before=""):
    return flatmo.loads(f"//! base 0.1.0\npackage 'M'\n{before}\nmodel 'M'\n{body}\nend 'M';\nend 'M';\n")


def initial_equations(text):
    section = re.search(r"initial equation\n(.*?)\n  (?:equation|end)", text, re.S)
    return [line.strip() for line in section[1].splitlines()]


def test_what_a_when_equation_means_at_the_start_is_stated():
    body = """discrete Real y, z; Real x;
        equation der(x) = y + z;
        when {initial(), time > 0.5} then y = 2; reinit(x, 10); end when;
        when time > 0.5 then z = 4; end when;"""
    text = written(body)
    assert initial_equations(text) == ["'y' = 2;", "'x' = 10;", "'z' = pre('z');"]
    assert flatmo.loads(text) == flatmo.loads(f"model M {body} end M;")


def test_a_final_or_protected_parameter_cannot_be_set():
    text = written("parameter Real a = 1; final parameter Real b = 2*a; protected parameter Real c = 3;")
    assert initial_equations(text) == ["'b' = 2*'a';", "'c' = 3.0;"]
    assert "Protected = true" in text
    check_values(flatmo.loads(text, parameters={"a": 4}), {"b": 8, "c": 3})
    for name in "bc":
        with pytest.raises(flatmo.FlatmoError, match="final"):
            flatmo.loads(text, parameters={name: 5})


def test_it_has_no_word_that_the_grammar_lacks():
    before = """function f input Real u; output Real y; protected Real t; algorithm t := u; y := t; end f;
        class T extends ExternalObject;
          function constructor output T t; external "C"; end constructor;
          function destructor input T t; external "C"; end destructor;
        end T;"""
    body = "parameter T t = T(); Real x[2](each start = 1); equation der(x) = {f(time), 1};"
    text = written(body, before, keep_arrays=True)
    assert not re.search(r"\b(protected|each|class|extends|final)\b", text)
    assert "type 'T' = ExternalObject;" in text
    assert flatmo.loads(text, keep_arrays=True) == flatmo.loads(
        f"{before} model M {body} end M;", "M", keep_arrays=True
    )


def test_a_when_equation_in_a_loop_is_unrolled():
    text = written(
        "Real d[2]; equation for i in 1:2 loop when time > i then d[i] = i; end when; end for;", keep_arrays=True
    )
    assert "for" not in text
    assert initial_equations(text) == ["'d[1]' = pre('d[1]');", "'d[2]' = pre('d[2]');"]


CLOCKED = """
    Clock c = Clock(1, 10); Real x = time, u, slow, late(start = -1), fast(start = 0), held;
  equation
    u = sample(x, c);
    slow = subSample(2*u, 3);
    late = shiftSample(slow, 1, 2);
    when Clock(superSample(c, 2), "ExplicitEuler") then der(fast) = superSample(u, 2); end when;
    held = hold(late + 1);"""


def test_clocks_are_partitioned():
    text = written(CLOCKED)
    continuous, partition = text.split("\n  partition\n")
    assert "Clock" not in continuous
    assert partition.count("subpartition(clock = ") == 4
    assert 'solverMethod = "ExplicitEuler"' in partition
    assert "'u' = sample('x');" in partition
    assert not re.search("when|Sample", partition[partition.index("subpartition") :])


@needs_compiler
def test_partitions_read_back_with_their_values():
    models = flatmo.loads(f"model M {CLOCKED} end M;"), flatmo.loads(written(CLOCKED))
    for model in models:
        result = flatmo.simulate(model, stop_time=0.78)
        assert [result[name][-1] for name in ("u", "slow", "late", "fast")] == pytest.approx([0.7, 1.2, 1.2, 0.245])


@needs_compiler
def test_an_algorithm_of_a_subpartition_has_its_clock():
    model = read("""Integer 'n'(start = 0);
        partition "counts" Clock 'c' = Clock(0.25); subpartition(clock = 'c') algorithm 'n' := previous('n') + 1;""")
    assert flatmo.simulate(model, stop_time=0.6)["n"][-1] == 3


@pytest.mark.parametrize(
    ("body", "values"),
    [
        ("Real 'x'; initial equation guess('x') = 1.5; 'x' = guess('x'); equation der('x') = 1;", {"x": 1.5}),
        (
            "parameter Real 'p'; Real 'x'(start = 4, fixed = true); initial equation der('x') = 0; equation "
            "der('x') = 20 - 'p'*'x';",
            {"p": 5},
        ),
        ("@1 Real 'x'(@2 start = 1); equation @3 'x' = 2 @4;", {"x": 2}),
        (
            "Real 'z'[2] = constsize('pair'(time + 1), 2); Real 's' = sum(constsize('pair'(3), {2}));",
            {"z[1]": 1, "s": 5},
        ),
        (
            "parameter Real 'p' = 1; Boolean 'b' = realParameterEqual('p', 1.0), 'c' = realParameterEqual('p', 2.0);",
            {"b": 1, "c": 0},
        ),
        (
            "Real 'x'(start = 2), 'y'; parameter equation guess('y') = prioritize(-2, 1); initial equation "
            "prioritize('x', 2); equation 'x' = 'y'; 'y'^2 = 9;",
            {"y": -3},
        ),
        (
            "Real 'x'(start = 2), 'y'; parameter equation guess('y') = prioritize(-2, 3); initial equation "
            "prioritize('x', 2); equation 'x' = 'y'; 'y'^2 = 9;",
            {"y": 3},
        ),
    ],
)
def test_its_own_constructs_are_read(body, values):
    pair = "pure constant function 'pair' input Real 'a'; output Real[:] 'y'; algorithm 'y' := {'a', 2}; end 'pair';"
    result = flatmo.simulate(read(body, pair), engine="casadi", stop_time=0)
    assert {name: result[name][0] for name in values} == pytest.approx(values)


@needs_compiler
@pytest.mark.parametrize(("initial", "first"), [("initial equation 'y' = 1;", 1), ("", 2)])
def test_initial_only_triggers_where_no_initial_equation_gives_the_variable(initial, first):
    model = read(f"discrete Real 'y'; {initial} equation when {{initial(), time > 0.5}} then 'y' = 2; end when;")
    assert flatmo.simulate(model)["y"][[0, -1]].tolist() == [first, 2]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Real 'x' = 1; initial equation guess('x') - 1.5 = 0;", r"as guess\(x\) = value"),
        ("Real 'x' = 1, 'y' = 2; initial equation guess('x') = 0.5*'y';", "only depend on parameters"),
        ("Real 'x' = 1; initial equation prioritize('x', 1);", "no guess to prioritize"),
        ("Real 'x'[3] = constsize({1, 2}, 3);", "sizes that fit"),
        ("Real 'x'; partition subpartition(solverMethod = \"External\") equation 'x' = 1;", "takes a clock"),
    ],
)
def test_what_cannot_be_read_is_refused(body, message):
    with pytest.raises(flatmo.FlatmoError, match=message):
        read(body)


def test_casadi_reads_every_sign(tmp_path):
    """It prints, and writes into the working folder, so it runs in a process of its own."""
    sides = ["-k*x", "-x - k", "x*(-k)", "-x/k", "k - x", "-(x - k)", "0 - x", "-1*x", "-x + (-k)", "sin(-x)"]
    states = "".join(f"Real s{i}(start = 0, fixed = true);" for i in range(len(sides)))
    equations = "".join(f"der(s{i}) = {side};" for i, side in enumerate(sides))
    (tmp_path / "m.bmo").write_text(written(f"parameter Real k = 3; Real x; {states} equation der(x) = 1; {equations}"))
    code = """import casadi, sys
if not hasattr(casadi, "ModelicaParser"): sys.exit(77)
f = casadi.DaeBuilder("M", "m.bmo").create("f", ["x", "p"], ["ode"])
print("\\n", *f(2, 3).elements())"""
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    if result.returncode == 77:
        pytest.skip("this CasADi does not read Base Modelica")
    found = list(map(float, result.stdout.splitlines()[-1].split()))
    assert found == pytest.approx([1, -6, -5, -6, -2 / 3, 1, 1, -2, -2, -5, -0.9092974])
