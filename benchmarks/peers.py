"""Takes one model to its equations in memory with a peer. `speed.py` runs it in the peers' own environment.

Usage: peers.py rumoca|pymoca MODEL SOURCE, where SOURCE is a file, or a folder of libraries that holds the model.
"""

import sys
import tempfile
from pathlib import Path


def with_rumoca(model: str, source: Path) -> None:
    import rumoca

    if source.is_dir():
        rumoca.Session(roots=[str(source)]).loads(f"model Top extends {model}; end Top;", model="Top")
    else:
        rumoca.Session(roots=[]).loads(source.read_text(), model=model)


def with_pymoca(model: str, source: Path) -> None:
    if source.is_dir():
        from pymoca import parser, tree

        tree.flatten_class(parser.modelicapath_to_tree([source]), model)
        return
    from pymoca.backends.casadi.api import transfer_model

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, source.name).write_text(source.read_text())
        transfer_model(folder, model, {})


if __name__ == "__main__":
    {"rumoca": with_rumoca, "pymoca": with_pymoca}[sys.argv[1]](sys.argv[2], Path(sys.argv[3]))
