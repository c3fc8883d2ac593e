"""Maps the binding, dynamic and initial equations to syntax."""

from __future__ import annotations

from flatmo.formats.fmux.reader import nodes
from flatmo.formats.fmux.reader.elements import (
    Children,
    Element,
    Fault,
    contents,
    flat_name,
    line,
    only,
    tag,
    unexpected,
)
from flatmo.formats.fmux.reader.enumerations import convert_positions
from flatmo.formats.fmux.reader.expressions import Expressions
from flatmo.formats.fmux.reader.statements import assertion, statements
from flatmo.limits import current, exceeded
from flatmo.model.builtins import BUILTINS
from flatmo.model.types import INTEGER, REAL
from flatmo.syntax import tree


class Equations:
    def __init__(self, scope: Expressions) -> None:
        self.scope, self.coercion, self.variables = scope, scope.coercion, scope.variables
        self.dynamic: list[tree.Clause] = []
        self.initial: list[tree.Clause] = []
        # Each algorithm, after the number of equations that precede it.
        self._algorithms: list[tuple[int, tree.Section]] = []
        self._bound: set[str] = set()

    def read_binding(self, element: Element) -> None:
        if tag(element) != "BindingEquation":
            raise unexpected(element)
        parts = Children(element, "Parameter", "BindingExp")
        variable = self.variables.named(flat_name(parts.one("Parameter")), element)
        if variable.name in self._bound:
            raise Fault(element, f"'{variable.name}' has two binding equations", "semantic")
        if not variable.is_parameter:
            message = f"'{variable.name}' has a binding equation, but is neither a parameter nor a constant"
            raise Fault(element, message, "semantic")
        self._bound.add(variable.name)
        variable.bind(self.coercion.coerce(self.scope.wrapped(parts.one("BindingExp")), variable.type, line(element)))
        variable.binding_line = line(element)

    def read_dynamic(self, element: Element) -> None:
        if tag(element) in ("When", "ElseWhen"):
            self._read_when(element)
        else:
            self._add(element, self.dynamic)

    def read_initial(self, element: Element) -> None:
        self._add(element, self.initial)

    def _add(self, element: Element, clauses: list[tree.Clause]) -> None:
        at = line(element)
        if len(clauses) >= current().scalars:
            raise exceeded("scalars", "the number of scalar equations", self.variables.stream.document.at(at))
        if tag(element) == "Equation":
            clauses += self.residual(only(element), clauses is self.initial)
        elif tag(element) != "FunctionCallEquation":
            raise unexpected(element)
        else:
            match clause := self.scope.call_with_outputs(element, "="):
                case tree.Equation(tree.Parenthesized([tree.Name() | tree.Call() as left]), _, call) if (
                    self.coercion.enumeration_of(left) or isinstance(left, tree.Name)
                ):
                    clause = self.equation(left, "=", call, at)
            clauses.append(clause)

    def equation(self, left: tree.Expression, operator: str, right: tree.Expression, at: int) -> tree.Equation:
        left, right = self.coercion.comparable(left, right, at)
        if isinstance(left, tree.Name) and self.coercion.declared_type(left) is INTEGER:
            right = self.coercion.coerce(right, INTEGER, at)
        return tree.Equation(left, operator, right, at)

    def residual(self, element: Element, is_initial: bool) -> list[tree.Clause]:
        """The equation for `left - right`, or for any other expression that is to be zero."""
        left, right = self.scope.operands(element, 2) if tag(element) == "Sub" else (self.scope.expression(element), 0)
        return [self.equation(left, "=", right, line(element))]

    def _read_when(self, element: Element) -> None:
        """Read OpenModelica's extension, in which each `ElseWhen` follows its `When`."""
        parts, at = Children(element, "Condition", "Equation"), line(element)
        if not (tests := self.scope.operands(parts.one("Condition"))):
            raise Fault(at, "a when-equation needs a condition", "semantic")
        body: list[tree.Clause] = []
        for each in parts.inside("Equation"):
            if tag(each) == "Sub":
                body += self.residual(each, False)
            elif tag(each) == "Assertion":
                body.append(assertion(each, self.scope))
            elif tag(each) in ("Reinit", "Terminate") and isinstance(call := self.scope.expression(each), tree.Call):
                body.append(call)
            else:
                raise unexpected(each)
        convert_positions(body, self.coercion)
        branch = tree.Array(tests, at) if tests[1:] else tests[0], body
        if tag(element) == "When":
            self.dynamic.append(tree.When([branch], at))
        elif self.dynamic and isinstance(last := self.dynamic[-1], tree.When):
            last.branches.append(branch)
        else:
            raise Fault(at, "<ElseWhen> must follow a <When>", "semantic")

    def read_algorithm(self, element: Element) -> None:
        """Read OpenModelica's extension: the statements of all the model's algorithms, and its assertions."""
        body = statements(contents(element), self.scope)
        if all(isinstance(each, tree.Call) for each in body):
            self.dynamic += body
        else:
            self._algorithms.append((len(self.dynamic), tree.Section("algorithm", body, line(element))))

    def sections(self) -> list[tree.Section]:
        self._restore_starts()
        self.dynamic += self.variables.alias_equations
        convert_positions(self.dynamic, self.coercion)
        convert_positions(self.initial, self.coercion, is_initial=True)
        sections, start = [tree.Section("initial equation", self.initial, 1)], 0
        for end, algorithm in self._algorithms:
            sections += tree.Section("equation", self.dynamic[start:end], 1), algorithm
            start = end
        return [*sections, tree.Section("equation", self.dynamic[start:], 1)]

    def _restore_starts(self) -> None:
        """FMUX holds `start` as a number. Take the expression of a fixed variable's from its initial equation."""
        seen = set()
        for each in self.initial:
            variable = self.variables.of(each.left) if isinstance(each, tree.Equation) else None
            if isinstance(each, tree.Equation) and variable and variable.name not in seen:
                seen.add(variable.name)
                is_fixed = variable.variability == "continuous" and variable.attributes.get("fixed") is True
                if is_fixed and variable.type is REAL and isinstance(each.right, tuple):
                    if self._is_parameter(each.right):
                        variable.set(start=each.right)

    def _is_parameter(self, node: object) -> bool:
        if isinstance(node, tree.Name):
            return variable.is_parameter if (variable := self.variables.of(node)) else node.parts != ("time",)
        if isinstance(node, tree.Call):
            builtin, name = nodes.builtin_name(node), node.function.parts[0]
            is_timed = name in self.variables and name not in self.scope.signatures.functions
            varies = BUILTINS[builtin].variability is not None if builtin else is_timed
            return not varies and self._is_parameter(node.positional)
        return not isinstance(node, tuple | list) or all(map(self._is_parameter, node))
