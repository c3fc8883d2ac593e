"""The Python interface."""

import copy
import dataclasses
import gc
import pickle
import signal
import sys
import threading
import warnings

import pytest

import flatmo
from flatmo.model import Binary, BuiltinCall, Equation, Reference

TEXT = """package P
  type Mode = enumeration(off, on);
  record R Real a; end R;
  function f input R r; output Real y[2] = {r.a, 1}; end f;
  model Part parameter Mode mode = Mode.off; parameter Real g = 1; end Part;
  model M
    parameter Integer n = 1;
    parameter Real k = 2, v[2] = {1, 2};
    parameter Boolean b = false;
    parameter String s = "";
    final parameter Real locked = 1;
    Part part, parts[2];
    Real x[n](each start = 1, each fixed = true), y[2] = f(R(time));
  equation
    der(x) = -k*x;
  end M;
end P;
"""


def load(**options):
    return flatmo.loads(TEXT, "P.M", **options)


def refusal(function, *arguments, **options):
    with pytest.raises(flatmo.FlatmoError) as caught:
        function(*arguments, **options)
    return caught.value.diagnostics[0]


def test_a_file_a_text_and_bytes_give_one_model(tmp_path):
    (tmp_path / "p.mo").write_text(TEXT)
    assert flatmo.load(tmp_path / "p.mo", model="P.M") == flatmo.loads(TEXT.encode(), "M") == load()


def test_several_sources_see_each_other(tmp_path):
    (tmp_path / "a.mo").write_text("model A extends B; end A;")
    (tmp_path / "b.mo").write_text("partial model B Real x = 1; end B;")
    assert "x" in flatmo.load([tmp_path / "a.mo", tmp_path / "b.mo"])


def test_without_a_name_the_models_are_listed():
    assert refusal(flatmo.loads, TEXT).message.endswith("choose one with -m:\n  P.Part\n  P.M")


def test_a_model_is_walked_with_match():
    model = load()
    match model.equations[-1]:
        case Equation(BuiltinCall("der", (Reference(state),)), right):
            assert [state] == [each.name for each in model.states]
            assert any(isinstance(each, Binary) for each in flatmo.model.walk(right))
        case other:
            pytest.fail(str(other))


@pytest.mark.parametrize("keep_arrays", [False, True])
def test_a_model_is_immutable_down_to_its_leaves(keep_arrays):
    def check(part):
        if dataclasses.is_dataclass(part):
            for field in dataclasses.fields(part):
                with pytest.raises(AttributeError):
                    setattr(part, field.name, None)
                if field.compare:
                    check(getattr(part, field.name))
        elif isinstance(part, tuple) or hasattr(part, "keys"):
            assert not hasattr(part, "__setitem__")
            for each in part if isinstance(part, tuple) else part.values():
                check(each)
        else:
            assert not isinstance(part, list | set)

    check(load(keep_arrays=keep_arrays))


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("model Part", "record Part"),
        f"model M Real x = {'+'.join(['time'] * 5000)}; end M;",
        f"model M Real x = {'1 + time*sin(' * 190}time{')' * 190}; end M;",
        f"model M Real x; equation {'if time > 0 then ' * 190} x = 1; {'else x = 2; end if; ' * 190} end M;",
    ],
    ids=["plain", "long", "deep expression", "deep equation"],
)
def test_a_model_is_pickled_copied_compared_and_printed(text):
    model = flatmo.loads(text)
    for again in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert again == model
        assert hash(again) == hash(model)
        assert str(again) == flatmo.dumps(model, "modelica")
        assert flatmo.dumps(again) == flatmo.dumps(model)


def test_a_fault_is_pickled():
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.loads("model M\n  Real x = y;\nend M;")
    assert pickle.loads(pickle.dumps(caught.value)).diagnostics == caught.value.diagnostics
    assert str(caught.value) == "<text>:2:12: error: 'y' is not declared\n 2 |   Real x = y;\n   |            ^"


