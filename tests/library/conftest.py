import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """Writes texts by their paths, in a working folder that is also the home folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MODELICAPATH", raising=False)

    def write(texts):
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")

    return write
