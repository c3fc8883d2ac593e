/* `delay`: the history of its input, which is interpolated linearly. A jump in the input comes out as a time event. */
#include <string.h>

#include "flatmo.h"

#define FIRST_CAPACITY 4096

typedef struct {
    double time, value;
} point;

/* Two points with one time are a jump. The output stays between the last jump that has passed and the next. */
struct fm_history {
    point *points;
    int count, capacity;
    double passed, next_jump;
};

static double *slots(fm_instance *m, int k) { return m->v + m->model->delays.first + k * FM_DELAY_SLOTS; }

/* The last point before the time, or with `inclusive` at it; the first if there is none. */
static int before(const struct fm_history *h, double time, int inclusive) {
    int low = 0, high = h->count;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (h->points[middle].time < time || (inclusive && h->points[middle].time == time))
            low = middle;
        else
            high = middle;
    }
    return low;
}

void fm_begin_delays(fm_instance *m) {
    m->histories = fm_allocate(m, (size_t)m->model->delays.count, sizeof *m->histories);
    /* An input may itself be delayed. */
    for (int pass = 0; pass < 3; pass++) {
        fm_run(m, m->model->delay_arguments);
        for (int k = 0; k < m->model->delays.count; k++) slots(m, k)[FM_DELAYED] = slots(m, k)[FM_DELAY_INPUT];
    }
    for (int k = 0; k < m->model->delays.count; k++) {
        point *points = fm_grow(m, NULL, FIRST_CAPACITY, sizeof(point));
        points[0] = (point){m->time, slots(m, k)[FM_DELAY_INPUT]};
        m->histories[k] = (struct fm_history){points, 1, FIRST_CAPACITY, -INFINITY, INFINITY};
    }
}

/* Returns whether an output has changed. */
int fm_read_delays(fm_instance *m) {
    int changed = 0;
    for (int k = 0; k < m->model->delays.count; k++) {
        const struct fm_history *h = m->histories + k;
        double *own = slots(m, k);
        const double time = fmin(fmax(m->time - own[FM_DELAY_TIME], h->passed), h->next_jump);
        const int i = before(h, time, time < h->next_jump);
        const point a = h->points[i], b = i + 1 < h->count ? h->points[i + 1] : (point){m->time, own[FM_DELAY_INPUT]};
        double value = own[FM_DELAY_TIME] == 0 ? own[FM_DELAY_INPUT] : a.value;
        if (time > a.time && b.time > a.time)
            value = a.value + (b.value - a.value) * (time - a.time) / (b.time - a.time);
        changed |= fabs(value - own[FM_DELAYED]) > 1e-12 * fabs(value);
        own[FM_DELAYED] = value;
    }
    return changed;
}

void fm_record_delays(fm_instance *m) {
    for (int k = 0; k < m->model->delays.count; k++) {
        struct fm_history *h = m->histories + k;
        const double *own = slots(m, k), value = own[FM_DELAY_INPUT];
        m->frame.site = m->model->labels[own - m->v].site;
        if (own[FM_DELAY_TIME] < 0 || own[FM_DELAY_TIME] > own[FM_DELAY_MAXIMUM])
            fm_fail(m, "the delay time %g is not between 0 and %g", own[FM_DELAY_TIME], own[FM_DELAY_MAXIMUM]);
        const point last = h->points[h->count - 1];
        if (last.time >= m->time && fabs(last.value - value) <= 1e-9 * fabs(value) + 1e-12) continue;
        if (h->count == h->capacity) {
            const int unused = before(h, m->time - own[FM_DELAY_MAXIMUM], 0);
            memmove(h->points, h->points + unused, (size_t)(h->count -= unused) * sizeof(point));
            if (2 * h->count > h->capacity)
                h->points = fm_grow(m, h->points, (size_t)(h->capacity *= 2), sizeof(point));
        }
        h->points[h->count++] = (point){fmax(m->time, last.time), value};
    }
}

void fm_pass_delayed_jumps(fm_instance *m) {
    for (int k = 0; k < m->model->delays.count; k++) {
        struct fm_history *h = m->histories + k;
        const double *own = slots(m, k);
        if (own[FM_DELAY_VARIES]) continue;
        int i = before(h, fmin(h->next_jump, m->time), 0);
        for (h->next_jump = INFINITY; i + 1 < h->count && isinf(h->next_jump); i++) {
            const double time = h->points[i].time;
            if (time != h->points[i + 1].time) continue;
            if (fm_is_due(m, time + own[FM_DELAY_TIME]))
                h->passed = time;
            else
                h->next_jump = time;
        }
        fm_schedule(m, h->next_jump + own[FM_DELAY_TIME]);
    }
}
