"""A Model as Base Modelica 0.1: one package, with every name in quotes."""

from __future__ import annotations

from flatmo.diagnostics import error
from flatmo.model.clauses import Clauses
from flatmo.model.definitions import Variable
from flatmo.model.flat import Model
from flatmo.model.names import escape, is_flat_name
from flatmo.model.text import Lines, ModelPrinter


class BasePrinter(ModelPrinter):
    def spelling(self, name: str) -> str:
        # A quoted name that is no flat name without its quotes needs no second pair.
        if name[0] == name[-1] == "'" and "'" not in name[1:-1] and not is_flat_name(name[1:-1]):
            return name
        return escape(name, "'")

    def model(self, model: Model) -> Lines:
        if model.optimization is not None:
            raise error(
                "unsupported", "Base Modelica cannot hold an optimization problem; use -f modelica, mxml or fmux"
            )
        name = self.name(model.name)
        yield "//! base 0.1.0"
        yield f"package {name}"
        for definition in self.definitions(model):
            yield from ("  " + line for line in definition)
            yield ""
        yield from ("  " + line for line in self.model_class(model))
        yield f"end {name};"

    def typed_name(self, variable: Variable, dimensions: str) -> str:
        return f"{self.type_name(variable.type)} {self.name(variable.name)}{dimensions}"

    def parameter_section(self, equations: Clauses) -> Lines:
        """Base Modelica has no section for them: parameters that a call gives are found with the initial values."""
        yield "initial equation"
        yield from self.clauses(equations, "  ")
