"""The equations of OpenModelica, which writes the steps of its solver and not the equations of the model."""

from __future__ import annotations

from flatmo.formats.fmux.reader.coercion import unwrapped
from flatmo.formats.fmux.reader.elements import Element, check_blank, flat_name, line, tag
from flatmo.formats.fmux.reader.equations import Equations
from flatmo.formats.fmux.reader.statements import assertion
from flatmo.syntax import tree


class OpenModelicaEquations(Equations):
    def residual(self, element: Element, is_initial: bool) -> list[tree.Clause]:
        if tag(element) != "Sub":
            return super().residual(element, is_initial)
        check_blank(element.text, element)
        operands, at = list(element), line(element)
        if is_initial and not operands:  # It stands for one of the dynamic equations, which hold at the start anyway.
            return []
        if operands and all((each.tail or "").strip() == ";" for each in operands):  # A nonlinear system's residuals.
            return [self.equation(self.scope.expression(each), "=", 0, at) for each in operands]
        if [tag(each) for each in operands[1:]] == ["Assertion"]:
            self.scope.expression(operands[0])
            name = next((flat_name(each) for each in operands[0].iter("{*}Identifier")), "")
            self.variables.stream.warn(f"the document has an assertion in place of the equation for '{name}'", at)
            return [assertion(operands[1], self.scope)]
        return super().residual(element, is_initial)

    def sections(self) -> list[tree.Section]:
        """Drop the leading initial equations `x = start`, which OpenModelica writes in the order of the variables.

        They are guesses unless the variable is fixed, and then `fixed` implies the equation.
        """
        order = {name: position for position, name in enumerate(self.variables)}
        kept: list[tree.Clause] = []
        last = -1
        for each in self.initial:
            variable = self.variables.of(unwrapped(each.left)) if isinstance(each, tree.Equation) else None
            if isinstance(each, tree.Equation) and variable and order[variable.name] > last:
                last, start = order[variable.name], variable.attributes.get("start")
                if tree.without_offsets(unwrapped(each.right)) == tree.without_offsets(start):
                    continue
            else:
                last = len(order)
            kept.append(each)
        self.initial = kept
        return super().sections()
