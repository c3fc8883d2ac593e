"""Builds the nodes of equations, statements and constraints, and refuses each in the wrong kind of section."""

from __future__ import annotations

from typing import Any

from flatmo.syntax import tree
from flatmo.syntax.expressions import ExpressionBuilder, Subscripts
from flatmo.syntax.lexer import DEPTH
from flatmo.syntax.tree import Clause, Expression, Name

Branch = tuple[Expression, list[Clause]]
_BEFORE_A_CLAUSE = frozenset((";", "equation", "algorithm", "loop", "then", "else", "CONSTRAINT"))


def clause_start(kinds: list[str], token: int) -> int:
    """The first token of the clause that holds the token."""
    depth = 0
    while depth or kinds[token - 1] not in _BEFORE_A_CLAUSE:
        token -= 1
        depth -= DEPTH.get(kinds[token], 0)
    return token


class ClauseBuilder(ExpressionBuilder):
    # The kind of the section that is being read.
    section = ""

    def words(self, *tokens: int) -> tuple[str, int]:
        return " ".join(self.texts[token] for token in tokens), self.offsets[tokens[0]]

    def section_header(self, *tokens: int) -> tuple[str, int]:
        self.section, offset = self.words(*tokens)
        return self.section, offset

    def _only_in_algorithms(self, token: int) -> int:
        if not self.section.endswith("algorithm"):
            raise self.fault(f"'{self.texts[token]}' can only be used in an algorithm section", self.offsets[token])
        return self.offsets[token]

    def _line_start(self, token: int) -> int:
        return self.offsets[clause_start(self.kinds, token)]

    def _nested(self, clauses: list[Any]) -> list[Clause]:
        for clause in clauses:
            if isinstance(clause, tree.External | tree.Modifier):
                raise self.fault("this belongs at the end of the class; is an 'end' missing before it?", clause.offset)
        return clauses

    def append_clause(self, clauses: list[Clause], clause: Any, _description: object, semicolon: int) -> list[Clause]:
        if isinstance(clause, str):
            raise self.fault(clause, self._line_start(semicolon))
        clauses.append(clause)
        return clauses

    def equation(self, left: Expression, token: int, right: Expression) -> tree.Equation:
        if self.section.endswith("algorithm"):
            raise self.fault("an algorithm assigns with ':='; '=' belongs in an equation section", self.offsets[token])
        return tree.Equation(left, "=", right, self._line_start(token))

    def assignment(self, left: Expression, token: int, right: Expression) -> tree.Equation:
        if not self.section.endswith("algorithm"):
            message = "an equation is written with '='; ':=' belongs in an algorithm section"
            raise self.fault(message, self.offsets[token])
        return tree.Equation(left, ":=", right, self._line_start(token))

    def expression_clause(self, expression: Expression) -> Clause | str:
        """Or what is wrong with it, to be said once it is clear that no better message applies."""
        if isinstance(expression, tree.Call):
            return expression
        operator = expression.links[0][0] if isinstance(expression, tree.Chain) else ""
        if isinstance(expression, tree.Chain) and operator in ("<=", ">=") and self.section == "constraint":
            return tree.Equation(expression.first, operator, expression.links[0][1], expression.offset)
        if isinstance(expression, Name) and (word := str(expression)) in ("endif", "endfor", "endwhen", "endwhile"):
            return f"write 'end {word[3:]};' as two words"
        if operator == "==":
            return "an equation is written with '='; '==' only compares"
        if self.section == "constraint":
            return "a constraint needs '=', '<=' or '>='"
        if self.section.endswith("algorithm"):
            return "a statement needs ':=' and a value"
        return "an equation needs '=' and a right side"

    def connect(self, token: int, left: Name, right: Name) -> tree.Connect:
        return tree.Connect(left, right, self.offsets[token])

    def branch(self, condition: Expression, body: list[Clause]) -> Branch:
        return condition, self._nested(body)

    def if_clause(self, token: int, branches: list[Branch], otherwise: list[Clause] | None, _end: int) -> tree.If:
        return tree.If(branches, self._nested(otherwise or []), self.offsets[token])

    def when_clause(self, token: int, branches: list[Branch], _end: int) -> tree.When:
        return tree.When(branches, self.offsets[token])

    def for_clause(self, token: int, indices: list[tree.ForIndex], body: list[Clause], _end: int) -> tree.For:
        return tree.For(self.loops(indices), self._nested(body), self.offsets[token])

    def while_clause(self, token: int, condition: Expression, body: list[Clause], _end: int) -> tree.While:
        return tree.While(condition, self._nested(body), self._only_in_algorithms(token))

    def jump(self, token: int) -> tree.Keyword:
        return tree.Keyword(self.texts[token], self._only_in_algorithms(token))

    def allocation(self, token: int, target: Name, _type: Name, dimensions: Subscripts | None) -> tree.Allocation:
        return tree.Allocation(target, dimensions or (), self._only_in_algorithms(token))
