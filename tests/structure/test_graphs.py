"""The graph algorithms, against brute force on small graphs and for depth on large ones."""

from hypothesis import given, settings
from hypothesis import strategies as st

from flatmo.graphs import UNMATCHED, Matching, connected_parts

COLUMNS = 6
graphs = st.lists(
    st.tuples(st.lists(st.integers(0, COLUMNS - 1), unique=True, max_size=4), st.sampled_from([1, 1, 1, 2])), max_size=6
)
seeded = settings(max_examples=200, derandomize=True, deadline=None)


def largest(rows, taken=frozenset()):
    if not rows:
        return 0
    return max([largest(rows[1:], taken), *(1 + largest(rows[1:], taken | {c}) for c in rows[0] if c not in taken)])


def unit_rows(graph):
    return [row for row, size in graph for _ in range(size)]


def matched(graph):
    rows = [row for row, _ in graph]
    return rows, Matching(len(rows), COLUMNS, [size for _, size in graph]).grow(rows)


@seeded
@given(graphs)
def test_matching_is_valid_and_maximum(graph):
    rows, matching = matched(graph)
    for row, columns in enumerate(matching.columns_by_row()):
        assert set(columns) <= set(rows[row])
        assert len(columns) + matching.missing[row] == graph[row][1]
    assert COLUMNS - len(matching.spare_columns) == largest(unit_rows(graph))


@seeded
@given(graphs)
def test_the_faulty_parts_are_what_a_maximum_matching_can_do_without(graph):
    rows, matching = matched(graph)
    best = largest(unit_rows(graph))
    smaller = [[(row, size - (i == j)) for j, (row, size) in enumerate(graph)] for i in range(len(graph))]
    assert matching.overdetermined(rows) == [i for i, each in enumerate(smaller) if largest(unit_rows(each)) == best]
    assert matching.underdetermined(rows) == [c for c in range(COLUMNS) if largest(unit_rows(graph), {c}) == best]


@seeded
@given(graphs)
def test_blocks_are_the_strong_components_in_order(graph):
    rows, matching = matched(graph)
    needs = [{i} | {matching.owners[c] for c in row} - {UNMATCHED} for i, row in enumerate(rows)]
    for _ in rows:
        needs = [set().union(*(needs[other] for other in each)) for each in needs]
    blocks = matching.ordered_blocks(rows)
    assert sorted(row for block in blocks for row in block) == list(range(len(rows)))
    earlier = set()
    for block in blocks:
        assert block == sorted(other for other in needs[block[0]] if block[0] in needs[other])
        earlier.update(block)
        assert needs[block[0]] <= earlier


def test_a_long_chain_needs_no_recursion():
    size = 50_000
    rows = [[i, i + 1] for i in range(size - 1)] + [[0]]
    matching = Matching(size, size).grow(rows)
    assert matching.is_perfect
    assert matching.ordered_blocks(rows) == [[size - 1], *([i] for i in range(size - 1))]


def test_connected_parts():
    assert connected_parts([[0], [], [2, 3], [0, 1]], 5) == [([0, 3], [0, 1]), ([1], []), ([2], [2, 3])]
