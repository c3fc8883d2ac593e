"""The library path, versions, package folders and `within`."""

import os
from pathlib import Path

import pytest

import flatmo


def library(mark, version=None):
    annotation = f'annotation(version = "{version}");' if version else ""
    return f'package Lib model Part Real x = 1 "{mark}"; end Part; {annotation} end Lib;'


def user(version=None):
    annotation = f'annotation(uses(Lib(version = "{version}")));' if version else ""
    return f"model M extends Lib.Part; {annotation} end M;"


def found(text, **options):
    return flatmo.loads(text, **options)["x"].description


def test_the_order_of_the_library_path(files, monkeypatch):
    files({f"{each}/Lib.mo": library(each) for each in ("given", "listed", ".openmodelica/libraries")})
    assert found(user()) == ".openmodelica/libraries"
    monkeypatch.setenv("MODELICAPATH", os.pathsep.join(["", "absent", "listed", "given"]))
    assert found(user()) == "listed"
    assert found(user(), libraries="given") == "given"
    assert found(library("source") + user(), model="M", libraries=["given"]) == "source"


@pytest.mark.parametrize(
    ("wanted", "taken"),
    [(None, "10.0"), ("1.2", "1.2.0"), ("1.1.0", "1.1"), ("1.0", "1.2.0"), ("2.0.1", "2.0.1+maint.om"), ("3", "3")],
)
def test_uses_picks_the_version(files, wanted, taken):
    files({f"a/Lib {each}/package.mo": library(each, each) for each in ("1.1", "1.2.0", "2.0.1+maint.om", "10.0")})
    files({"b/Lib.mo": library("3", "3.0")})
    assert found(user(wanted), libraries=["a", "b"]) == taken


def test_another_major_version_is_taken_with_a_warning(files):
    files({"Lib 2.0.mo": library("2", "2.0")})
    [warning] = flatmo.loads(user("1.0"), libraries=".").warnings
    assert "Lib 1.0 is asked for but not installed, so Lib 2.0 is used" in warning.message


def test_an_older_version_is_taken_with_a_note_if_the_newest_lacks_a_name(files):
    files({"Lib 1.0.mo": library("1", "1.0"), "Lib 2.0.mo": 'package Lib annotation(version = "2.0"); end Lib;'})
    model = flatmo.loads(user(), libraries=".")
    assert (model["x"].description, model.warnings[0].severity) == ("1", "note")


def test_the_enclosing_package_tells_the_version(files):
    files({f"Lib {each}.mo": library(each, each) for each in ("1.0", "2.0")})
    files({"App/package.mo": 'package App annotation(uses(Lib(version = "1.0"))); end App;'})
    files({"App/M.mo": f"within App; {user()}"})
    assert flatmo.load("App/M.mo")["x"].description == "1.0"


def test_a_missing_library_says_how_to_get_it():
    with pytest.raises(
        flatmo.FlatmoError, match=r"Modelica is not installed; .* -L or MODELICAPATH.*flatmo install Modelica"
    ):
        flatmo.loads("model M Modelica.Units.SI.Time t = 1; end M;")


PACKAGE = {
    "my lib/Lib 1.0/package.mo": "within; package Lib constant Real c = 3; end Lib;",
    "my lib/Lib 1.0/Sub/package.mo": "within Lib; package Sub end Sub;",
    "my lib/Lib 1.0/Sub/M.mo": "within Lib.Sub; model M extends Base; Real y = c; end M;",
    "my lib/Lib 1.0/Base.MO": "within Lib; partial model Base Real x = Beside.d; end Base;",
    "my lib/Lib 1.0/Unused.mo": "within Lib; this is never parsed",
    "my lib/Beside.mo": "package Beside constant Real d = 4; end Beside;",
}


@pytest.mark.parametrize(
    ("folder", "source", "options"),
    [
        (".", "my lib/Lib 1.0/Sub/M.mo", {}),
        ("my lib/Lib 1.0/Sub", "M.mo", {}),
        ("my lib/Lib 1.0/Sub", ".", {}),
        ("my lib/Lib 1.0", "package.mo", {"model": "Lib.Sub.M"}),
        (".", "my lib/Lib 1.0/", {"model": "Lib.Sub.M"}),
        (".", None, {"model": "Lib.Sub.M", "libraries": "my lib"}),
        (".", None, {"model": "Lib.Sub.M", "libraries": "my lib/Lib 1.0"}),
    ],
)
def test_each_way_into_a_package(files, monkeypatch, folder, source, options):
    files(PACKAGE)
    monkeypatch.chdir(folder)
    model = flatmo.load(source, **options)
    assert (model.name, [str(each.right) for each in model.equations]) == ("Lib.Sub.M", ["4.0", "3.0"])


def test_a_link_to_a_file_finds_the_package_around_the_file(files):
    files(PACKAGE)
    os.symlink("my lib/Lib 1.0/Sub/M.mo", "link.mo")
    assert flatmo.load("link.mo").name == "Lib.Sub.M"


def test_an_edited_copy_takes_the_place_of_the_library_file(files):
    files({**PACKAGE, "copy.mo": "within Lib.Sub; model M Real z = c; end M;"})
    assert [each.name for each in flatmo.load("copy.mo", libraries="my lib").variables] == ["z"]


def test_a_file_without_its_package_stands_alone():
    assert flatmo.loads("within Gone.Sub; model M Real x = 1; end M;").name == "Gone.Sub.M"


def test_a_library_whose_folder_has_another_name(files):
    files({"lib-master/package.mo": library("renamed")})
    assert found(user(), libraries="lib-master") == "renamed"


def test_a_file_must_define_the_class_of_its_name(files):
    files({"Lib.mo": "package Other end Other;"})
    with pytest.raises(flatmo.FlatmoError, match=r"Lib.mo:1:9: .* must define the class Lib"):
        found(user(), libraries=".")


def test_a_folder_that_holds_itself_is_refused(files):
    files({"Lib/package.mo": "package Lib end Lib;"})
    os.symlink(".", "Lib/Again")
    with pytest.raises(flatmo.FlatmoError, match="must define the class Again"):
        flatmo.load("Lib")


def test_a_session_reads_a_library_once_and_keeps_no_source(files):
    files({"Lib.mo": library("first")})
    session = flatmo.Session(".")
    assert session.loads(user())["x"].description == "first"
    Path("Lib.mo").write_text(library("second"))
    assert session.load(model="Lib.Part")["x"].description == "first"
    assert found(user(), libraries=".") == "second"
    with pytest.raises(flatmo.FlatmoError, match="'M' is not declared"):
        session.load(model="M")


def test_a_library_file_in_a_legacy_encoding_gets_its_note():
    Path("Lib.mo").write_bytes(library("°C").encode("cp1252"))
    model = flatmo.loads(user(), libraries=".")
    assert (model["x"].description, [each.severity for each in model.warnings]) == ("°C", ["note"])
