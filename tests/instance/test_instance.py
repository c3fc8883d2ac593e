import pytest

from tests.examples import check, examples_beside


@pytest.mark.parametrize("example", list(examples_beside(__file__)))
def test_example(example):
    check(example)
