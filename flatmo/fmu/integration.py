"""Runs a compiled model in FMPy, with FMPy's CVode. A crash ends the process, so `engine` calls this in another."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NamedTuple

import numpy
from fmpy import sundials
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Model, fmi2CallbackFunctions, fmi2CallbackLoggerTYPE
from fmpy.sundials.libraries import sundials_core, sundials_cvode

from flatmo.results import Vector

_FMI = [
    "SetTime",
    "SetContinuousStates",
    "GetContinuousStates",
    "GetDerivatives",
    "GetEventIndicators",
    "GetReal",
    "SetReal",
    "CompletedIntegratorStep",
    "EnterEventMode",
    "NewDiscreteStates",
    "EnterContinuousTimeMode",
    "Terminate",
]
_CVODE = ("CVode", "CVodeReInit", "CVodeSetStopTime", "CVodeGetDky")
_Flush = ctypes.CFUNCTYPE(None, c_size_t, c_double)
_Message = ctypes.CFUNCTYPE(None, c_int, c_int, c_char_p)
_ARRAYS = ("grid", "columns", "input_references", "inputs", "input_values", "rows", "last_row")
_COUNTS = ("states", "indicators", "grid_size", "column_count", "input_count", "input_rows", "capacity", "event_rows")
# The numbers in one batch of rows, and in all the rows that events add.
_BATCH, _EVENT_NUMBERS = 1 << 20, 1 << 25
# The tolerance is meant for the result, and CVode takes one for a single step.
_MARGIN = 10
_ERROR = 3


class _Run(ctypes.Structure):
    """As in driver.c."""

    _fields_ = (
        *((name, c_void_p) for name in (*_FMI, *_CVODE, "data_of", "instance", "solver", "vector", "interpolated")),
        ("flush", _Flush),
        ("message", _Message),
        *((name, c_void_p) for name in _ARRAYS),
        *((name, c_size_t) for name in (*_COUNTS, "segment", "filled", "next", "recent_events")),
        ("time", c_double),
        ("discard_site", c_int),
        ("discarded", ctypes.c_char * 2200),
    )


class Job(NamedTuple):
    """Variables are given by their value references."""

    library: Path
    driver: Path
    guid: str
    states: list[str]
    indicators: int
    numbers: Mapping[int, float]
    strings: Mapping[int, str]
    grid: Vector
    tolerance: float
    columns: list[int]
    parameters: list[int]
    input_references: list[int]
    # A row for each instant: the time, and the values.
    inputs: Vector
    first_inputs: list[float]


# It takes `("rows", array, time)`, `("parameters", values)` and `("message", status, site, text)`.
Send = Callable[[tuple[Any, ...]], None]


def integrate(job: Job, send: Send) -> None:
    """A failure is a message with the status of an error."""
    driver, run = ctypes.CDLL(str(job.driver)), _Run()
    run.message = _Message(lambda status, site, text: send(("message", status, site, text.decode(errors="replace"))))
    callbacks = fmi2CallbackFunctions()
    callbacks.logger = ctypes.cast(driver.log_message, fmi2CallbackLoggerTYPE)
    callbacks.componentEnvironment = ctypes.addressof(run)
    folder = str(job.library.parent)
    fmu = FMU2Model(guid=job.guid, modelIdentifier="model", unzipDirectory=folder, libraryPath=str(job.library))
    fmu.instantiate(callbacks=callbacks)
    try:
        fmu.setupExperiment(startTime=job.grid[0], stopTime=job.grid[-1])
        fmu.setReal([*job.numbers, *job.input_references], [*job.numbers.values(), *job.first_inputs])
        fmu.setString(list(job.strings), list(job.strings.values()))
        fmu.enterInitializationMode()
        fmu.exitInitializationMode()
        send(("parameters", fmu.getReal(job.parameters)))
    except FMICallException:
        pass  # The FMU has sent its message.
    else:
        _run(job, fmu, driver, run, send)
    fmu.fmi2FreeInstance(fmu.component)


def _run(job: Job, fmu: Any, driver: ctypes.CDLL, run: _Run, send: Send) -> None:
    width = len(job.columns) + 1
    rows = numpy.empty((_BATCH // width + 2, width))
    references = (numpy.array(each, dtype=numpy.uintc) for each in (job.columns, job.input_references))
    arrays: tuple[Any, ...] = (
        job.grid,
        *references,
        job.inputs,
        numpy.empty(len(job.first_inputs)),
        rows,
        numpy.empty(width),
    )
    counts = (len(job.states), job.indicators, len(job.grid), width - 1, len(job.first_inputs), len(job.inputs))
    functions = (
        *(getattr(fmu.dll, f"fmi2{name}") for name in _FMI),
        *(getattr(sundials_cvode, name) for name in _CVODE),
    )
    for names, values in (
        ((*_FMI, *_CVODE), (ctypes.cast(each, c_void_p) for each in functions)),
        (_ARRAYS, (each.ctypes.data for each in arrays)),
        (_COUNTS, (*counts, len(rows), _EVENT_NUMBERS // width)),
    ):
        for name, value in zip(names, values, strict=True):
            setattr(run, name, value)
    run.data_of, run.instance = ctypes.cast(sundials_core.N_VGetArrayPointer, c_void_p), fmu.component
    run.flush = _Flush(lambda count, time: send(("rows", rows[:count], time)))
    nominals = (c_double * len(job.states))()
    fmu.getNominalsOfContinuousStates(nominals, len(nominals))
    _make_solver(job, run, driver, numpy.array(nominals or [1.0]))
    outcome = driver.integrate(ctypes.byref(run))
    if outcome and run.discarded:
        run.message(_ERROR, run.discard_site, run.discarded)
    elif outcome == 2:
        send(
            ("message", _ERROR, 0, f"the integrator cannot go on at time {run.time:.9g}{_fastest(job, fmu, nominals)}")
        )


def _fastest(job: Job, fmu: Any, nominals: Any) -> str:
    """Name the state that is the likeliest cause of a failure."""
    if not job.states:
        return ""
    count = len(job.states)
    values, slopes = numpy.array(fmu.getReal(list(range(2 * count)))).reshape(2, count)
    worst = int(numpy.argmax(numpy.abs(slopes) / (numpy.abs(values) + numpy.array(nominals))))
    return f": {job.states[worst]} is {values[worst]:g}, and its derivative {slopes[worst]:g}"


def _make_solver(job: Job, run: _Run, driver: ctypes.CDLL, nominals: Vector) -> None:
    context, size = sundials.SUNContext(), len(nominals)
    sundials.SUNContext_Create(sundials.SUN_COMM_NULL, ctypes.byref(context))
    # A failure is told by the returned flag, and need not be printed.
    sundials_core.SUNContext_ClearErrHandlers(context)
    vector, interpolated, absolute = (sundials.N_VNew_Serial(size, context) for _ in range(3))
    tolerance = max(job.tolerance / _MARGIN, 1e-13)
    numpy.ctypeslib.as_array(sundials.NV_DATA_S(vector), (size,))[:] = 0
    numpy.ctypeslib.as_array(sundials.NV_DATA_S(absolute), (size,))[:] = tolerance * nominals / _MARGIN
    solver = sundials.CVodeCreate(sundials.CV_BDF, context)
    run.solver, run.vector, run.interpolated = (ctypes.cast(each, c_void_p) for each in (solver, vector, interpolated))
    sundials.CVodeInit(solver, ctypes.cast(driver.derivatives, sundials.CVRhsFn), job.grid[0], vector)
    sundials.CVodeSVtolerances(solver, tolerance, absolute)
    sundials.CVodeRootInit(solver, job.indicators, ctypes.cast(driver.indicators, sundials.CVRootFn))
    matrix = sundials.SUNDenseMatrix(size, size, context)
    sundials.CVodeSetLinearSolver(solver, sundials.SUNLinSol_Dense(vector, matrix, context), matrix)
    # A longer step could pass over two zero crossings of one relation.
    sundials.CVodeSetMaxStep(solver, (job.grid[-1] - job.grid[0]) / min(max(len(job.grid), 1000), 10_000))
    sundials.CVodeSetNoInactiveRootWarn(solver)
    sundials_cvode.CVodeSetUserData(c_void_p(solver), ctypes.byref(run))
    # With an outdated Jacobian a wrong step can seem to converge. A new one costs an evaluation for each state.
    sundials_cvode.CVodeSetJacEvalFrequency(c_void_p(solver), ctypes.c_long(min(size, 50)))
    for setting, count in (("MaxHnilWarns", -1), ("MaxConvFails", 30), ("MaxErrTestFails", 20)):
        getattr(sundials_cvode, f"CVodeSet{setting}")(c_void_p(solver), count)
