"""How OpenModelica's equations differ: it writes the steps of its solver, and not the equations of the model."""

from __future__ import annotations

from flatmo.formats.fmux.reader.elements import Element, check_blank, tag
from flatmo.formats.fmux.reader.equations import EquationReader, sides
from flatmo.model.clauses import Clause, Equation
from flatmo.model.expressions import ZERO, Reference


class OpenModelicaEquations(EquationReader):
    def residual(self, element: Element, is_initial: bool) -> list[Clause]:
        if tag(element) != "Sub":
            return super().residual(element, is_initial)
        check_blank(element.text, element)
        operands, at = list(element), self.stream.at(element)
        if is_initial and not operands:  # It stands for one of the dynamic equations, which hold at the start anyway.
            return []
        if operands and all((each.tail or "").strip() == ";" for each in operands):  # A nonlinear system's residuals.
            return [Equation(*sides(self.scope.expression(each), ZERO), at) for each in operands]
        if [tag(each) for each in operands[1:]] == ["Assertion"]:
            left = self.scope.expression(operands[0])
            self.stream.warn(f"the document has an assertion in place of the equation for '{left}'", at)
            return [self.statements.assertion(operands[1])]
        return super().residual(element, is_initial)

    def finish(self) -> None:
        """The initial equations begin with `x = start` for every variable that has a start value, in their order.

        These are guesses unless the variable is fixed, and then the Model gets the equation anyway.
        """
        self.variables.link()
        order = {name: position for position, name in enumerate(self.variables.variables)}
        kept: list[Clause] = []
        last: int | None = -1
        for each in self.initial_equations:
            name = each.left.name if isinstance(each, Equation) and isinstance(each.left, Reference) else None
            if last is not None and name is not None and isinstance(each, Equation) and order[name] > last:
                last = order[name]
                if each.right == self.variables[name].attributes.get("start"):
                    continue
            else:
                last = None
            kept.append(each)
        self.initial_equations = kept
        super().finish()
