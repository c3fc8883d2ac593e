"""The derivatives of function calls: by a `derivative` annotation (section 12.7.1), or else from the body."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from flatmo.diagnostics import FlatmoError, located
from flatmo.model.builtins import BUILTINS
from flatmo.model.clauses import Assignment, CallAssignment, Clause, Clauses, For, If, While
from flatmo.model.definitions import Derivative, Function, Variable
from flatmo.model.expressions import (
    Array,
    BuiltinCall,
    Call,
    Comprehension,
    Expression,
    IfExpression,
    Member,
    RecordValue,
    Reference,
    Subscripted,
    literal,
)
from flatmo.model.flat import Model
from flatmo.model.operators import member
from flatmo.model.rewrite import function_expressions
from flatmo.model.traverse import assigned_names, output_names, referenced_names, walk_all, walk_clauses
from flatmo.model.types import REAL, RecordType, Type, element_of, has_reals, is_scalar
from flatmo.symbolic.naming import Namer
from flatmo.symbolic.tangents import Tangent, Tangents, not_differentiable
from flatmo.symbolic.terms import value_symbols


def _real_outputs(function: Function) -> list[Variable]:
    return [each for each in function.outputs if has_reals(each.type)]


def _is_other_record(first: Type, second: Type) -> bool:
    first, second = element_of(first), element_of(second)
    return isinstance(first, RecordType) and isinstance(second, RecordType) and first.name != second.name


def _coerce_record(tangent: Expression, value: Expression, type: Type) -> Expression | None:
    """Convert a derivative between a record and the user's record for its derivative, or return None.

    The user's record lacks the fields without Reals.
    """
    if not _is_other_record(tangent.type, type):
        return tangent
    if not (isinstance(type, RecordType) and isinstance(tangent.type, RecordType)):
        return None
    assert isinstance(value.type, RecordType)
    if any(value.type.field_type(name) is None for name, _ in type.fields + tangent.type.fields):
        return None
    parts = [
        _coerce_record(member(tangent, name), member(value, name), field)
        if tangent.type.field_type(name)
        else member(value, name)
        for name, field in type.fields
    ]
    return RecordValue(tuple(filter(None, parts)), type) if all(parts) else None


class FunctionDerivatives:
    """Differentiates function calls. `functions` holds the model's functions and the generated ones."""

    def __init__(self, model: Model, partial: bool = False) -> None:
        """Set `partial` for partial derivatives. These cannot use `noDerivative`, which assumes dependent inputs."""
        self.functions = dict(model.functions)
        self.records, self.partial = model.records, partial
        self.namer = Namer([*model.functions, *model.records, *(each.name for each in model.variables), model.name])
        self._generated: dict[tuple[str, tuple[str, ...]], str] = {}
        self._selectors: dict[tuple[str, int], str] = {}
        # The calls made from annotations, by identity: each with its order and the position of its highest derivatives.
        self._derived: dict[int, tuple[Call, int, int]] = {}

    def tangent(self, call: Call, tangents: Tangents) -> Tangent:
        """Return the derivative of the call's first output."""
        derived = self.call(call, tangents, converts=True)
        return derived and _coerce_record(derived, call, call.type)

    def call(self, call: Call, tangents: Tangents, converts: bool = False) -> Call | None:
        """Return a call whose outputs are the derivatives of the outputs with Reals, or None if they are zero."""
        function = self.functions[call.function]
        _, order, first = self._derived.get(id(call), (call, 0, 0))
        options = [(each, first) for each in function.derivatives if order and each.order == order + 1]
        options += [(each, 0) for each in function.derivatives if each.order == 1]
        known: dict[int, Tangent] = {}

        def argument(position: int) -> Tangent:
            # Computed lazily, because an argument that an annotation excludes may not be differentiable.
            if position not in known:
                known[position] = tangents.of(call.arguments[position])
            return known[position]

        inputs = list(enumerate(function.inputs))
        for annotation, start in options:
            must_be_constant = annotation.zero_derivative + annotation.no_derivative * self.partial
            if any(argument(i) for i, each in inputs if each.name in must_be_constant):
                continue
            excluded = annotation.no_derivative + annotation.zero_derivative
            wanted = [i for i, each in inputs[start:] if has_reals(each.type) and each.name not in excluded]
            if not any(argument(i) for i, _ in sorted(inputs, key=lambda pair: pair[1].name in excluded)):
                return None
            extra = [(argument(i) or tangents.zero(call.arguments[i]), call.arguments[i]) for i in wanted]
            if derived := self._annotated(call, annotation, extra, converts):
                return derived
        active = {each.name: tangent for i, each in inputs if (tangent := argument(i))}
        if not active:
            return None
        type = call.type if has_reals(call.type) else _real_outputs(function)[0].type
        return Call(self._from_body(function, tuple(active)), (*call.arguments, *active.values()), type)

    def _annotated(
        self, call: Call, annotation: Derivative, extra: Sequence[tuple[Expression, Expression]], converts: bool
    ) -> Call | None:
        """Return the call of the annotation's derivative function, or None if its signature does not match."""
        outputs, target = _real_outputs(self.functions[call.function]), self.functions.get(annotation.function)
        count = len(call.arguments)
        if target is None or (len(target.inputs), len(target.outputs)) != (count + len(extra), len(outputs)):
            return None
        arguments = [_coerce_record(*pair, each.type) for pair, each in zip(extra, target.inputs[count:], strict=True)]
        differs = any(_is_other_record(a.type, b.type) for a, b in zip(outputs, target.outputs, strict=True))
        type = call.type if has_reals(call.type) and not differs else target.outputs[0].type
        derived = Call(target.name, (*call.arguments, *filter(None, arguments)), type)
        if not all(arguments) or (differs and not (converts and _coerce_record(derived, call, call.type))):
            return None
        self._derived[id(derived)] = derived, annotation.order, count
        return derived

    def _from_body(self, function: Function, active: tuple[str, ...]) -> str:
        key = function.name, active
        if key not in self._generated:
            if function.external is not None:
                raise not_differentiable(
                    f"the external function {function.name} by {', '.join(active)}; give it a derivative annotation"
                )
            # The name is registered first, because the function may be recursive.
            name = self._generated[key] = self.namer.new(function.name, "der")
            try:
                self.functions[name] = _Body(self, function, active).derivative(name)
            except FlatmoError:
                # The functions generated since then may call this one, so they are removed too.
                for later in list(self._generated)[list(self._generated).index(key) :]:
                    self.functions.pop(self._generated.pop(later), None)
                raise
        return self._generated[key]

    def partial_derivative(self, function: Function, name: str) -> Function:
        """Generate the partial derivative by the input `name`, as a function of the same inputs (section 12.7.2)."""
        outputs = _real_outputs(function)
        seed = Tangents(
            lambda each: literal(1.0) if each == Reference(name, REAL) else None, self.tangent, self.records, self.namer
        )
        derived = self.call(
            Call(function.name, tuple(each.reference for each in function.inputs), outputs[0].type), seed
        )
        assert derived is not None
        variables = (*function.inputs, *(replace(each, binding=None) for each in outputs))
        body = (CallAssignment(tuple(each.reference for each in outputs), derived, function.location),)
        result = Function(self.namer.new(function.name, "der"), variables, body, location=function.location)
        self.functions[result.name] = result
        return result

    def output(self, call: Call, position: int, type: Type) -> Call:
        """Return a call whose value is the output at `position`."""
        return Call(self._selector(call.function, position), call.arguments, type) if position else call

    def selectors(self) -> dict[str, list[str]]:
        """Return the selectors of each function that needs its annotation: one single-output function per output."""
        names = [
            name
            for name, each in self.functions.items()
            if not each.external and needs_annotation(each, self.functions)
        ]
        found = {name: [self._selector(name, i) for i in range(len(self.functions[name].outputs))] for name in names}
        return found | {each: [each] for own in found.values() for each in own}

    def _selector(self, name: str, position: int) -> str:
        """Generate a function that returns only this output, with `derivative` annotations that select likewise."""
        if (name, position) not in self._selectors:
            function = self.functions[name]
            own = self._selectors[name, position] = self.namer.new(name, f"output{position + 1}")
            inputs, wanted = function.inputs, function.outputs[position]
            others = [each if each is wanted else replace(each, causality="internal") for each in function.variables]
            others = [each for each in others if each.name not in {input.name for input in inputs}]
            inner = Call(name, tuple(each.reference for each in inputs), function.outputs[0].type)
            body = CallAssignment((*[None] * position, wanted.reference), inner, function.location)
            reals = [each.name for each in _real_outputs(function)]
            derivatives = tuple(
                replace(each, function=self._selector(each.function, reals.index(wanted.name)))
                for each in function.derivatives
                if wanted.name in reals and len(self.functions[each.function].outputs) == len(reals)
            )
            self.functions[own] = Function(
                own, (*inputs, *others), (body,), None, derivatives, location=function.location
            )
        return self._selectors[name, position]


