/* Linear loops, by sparse LU with Markowitz's pivots.
 *
 * Choosing the pivots records the elimination as a program. That is run again on new coefficients for as long as its
 * pivots stay large enough, and not at all if the coefficients have not changed.
 */
#include <string.h>

#include "flatmo.h"

/* A pivot is at least this share of its column's largest entry: when it is chosen, and when it is used again. */
#define CHOSEN 0.05
#define REUSED 1e-4
/* What is left of a difference below this share of its terms is rounding. */
#define CANCELLED 1e-14

typedef struct {
    double value;
    int row, column, next_in_row, next_in_column;
} entry;

/* For each pivot, the program has: its entry, the counts of the entries below and beside it, those entries, and the
 * entry that each pair of them updates. `steps` has where each pivot's part begins. */
struct fm_linear {
    entry *entries;
    int count, capacity, length, room, rank, is_recorded;
    int *program, *steps, *row_first, *column_first, *row_count, *column_count, *in_row;
    double *factored, *row_scale, *b, *magnitude;
};

struct fm_linear *fm_new_linear(fm_instance *m, const fm_loop *loop) {
    struct fm_linear *s = fm_allocate(m, 1, sizeof *s);
    const size_t n = (size_t)loop->size;
    int **integers[] = {&s->steps, &s->row_first, &s->column_first, &s->row_count, &s->column_count, &s->in_row};
    double **reals[] = {&s->row_scale, &s->b, &s->magnitude};
    for (int i = 0; i < 6; i++) *integers[i] = fm_allocate(m, n, sizeof(int));
    for (int i = 0; i < 3; i++) *reals[i] = fm_allocate(m, n, sizeof(double));
    s->factored = fm_allocate(m, (size_t)loop->entries, sizeof(double));
    /* Far more than the usual fill needs, so that other pivots during a run allocate nothing. */
    s->capacity = 8 * loop->entries + 64;
    s->room = 8 * s->capacity;
    s->entries = fm_grow(m, NULL, (size_t)s->capacity, sizeof(entry));
    s->program = fm_grow(m, NULL, (size_t)s->room, sizeof(int));
    return s;
}

static void record(fm_instance *m, struct fm_linear *s, int word) {
    if (s->length == s->room) s->program = fm_grow(m, s->program, (size_t)(s->room *= 2), sizeof(int));
    s->program[s->length++] = word;
}

static int add_entry(fm_instance *m, struct fm_linear *s, int row, int column, double value) {
    if (s->count == s->capacity) s->entries = fm_grow(m, s->entries, (size_t)(s->capacity *= 2), sizeof(entry));
    s->entries[s->count] = (entry){value, row, column, s->row_first[row], s->column_first[column]};
    s->row_count[row]++;
    s->column_count[column]++;
    return s->row_first[row] = s->column_first[column] = s->count++;
}

/* Carry out one pivot's part of the program. Returns 0 if the pivot has become too small. */
static int eliminate(entry *entries, const int *step) {
    const int below = step[1], beside = step[2], *lower = step + 3, *upper = lower + below, *target = upper + beside;
    const double pivot = entries[step[0]].value;
    if (pivot == 0) return 0;
    for (int i = 0; i < below; i++) {
        const double factor = entries[lower[i]].value /= pivot;
        if (!(fabs(factor) < 1 / REUSED)) return 0;
        for (int j = 0; j < beside; j++, target++) {
            const double old = entries[*target].value, value = old - factor * entries[upper[j]].value;
            entries[*target].value = fabs(value) < CANCELLED * fabs(old) ? 0 : value;
        }
    }
    return 1;
}

/* A row or a column that has been eliminated has a negative count. Returns -1 if the column has only zeros. */
static int pivot_in(const struct fm_linear *s, int column) {
    double largest = 0;
    int best = -1;
    for (int e = s->column_first[column]; e >= 0; e = s->entries[e].next_in_column)
        if (s->row_count[s->entries[e].row] >= 0) largest = fmax(largest, fabs(s->entries[e].value));
    for (int e = s->column_first[column]; e >= 0 && largest > 0; e = s->entries[e].next_in_column) {
        const int count = s->row_count[s->entries[e].row];
        if (count >= 0 && fabs(s->entries[e].value) >= CHOSEN * largest)
            if (best < 0 || count < s->row_count[s->entries[best].row]) best = e;
    }
    return best;
}

