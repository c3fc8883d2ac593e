/* Fixed steps, for discretized clocked partitions and for Co-Simulation. A step allocates nothing. */
#include <string.h>

#include "flatmo.h"

/* A state event is located to this share of a step, in at most so many trials. */
#define EVENT_TOLERANCE 1e-9
#define EVENT_TRIALS 40

fm_stepper *fm_new_stepper(fm_instance *m, int size, int implicit) {
    fm_stepper *s = fm_allocate(m, 1, sizeof *s);
    double **vectors[] = {&s->x, &s->first_slopes, &s->end, &s->slopes, &s->sum};
    for (int i = 0; i < 5; i++) *vectors[i] = fm_allocate(m, (size_t)size, sizeof(double));
    s->size = size;
    s->newton = implicit ? fm_new_newton(m, size) : NULL;
    return s;
}

static void move(fm_stepper *s, double *to, const double *from, double h, const double *slopes) {
    for (int i = 0; i < s->size; i++) to[i] = from[i] + h * slopes[i];
}

static void stage_residuals(fm_instance *m, const void *context, const double *x, double *f) {
    const fm_stepper *s = context;
    s->function(m, s->context, s->share, x, s->slopes);
    for (int i = 0; i < s->size; i++) f[i] = x[i] - s->sum[i] - s->weight * s->slopes[i];
}

/* Solves end = sum + weight*f(share, end). */
static void implicit_stage(fm_instance *m, fm_stepper *s, double share, double weight) {
    s->share = share;
    if (fabs(weight - s->weight) > 0.1 * weight) s->newton->has_jacobian = 0;
    s->weight = weight;
    memcpy(s->newton->x, s->end, (size_t)s->size * sizeof(double));
    if (!fm_newton_solve(m, s->newton, stage_residuals, s)) {
        if (s->newton->faulted) fm_fail_again(m);
        fm_fail(m, "an implicit step has no solution; a shorter one may have");
    }
    memcpy(s->end, s->newton->x, (size_t)s->size * sizeof(double));
}

/* From `x` and `first_slopes` to `end`. */
void fm_step(fm_instance *m, fm_stepper *s, enum fm_method method, double h) {
    const double *first = s->first_slopes;
    move(s, s->end, s->x, method == FM_EULER ? h : method < FM_IMPLICIT_EULER ? h / 2 : 0, first);
    if (method == FM_MIDPOINT) {
        s->function(m, s->context, 0.5, s->end, s->slopes);
        move(s, s->end, s->x, h, s->slopes);
    } else if (method == FM_RUNGE_KUTTA) {
        move(s, s->sum, s->x, h / 6, first);
        for (int stage = 0; stage < 2; stage++) {
            s->function(m, s->context, 0.5, s->end, s->slopes);
            move(s, s->sum, s->sum, h / 3, s->slopes);
            move(s, s->end, s->x, stage ? h : h / 2, s->slopes);
        }
        s->function(m, s->context, 1, s->end, s->slopes);
        move(s, s->end, s->sum, h / 6, s->slopes);
    } else if (method != FM_EULER) {
        move(s, s->sum, s->x, method == FM_TRAPEZOID ? h / 2 : 0, first);
        implicit_stage(m, s, 1, method == FM_TRAPEZOID ? h / 2 : h);
    }
}

/* Alexander's method of two stages: it has the order 2, and damps stiff modes at once. */
static void stiff_step(fm_instance *m, fm_stepper *s, double h) {
    const double gamma = 1 - sqrt(0.5);
    move(s, s->end, s->x, 0, s->first_slopes);
    move(s, s->sum, s->x, 0, s->first_slopes);
    implicit_stage(m, s, gamma, gamma * h);
    for (int i = 0; i < s->size; i++) s->sum[i] += (1 - gamma) / gamma * (s->end[i] - s->x[i]);
    implicit_stage(m, s, 1, gamma * h);
}

typedef struct {
    double start, end;
} interval;