def needs_annotation(function: Function, functions: Mapping[str, Function]) -> bool:
    """Whether the function must stay a call so that its `derivative` annotation is used.

    MultiBody's annotations, which leave out an orientation record, only restate what a smooth body gives. Inlining
    those functions shows which output depends on which input.
    """
    records = {each.name for each in function.inputs if isinstance(element_of(each.type), RecordType)}
    restates = all(each.no_derivative and records.issuperset(each.no_derivative) for each in function.derivatives)
    is_scalar_valued = [is_scalar(each.type) for each in function.outputs] == [True]
    return bool(function.derivatives) and (is_scalar_valued or not (restates and is_smooth(function, functions)))


def is_smooth(function: Function, functions: Mapping[str, Function]) -> bool:
    """Whether the function and those that it calls only do arithmetic, without branches, steps or external code."""
    reached = [function]
    for each in reached:
        if each.external is not None or any(isinstance(clause, If | While) for clause in walk_clauses(each.body)):
            return False
        for part in walk_all(function_expressions(replace(each, inverses=()))):
            if isinstance(part, IfExpression) or (
                isinstance(part, BuiltinCall) and (BUILTINS[part.name].events or part.name == "sign")
            ):
                return False
            if isinstance(part, Call) and not any(functions[part.function] is other for other in reached):
                reached.append(functions[part.function])
    return True


