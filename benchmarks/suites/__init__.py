"""The outside suites, by name."""

from benchmarks.suites import exports, libraries, verdicts

SUITES = verdicts.SUITES | exports.SUITES | libraries.SUITES