static void record_step(fm_instance *m, struct fm_linear *s, int pivot) {
    const int start = s->steps[s->rank++] = s->length, row = s->entries[pivot].row, column = s->entries[pivot].column;
    s->row_count[row] = s->column_count[column] = -1;
    for (int i = 0; i < 3; i++) record(m, s, i ? 0 : pivot);
    for (int e = s->column_first[column]; e >= 0; e = s->entries[e].next_in_column)
        if (s->row_count[s->entries[e].row] >= 0) {
            record(m, s, e);
            s->program[start + 1]++;
            s->row_count[s->entries[e].row]--;
        }
    for (int e = s->row_first[row]; e >= 0; e = s->entries[e].next_in_row)
        if (s->column_count[s->entries[e].column] >= 0) {
            record(m, s, e);
            s->program[start + 2]++;
            s->column_count[s->entries[e].column]--;
        }
    const int below = s->program[start + 1], beside = s->program[start + 2];
    for (int i = 0; i < below; i++) {
        const int other = s->entries[s->program[start + 3 + i]].row;
        for (int e = s->row_first[other]; e >= 0; e = s->entries[e].next_in_row) s->in_row[s->entries[e].column] = e;
        for (int j = 0; j < beside; j++) {
            const int c = s->entries[s->program[start + 3 + below + j]].column, e = s->in_row[c];
            const int exists = e < s->count && s->entries[e].row == other && s->entries[e].column == c;
            record(m, s, exists ? e : add_entry(m, s, other, c, 0));
        }
    }
}

static void analyse(fm_instance *m, const fm_loop *loop, struct fm_linear *s) {
    const int n = loop->size;
    s->count = s->length = s->rank = 0;
    for (int i = 0; i < n; i++) {
        s->row_first[i] = s->column_first[i] = -1;
        s->row_count[i] = s->column_count[i] = 0;
    }
    for (int e = 0; e < loop->entries; e++)
        add_entry(m, s, loop->places[2 * e], loop->places[2 * e + 1],
                  s->factored[e] * s->row_scale[loop->places[2 * e]]);
    for (int left = n, from = 0; left > 0; left--) {
        int column = -1;
        for (int i = 0, c = from; i < n && (column < 0 || s->column_count[column] > 2); i++, c = (c + 1) % n)
            if (s->column_count[c] >= 0 && (column < 0 || s->column_count[c] < s->column_count[column])) column = c;
        const int pivot = pivot_in(s, from = column);
        if (pivot >= 0) {
            record_step(m, s, pivot);
            eliminate(s->entries, s->program + s->steps[s->rank - 1]);
        }
        s->column_count[column] = -1;
    }
    s->is_recorded = 1;
}

static void factor(fm_instance *m, const fm_loop *loop, struct fm_linear *s, const double *a) {
    const int *places = loop->places;
    memcpy(s->factored, a, (size_t)loop->entries * sizeof *a);
    memset(s->row_scale, 0, (size_t)loop->size * sizeof *a);
    for (int e = 0; e < loop->entries; e++)
        if (fabs(a[e]) > s->row_scale[places[2 * e]]) s->row_scale[places[2 * e]] = fabs(a[e]);
    for (int i = 0; i < loop->size; i++) s->row_scale[i] = s->row_scale[i] > 0 ? 1 / s->row_scale[i] : 1;
    int holds = s->is_recorded && s->rank == loop->size;
    for (int e = 0; e < s->count && holds; e++)
        s->entries[e].value = e < loop->entries ? a[e] * s->row_scale[places[2 * e]] : 0;
    for (int k = 0; k < s->rank && holds; k++) holds = eliminate(s->entries, s->program + s->steps[k]);
    if (!holds) analyse(m, loop, s);
}

/* An unknown that a singular system leaves open keeps its value. Returns 0 if the equations contradict each other. */
int fm_solve_linear(fm_instance *m, const fm_loop *loop, struct fm_linear *s) {
    const int n = loop->size, *x = loop->unknowns;
    double *v = m->v, *b = s->b;
    const double *constants = v + loop->results, *a = constants + n;
    fm_run(m, loop->code);
    if (!s->is_recorded || memcmp(a, s->factored, (size_t)loop->entries * sizeof *a)) factor(m, loop, s, a);
    const entry *entries = s->entries;
    for (int i = 0; i < n; i++) b[i] = -constants[i] * s->row_scale[i];
    for (int k = 0; k < s->rank; k++) {
        const int *step = s->program + s->steps[k], *lower = step + 3;
        const double own = b[entries[step[0]].row];
        for (int i = 0; i < step[1]; i++) b[entries[lower[i]].row] -= entries[lower[i]].value * own;
    }
    for (int k = s->rank - 1; k >= 0; k--) {
        const int *step = s->program + s->steps[k], *upper = step + 3 + step[1];
        double sum = b[entries[step[0]].row];
        for (int j = 0; j < step[2]; j++) sum -= entries[upper[j]].value * v[x[entries[upper[j]].column]];
        v[x[entries[step[0]].column]] = sum / entries[step[0]].value;
    }
    if (s->rank == n) return 1;
    for (int i = 0; i < n; i++) s->magnitude[i] = fabs(b[i] = constants[i]);
    for (int e = 0; e < loop->entries; e++) {
        const double term = a[e] * v[x[loop->places[2 * e + 1]]];
        b[loop->places[2 * e]] += term;
        s->magnitude[loop->places[2 * e]] += fabs(term);
    }
    for (int i = 0; i < n; i++)
        if (!(fabs(b[i]) <= 1e-8 * s->magnitude[i] + 1e-10)) return 0;
    return 1;
}
