import pytest

from tests.cli.command import DECAY


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder that holds decay.mo."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "decay.mo").write_text(DECAY)
    return tmp_path
