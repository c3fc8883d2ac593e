"""`loadResource` (section 13.5)."""

import os

import pytest

import flatmo

SERVICES = """package ModelicaServices package ExternalReferences
  function loadResource input String uri; output String path; algorithm path := uri; end loadResource;
end ExternalReferences; end ModelicaServices;"""


@pytest.fixture
def resolved(files):
    files({"ModelicaServices.mo": SERVICES, "Lib 1.0/package.mo": "package Lib end Lib;"})
    files({"'a+b'/package.mo": "package 'a+b' end 'a+b';"})

    def resolve(uri):
        text = f'model M parameter String s = ModelicaServices.ExternalReferences.loadResource("{uri}"); end M;'
        return flatmo.loads(text, libraries=".")["s"].binding.value

    return resolve


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("modelica://Lib/Resources/a.txt", "Lib 1.0/Resources/a.txt"),
        ("modelica:/Lib/Resources/a.txt", "Lib 1.0/Resources/a.txt"),
        ("Modelica:///Lib.Sub/a.txt", "Lib 1.0/Sub/a.txt"),
        ("modelica:/L%69b.S%75b/a%20b%2520%C3%A9", "Lib 1.0/Sub/a b%20é"),
        ("modelica:/%27a%2Bb%27.%27c.d%27/e", "'a+b'/'c.d'/e"),
        ("modelica:/Lib/Resources/", "Lib 1.0/Resources/"),
        ("modelica:/Lib/", "Lib 1.0/"),
        ("modelica:/Lib", "Lib 1.0"),
        ("modelica://Lib//a", "Lib 1.0/a"),
    ],
)
def test_a_modelica_uri(resolved, uri, path):
    assert resolved(uri) == os.path.join(os.getcwd(), *path.split("/"))


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file:///data/a%20b", "/data/a b"),
        ("FILE:/data/", "/data/"),
        ("file://localhost/data/a", "/data/a"),
        ("file:///C:/x%20y", "C:/x y"),
        ("file:///c%3A/x", "c:/x"),
        ("file://LocalHost/C:/x", "C:/x"),
        ("file://C:/x", "C:/x"),
        ("file:///C:x", "/C:x"),
        ("file://server/share/x", "//server/share/x"),
    ],
)
def test_a_file_uri(resolved, uri, path):
    assert resolved(uri) == path


@pytest.mark.parametrize("library", ["Gone", "."])
def test_the_library_of_a_resource_must_be_installed(resolved, library):
    with pytest.raises(flatmo.FlatmoError, match=f"<text>:1:.* the library {library} of the resource"):
        resolved(f"modelica:/{library}/a")
