"""Where the outside suites are. None of them is part of the project.

FLATMO_OUTSIDE names a folder of checkouts, each named as its repository: Deltares/rtc-tools,
Deltares/rtc-tools-channel-flow, JModelica/JModelica, OpenModelica/OpenModelica and modelica/MAP-LIB_ReferenceResults.
"""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path.home() / ".openmodelica" / "libraries"
SHARED = Path(os.environ.get("FLATMO_SHARED", ROOT.parent / "shared")).absolute()
REFERENCE = SHARED / "reference"
OUTSIDE = Path(os.environ.get("FLATMO_OUTSIDE", ROOT.parent / "outside")).absolute()

COMPLIANCE = REFERENCE / "compliance" / "ModelicaCompliance"
RTC_TOOLS = OUTSIDE / "rtc-tools" / "examples"
CHANNEL_FLOW = OUTSIDE / "rtc-tools-channel-flow" / "src" / "rtctools_channel_flow" / "modelica"
JMODELICA = OUTSIDE / "JModelica" / "Python" / "src" / "pyjmi" / "examples" / "files"
SCODEINST = OUTSIDE / "OpenModelica" / "testsuite" / "flattening" / "modelica" / "scodeinst"
RESULTS = OUTSIDE / "MAP-LIB_ReferenceResults" / "Modelica"


def portable(message: str) -> str:
    """Put a message on one line, and make its paths relative, so that it reads the same on any machine."""
    for folder in (LIBRARIES, REFERENCE, OUTSIDE):
        for spelling in (folder, folder.resolve()):
            message = message.replace(f"{spelling}{os.sep}", "")
    return " ".join(message.split())
