"""The models in shared/cases, each of which states its values or its refusal in its first line."""

import pytest

import flatmo
from tests.examples import check_values, stated_values
from tests.outside import SHARED, needs_shared

pytestmark = needs_shared


def cases(verdict):
    heads = {path: path.read_text(encoding="utf-8").partition("\n")[0] for path in sorted(SHARED.glob("cases/*.mo"))}
    start = f"// {verdict}: "
    return [pytest.param(p, head[len(start) :], id=p.stem) for p, head in heads.items() if head.startswith(start)]


def test_every_case_has_a_verdict():
    assert len(cases("expect") + cases("reject")) == len(list(SHARED.glob("cases/*.mo"))) > 0


@pytest.mark.parametrize("format", ["mxml", "fmux", "modelica"])
@pytest.mark.parametrize(("path", "values"), cases("expect"))
def test_the_export_gives_the_stated_values(path, values, format):
    check_values(flatmo.loads(flatmo.dumps(flatmo.load(path, "Case"), format)), stated_values(values))


@pytest.mark.parametrize(("path", "reason"), cases("reject"))
def test_it_is_refused_as_stated(path, reason):
    with pytest.raises(flatmo.FlatmoError) as caught:
        flatmo.load(path, "Case")
    first = caught.value.diagnostics[0]
    assert first.kind == ("syntax" if "syntax error" in reason else "semantic")
    assert (first.file, bool(first.line)) == (str(path), True)
    assert ("extends itself" in first.message) == ("cyclic" in reason)