@pytest.mark.parametrize(
    ("name", "value", "line"),
    [
        ("k", 3, "k = 3.0"),
        ("k", "2*n", "k = 2*n"),
        ("n", 3, "x[3]"),
        ("v", (5, 6.5), "v[2] = 6.5"),
        ("v[1]", 7, "v[1] = 7.0"),
        ("b", True, "b = true"),
        ("s", 'a "b"', r's = "a \"b\""'),
        ("x.start", 4, "start = 4.0"),
        ("parts[2].g", "-1", "parts[2].g = -1.0"),
        *(("part.mode", each, "part.mode = P.Mode.on") for each in ("on", "Mode.on", "P.Mode.on")),
    ],
)
def test_parameters(name, value, line):
    assert line in str(load(parameters={name: value}))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("K", 1, "did you mean 'k'?"),
        ("n", 2.5, "is of the type Integer"),
        ("k", None, "must be a number"),
        ("k", float("nan"), "must be a number"),
        pytest.param("k", 10**400, "must be a number", id="huge"),
        ("k", "1,5", "decimal point"),
        ("k", "k", "cycle"),
        ("x", 1, "is not a parameter"),
        ("locked", 2, "is final"),
        ("v[3]", 1, "no scalar parameter"),
        ("v[1]", True, "cannot be set to True"),
        pytest.param("v[1]", 10**400, "cannot be set to", id="huge element"),
    ],
)
def test_wrong_parameters(name, value, message):
    assert message in refusal(load, parameters={name: value}).message


def test_dump_and_validate(tmp_path):
    model, path = load(), tmp_path / "m.xml"
    flatmo.dump(model, path, format="fmux")
    flatmo.validate(path)
    assert "did you mean 'fmux'?" in refusal(flatmo.dump, model, path, format="fmx").message
    assert path.read_text() == flatmo.dumps(model, "fmux")
    assert [each.name for each in tmp_path.iterdir()] == ["m.xml"]
    assert flatmo.load(path).name == flatmo.loads(path.read_text()).name == "P.M"


@pytest.mark.parametrize("path", ["", "absent/m.xml", "a\0b", "\udcff/m.xml", "x" * 5000])
def test_a_bad_path_is_a_flatmo_error(path):
    faults = refusal(flatmo.load, path), refusal(flatmo.validate, path), refusal(flatmo.dump, load(), path)
    assert {each.kind for each in faults} == {"io"}


def test_a_fault_of_flatmo_is_a_flatmo_error_with_its_cause(monkeypatch):
    monkeypatch.setattr("flatmo.flatten.assembly.model.flatten", lambda _: 1 / 0)
    with pytest.raises(flatmo.FlatmoError) as caught:
        load()
    assert (caught.value.diagnostics[0].kind, type(caught.value.__cause__)) == ("internal", ZeroDivisionError)


def test_the_library_is_silent_and_leaves_the_interpreter_as_it_was(capfd, tmp_path):
    def settings():
        handlers = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
        collector = gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()
        return sys.getrecursionlimit(), collector, handlers, threading.stack_size(), list(warnings.filters), sys.stdout

    def work():
        model = flatmo.reduce_index(flatmo.eliminate_aliases(flatmo.inline(flatmo.scalarize(load(keep_arrays=True)))))
        texts.append(flatmo.dumps(model, "fmux"))
        refusal(flatmo.loads, "model M Real x = ; end M;")

    texts = []
    before = settings()
    threads = [threading.Thread(target=work) for _ in range(3)]
    for each in threads:
        each.start()
    for each in threads:
        each.join()
    work()
    assert (len(texts), len(set(texts))) == (4, 1)
    assert settings() == before
    assert capfd.readouterr() == ("", "")


def test_limits_hold_for_one_call():
    assert refusal(load, limits=flatmo.Limits(scalars=3)).kind == "limit"
    assert load().name == "P.M"


def test_lenient_takes_the_top_level_package_that_a_class_hides():
    text = "package P model P Real x = 3; end P; model M P.P p; end M; end P;"
    with pytest.raises(flatmo.FlatmoError, match="--lenient would accept this"):
        flatmo.loads(text, "P.M")
    model = flatmo.loads(text, "P.M", lenient=True)
    assert ([str(each) for each in model.equations], len(model.warnings)) == (["p.x = 3;"], 1)


def test_the_options_of_an_experiment_are_inherited_one_by_one():
    base = "model B annotation(experiment(StopTime = 7, Tolerance = 0.1)); end B;"
    model = flatmo.loads(f"{base} model M extends B; annotation(experiment(Tolerance = 1e-8)); end M;", "M")
    assert model.experiment.settings() == {"StopTime": 7, "Tolerance": 1e-8}
