"""The order of versions, and the copy that a `uses` annotation gets."""

import pytest

import flatmo
from flatmo.library.versions import parse_version


def library(version, conversion="", part="Part"):
    items = [f'version = "{version}"'] * bool(version) + [f"conversion({conversion})"] * bool(conversion)
    return f'package Lib model {part} Real x = 1 "{version}"; end {part};\nannotation({", ".join(items)}); end Lib;'


def install(files, *versions):
    """Each is a version, or a version with the items of its `conversion` annotation."""
    pairs = [(each, "") if isinstance(each, str) else each for each in versions]
    files({f"Lib {version}".strip() + ".mo": library(version, conversion) for version, conversion in pairs})


def uses(version):
    return f'annotation(uses(Lib(version = "{version}")));' if version else ""


def outcome(text, **options):
    model = flatmo.loads(text, libraries=".", **options)
    return model["x"].description, [(each.severity, each.message) for each in model.warnings]


def asking(version):
    return outcome(f"model M extends Lib.Part; {uses(version)} end M;")


def test_the_order_of_versions():
    ordered = [
        "Test 1",
        "0",
        "0.9",
        "2.0.9",
        "2.1 Alpha",
        "2.1 Beta 1",
        "2.1 Beta 2",
        "2.1",
        "2.1.1-rc.1",
        "2.10",
        "10",
    ]
    assert sorted(set(ordered), key=parse_version) == ordered
    assert parse_version("3.2") == parse_version("3.2.0") == parse_version("3.2.0+build.1")


@pytest.mark.parametrize("wanted", ["2.1", "2.1 Beta 1", "2.1 Beta 2", "Test 1", "Test 2", "2.0"])
def test_the_exact_version_is_taken_without_a_word(files, wanted):
    install(files, "2.0", ("2.1", 'noneFromVersion = "2.0"'), "2.1 Beta 1", "2.1 Beta 2", "Test 1", "Test 2")
    assert asking(wanted) == (wanted, [])


def test_without_uses_the_main_version_comes_before_its_pre_releases(files):
    install(files, "2.0", "2.1", "2.1 Beta 2", "Test 1")
    assert asking(None) == ("2.1", [])


@pytest.mark.parametrize(
    ("installed", "wanted", "taken", "severity"),
    [
        (["1.0", ("2.0", 'noneFromVersion = "1.8", noneFromVersion = "1.9"')], "1.9", "2.0", "note"),
        (["2.0", "2.1", "2.2"], "2.1 Beta 2", "2.1", "note"),
        (["Test 1"], "Test 2", "Test 1", "note"),
        (["1.1"], "1.0", "1.1", "note"),
        (["1.0", "1.2", "2.0"], "1.1", "1.2", "note"),
        (["1.0", "2.0"], "1.1", "1.0", "note"),
        (["1.2", ("1.3", 'from(version = {"1.0", "1.1"}, script = "a.mos")')], "1.1", "1.2", "note"),
        ([("1.3", 'from(version = "1.1", change(convertClass("A", "B")))')], "1.1", "1.3", "warning"),
        (["1.0", "3.0", "4.0"], "2.0", "3.0", "warning"),
        (["1.0", "2.0", "Test"], "5.0", "2.0", "warning"),
        (["1.0", "2.0"], "Test", "2.0", "warning"),
    ],
)
def test_a_substitute_is_named_with_the_version_asked_for(files, installed, wanted, taken, severity):
    install(files, *installed)
    found, [(level, message)] = asking(wanted)
    assert (found, level) == (taken, severity)
    assert message.startswith(f"Lib {wanted} is asked for but not installed, so Lib {taken} is used")


def test_the_diagnostic_points_at_the_uses_annotation(files):
    install(files, "1.1")
    [note] = flatmo.loads(f"model M extends Lib.Part;\n{uses('1.0')} end M;", libraries=".").warnings
    assert (note.file, note.line, note.column) == ("<text>", 2, 17)


def test_a_copy_without_a_version_is_a_substitute(files):
    install(files, "", "2.0")
    message = "Lib 1.0 is asked for but not installed, so a copy of Lib that states no version is used"
    assert asking("1.0") == ("", [("note", message)])


def test_the_declared_version_counts_where_the_name_says_otherwise(files):
    files({"Lib-master/package.mo": library("1.5"), "Lib 1.6.mo": library("1.6"), "Lib 3.0.mo": library("4.0")})
    assert asking("1.5") == ("1.5", [])
    assert asking("3.0") == ("4.0", [("warning", "Lib 3.0 is asked for but not installed, so Lib 4.0 is used")])


@pytest.mark.parametrize(("other", "severity"), [("2.0", "note"), ("1.0", "warning")])
@pytest.mark.parametrize("body", ["extends Lib.Part; Other.Part p;", "extends Other.Part;"])
def test_two_libraries_ask_for_different_versions(files, body, other, severity):
    install(files, "1.0", "2.0", "2.1")
    files({"Other.mo": f"package Other model Part extends Lib.Part; end Part; {uses(other)} end Other;"})
    message = f"Other asks for Lib {other}, but Lib 2.1 is used, because it was chosen first"
    assert outcome(f"model M {body} {uses('2.1')} end M;") == ("2.1", [(severity, message)])


def test_a_source_takes_the_place_of_the_version_asked_for(files):
    install(files, "1.0")
    message = "M asks for Lib 1.0, but Lib 1.1 is used, because it is among the sources"
    text = f"{library('1.1')} model M extends Lib.Part; {uses('1.0')} end M;"
    assert outcome(text, model="M") == ("1.1", [("note", message)])


def test_a_broken_copy_is_reported_and_passed_over(files):
    install(files, "1.1")
    files({"Lib 1.2.mo": "package Lib"})
    model = flatmo.loads(f"model M extends Lib.Part; {uses('1.0')} end M;", libraries=".")
    assert model["x"].description == "1.1"
    assert [(each.message.partition(":")[0], each.line) for each in model.warnings] == [
        ("this copy of Lib is passed over", 1),
        ("Lib 1.0 is asked for but not installed, so Lib 1.1 is used", 1),
    ]


def test_the_fallback_goes_on_to_the_major_version_that_has_the_name(files):
    files({"Lib 3.0.mo": library("3.0", part="New"), "Lib 2.0.mo": library("2.0", part="New")})
    install(files, "1.0", "1.1")
    found, [(severity, message)] = asking(None)
    assert (found, severity) == ("1.1", "note")
    assert message.startswith("Lib 1.1 is used, because version 3.0 lacks a name")


def test_the_fallback_reports_a_later_fault_on_the_same_line(files):
    files({"Lib 2.0.mo": library("2.0", part="New")})
    install(files, "1.0")
    with pytest.raises(flatmo.FlatmoError) as caught:
        outcome("model M extends Lib.Part; Real y = z; end M;")
    fault, note = caught.value.diagnostics
    assert (fault.message.partition(";")[0], note.severity) == ("'z' is not declared", "note")
    with pytest.raises(flatmo.FlatmoError) as caught:
        outcome("model M extends Lib.Nowhere; end M;")
    assert [each.message for each in caught.value.diagnostics] == ["Lib has no element 'Nowhere'"]