static void model_slopes(fm_instance *m, const void *context, double share, const double *x, double *slopes) {
    const interval *step = context;
    const size_t n = (size_t)m->model->states;
    m->time = share == 1 ? step->end : step->start + share * (step->end - step->start);
    memcpy(m->v, x, n * sizeof *x);
    m->is_current = 0;
    fm_evaluate(m);
    memcpy(slopes, m->v + n, n * sizeof *x);
}

void fm_begin_cosimulation(fm_instance *m) {
    const fm_model *model = m->model;
    fm_stepper *s = m->stepper = fm_new_stepper(m, model->states, m->v[model->implicit] != 0);
    if (!(m->v[model->step] > 0)) fm_fail(m, "the solver's step must be positive, not %g", m->v[model->step]);
    s->before = fm_allocate(m, (size_t)model->indicators, sizeof(double));
    s->after = fm_allocate(m, (size_t)model->indicators, sizeof(double));
    s->function = model_slopes;
    for (int i = 0; i < model->states && s->newton; i++) s->newton->nominal[i] = m->v[model->nominals + i];
    do fm_event(m);
    while (m->needs_just_after);
}

/* Takes the step. Returns whether an indicator has changed its sign. */
static int crosses(fm_instance *m, fm_stepper *s, double start, double end) {
    const interval step = {start, end};
    s->context = &step;
    if (s->newton)
        stiff_step(m, s, end - start);
    else
        fm_step(m, s, FM_RUNGE_KUTTA, end - start);
    model_slopes(m, &step, 1, s->end, s->slopes);
    s->context = NULL;
    fm_find_indicators(m);
    for (int i = 0; i < m->model->indicators; i++)
        if ((m->indicators[i] > 0) != (s->before[i] > 0)) return 1;
    return 0;
}

/* Shortens the step until it ends just past the first zero crossing. */
static void locate(fm_instance *m, fm_stepper *s, double start, double high) {
    const size_t bytes = (size_t)m->model->indicators * sizeof(double);
    const double tolerance = EVENT_TOLERANCE * (high - start);
    double low = start;
    memcpy(s->after, m->indicators, bytes);
    for (int trial = 0; trial < EVENT_TRIALS && high - low > tolerance; trial++) {
        double share = 0.99;
        for (int i = 0; i < m->model->indicators; i++)
            if ((s->after[i] > 0) != (s->before[i] > 0))
                share = fmin(share, s->before[i] / (s->before[i] - s->after[i]));
        const double time = low + (trial % 4 == 3 ? 0.5 : fmax(share, 0.01)) * (high - low);
        const int is_past = crosses(m, s, start, time);
        *(is_past ? &high : &low) = time;
        memcpy(is_past ? s->after : s->before, m->indicators, bytes);
    }
    if (m->time != high) crosses(m, s, start, high);
}

static void handle_event(fm_instance *m) {
    fm_enter_event(m);
    do fm_event(m);
    while (m->needs_just_after);
}

void fm_cosimulate(fm_instance *m, double end, int inputs_changed) {
    const fm_model *model = m->model;
    const size_t bytes = (size_t)model->states * sizeof(double);
    fm_stepper *s = m->stepper;
    if (inputs_changed) handle_event(m);
    while (!fm_is_due(m, end) && !m->terminates) {
        const double start = m->time, limit = fmin(end, m->next_event);
        const double steps = ceil((limit - start) / m->v[model->step] - 1e-6);
        const double target = steps > 1 ? start + (limit - start) / steps : limit;
        fm_find_indicators(m);
        memcpy(s->before, m->indicators, (size_t)model->indicators * sizeof(double));
        memcpy(s->x, m->v, bytes);
        memcpy(s->first_slopes, m->v + model->states, bytes);
        const int has_crossed = crosses(m, s, start, target);
        if (has_crossed) locate(m, s, start, target);
        if (fm_complete_step(m) || has_crossed || fm_is_due(m, m->next_event)) handle_event(m);
    }
}
