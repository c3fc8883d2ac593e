import io

import pytest
from lxml import etree

import flatmo
from flatmo.api.levels import write_instance
from flatmo.api.sources import Sources
from flatmo.library.program import Libraries
from flatmo.limits import running
from tests import corpus
from tests.cli.command import finish, start
from tests.outside import needs_msl


@running()
def instance_level(name, *paths):
    sources, file = Sources(Libraries([])), io.BytesIO()
    for path in paths:
        sources.add_path(str(path))
    write_instance(sources, name, {}, False, file, validate=True)
    return file.getvalue().decode()


@pytest.fixture(scope="module")
def house():
    return instance_level("Heating.House", corpus.SOURCES["Heating.House"])


@pytest.mark.parametrize("name", corpus.SOURCES)
def test_the_corpus_flattens_to_the_same_model(name, golden):
    document = instance_level(name, corpus.SOURCES[name])
    golden(corpus.SOURCES[name].parent / "golden" / f"{name}.instance.xml", document)
    assert flatmo.loads(document) == corpus.load(name)


def test_what_the_tree_holds(house):
    root = etree.fromstring(house.encode())
    room = root.find(".//component[@name='room']/class")
    assert [each.get("name") for each in room.findall("component")] == ["mode", "n", "wall[1]", "heater"]
    wall = room.find("component[@name='wall[1]']")
    assert (wall.get("type"), wall.find("class/base").get("name")) == ("Heating.Mass", "Heating.Body")
    assert wall.find("class/component[@name='C']/value/real").get("value") == "500.0"
    assert wall.find("class/equation/equal[@comment]").get("comment") == "Energy balance"
    (connection,) = room.findall("equation/connect")
    assert [each.get("name") for each in connection.iter("local")] == ["room.heater.port", "room.wall[1].port"]
    assert connection.find("annotation/item").get("name") == "Line"
    assert root.find("classes/class[@name='Heating.Port']/annotation/item").get("name") == "Icon"


def test_a_changed_binding_counts_and_a_changed_connection_is_refused(house):
    assert str(flatmo.loads(house.replace('"40.0"', '"45.0"'))["room.heater.power"].binding) == "45.0"
    with pytest.raises(flatmo.FlatmoError, match="connections are not those"):
        flatmo.loads(house.replace('<local name="room.heater.port"/>', '<local name="room.spare.port"/>'))


def test_the_command(tmp_path):
    target = tmp_path / "house.xml"
    options = "-m", "House", "--level", "instance", "--set", "room.n=3", "-o", target
    assert finish(start("export", corpus.SOURCES["Heating.House"], *options)).returncode == 0
    flatmo.validate(target)
    assert "room.wall[3].C" in flatmo.load(target)


@needs_msl()
@pytest.mark.parametrize(
    "name",
    [
        "Mechanics.MultiBody.Examples.Elementary.Pendulum",
        "Blocks.Examples.BusUsage",
        "Fluid.Examples.Tanks.ThreeTanks",
    ],
)
def test_the_standard_library(name):
    assert flatmo.loads(instance_level(f"Modelica.{name}")) == flatmo.load(model=f"Modelica.{name}")
