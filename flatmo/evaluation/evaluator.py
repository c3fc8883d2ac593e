"""The values of expressions and calls."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from flatmo.evaluation.expressions import Code, ExpressionCompiler, index_key
from flatmo.evaluation.runtime import Frame, Lookup, NotKnown, NotRun, Run
from flatmo.evaluation.statements import compiled
from flatmo.limits import exceeded
from flatmo.model.arrays import Value
from flatmo.model.definitions import Function
from flatmo.model.expressions import BuiltinCall, Call, Expression, Literal, Reference
from flatmo.model.types import mismatch

__all__ = ["Evaluator", "NotKnown", "NotRun"]


def _unknown(expression: Expression) -> Value:
    raise NotKnown(f"'{expression}' has no value at translation time")


class Evaluator:
    """Evaluates expressions and calls.

    Numbers, Booleans and strings are Python's, an enumeration value is its position, arrays are lists and records are
    dicts. `lookup` returns the value of a model's variable, of `time`, or of an operator such as `der(x)`.
    """

    def __init__(self, functions: Mapping[str, Function], lookup: Lookup = _unknown) -> None:
        self.functions = functions
        self.lookup = lookup
        self._code: dict[str, Callable[[Run, list[Value]], list[Value]]] = {}

    def evaluate(self, expression: Expression, indices: Mapping[str, Value] | None = None) -> Value:
        """Return the expression's value, given the `indices` of the enclosing loops.

        Raises `NotKnown` if it has no value at translation time, and `FlatmoError` if it is invalid.
        """
        if type(expression) is Literal:
            return expression.value
        if type(expression) is Reference:
            return self.lookup(expression)
        frame: Frame = {index_key(name): value for name, value in indices.items()} if indices else {}
        return self._run(ExpressionCompiler(frame).value_code(expression), frame)

    def evaluate_outputs(self, call: Call | BuiltinCall) -> list[Value]:
        compiler = ExpressionCompiler()
        return list(self._run(compiler.code(f" return {compiler.outputs(call)}"), {}))

    def call(self, function: str, arguments: list[Value]) -> list[Value]:
        """Return the outputs of one of the functions."""
        return list(self._run(lambda run, _: self._call(run, function, arguments), {}))

    def assertion(self, holds: bool, message: Callable[[], str]) -> None:
        """Called for each assertion of the level `error` that is reached."""
        if not holds:
            raise mismatch(f"an assertion fails: {message()}")

    def _run(self, code: Code, frame: Frame) -> Value:
        try:
            return code(Run(self.lookup, self._call, self.assertion), frame)
        except ZeroDivisionError:
            raise mismatch("division by zero") from None
        except OverflowError:
            raise mismatch("a result is too large to represent") from None
        except ValueError:
            raise mismatch("a mathematical function is called outside its domain") from None

    def _call(self, run: Run, name: str, arguments: list[Value]) -> list[Value]:
        code = self._code.get(name)
        if code is None:
            if name not in self.functions:
                raise NotKnown(f"the function {name} is needed for its own definition")
            code = self._code[name] = compiled(self.functions[name])
        if run.depth <= 0:
            raise exceeded("call_depth", f"the depth of calls of {name}", self.functions[name].location)
        run.depth -= 1
        outputs = code(run, arguments)
        run.depth += 1
        return outputs
