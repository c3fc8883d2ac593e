import pytest


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite the golden files instead of comparing them")


@pytest.fixture
def golden(request):
    """Compares a text with its file, byte for byte."""

    def compare(path, text):
        if request.config.getoption("--update-golden"):
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(text.encode())
        stored = path.read_bytes().decode() if path.exists() else None
        assert text == stored, f"{path.name} is not what is written now; if that is right, run pytest --update-golden"

    return compare
