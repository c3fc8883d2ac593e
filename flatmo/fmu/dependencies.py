"""The states and inputs that each unknown of a DAE depends on."""

from __future__ import annotations

from collections.abc import Iterable

from flatmo.dae import Dae, Kind, Loop
from flatmo.fmu.code.layout import defined_by
from flatmo.model.expressions import Expression
from flatmo.model.traverse import clause_expressions, referenced_names

# None stands for too many to list.
Needs = frozenset[str] | None
_MOST = 500


def dependencies(dae: Dae) -> dict[str, Needs]:
    """At an event, an input also acts through the relations that it changes."""
    needs: dict[str, Needs] = {
        e.reference.name: frozenset([e.reference.name]) for e in dae.of_kind(Kind.STATE, Kind.INPUT)
    }
    inputs = {each.reference.name for each in dae.of_kind(Kind.INPUT)}

    def of(expressions: Iterable[Expression]) -> Needs:
        parts = [needs[name] for each in expressions for name in referenced_names(each) if name in needs]
        known = [each for each in parts if each is not None]
        if len(known) < len(parts):
            return None
        found = known[0] if len(known) == 1 else frozenset[str]().union(*known)
        return found if len(found) <= _MOST else None

    while True:
        for block in dae.simulation.blocks:
            clauses = (*block.statements, *(block.residuals if isinstance(block, Loop) else ()))
            needs.update(dict.fromkeys(defined_by(block), of(clause_expressions(clauses))))
        held = {}
        for each in dae.zero_crossings if inputs else ():
            found = of((each.expression, each.guard))
            held[each.variable.name] = frozenset(inputs) if found is None else found & inputs
        if all(needs.get(name, frozenset()) == found for name, found in held.items()):
            return needs
        needs |= held
