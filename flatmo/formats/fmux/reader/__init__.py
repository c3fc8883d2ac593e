"""Takes an FMUX document, of flatmo or of another tool, and gives a typed and checked scalar Model.

Variables and equations are read one at a time, and their elements are then freed. An element that is not understood is
an error at its line. Namespaces are not compared, since every tool has its own.
"""

from __future__ import annotations

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.fmux.reader.elements import Children, Element, number, required, unexpected
from flatmo.formats.fmux.reader.equations import EquationReader
from flatmo.formats.fmux.reader.functions import Definitions
from flatmo.formats.fmux.reader.openmodelica import OpenModelicaEquations
from flatmo.formats.fmux.reader.optimization import Instants, read_optimization
from flatmo.formats.fmux.reader.scopes import ModelScope
from flatmo.formats.fmux.reader.stream import Stream
from flatmo.formats.fmux.reader.variables import VariableReader
from flatmo.formats.xmlinput import Document
from flatmo.limits import running
from flatmo.model.definitions import Experiment
from flatmo.model.flat import Model
from flatmo.model.initial import with_start_equations
from flatmo.model.rewrite import without_unused_definitions

__all__ = ["read"]


@running()
def read(document: Document) -> Model:
    stream = Stream(document)
    variables = VariableReader(stream)
    definitions = Definitions(stream)
    scope = ModelScope(stream, definitions, variables, Instants(stream).at)
    equations = (OpenModelicaEquations if stream.is_openmodelica else EquationReader)(scope)
    experiments: list[Element] = []
    readers = {
        # These say how a unit is displayed, which a Model does not hold.
        "UnitDefinitions": lambda _: None,
        "TypeDefinitions": variables.type_definitions,
        "DefaultExperiment": experiments.append,
        "VendorAnnotations": variables.annotations,
        "ModelVariables": variables.variable,
        "BindingEquations": equations.binding,
        "DynamicEquations": equations.dynamic,
        "InitialEquations": equations.initial,
        "Algorithm": equations.algorithm,
    }
    for section, element in stream.parts():
        try:
            if section not in readers:
                raise unexpected(element)
            readers[section](element)
        except FlatmoError as fault:
            raise located(fault, stream.at(element)) from None
    root = stream.root
    try:
        problem = read_optimization(scope)
        equations.finish()
        functions, records = definitions.everything()
        model = Model(
            required(root, "modelName"),
            variables.finish(problem is not None),
            tuple(equations.equations),
            tuple(equations.initial_equations),
            functions=functions,
            records=records,
            optimization=problem,
            experiment=_experiment(stream, experiments[-1], variables.interval) if experiments else None,
            description=root.get("description", ""),
            warnings=tuple(stream.warnings),
        )
        model = without_unused_definitions(with_start_equations(model))
        _ = model.bindings  # Refuses a cycle.
    except FlatmoError as fault:
        raise located(fault, stream.at(root)) from None
    return model


def _experiment(stream: Stream, element: Element, interval: float | None) -> Experiment:
    with stream.reading(element):
        Children(element)
        given = [element.get(name) for name in ("startTime", "stopTime", "tolerance")]
        start, stop, tolerance = (None if text is None else number(text) for text in given)
    return Experiment(start, stop, tolerance, interval)
