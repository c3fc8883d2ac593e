"""Tests whether a Model is already in scalarized form, in which case it must not be scalarized again."""

from __future__ import annotations

from flatmo.model import clauses as c
from flatmo.model import expressions as e
from flatmo.model.builtins import BUILTINS
from flatmo.model.counts import equation_count
from flatmo.model.flat import Model
from flatmo.model.rewrite import model_expressions
from flatmo.model.traverse import (
    assigned_names,
    bodies,
    children,
    output_names,
    own_expressions,
    walk_all,
    walk_clauses,
)
from flatmo.model.types import CLOCK, CONTINUOUS, INTEGER, PARAMETER, Primitive, is_scalar

# The array- or record-valued nodes that a scalar Model allows, as arguments or as the base of a selection.
_AGGREGATES = (e.Array, e.RecordValue, e.Call, e.Member, e.Subscripted, e.Range)


def has_scalar_form(model: Model) -> bool:
    if not all(is_scalar(each.type) for each in model.variables):
        return False
    constraints = model.optimization.constraints if model.optimization else ()
    clauses = (*model.equations, *model.initial_equations, *model.parameter_equations, *constraints)
    if not all(_is_scalar_clause(each, model) for each in clauses):
        return False
    # Nearly all nodes are variables, literals and operations on primitive types, which need no call.
    pending = list(model_expressions(model))
    while pending:
        node = pending.pop()
        if type(node) is e.Binary and type(node.type) is Primitive and type(node.left.type) is Primitive:
            pending += node.left, node.right
        elif type(node) is not e.Reference and type(node) is not e.Literal:
            if not _is_scalar_node(node, model):
                return False
            pending += children(node)
    return True


def _is_scalar_clause(clause: c.Clause, model: Model, in_algorithm: bool = False) -> bool:
    if type(clause) is c.Equation:
        return is_scalar(clause.left.type)
    match clause:
        case c.Constraint(_, left, _):
            return is_scalar(left.type)
        case c.Assignment(target, _):
            return type(target) is e.Reference
        case c.CallEquation(outputs) | c.CallAssignment(outputs):
            parts = walk_all(filter(None, outputs))
            return all(isinstance(each, e.Reference | e.Array | e.RecordValue) for each in parts)
        case c.For() if not in_algorithm:
            return False
        case c.If() if not in_algorithm and len(set(map(equation_count, bodies(clause)))) > 1:
            return False
        case c.When(branches) if branches[0][0].type is not CLOCK:
            # Scalarization makes these variables discrete, and checks that the branches agree.
            given = [_assigned_in(body) for _, body in branches]
            if any(model[name].variability is CONTINUOUS for names in given for name in names):
                return False
            if not in_algorithm and any(names != given[0] for names in given):
                return False
    in_algorithm = in_algorithm or isinstance(clause, c.Algorithm)
    return all(_is_scalar_clause(each, model, in_algorithm) for body in bodies(clause) for each in body)


def _assigned_in(body: c.Clauses) -> set[str]:
    names: set[str] = set()
    for clause in walk_clauses(body):
        if isinstance(clause, c.Equation | c.Assignment):
            names.update(assigned_names(own_expressions(clause)[0]))
        elif isinstance(clause, c.CallEquation | c.CallAssignment):
            names.update(output_names(clause.outputs))
    return names


def _is_scalar_node(node: e.Expression, model: Model) -> bool:
    if type(node.type) is not Primitive and not is_scalar(node.type) and not isinstance(node, _AGGREGATES):
        return False
    if type(node) is e.Binary:
        return is_scalar(node.left.type)
    if type(node) is e.BuiltinCall:
        entry = BUILTINS[node.name]
        if node.name in ("der", "pre", "at"):
            operand = node.arguments[0]
            return type(operand) is e.Reference and (node.name == "at" or model[operand.name].variability > PARAMETER)
        if entry.array_value is not None:
            return node.name in ("min", "max") and len(node.arguments) == 2
        return not entry.vectorized or all(is_scalar(each.type) for each in node.arguments)
    if isinstance(node, e.Call | e.Array | e.RecordValue | e.Subscripted):
        # A scalar Model has ranges only in for-loop headers.
        parts = (node.base,) if isinstance(node, e.Subscripted) else children(node)
        if any(type(each) is e.Range for each in parts):
            return False
    return type(node) is not e.Subscripted or all(each.type is INTEGER for each in node.subscripts)
