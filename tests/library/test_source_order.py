"""The order of the sources does not matter."""

from itertools import permutations

import pytest

import flatmo

VERSIONS = {
    f"libs/Lib {each}.mo": f'package Lib constant Real c = {each}; annotation(version = "{each}"); end Lib;'
    for each in ("1.0", "1.1", "2.0")
}


def uses(version):
    return f'annotation(uses(Lib(version = "{version}")));'


def in_every_order(sources, model, **options):
    """The value of `x` and the messages, which must be the same in every order."""
    models = [flatmo.load(order, model, **options) for order in permutations(sources)]
    [outcome] = {(each.equations[0].right.value, *(note.message for note in each.warnings)) for each in models}
    return outcome


def test_a_file_within_a_package_of_another_file(files):
    files({"P.mo": "package P model M Real x = 1; end M; end P;", "P.mop": "within P; model N extends M; end N;"})
    assert in_every_order(["P.mo", "P.mop"], "P.N") == (1.0,)


@pytest.mark.parametrize("root", [[], ["p.mo"]])
def test_nested_within_clauses(files, root):
    files(
        {
            "p.mo": "package P end P;",
            "a.mo": "within P; package A package B constant Real b = 2; end B; end A;",
            "c.mo": "within P.A.B; package C constant Real c = b + 1; end C;",
            "m.mo": "within P.A.B.C; model M Real x = c; end M;",
        }
    )
    assert in_every_order([*root, "a.mo", "c.mo", "m.mo"], "P.A.B.C.M") == (3.0,)


@pytest.mark.parametrize("way_in", ["P", "P/package.mo", "P/Base.mo"])
def test_folders_and_files(files, way_in):
    files(
        {
            "P/package.mo": "package P constant Real c = 4; end P;",
            "P/Base.mo": "within P; model Base Real x = c; end Base;",
            "else/Sub/package.mo": "within P; package Sub end Sub;",
            "m.mo": "within P.Sub; model M extends Base; end M;",
        }
    )
    assert in_every_order([way_in, "else/Sub", "m.mo"], "P.Sub.M") == (4.0,)


def test_a_source_comes_before_the_package_around_another(files):
    files(
        {
            "P/package.mo": "package P constant Real c = 1; end P;",
            "P/M.mo": "within P; model M Real x = c; end M;",
            "edited.mo": "package P constant Real c = 2; end P;",
        }
    )
    assert in_every_order(["P/M.mo", "edited.mo"], "P.M") == (2.0,)


def test_a_package_beside_another_source(files):
    files(
        {
            "a/A/package.mo": "package A end A;",
            "a/P.mo": "package P constant Real c = 1; end P;",
            "b/B/package.mo": "package B end B;",
            "b/P.mo": "package P constant Real c = 2; end P;",
            "m.mo": "within P; model M Real x = c; end M;",
        }
    )
    assert in_every_order(["a/A", "b/B", "m.mo"], "P.M") == (1.0,)


@pytest.mark.parametrize("within", ["", "within P;"])
def test_the_uses_of_any_source_chooses_the_version(files, within):
    files({"m.mo": "model M Real x = Lib.c; end M;", "o.mo": f"{within} model O {uses('1.0')} end O;", **VERSIONS})
    assert in_every_order(["m.mo", "o.mo"], "M", libraries="libs") == (1.0,)


def test_the_uses_of_the_model_comes_first(files):
    files(
        {
            "p.mo": "package P extends Lib; end P;",
            "a.mo": f"within P; model A {uses('1.0')} end A;",
            "m.mo": f"within P; model M Real x = c; {uses('1.1')} end M;",
            **VERSIONS,
        }
    )
    note = "A asks for Lib 1.0, but Lib 1.1 is used, because it was chosen first"
    assert in_every_order(["p.mo", "a.mo", "m.mo"], "P.M", libraries="libs") == (1.1, note)
