"""The residuals of a scalar model's equations at a point, whichever format the model came through."""

from lxml import etree

import flatmo
from flatmo.evaluation.evaluator import Evaluator
from flatmo.evaluation.parameters import ParameterValues
from flatmo.model import (
    Algorithm,
    BuiltinCall,
    Call,
    CallEquation,
    Equation,
    Function,
    If,
    Reference,
    Variable,
    When,
    arrays,
)
from flatmo.model.traverse import assigned_variables, clause_expressions, output_names, walk_all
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
                names = assigned_variables(body)
                return self._given(
                    names, self._run(body[0].branches[0][1] if isinstance(body[0], When) else body, names)
                )
        return []

    def _run(self, statements, names):
        """The values that the statements leave in the named variables."""
        outputs = tuple(Variable(name, self.model[name].type, causality="output") for name in names)
        used = {each.name: each for each in walk_all(clause_expressions(statements)) if isinstance(each, Reference)}
        inputs = [each for name, each in used.items() if name not in names]
        variables = (*(Variable(each.name, each.type, causality="input") for each in inputs), *outputs)
        functions = {**self.model.functions, "<algorithm>": Function("<algorithm>", variables, statements)}
        return Evaluator(functions, self._leaf).evaluate_outputs(Call("<algorithm>", tuple(inputs), outputs[0].type))

    def _given(self, names, results):
        pairs = dict(zip(names, results, strict=True))
        residuals = [self.values[name] - result for name, result in pairs.items() if name in self.values]
        self.values = pairs | self.values
        return residuals
