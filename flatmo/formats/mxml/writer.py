"""A Model as a Modelica XML document, a line for each component and equation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import groupby

from flatmo.diagnostics import FlatmoError, located
from flatmo.formats.markup import DECLARATION, attribute, escaped
from flatmo.formats.mxml.expression_writer import Finish, application, clauses, expression, item, local, type_name
from flatmo.model.bindings import dependencies_first
from flatmo.model.clauses import Algorithm, Clause
from flatmo.model.definitions import Function, Optimization, Variable
from flatmo.model.expressions import Expression, literal
from flatmo.model.flat import Model
from flatmo.model.rewrite import usage_of
from flatmo.model.traverse import output_names, referenced_names
from flatmo.model.types import CONTINUOUS, ArrayType, EnumerationType, Variability

Lines = Iterator[str]
_TRUE = "<true/>"
_VARIABILITIES = {each: f' variability="{each!s}"' for each in Variability}
_comment = lru_cache(4096)(partial(attribute, "comment"))


def write(model: Model) -> Lines:
    yield f'{DECLARATION}<modelica format="1.0">\n'
    yield from declarations(model)
    kind = 'kind="optimization"' if model.optimization else 'kind="model"'
    yield from _definition(model.name, model.description, kind, _model(model), model_notes(model))
    yield "</modelica>\n"


def declarations(model: Model) -> Lines:
    usage = usage_of(model)
    if usage.enumerations or usage.external_objects or model.records or model.functions:
        yield "<declarations>\n"
        yield from (_enumeration(type) for _, type in sorted(usage.enumerations.items()))
        for name in sorted(usage.external_objects):
            yield from _definition(
                name, "", 'kind="class"', ['  <extends><builtin name="ExternalObject"/></extends>\n']
            )
        for record in model.records.values():
            yield from _definition(record.name, record.description, 'kind="record"', _components(record.fields))
        for function in model.functions.values():
            try:
                yield from _function(function)
            except FlatmoError as problem:
                raise located(problem, function.location) from None
        yield "</declarations>\n"


def model_notes(model: Model) -> str:
    notes = ""
    if model.experiment is not None:
        settings = "".join(
            item(name, expression(literal(value))) for name, value in model.experiment.settings().items()
        )
        notes = item("experiment", f'<apply builtin="experiment">{settings}</apply>')
    if model.optimization is not None and model.optimization.static:
        notes += item("static", _TRUE)
    if not model.is_scalar:
        notes += item("scalarized", "<false/>")
    return notes


def _definition(name: str, description: str, attributes: str, contents: Iterable[str], notes: str = "") -> Lines:
    yield f'<classDefinition name="{escaped(name)}"{attribute("comment", description)}><class {attributes}>\n'
    yield from contents
    yield f"</class>{_annotation(notes)}</classDefinition>\n"


def _annotation(items: str) -> str:
    return f"<annotation>{items}</annotation>" if items else ""


def _enumeration(type: EnumerationType) -> str:
    described = zip(type.literals, type.descriptions or ("",) * len(type.literals), strict=True)
    items = "".join(f'<item name="{escaped(name)}"{attribute("description", text)}/>' for name, text in described)
    return f'<classDefinition name="{escaped(type.name)}"><enumeration>{items}</enumeration></classDefinition>\n'


def _model(model: Model) -> Lines:
    yield from _components(model.variables)
    if model.parameter_equations:
        yield from parameter_section(model)
    yield from sections(model.initial_equations, ' kind="initial"')
    yield from sections(model.equations, "")
    if model.optimization is not None:
        yield from optimization(model, model.optimization)


def parameter_section(model: Model) -> Lines:
    """The equations in evaluation order (4.4.1). If the Model has another, each notes its position there."""
    order = _evaluation_order(model)
    is_moved = order != sorted(order)
    yield '  <equation kind="parameter">\n'
    for position in order:
        (line,) = clauses([model.parameter_equations[position]], "    ")
        notes = item("position", expression(literal(position + 1))) * is_moved
        yield line.removesuffix("</equal>\n") + f"{_annotation(notes)}</equal>\n"
    yield "  </equation>\n"


def _evaluation_order(model: Model) -> list[int]:
    """The positions of the parameter equations. One may need another through the bindings of other parameters."""
    calls = model.parameter_equations
    owners = {name: position for position, call in enumerate(calls) for name in output_names(call.outputs)}

    def needs(key: int | str) -> list[int | str]:
        value = calls[key].call if isinstance(key, int) else model[key].binding
        return [owners.get(name, name) for name in referenced_names(value)] if value else []

    # Only whole arrays can form a cycle, and then no order is better than another.
    order = dependencies_first(list[int | str](range(len(calls))), needs, on_cycle=lambda _: None)
    return [key for key in order if isinstance(key, int)]


def optimization(model: Model, problem: Optimization) -> Lines:
    parts = {"objective": problem.objective, "objectiveIntegrand": problem.integrand}
    parts |= {
        name: model[name].binding or model[name].reference for name in ("startTime", "finalTime") if name in model
    }
    yield from (f"  <{tag}>{expression(value)}</{tag}>\n" for tag, value in parts.items() if value is not None)
    if problem.constraints:
        yield "  <constraint>\n"
        yield from clauses(problem.constraints, "    ")
        yield "  </constraint>\n"


def sections(body: Iterable[Clause], kind: str, indent: str = "  ", finish: Finish = None) -> Lines:
    for is_algorithm, group in groupby(body, lambda clause: type(clause) is Algorithm):
        tag = "algorithm" if is_algorithm else "equation"
        for section in [each.body for each in group if isinstance(each, Algorithm)] if is_algorithm else [group]:
            yield f"{indent}<{tag}{kind}>\n"
            yield from clauses(section, f"{indent}  ", finish)
            yield f"{indent}</{tag}>\n"


def _components(variables: Iterable[Variable], local_prefix: str = "") -> Lines:
    """`local_prefix` is the attribute for a variable that is neither an input nor an output."""
    # Variables that are declared alike share their attributes. An entry keeps them alive, so that no id is reused.
    modifiers: dict[int, tuple[str, Mapping[str, Expression]]] = {}
    typed = ""
    type = None
    for variable in variables:
        try:
            attributes = variable.attributes
            if (known := modifiers.get(id(attributes))) is None:
                items = "".join([item(name, expression(value)) for name, value in attributes.items()])
                known = modifiers[id(attributes)] = f"<modifier>{items}</modifier>" if items else "", attributes
            if variable.type is not type:
                type = variable.type
                typed = type_name(type)
            head = f'  <component name="{escaped(variable.name)}"'
            if variable.description:
                head += _comment(variable.description)
            if variable.variability is not CONTINUOUS:
                head += _VARIABILITIES[variable.variability]
            head += local_prefix if variable.causality == "internal" else f' causality="{variable.causality}"'
            sizes = dimensions(variable) if isinstance(type, ArrayType) else ""
            rest = (
                _annotation(variable_notes(variable))
                if variable.structural or variable.auxiliary or variable.alias
                else ""
            )
            if variable.binding is not None:
                rest += f"<bindingExpression>{expression(variable.binding)}</bindingExpression>"
            yield f"{head}>{typed}{sizes}{known[0]}{rest}</component>\n"
        except FlatmoError as problem:
            raise located(problem, variable.location) from None


def dimensions(variable: Variable) -> str:
    assert isinstance(variable.type, ArrayType)
    sizes = variable.dimensions or [literal(size or 0) for size in variable.type.shape]
    return "".join(f"<dimension>{expression(size)}</dimension>" for size in sizes)


def variable_notes(variable: Variable) -> str:
    notes = item("Evaluate", _TRUE) * variable.structural + item("auxiliary", _TRUE) * variable.auxiliary
    if variable.alias is not None:
        notes += item("negatedAlias" if variable.alias.negated else "alias", local(variable.alias.name))
    return notes


def _function(function: Function) -> Lines:
    notes = ""
    if external := function.external:
        notes += item("external", application(external.name, "".join(map(expression, external.arguments))))
        notes += item("externalLanguage", expression(literal(external.language)))
        notes += item("externalResult", expression(external.result)) if external.result else ""
        for name, texts in external.annotations.items():
            notes += item(
                name, f'<apply builtin="array">{"".join(expression(literal(each)) for each in texts)}</apply>'
            )
    for derivative in function.derivatives:
        options = [item("order", expression(literal(derivative.order)))]
        options += [item("noDerivative", local(name)) for name in derivative.no_derivative]
        options += [item("zeroDerivative", local(name)) for name in derivative.zero_derivative]
        notes += item("derivative", application(derivative.function, "".join(options)))
    for inverse in function.inverses:
        notes += item("inverse", f'<apply builtin="inverse">{item(inverse.name, expression(inverse.value))}</apply>')
    notes += "".join(item(name, expression(literal(value))) for name, value in function._annotations.items())
    contents = [*_components(function.variables, ' visibility="protected"')]
    if function.body:
        contents += sections([Algorithm(function.body)], "")
    kind = 'kind="function"' + ' purity="impure"' * function.impure
    yield from _definition(function.name, function.description, kind, contents, notes)
