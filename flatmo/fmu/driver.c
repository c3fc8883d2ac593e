/* Lets CVode integrate a Model Exchange instance. It is C because a run may call the model millions of times.
 *
 * integration.py makes the instance and the solver, and fills in a `run`. This file is not a part of an FMU.
 */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "flatmo.h"
#include "flatmo_fmi2.h"

enum { CV_ONE_STEP = 2, CV_ROOT_RETURN = 2 };
enum outcome { FINISHED, MODEL_FAILED, SOLVER_FAILED };
/* So many steps within this share of the run mean that the solver is stuck. */
#define STALLED_STEPS 50000
#define STALLED_SPAN 1e-9
/* Between two points of the grid, at most so many events are recorded. */
#define RECORDED_EVENTS 50

typedef struct {
    fmi2Status (*fmi2SetTime)(void *, double);
    fmi2Status (*fmi2SetContinuousStates)(void *, const double *, size_t);
    fmi2Status (*fmi2GetContinuousStates)(void *, double *, size_t);
    fmi2Status (*fmi2GetDerivatives)(void *, double *, size_t);
    fmi2Status (*fmi2GetEventIndicators)(void *, double *, size_t);
    fmi2Status (*fmi2GetReal)(void *, const unsigned *, size_t, double *);
    fmi2Status (*fmi2SetReal)(void *, const unsigned *, size_t, const double *);
    fmi2Status (*fmi2CompletedIntegratorStep)(void *, int, int *, int *);
    fmi2Status (*fmi2EnterEventMode)(void *);
    fmi2Status (*fmi2NewDiscreteStates)(void *, fmi2EventInfo *);
    fmi2Status (*fmi2EnterContinuousTimeMode)(void *);
    fmi2Status (*fmi2Terminate)(void *);
    int (*CVode)(void *, double, void *, double *, int);
    int (*CVodeReInit)(void *, double, void *);
    int (*CVodeSetStopTime)(void *, double);
    int (*CVodeGetDky)(void *, double, int, void *);
    double *(*N_VGetArrayPointer)(void *);
    void *instance, *solver, *vector, *interpolated;
    /* It takes the rows that are in `rows`. */
    void (*flush)(size_t count, double time);
    void (*message)(int status, int site, const char *text);
    const double *grid;
    const unsigned *columns, *input_references;
    /* A row of `inputs` is a time and the values. Two rows with one time are a step. */
    const double *inputs;
    double *input_values, *rows, *last_row;
    size_t states, indicators, grid_size, column_count, input_count, input_rows, capacity, event_rows;
    /* The rest is the driver's own. */
    size_t segment, filled, next, recent_events;
    double time;
    int discard_site;
    char discarded[2200];
} run;

/* Of the points that the solver rejects, only the last one's message can matter. */
FM_EXPORT void log_message(run *r, FM_UNUSED const char *name, fmi2Status status, FM_UNUSED const char *category,
                           const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = va_arg(arguments, const char *);
    (void)va_arg(arguments, const char *);
    const int site = va_arg(arguments, int);
    va_end(arguments);
    if (status == fmi2Discard) {
        snprintf(r->discarded, sizeof r->discarded, "%s", text);
        r->discard_site = site;
    } else {
        r->message((int)status, site, text);
    }
}

static double knot(const run *r, size_t row) {
    return row < r->input_rows ? r->inputs[row * (r->input_count + 1)] : INFINITY;
}

static fmi2Status set_inputs(run *r, double time) {
    if (!r->input_count) return fmi2OK;
    const double *a = r->inputs + r->segment * (r->input_count + 1), *b = a + r->input_count + 1;
    const int is_last = r->segment + 1 == r->input_rows;
    for (size_t i = 1; i <= r->input_count; i++)
        r->input_values[i - 1] = is_last ? a[i] : a[i] + (b[i] - a[i]) * ((time - a[0]) / (b[0] - a[0]));
    return r->fmi2SetReal(r->instance, r->input_references, r->input_count, r->input_values);
}

static int set_point(run *r, double time, void *vector) {
    return r->fmi2SetTime(r->instance, time) || set_inputs(r, time) ||
           r->fmi2SetContinuousStates(r->instance, r->N_VGetArrayPointer(vector), r->states);
}

/* A model without states is given one that stays zero. */
FM_EXPORT int derivatives(double time, void *x, void *slopes, run *r) {
    double *values = r->N_VGetArrayPointer(slopes);
    values[0] = 0;
    return r->states && (set_point(r, time, x) || r->fmi2GetDerivatives(r->instance, values, r->states));
}

FM_EXPORT int indicators(double time, void *x, double *values, run *r) {
    return set_point(r, time, x) || r->fmi2GetEventIndicators(r->instance, values, r->indicators);
}

static void flush(run *r) {
    r->flush(r->filled, r->time);
    r->filled = 0;
}

static double *next_row(run *r) {
    if (r->filled == r->capacity) flush(r);
    return r->rows + r->filled * (r->column_count + 1);
}

static int read_row(run *r, double time, double *row) {
    row[0] = time;
    return r->fmi2GetReal(r->instance, r->columns, r->column_count, row + 1);
}

static int record(run *r, double time) {
    if (read_row(r, time, next_row(r))) return 1;
    r->filled++;
    return 0;
}

