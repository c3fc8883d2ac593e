/* Clocked partitions (chapter 16 of the Modelica specification). */
#include "flatmo.h"

typedef struct {
    const fm_clock *clock;
    const fm_sub_clock *sub;
    double end;
    /* The sampled values at this tick. */
    const double *inputs;
} partition;

static fm_stepper **stepper_of(fm_instance *m, const fm_sub_clock *sub) {
    fm_stepper **next = m->clock_steppers;
    for (const fm_clock *clock = m->model->clocks;; next += clock->count, clock++)
        for (int i = 0; i < clock->count; i++)
            if (clock->sub_clocks + i == sub) return next + i;
}

static int is_active(const fm_sub_clock *sub, double count) {
    return count >= sub->shift && fmod(count - sub->shift, sub->factor) == 0;
}

/* The first tick of the base clock, from `count` on, at which a sub-clock ticks. */
static double next_count(const fm_clock *clock, double count) {
    double next = INFINITY;
    for (const fm_sub_clock *sub = clock->sub_clocks; sub < clock->sub_clocks + clock->count; sub++)
        next = fmin(next, sub->shift + fmax(ceil((count - sub->shift) / sub->factor), 0) * sub->factor);
    return next;
}

static double next_tick(const fm_clock *clock, const double *own) {
    return own[FM_ORIGIN] + (own[FM_NEXT_COUNT] - own[FM_ORIGIN_COUNT]) * own[FM_PERIOD] / clock->resolution;
}

void fm_begin_clocks(fm_instance *m) {
    const fm_clock *end = m->model->clocks + m->model->clock_count;
    size_t count = 0;
    for (const fm_clock *clock = m->model->clocks; clock < end; clock++) count += (size_t)clock->count;
    m->clock_steppers = fm_allocate(m, count, sizeof *m->clock_steppers);
    for (const fm_clock *clock = m->model->clocks; clock < end; clock++) {
        double *own = m->v + clock->slots;
        fm_run(m, clock->period);
        if (clock->condition) fm_run(m, clock->condition);
        own[FM_LAST_CONDITION] = own[FM_CONDITION];
        own[FM_ORIGIN] = m->time;
        own[FM_NEXT_COUNT] = next_count(clock, 0);
        for (const fm_sub_clock *sub = clock->sub_clocks; sub < clock->sub_clocks + clock->count; sub++)
            if (sub->states) *stepper_of(m, sub) = fm_new_stepper(m, sub->states, sub->method >= FM_IMPLICIT_EULER);
    }
}

void fm_sample_clocks(fm_instance *m) {
    for (int k = 0; k < m->model->clock_count; k++) fm_run(m, m->model->clocks[k].sampling);
}

/* Between two ticks, the inputs of a discretized partition are interpolated linearly. */
static void slopes(fm_instance *m, const void *context, double share, const double *x, double *result) {
    const partition *p = context;
    const fm_sub_clock *sub = p->sub;
    double *v = m->v, *samples = v + sub->samples.first;
    m->time = p->end - (1 - share) * v[sub->slots + FM_INTERVAL];
    for (int i = 0; i < sub->samples.count; i++)
        samples[2 * i] = p->inputs[i] + (1 - share) * (samples[2 * i + 1] - p->inputs[i]);
    for (int i = 0; i < sub->states; i++) v[sub->pairs[2 * i]] = x[i];
    fm_run(m, p->clock->blocks);
    for (int i = 0; i < sub->states; i++) result[i] = v[sub->pairs[2 * i + 1]];
}

static void integrate(fm_instance *m, const fm_clock *clock, const fm_sub_clock *sub) {
    fm_stepper *s = *stepper_of(m, sub);
    double *v = m->v, *inputs = m->saved;
    const partition p = {clock, sub, m->time, inputs};
    for (int i = 0; i < sub->samples.count; i++) inputs[i] = v[sub->samples.first + 2 * i];
    s->function = slopes;
    s->context = &p;
    fm_step(m, s, sub->method, v[sub->slots + FM_INTERVAL]);
    for (int i = 0; i < sub->states; i++) v[sub->pairs[2 * i]] = s->end[i];
    for (int i = 0; i < sub->samples.count; i++) v[sub->samples.first + 2 * i] = inputs[i];
    m->time = p.end;
}

static void tick(fm_instance *m, const fm_clock *clock, double count) {
    double *v = m->v, *own = v + clock->slots;
    const fm_sub_clock *first = clock->sub_clocks, *end = first + clock->count, *sub;
    for (sub = first; sub < end; sub++) {
        double *s = v + sub->slots;
        s[FM_TICKS] = is_active(sub, count);
        s[FM_FIRST_TICK] = !s[FM_HAS_TICKED];
        const int is_known = s[FM_FIRST_TICK] || (!clock->condition && s[FM_LAST_TICK] >= own[FM_ORIGIN]);
        s[FM_INTERVAL] = is_known ? sub->factor * own[FM_PERIOD] / clock->resolution : m->time - s[FM_LAST_TICK];
    }
    for (sub = first; sub < end; sub++)
        if (sub->states && v[sub->slots + FM_TICKS] && v[sub->slots + FM_HAS_TICKED]) integrate(m, clock, sub);
    fm_run(m, clock->blocks);
    for (sub = first; sub < end; sub++) {
        if (!v[sub->slots + FM_TICKS]) continue;
        v[sub->slots + FM_HAS_TICKED] = 1;
        v[sub->slots + FM_LAST_TICK] = m->time;
        for (int i = 0; i < sub->samples.count; i++) v[sub->samples.first + 2 * i + 1] = v[sub->samples.first + 2 * i];
        for (int i = 0; i < sub->states; i++) {
            (*stepper_of(m, sub))->x[i] = v[sub->pairs[2 * i]];
            (*stepper_of(m, sub))->first_slopes[i] = v[sub->pairs[2 * i + 1]];
        }
    }
    fm_run(m, clock->actions);
    if (clock->condition) return;
    /* The ticks are counted from the last change of the period, so that rounding does not add up. */
    const double period = own[FM_PERIOD];
    if (v[first->slots + FM_TICKS]) fm_run(m, clock->period);
    if (!(own[FM_PERIOD] > 0)) fm_fail(m, "a clock has the interval %g", own[FM_PERIOD]);
    if (own[FM_PERIOD] != period) {
        own[FM_ORIGIN] = m->time;
        own[FM_ORIGIN_COUNT] = count;
    }
    own[FM_NEXT_COUNT] = next_count(clock, count + 1);
}

/* Returns whether a clock has ticked. */
int fm_tick_clocks(fm_instance *m) {
    int any = 0;
    for (int k = 0; k < m->model->clock_count; k++) {
        const fm_clock *clock = m->model->clocks + k;
        double *own = m->v + clock->slots;
        if (clock->condition) fm_run(m, clock->condition);
        if (clock->condition ? own[FM_CONDITION] && !own[FM_LAST_CONDITION] : fm_is_due(m, next_tick(clock, own))) {
            tick(m, clock, clock->condition ? own[FM_COUNT]++ : own[FM_NEXT_COUNT]);
            any = 1;
        }
        own[FM_LAST_CONDITION] = own[FM_CONDITION];
        if (!clock->condition) fm_schedule(m, next_tick(clock, own));
    }
    return any;
}
