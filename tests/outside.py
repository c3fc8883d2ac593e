"""The files outside the project that some tests read, and the marks that skip those tests where they are absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("FLATMO_SHARED", ROOT.parent / "shared"))
LIBRARIES = Path.home() / ".openmodelica" / "libraries"

needs_shared = pytest.mark.skipif(
    not (SHARED / "reference").is_dir(), reason="the reference files are not at ../shared or $FLATMO_SHARED"
)


def needs_msl(version="4.0.0"):
    return pytest.mark.skipif(
        not (LIBRARIES / f"Modelica {version}").is_dir(),
        reason=f"the Modelica Standard Library {version} is not in ~/.openmodelica/libraries",
    )
