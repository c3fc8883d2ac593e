/* Evaluation between events, and the event iteration (appendix B of the Modelica specification). */
#include <string.h>

#include "flatmo.h"

/* Relations that all change at once may go round in a cycle, as friction's do between forward and backward. After this
 * many rounds, a repeatable toss of a coin decides for each. */
#define SIMULTANEOUS_ROUNDS 10
/* Then the solution may lie in a branch that no value points to, as a Schmitt trigger's does, and others are tried. */
#define SEARCH_ROUND 100
/* At last the cycle is put down to rounding, and the relations get a wide band. */
#define WIDE_ROUND 200
#define WIDE 1e3
#define ROUNDS 500
#define EVENT_ITERATIONS 1000
/* So many events within this share of the run are chattering. */
#define BURST 1000
#define BURST_SPAN 1e-7

static void run_system(fm_instance *m, void *system) {
    const int delays = m->model->delays.count && !m->is_initial;
    if (delays) fm_read_delays(m);
    for (int pass = 0; pass < 4; pass++) {
        if (m->has_reinits)
            for (int i = 0; i < m->model->states; i++) m->reinits[i] = NAN;
        m->has_reinits = 0;
        fm_run(m, *(fm_system *)system);
        /* A delay that is shorter than the step needs its input of this instant. */
        if (!delays) return;
        fm_run(m, m->model->delay_arguments);
        if (!fm_read_delays(m)) return;
    }
}

void fm_evaluate(fm_instance *m) {
    if (m->is_current) return;
    fm_system system = m->model->simulation;
    if (m->time < m->evaluated_at) fm_restore_guesses(m);
    m->evaluated_at = m->time;
    run_system(m, &system);
    fm_check_finite(m);
    m->is_current = 1;
}

/* Flips a relation that stands near the last one that changed. The last round puts all back. */
static void search(fm_instance *m, int round) {
    double *held = m->v + m->model->crossings.first;
    const size_t bytes = (size_t)m->model->indicators * sizeof *held;
    if (round == SEARCH_ROUND) memcpy(m->saved, held, bytes);
    const int offsets[] = {1, -1, 2, -2, 3, -3}, other = m->last_changed + offsets[round / 3 % 6];
    if (round % 3 == 0 && 0 <= other && other < m->model->indicators) held[other] = !held[other];
    if (round == WIDE_ROUND - 1) memcpy(held, m->saved, bytes);
}

/* Solves the system together with its relations. Returns 0 if they go round in a cycle. */
int fm_settle(fm_instance *m, fm_system system) {
    char message[sizeof m->message];
    int changed = 1;
    m->tolerant = 1;
    m->hysteresis = m->is_initial ? 0 : 1;
    fm_update_relations(m, FM_UPDATE);
    for (int round = 0; changed && round < ROUNDS; round++) {
        fm_forget_jacobians(m);
        m->tolerant = 1;
        m->unsolved = 0;
        const int solved = fm_try(m, run_system, &system) && !m->unsolved, site = m->fault_site;
        if (!solved) strcpy(message, m->message);
        m->tolerant = !solved;
        if (round >= SIMULTANEOUS_ROUNDS) m->hysteresis = round < WIDE_ROUND ? 1.01 : WIDE;
        changed = fm_update_relations(m, round < SIMULTANEOUS_ROUNDS ? FM_UPDATE : FM_UPDATE_SOME);
        m->tolerant = 0;
        if ((changed || !solved) && !m->is_initial && SEARCH_ROUND <= round && round < WIDE_ROUND) {
            search(m, round);
            changed = 1;
        } else if (!solved && (!changed || round >= 4 * SIMULTANEOUS_ROUNDS)) {
            m->frame.site = site;
            fm_fail(m, "%s", message);
        }
    }
    fm_check_finite(m);
    return !changed;
}

/* Returns the slot of a variable that differed from its `pre` value, or -1. */
static int copy_pairs(double *v, const int *pairs, int copies) {
    int changed = -1;
    for (; *pairs >= 0; pairs += 2)
        if (v[pairs[0]] != v[pairs[1]]) {
            if (changed < 0) changed = pairs[1];
            if (copies) v[pairs[0]] = v[pairs[1]];
        }
    return changed;
}

static int copy_strings(fm_instance *m) {
    int changed = 0;
    for (const int *pairs = m->model->string_pre; *pairs >= 0; pairs += 2) {
        changed |= strcmp(m->strings[pairs[0]], m->strings[pairs[1]]) != 0;
        fm_set_string(m, pairs[0], m->strings[pairs[1]]);
    }
    return changed;
}

void fm_copy_pre(fm_instance *m) {
    copy_pairs(m->v, m->model->discrete_pre, 1);
    copy_pairs(m->v, m->model->continuous_pre, 1);
    copy_strings(m);
}

void fm_reinit(fm_instance *m, int state, double value) {
    m->reinits[state] = value;
    m->has_reinits = 1;
}

