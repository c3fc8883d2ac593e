"""The project's schemas accept what the published ones accept, and nothing else."""

import copy
import random
from functools import cache
from pathlib import Path

import pytest
import xmlschema
from lxml import etree

from flatmo.formats.validation import schema_path
from tests.outside import SHARED, needs_shared

DOCUMENTS = Path(__file__).parent / "documents"
REFERENCE = SHARED / "reference"
PUBLISHED = {"fmux": REFERENCE / "schemas/fmux/all.xsd", "mxml": REFERENCE / "schemas/mxml/Modelica.xsd"}
SCHEMAS = ["fmux", "mxml", "optimica"]
XS = {"xs": "http://www.w3.org/2001/XMLSchema"}
NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
# Between them, these tell apart the simple types that the formats use.
VALUES = ["", " ", "x y", "0", "-1", "1.5", "1e3", "1e99", "INF", "true", " true ", "2147483648", "4294967296"]


@cache
def with_lxml(path):
    return etree.XMLSchema(file=str(path))


@cache
def with_xmlschema(path):
    return xmlschema.XMLSchema(str(path))


def sample(schema):
    return etree.parse(DOCUMENTS / f"every_{schema}.xml", etree.XMLParser(remove_blank_text=True)).getroot()


def declared(path, query):
    """The results of a query on the files of a schema's folder, but for the extensions of levels I and II."""
    files = [each for each in Path(path).parent.glob("*.xsd") if each.stem not in ("levels", "source", "instance")]
    return sorted({str(found) for file in files for found in etree.parse(file).xpath(query, namespaces=XS)})


def representatives(root):
    """For each name under each parent's name, the element with the most attributes and children."""
    chosen = {}
    for element in sorted(root.iter(), key=lambda element: (len(element.attrib), len(element))):
        chosen[tuple(node.tag for node in [element, *element.iterancestors()][:3])] = element
    return list(chosen.values())


def mutants(root, published):
    """Changes `root` in one way at a time, and yields what was changed."""
    rng = random.Random(1)
    attributes = [*declared(published, "//xs:attribute/@name"), NIL]
    words = declared(published, "//xs:enumeration/@value")
    donors = list({element.tag: element for element in root.iterdescendants()}.values())
    seen = set()
    for element in representatives(root):
        where = root.getroottree().getpath(element)
        original = dict(element.attrib)
        changes = [(name, None) for name in original]
        if (key := (element.tag, *original)) not in seen:
            seen.add(key)
            changes += [(name, value) for name, old in original.items() for value in [*VALUES, f" {old}"]]
            changes += [(name, word) for name, old in original.items() if old in words for word in words]
            changes += [(name, "1") for name in attributes if name not in original]
        for name, value in changes:
            element.attrib.pop(name, None)
            if value is not None:
                element.set(name, value)
            yield f"{where}/@{name} = {value!r}"
            element.attrib.clear()
            element.attrib.update(original)

        text = element.text
        for element.text in [*VALUES, *words] if text else [" ", "x"]:
            yield f"{where} has the text {element.text!r}"
        element.text = text

        children = list(element)
        variants = {"emptied": [], "reversed": children[::-1]}
        for i, child in enumerate(children[:20]):
            variants[f"without child {i}"] = children[:i] + children[i + 1 :]
            variants[f"with child {i} twice"] = [*children[:i], copy.deepcopy(child), *children[i:]]
            variants[f"without any {child.tag}"] = [other for other in children if other.tag != child.tag]
            variants[f"with child {i} later"] = [*children[:i], *children[i : i + 2][::-1], *children[i + 2 :]]
        for donor in rng.sample(donors, 8):
            i = rng.randint(0, len(children))
            variants[f"with {donor.tag} at {i}"] = [*children[:i], copy.deepcopy(donor), *children[i:]]
            variants[f"with {donor.tag} for {i}"] = [*children[:i], copy.deepcopy(donor), *children[i + 1 :]]
        for change, element[:] in variants.items():
            yield f"{where} {change}"
        element[:] = children

        tag = element.tag
        for element.tag in [etree.QName(tag).localname, tag + "x", *(donor.tag for donor in rng.sample(donors, 4))]:
            yield f"{where} renamed {element.tag}"
        element.tag = tag


