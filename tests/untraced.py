"""A pytest plugin that keeps line coverage from tracing the tests that take most of the time.

Before Python 3.12, traced code takes two to three times as long. These modules run whole suites, generated input or
processes with a cap on their time.
"""

import pytest

UNTRACED = (
    "tests/formats/test_schemas.py",
    "tests/test_coverage.py",
    "tests/test_limits.py",
    "tests/test_mutations.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.partition("::")[0] in UNTRACED:
            item.add_marker(pytest.mark.no_cover)
