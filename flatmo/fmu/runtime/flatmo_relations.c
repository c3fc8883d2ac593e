/* The zero crossings (section 8.5 of the Modelica specification).
 *
 * The model's `relations` call these. In a pass that indicates they give the event indicators, and in one that updates
 * they give the held values. A value only changes once its function has passed zero by a small band, so that an
 * indicator is never zero after an event, and rounding cannot switch a relation to and fro.
 */
#include "flatmo.h"

#define RELATIVE_BAND 1e-10
#define ABSOLUTE_BAND 1e-12
/* Instants that differ by this share are the same. */
#define SAME_TIME 1e-14

static double *held(fm_instance *m, int crossing) { return m->v + m->model->crossings.first + crossing; }

void fm_hold(fm_instance *m, int crossing, double value) {
    if (m->pass == FM_INDICATE || *held(m, crossing) == value || isnan(value)) return;
    m->coin = m->coin * 1103515245u + 12345u;
    if (m->pass == FM_UPDATE || m->coin >> 30 & 1) *held(m, crossing) = value;
    m->changed = 1;
    m->last_changed = crossing;
}

static double band(const fm_instance *m, double size) {
    return (m->pass == FM_INDICATE ? 1 : m->hysteresis) * (RELATIVE_BAND * size + ABSOLUTE_BAND);
}

void fm_relation(fm_instance *m, int crossing, double larger, double smaller, int strict) {
    const double distance = fm_max(fm_min(larger - smaller, 1e300), -1e300);
    const double width = band(m, fm_min(fm_min(fabs(larger), fabs(smaller)), 1e300));
    if (m->pass == FM_INDICATE)
        m->indicators[crossing] = distance + (*held(m, crossing) ? 2 * width : -2 * width);
    else if (fabs(distance) > width)
        fm_hold(m, crossing, distance > 0);
    else if (distance == 0 && m->hysteresis <= 1)
        fm_hold(m, crossing, !strict);
}

int fm_reaches(double x, double bound) { return x >= bound || x >= bound - RELATIVE_BAND * fabs(bound); }

void fm_whole_part(fm_instance *m, int crossing, double x, double (*rounding)(double)) {
    const double n = *held(m, crossing), width = band(m, fabs(x));
    const double low = rounding(n - 0.5) == n ? n - 1 : n, high = rounding(n + 0.5) == n ? n + 1 : n;
    const double inside = fm_min(x - low, high - x);
    if (m->pass == FM_INDICATE)
        m->indicators[crossing] = inside + 2 * width;
    else if (inside < -width || (inside == 0 && m->hysteresis <= 1))
        fm_hold(m, crossing, rounding(x));
}

int fm_is_due(const fm_instance *m, double instant) { return instant <= m->time + SAME_TIME * fabs(m->time); }

void fm_schedule(fm_instance *m, double instant) {
    if (!fm_is_due(m, instant) && instant < m->next_event) m->next_event = instant;
}

/* `rises` tells whether the relation is true after the instant. */
void fm_time_relation(fm_instance *m, int crossing, double instant, int rises, int strict) {
    if (m->pass == FM_INDICATE) return;
    const int is_now = fm_is_due(m, instant) && instant >= m->time - SAME_TIME * fabs(m->time);
    const int lags = is_now && rises == strict && !m->is_just_after;
    m->needs_just_after |= lags;
    fm_hold(m, crossing, (fm_is_due(m, instant) && !lags) == rises);
    fm_schedule(m, instant);
}

static void run_relations(fm_instance *m, FM_UNUSED void *context) { fm_run(m, m->model->relations); }

/* Returns whether a value has changed. An operand that has no value yet gets one from the next evaluation. */
int fm_update_relations(fm_instance *m, enum fm_pass pass) {
    m->pass = pass;
    m->changed = m->needs_just_after = 0;
    m->next_event = INFINITY;
    if (!fm_try(m, run_relations, NULL) && !m->changed && !m->tolerant) fm_fail_again(m);
    return m->changed;
}

void fm_find_indicators(fm_instance *m) {
    fm_evaluate(m);
    /* One whose guard is false stays on its side. The guards only change at events. */
    for (int i = 0; i < m->model->indicators; i++) m->indicators[i] = 1;
    m->pass = FM_INDICATE;
    fm_run(m, m->model->relations);
}