@pytest.mark.parametrize("schema", SCHEMAS)
def test_both_validators_accept_the_sample(schema):
    with_lxml(schema_path(schema)).assertValid(sample(schema))
    with_xmlschema(schema_path(schema)).validate(sample(schema))


@pytest.mark.parametrize("schemas", [["fmux"], ["mxml", "optimica"]])
def test_the_samples_use_every_element_and_attribute(schemas):
    elements = [element for schema in schemas for element in sample(schema).iter()]
    path = schema_path(schemas[0])
    assert sorted({etree.QName(element).localname for element in elements}) == declared(path, "//xs:element/@name")
    assert sorted({name for element in elements for name in element.attrib}) == declared(path, "//xs:attribute/@name")


def test_optimica_is_a_proper_superset():
    plain, extended = with_lxml(schema_path("mxml")), with_lxml(schema_path("optimica"))
    assert not plain.validate(sample("optimica"))
    root = sample("mxml")
    differences = [c for c in mutants(root, schema_path("mxml")) if plain.validate(root) != extended.validate(root)]
    assert differences
    assert all(change.endswith("@kind = 'optimization'") for change in differences)


@pytest.mark.parametrize(
    "member",
    [
        "<objective/>",
        "<finalTime><true/><true/></finalTime>",
        "<constraint><lessThan><true/></lessThan></constraint>",
        "<constraint><connect><true/><true/></connect></constraint>",
        "<constraint><for><loop/></for></constraint>",
        "<equation><lessThan><true/><true/></lessThan></equation>",
    ],
)
def test_broken_optimica_is_refused(member):
    root = sample("optimica")
    root.find(".//class").append(etree.fromstring(member))
    assert not with_lxml(schema_path("optimica")).validate(root)
    assert not with_xmlschema(schema_path("optimica")).is_valid(root)


@needs_shared
@pytest.mark.parametrize("schema", PUBLISHED)
def test_the_vocabulary_is_the_published_one(schema):
    added = {"optimization", "objective", "objectiveIntegrand", "constraint", "lessThan", "greaterThan"}
    # The last two roots are in files that the published entry does not load.
    added |= {"startTime", "finalTime", "fmiModelDescription", "fmiExtendedModelDescription"}
    for query in ("//xs:element/@name", "//xs:attribute/@name", "//xs:enumeration/@value", "//@default"):
        assert set(declared(schema_path(schema), query)) ^ set(declared(PUBLISHED[schema], query)) <= added


@needs_shared
@pytest.mark.parametrize("schema", PUBLISHED)
def test_mutants_get_the_published_verdict(schema):
    paths = schema_path(schema), PUBLISHED[schema]
    ours, theirs = map(with_lxml, paths)
    root = sample(schema)
    theirs.assertValid(root)
    verdicts = []
    for number, change in enumerate(mutants(root, PUBLISHED[schema])):
        verdicts.append(theirs.validate(root))
        assert ours.validate(root) == verdicts[-1], change
        if number % 500 == 0:
            assert len({with_xmlschema(path).is_valid(root) for path in paths}) == 1, change
    assert min(verdicts.count(True), verdicts.count(False)) > 500
    assert theirs.validate(root)


@needs_shared
def test_other_tools_documents_get_the_published_verdict():
    files = [("fmux", file) for file in REFERENCE.glob("fmux/*.xml")]
    files += [("mxml", file) for file in REFERENCE.glob("schemas/mxml/examples/*.xml")]
    assert files
    for schema, file in files:
        tree = etree.parse(file)
        assert with_lxml(schema_path(schema)).validate(tree) == with_lxml(PUBLISHED[schema]).validate(tree), file
