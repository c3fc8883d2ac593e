"""The outside suites, by name."""

from benchmarks.suites import exports, libraries, simulations, verdicts

SUITES = verdicts.SUITES | exports.SUITES | libraries.SUITES | simulations.SUITES
