"""Where the grammar and the schemas are."""

import os

_PACKAGE = os.path.dirname(os.path.abspath(__file__))


def resource(*parts: str) -> str:
    """The path of a file under `grammar/` or `schemas/`: beside the package in a checkout, inside it in a wheel."""
    checkout = os.path.dirname(_PACKAGE)
    packaged = os.path.join(_PACKAGE, "data")
    return os.path.join(packaged if os.path.isdir(packaged) else checkout, *parts)