/* The rows before and after an event are kept if it has changed something. `last_row` has the one before. */
static int record_change(run *r, int has_row_before) {
    const size_t bytes = (r->column_count + 1) * sizeof(double);
    if (read_row(r, r->time, next_row(r))) return 1;
    int has_changed = 0;
    for (size_t i = 1; i <= r->column_count; i++)
        has_changed |= fabs(next_row(r)[i] - r->last_row[i]) > 1e-9 * fabs(r->last_row[i]);
    if (!has_changed) return 0;
    if (!has_row_before) {
        memcpy(next_row(r), r->last_row, bytes);
        r->filled++;
    }
    r->event_rows -= r->event_rows > 2 ? 2 : r->event_rows;
    r->recent_events++;
    return record(r, r->time);
}

static int is_due(const run *r, double instant) { return instant <= r->time + 1e-14 * fabs(r->time); }

static int pass_knots(run *r) {
    const size_t first = r->segment;
    while (is_due(r, knot(r, r->segment + 1))) r->segment++;
    return r->segment > first && knot(r, r->segment) == knot(r, r->segment - 1);
}

/* At the stop time, what only happens just after an instant is left out. */
static int iterate(run *r, fmi2EventInfo *info) {
    while (info->needs_iteration && !info->terminates && r->next < r->grid_size)
        if (r->fmi2NewDiscreteStates(r->instance, info)) return 1;
    return r->fmi2EnterContinuousTimeMode(r->instance) ||
           r->fmi2GetContinuousStates(r->instance, r->N_VGetArrayPointer(r->vector), r->states) ||
           r->CVodeReInit(r->solver, r->time, r->vector);
}

static int handle_event(run *r, fmi2EventInfo *info, int is_on_grid) {
    const int records = is_on_grid || (r->event_rows && r->recent_events < RECORDED_EVENTS);
    if (r->fmi2EnterEventMode(r->instance) || (records && read_row(r, r->time, r->last_row))) return 1;
    if (set_inputs(r, r->time) || r->fmi2NewDiscreteStates(r->instance, info) || iterate(r, info)) return 1;
    return records && record_change(r, is_on_grid);
}

static enum outcome step(run *r, fmi2EventInfo *info) {
    const double event = info->has_next_event ? info->next_event : INFINITY;
    const double limit = fmin(fmin(event, r->grid[r->grid_size - 1]), knot(r, r->segment + 1));
    int flag = 0, needs_event = 0, is_on_grid = 0;
    if (limit - r->time <= 1e-13 * fabs(limit)) {
        r->time = limit;
    } else {
        double reached = r->time;
        r->CVodeSetStopTime(r->solver, limit);
        if ((flag = r->CVode(r->solver, limit, r->vector, &reached, CV_ONE_STEP)) < 0) return SOLVER_FAILED;
        for (r->time = reached; r->next < r->grid_size && r->grid[r->next] < reached - 1e-14 * fabs(reached);
             r->next++) {
            r->CVodeGetDky(r->solver, r->grid[r->next], 0, r->interpolated);
            if (set_point(r, r->grid[r->next], r->interpolated) || record(r, r->grid[r->next])) return MODEL_FAILED;
            r->recent_events = 0;
        }
    }
    if (set_point(r, r->time, r->vector)) return MODEL_FAILED;
    if (r->fmi2CompletedIntegratorStep(r->instance, 1, &needs_event, &info->terminates)) return MODEL_FAILED;
    for (; r->next < r->grid_size && is_due(r, r->grid[r->next]); r->next++) {
        if (record(r, r->time)) return MODEL_FAILED;
        r->recent_events = 0;
        is_on_grid = 1;
    }
    if (pass_knots(r) || flag == CV_ROOT_RETURN || needs_event || is_due(r, event))
        if (handle_event(r, info, is_on_grid)) return MODEL_FAILED;
    return info->terminates && !is_on_grid && record(r, r->time) ? MODEL_FAILED : FINISHED;
}

static enum outcome simulate(run *r) {
    fmi2EventInfo info;
    const double span = r->grid[r->grid_size - 1] - r->grid[0];
    double checkpoint = r->time;
    clock_t flushed = clock();
    r->next = 1;
    if (r->fmi2NewDiscreteStates(r->instance, &info) || record(r, r->time)) return MODEL_FAILED;
    if (read_row(r, r->time, r->last_row) || iterate(r, &info) || record_change(r, 1)) return MODEL_FAILED;
    for (unsigned steps = 1; r->next < r->grid_size && !info.terminates; steps++) {
        const enum outcome outcome = step(r, &info);
        if (outcome != FINISHED) return outcome;
        if (steps % STALLED_STEPS == 0) {
            if (r->time - checkpoint < STALLED_SPAN * span) return SOLVER_FAILED;
            checkpoint = r->time;
        }
        if (steps % 16 == 0 && clock() - flushed > CLOCKS_PER_SEC / 10) {
            r->discarded[0] = 0;
            flushed = clock();
            flush(r);
        }
    }
    return read_row(r, r->time, r->last_row) || r->fmi2Terminate(r->instance) || record_change(r, 1) ? MODEL_FAILED
                                                                                                     : FINISHED;
}

/* The instance has been initialized, with the inputs of the start time. */
FM_EXPORT int integrate(run *r) {
    r->time = r->grid[0];
    r->discarded[0] = 0;
    pass_knots(r);
    const enum outcome outcome = simulate(r);
    flush(r);
    return outcome;
}
