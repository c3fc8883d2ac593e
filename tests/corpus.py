"""The models of the corpus."""

from functools import cache

import flatmo
from tests.outside import ROOT

CORPUS = ROOT / "corpus"
_CLASSES = {
    "basics/basics.mo": "Example QualifiedName Expression FiveEquations",
    "cstr/cstr.mop": "CSTR.CSTR CSTR.CSTR_Init CSTR.CSTR_Init_Optimization CSTR.CSTR_Opt2",
    "functions/functions.mo": "Records RecordInput ArrayOutput SeveralOutputs GreatestReal ScalarProduct",
    "hybrid/hybrid.mo": "BouncingBall",
    "levels/levels.mo": "Heating.House",
    "minimum_time/minimum_time.mop": "MinimumTime",
    "parameter_estimation/parameter_estimation.mop": "Lag ParameterEstimation",
    "van_der_pol/van_der_pol.mop": "VDP VDP_scaled_input VDP_Opt2 VDP_pack.VDP_Opt",
}
SOURCES = {name: CORPUS / file for file, names in _CLASSES.items() for name in names.split()}


@cache
def load(name, keep_arrays=False):
    return flatmo.load(SOURCES[name], name, keep_arrays=keep_arrays)


def holds(format, name):
    """Modelica and Base Modelica have no optimization problems, and FMUX no events."""
    model = load(name)
    if format in ("portable", "base"):
        return not model.optimization
    return not model.discretes if format in ("fmux", "xslt") else True


def exports(*formats):
    return [(name, format) for name in SOURCES for format in formats if holds(format, name)]
