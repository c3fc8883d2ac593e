import pytest

from flatmo.fmu.compiler import find_compiler


@pytest.fixture(autouse=True)
def compiler():
    return find_compiler() or pytest.skip("there is no C compiler")