def _value_names(expression: Expression) -> set[str]:
    return {name for name, _ in value_symbols(expression)}


def _propagate(names: set[str], flows: Sequence[tuple[set[str], set[str]]]) -> set[str]:
    """Return the names and all that depend on them through `flows`."""
    size = -1
    while size < len(names):
        size = len(names)
        for sources, targets in flows:
            if not names.isdisjoint(sources):
                names |= targets
    return names


class _Body:
    """Differentiates a function body in forward mode: each assignment gets one for the derivative of its target."""

    def __init__(self, derivatives: FunctionDerivatives, function: Function, active: tuple[str, ...]) -> None:
        self.derivatives, self.function = derivatives, function
        loops = [(each.index, each.range) for each in walk_clauses(function.body) if isinstance(each, For)]
        nodes = walk_all(function_expressions(function))
        loops += [(each.index, each.range) for each in nodes if isinstance(each, Comprehension)]
        flows = list(self._flows())
        varying = _propagate(set(active), flows)
        for index, values in loops:
            if has_reals(values.type) and not varying.isdisjoint(_value_names(values)):
                raise not_differentiable(f"{function.name}, whose loop index {index} runs over varying values")
        outputs = {each.name for each in _real_outputs(function)}
        needed = _propagate(set(outputs), [(targets, sources | targets) for sources, targets in flows])
        wanted = (varying & needed) | outputs | set(active)
        namer = Namer([*(each.name for each in function.variables), *(index for index, _ in loops)])
        self.tangent_of = {
            each.name: Reference(namer.derivative(each.name), each.type)
            for each in function.variables
            if each.name in wanted and has_reals(each.type)
        }
        self.tangents = Tangents(self._variable, derivatives.tangent, derivatives.records, namer)

    def _flows(self) -> Iterator[tuple[set[str], set[str]]]:
        for variable in self.function.variables:
            if variable.binding is not None and variable.causality != "input":
                yield _value_names(variable.binding), {variable.name}
        for statement in walk_clauses(self.function.body):
            if isinstance(statement, Assignment) and has_reals(statement.target.type):
                yield _value_names(statement.value), set(assigned_names(statement.target))
            elif isinstance(statement, CallAssignment):
                yield set(referenced_names(statement.call)), set(output_names(statement.outputs))

    def _variable(self, expression: Expression) -> Tangent:
        return self.tangent_of.get(expression.name) if isinstance(expression, Reference) else None

    def derivative(self, name: str) -> Function:
        function = self.function
        inputs, others = list(function.inputs), []
        for variable in function.variables:
            if variable.causality != "input":
                others.append(replace(variable, causality="internal"))
            if tangent := self.tangent_of.get(variable.name):
                new = Variable(
                    tangent.name, variable.type, causality=variable.causality, dimensions=variable.dimensions
                )
                if variable.causality == "input":
                    inputs.append(new)
                elif variable.binding is not None:
                    binding = self.tangents.of(variable.binding) or self.tangents.zero(variable.reference)
                    others.append(replace(new, binding=binding))
                else:
                    others.append(new)
        description = f"The derivative of {function.name}"
        body = self._statements(function.body)
        return Function(
            name, (*inputs, *others), body, impure=function.impure, description=description, location=function.location
        )

    def _statements(self, statements: Clauses) -> Clauses:
        result: list[Clause] = []
        for statement in statements:
            try:
                result += self._statement(statement)
            except FlatmoError as fault:
                raise located(fault, statement.location) from None
        return tuple(result)

    def _statement(self, statement: Clause) -> list[Clause]:
        """Differentiate a statement. The derivative comes first, since it may need the value that is overwritten."""
        at = statement.location
        match statement:
            case Assignment(target, value) if place := self._tangent_target(target):
                tangent = self.tangents.of(value) if has_reals(target.type) else value
                if tangent is not None:
                    return [Assignment(place, tangent, at), statement]
                return [statement, Assignment(place, self.tangents.zero(target), at)]
            case CallAssignment(outputs, Call() as call):
                declared = self.derivatives.functions[call.function].outputs
                targets = [target for target, each in zip(outputs, declared, strict=False) if has_reals(each.type)]
                places = tuple(target and self._tangent_target(target) for target in targets)
                if any(places) and (derived := self.derivatives.call(call, self.tangents)):
                    return [CallAssignment(places, derived, at), statement]
                pairs = zip(places, targets, strict=True)
                return [statement, *(Assignment(p, self.tangents.zero(t), at) for p, t in pairs if p and t)]
            case If(branches, otherwise):
                derived_branches = tuple((test, self._statements(body)) for test, body in branches)
                return [If(derived_branches, self._statements(otherwise), at)]
            case For(body=body) | While(body=body):
                return [replace(statement, body=self._statements(body))]
        return [statement]

    def _tangent_target(self, target: Expression) -> Tangent:
        """Return the assignment target that holds the derivative of `target`."""
        match target:
            case Reference(name):
                return self.tangent_of.get(name)
            case Subscripted(base) | Member(base):
                return (inner := self._tangent_target(base)) and replace(target, base=inner)
            case Array(parts) | RecordValue(parts):
                places = [self._tangent_target(part) for part in parts]
                if all(places):
                    return type(target)(tuple(filter(None, places)), target.type)
                if any(places):
                    raise not_differentiable(f"an assignment to {target}; assign to a variable instead")
        return None
