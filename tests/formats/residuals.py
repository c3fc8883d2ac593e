"""The residuals of a scalar model's equations at a point, whichever format the model came through."""

from lxml import etree

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import Algorithm, BuiltinCall, CallEquation, Equation, If, Reference, When, arrays
from flatmo.model.traverse import assigned_variables, output_names
from flatmo.resources import resource

STYLESHEET = etree.XSLT(etree.parse(resource("schemas", "fmux", "to-modelica.xsl")))


def through(model, format, keep_arrays=False):
    """The model as it is read back from a format. `xslt` is FMUX turned into flat text by the stylesheet."""
    if format == "xslt":
        return flatmo.loads(str(STYLESHEET(etree.fromstring(flatmo.dumps(model, "fmux").encode()))))
    return flatmo.loads(flatmo.dumps(model, format), keep_arrays=keep_arrays)


class Point:
    """`values` is by text, such as `x[1]`, `der(x)` or `time`. The variables that it leaves out are auxiliary: they
    take their values from the equations that define them, and these give no residuals. `at` gives the value of
    any variable at an instant."""

    def __init__(self, model, values, at=None):
        self.model, self.at = model, at
        self.values = ParameterValues(model).values | values

    def value(self, expression):
        return self._evaluator().evaluate(expression)

    def _evaluator(self):
        return Evaluator(self.model.functions, self._leaf)

    def _leaf(self, leaf):
        match leaf:
            case Reference(name):
                return self.values[name]
            case BuiltinCall("at", (_, instant)):
                return self.at(self.value(instant))
        return self.values[str(leaf)]

    def residuals(self, clauses):
        """Left side minus right side, in order. A when-clause counts with its first branch."""
        return [residual for clause in clauses for residual in self._residuals(clause)]

    def _residuals(self, clause):
        match clause:
            case Equation(Reference(name), right):
                return self._given([name], [self.value(right)])
            case Equation(left, right):
                return [self.value(left) - self.value(right)]
            case CallEquation(outputs, call):
                results = [
                    each
                    for output, each in zip(outputs, self._evaluator().evaluate_outputs(call), strict=False)
                    if output
                ]
                return self._given(output_names(outputs), arrays.scalars(results))
            case If(branches, otherwise):
                return self.residuals(next((body for test, body in branches if self.value(test)), otherwise))
            case When(branches):
                return self.residuals(branches[0][1])
            case Algorithm(body):
                evaluator, names = self._evaluator(), assigned_variables(body)
                evaluator.locals = dict(self.values)
                evaluator.run(body[0].branches[0][1] if isinstance(body[0], When) else body)
                return self._given(names, [evaluator.locals[name] for name in names])
        return []

    def _given(self, names, results):
        pairs = dict(zip(names, results, strict=True))
        residuals = [self.values[name] - result for name, result in pairs.items() if name in self.values]
        self.values = pairs | self.values
        return residuals