static int apply_reinits(fm_instance *m) {
    for (int i = 0; i < m->model->states && m->has_reinits; i++)
        if (!isnan(m->reinits[i])) m->v[i] = m->reinits[i];
    return m->has_reinits;
}

static double *sample(fm_instance *m, int k) { return m->v + m->model->samples.first + k * FM_SAMPLE_SLOTS; }

static double next_sample(const double *s) { return s[FM_SAMPLE_START] + s[FM_SAMPLE_COUNT] * s[FM_SAMPLE_INTERVAL]; }

/* Ends the initialization. An event iteration must follow. */
void fm_begin(fm_instance *m) {
    const fm_model *model = m->model;
    fm_run(m, model->initial_actions);
    apply_reinits(m);
    m->is_initial = m->needs_just_after = 0;
    m->burst_start = m->time;
    fm_copy_pre(m);
    fm_run(m, model->sample_times);
    for (int k = 0; k < model->samples.count; k++) {
        double *s = sample(m, k);
        m->frame.site = model->labels[s - m->v].site;
        if (!(s[FM_SAMPLE_INTERVAL] > 0)) fm_fail(m, "sample has the interval %g", s[FM_SAMPLE_INTERVAL]);
        s[FM_SAMPLE_COUNT] = fmax(ceil((m->time - s[FM_SAMPLE_START]) / s[FM_SAMPLE_INTERVAL] - 1e-9), 0);
    }
    fm_begin_delays(m);
    fm_begin_clocks(m);
    fm_sample_clocks(m);
}

/* Takes the left limits. */
void fm_enter_event(fm_instance *m) {
    fm_evaluate(m);
    copy_pairs(m->v, m->model->continuous_pre, 1);
    fm_record_delays(m);
    fm_sample_clocks(m);
    m->is_just_after = m->needs_just_after = 0;
}

static FM_NORETURN void fail_at(fm_instance *m, const char *format, int slot) {
    m->frame.site = m->model->labels[slot].site;
    fm_fail(m, format, m->model->labels[slot].name);
}

static int set_samples(fm_instance *m, int are_first) {
    int any = 0;
    for (int k = 0; k < m->model->samples.count; k++) {
        double *s = sample(m, k);
        any |= s[FM_SAMPLE_DUE] != 0;
        for (s[FM_SAMPLE_DUE] = 0; are_first && fm_is_due(m, next_sample(s)); s[FM_SAMPLE_COUNT]++)
            s[FM_SAMPLE_DUE] = 1;
        fm_schedule(m, next_sample(s));
    }
    return any;
}

static void count_event(fm_instance *m) {
    if (m->time - m->burst_start > BURST_SPAN * m->span) {
        m->burst_start = m->time;
        m->burst = 0;
    }
    if (m->last_changed < m->model->indicators && ++m->burst > BURST)
        fail_at(m, "the model chatters: %s changes again and again", m->model->crossings.first + m->last_changed);
}

/* If it leaves `needs_just_after` set, it must be called again. */
void fm_event(fm_instance *m) {
    const fm_model *model = m->model;
    m->is_just_after |= m->needs_just_after;
    m->is_current = 0;
    m->last_changed = model->crossings.count;
    set_samples(m, 1);
    fm_pass_delayed_jumps(m);
    fm_tick_clocks(m);
    for (int iteration = 0;; iteration++) {
        const int is_settled = fm_settle(m, model->simulation);
        fm_run(m, model->event_actions);
        const int changed = copy_pairs(m->v, model->discrete_pre, 1);
        int goes_on = (changed >= 0) | copy_strings(m) | apply_reinits(m);
        copy_pairs(m->v, model->continuous_pre, 1);
        goes_on |= set_samples(m, 0) | fm_tick_clocks(m);
        if (!is_settled && (!goes_on || iteration > 10))
            fail_at(m, "the event iteration does not end: %s keeps changing", model->crossings.first + m->last_changed);
        if (!goes_on) break;
        if (iteration == EVENT_ITERATIONS)
            fail_at(m, "the event iteration does not end: %s keeps changing", changed < 0 ? 0 : changed);
    }
    m->is_current = 1;
    m->evaluated_at = m->time;
    count_event(m);
    fm_keep_guesses(m);
    fm_record_delays(m);
    fm_pass_delayed_jumps(m);
    if (!m->needs_just_after) fm_run(m, model->checks);
}

/* Returns whether an event is needed, because a discrete variable has changed without a zero crossing, or because the
 * wide band has left an indicator on the side where it can no longer cross. */
int fm_complete_step(fm_instance *m) {
    fm_evaluate(m);
    fm_keep_guesses(m);
    fm_record_delays(m);
    /* At the instant of an event the held values are those of the left limit, and the event checks anew. */
    if (!fm_is_due(m, m->next_event)) fm_run(m, m->model->checks);
    return copy_pairs(m->v, m->model->discrete_pre, 0) >= 0 || m->hysteresis == WIDE;
}
