"""The files outside the project that some tests read, and the marks that skip those tests where they are absent."""

import os
import shutil
from pathlib import Path

import pytest

from flatmo.fmu.compiler import find_compiler

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("FLATMO_SHARED", ROOT.parent / "shared"))
LIBRARIES = Path.home() / ".openmodelica" / "libraries"

needs_shared = pytest.mark.skipif(
    not (SHARED / "reference").is_dir(), reason="the reference files are not at ../shared or $FLATMO_SHARED"
)

needs_compiler = pytest.mark.skipif(find_compiler() is None, reason="there is no C compiler")
needs_omc = pytest.mark.skipif(
    shutil.which(os.environ.get("FLATMO_OMC", "omc")) is None, reason="omc is not on PATH or at $FLATMO_OMC"
)


def needs_msl(version="4.0.0"):
    return pytest.mark.skipif(
        not (LIBRARIES / f"Modelica {version}").is_dir(),
        reason=f"the Modelica Standard Library {version} is not in ~/.openmodelica/libraries",
    )
