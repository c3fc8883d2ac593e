"""The precedence of Modelica's expressions (section 3.2), which decides where parentheses are implied."""

IF, RANGE, OR, AND, NOT, RELATION, SUM, TERM, POWER, PRIMARY = range(10)

_GROUPS = {OR: "or", AND: "and", RELATION: "< <= > >= == <>", SUM: "+ - .+ .-", TERM: "* / .* ./", POWER: "^ .^"}
BINARY = {operator: level for level, group in _GROUPS.items() for operator in group.split()}
UNARY = {"not": NOT, **dict.fromkeys(_GROUPS[SUM].split(), SUM)}
LEFT_ASSOCIATIVE = (OR, AND, SUM, TERM)
