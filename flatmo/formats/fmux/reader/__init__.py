"""Maps an FMUX document, of flatmo or of another tool, to the syntax tree of a flat model.

The front-end looks up, types and checks that tree. An element that is not understood is an error at its line.
Namespaces are not compared, since every tool has its own.
"""

from __future__ import annotations

from flatmo.diagnostics import Source, error
from flatmo.formats.fmux.reader import nodes
from flatmo.formats.fmux.reader.coercion import Coercion
from flatmo.formats.fmux.reader.elements import Children, Element, Fault, line, number, required, unexpected
from flatmo.formats.fmux.reader.equations import Equations
from flatmo.formats.fmux.reader.expressions import Expressions
from flatmo.formats.fmux.reader.functions import definitions
from flatmo.formats.fmux.reader.openmodelica import OpenModelicaEquations
from flatmo.formats.fmux.reader.optimization import Problem
from flatmo.formats.fmux.reader.signatures import Signatures
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import Variables
from flatmo.formats.xmlinput import Document
from flatmo.limits import running
from flatmo.syntax import tree

__all__ = ["read"]

_EXPERIMENT = {"StartTime": "startTime", "StopTime": "stopTime", "Tolerance": "tolerance"}


@running()
def read(document: Document) -> tuple[Source, tree.StoredDefinition]:
    try:
        return document.at(1).source, _stored_definition(Stream(document))
    except Fault as fault:
        raise error(fault.kind, fault.message, document.at(fault.line)) from None


def _stored_definition(stream: Stream) -> tree.StoredDefinition:
    variables, signatures, problem = Variables(stream), Signatures(stream), Problem(stream)
    scope = Expressions(Coercion(variables, signatures, None), problem.instant)
    equations = (OpenModelicaEquations if stream.is_openmodelica else Equations)(scope)
    experiments: list[Element] = []
    declarations = {
        # These say how a unit is displayed, which a Model does not hold.
        "UnitDefinitions": lambda _: None,
        "TypeDefinitions": variables.read_types,
        "DefaultExperiment": lambda element: experiments.append(Children(element).element),
        "VendorAnnotations": variables.read_annotations,
        "ModelVariables": variables.read,
    }
    clauses = {
        "BindingEquations": equations.read_binding,
        "DynamicEquations": equations.read_dynamic,
        "InitialEquations": equations.read_initial,
        "Algorithm": equations.read_algorithm,
    }
    for section, element in stream.parts():
        if section in declarations:
            declarations[section](element)
        elif section in clauses:
            variables.complete()
            clauses[section](element)
        else:
            raise unexpected(element)
    variables.complete()
    settings, *constraints = problem.read(equations) if problem.parts else (None,)
    sections = *equations.sections(), *constraints
    name, classes = required(stream.root, "modelName"), definitions(variables, signatures)
    types = variables.classes({name, *(each.name for each in classes)})
    components = tuple(variables.components(types, settings is not None))
    body = tree.Composition(components, sections=sections, modifier=settings, dialect=tree.VERBATIM)
    notes = [_experiment(each, variables.interval) for each in experiments[-1:]]
    model = nodes.definition(name, "optimization" if settings else "model", body, line(stream.root), notes)
    model = model._replace(prefixes=frozenset([tree.MAIN]), description=stream.root.get("description", ""))
    return tree.StoredDefinition(None, (model, *types.values(), *classes), warnings=tuple(stream.warnings))


def _experiment(element: Element, interval: float | None) -> tree.Modifier:
    given = {key: number(element, text) for key, name in _EXPERIMENT.items() if (text := element.get(name)) is not None}
    options = nodes.modifiers({**given, "Interval": interval}, line(element))
    return tree.Modifier("experiment", options, None, line(element))
