/* Nonlinear equations.
 *
 * Newton's method comes first, with scaled unknowns, a Jacobian by differences that is kept while it serves, and the
 * damping of Deuflhard's monotonicity test. Where that fails come full steps, Levenberg and Marquardt's method, a
 * homotopy from the guess, and other guesses.
 */
#include <string.h>

#include "flatmo.h"

/* A scaled step below the first ends the iteration. One below the second does if rounding allows no smaller. */
#define TOLERANCE 1e-11
#define NOISE 1e-7

fm_newton *fm_new_newton(fm_instance *m, int size) {
    fm_newton *s = fm_allocate(m, 1, sizeof *s);
    double **vectors[] = {&s->x,     &s->nominal, &s->guess,      &s->scale,  &s->f,         &s->step,
                          &s->trial, &s->trial_f, &s->trial_step, &s->offset, &s->row_scale, &s->last,
                          &s->accepted};
    const size_t n = (size_t)(s->size = size);
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++) *vectors[i] = fm_allocate(m, n, sizeof(double));
    s->pivots = fm_allocate(m, n, sizeof(int));
    s->matrix = fm_grow(m, NULL, n * n, sizeof(double));
    s->normal = fm_grow(m, NULL, n * n, sizeof(double));
    return s;
}

static void copy(const fm_newton *s, double *to, const double *from) { memcpy(to, from, (size_t)s->size * sizeof *to); }

static void call_residuals(fm_instance *m, void *context) {
    fm_newton *s = context;
    s->residuals(m, s->context, s->point, s->result);
}

/* Returns 0 where the equations have no value. */
static int evaluate(fm_instance *m, fm_newton *s, const double *x, double *f) {
    s->point = x;
    s->result = f;
    const int tolerant = m->tolerant;
    m->tolerant = 0;
    const int has_value = fm_try(m, call_residuals, s);
    m->tolerant = tolerant;
    s->faulted |= !has_value;
    if (!has_value) return 0;
    for (int i = 0; i < s->size; i++)
        if (!isfinite(f[i] -= s->offset[i])) return 0;
    return 1;
}

static void rescale(fm_newton *s) {
    for (int i = 0; i < s->size; i++) s->scale[i] = fmax(fabs(s->x[i]), s->nominal[i] ? fabs(s->nominal[i]) : 1);
}

/* The Jacobian by the scaled unknowns, with each row scaled to a largest entry of 1. */
static int find_jacobian(fm_instance *m, fm_newton *s) {
    const int n = s->size;
    rescale(s);
    copy(s, s->trial, s->x);
    for (int j = 0; j < n; j++) {
        int has_effect = 0;
        /* A difference may be lost in rounding, or the equations may be flat here. */
        for (double h = 1e-8; h < 1 && !has_effect; h *= 1e3) {
            s->trial[j] = s->x[j] + (s->x[j] < 0 ? -h : h) * s->scale[j];
            if (!evaluate(m, s, s->trial, s->trial_f)) {
                s->trial[j] = 2 * s->x[j] - s->trial[j];
                if (!evaluate(m, s, s->trial, s->trial_f)) {
                    if (h == 1e-8) return 0;
                    break;
                }
            }
            for (int i = 0; i < n; i++) {
                const double change = s->trial_f[i] - s->f[i];
                s->matrix[i * n + j] = change * s->scale[j] / (s->trial[j] - s->x[j]);
                has_effect |= fabs(change) > 1e-13 * fabs(s->f[i]);
            }
        }
        s->trial[j] = s->x[j];
    }
    for (int i = 0; i < n; i++) {
        double largest = 0;
        for (int j = 0; j < n; j++) largest = fmax(largest, fabs(s->matrix[i * n + j]));
        s->row_scale[i] = largest > 0 ? 1 / largest : 1;
        for (int j = 0; j < n; j++) s->matrix[i * n + j] *= s->row_scale[i];
    }
    return 1;
}

static int factor(int n, double *a, int *pivots) {
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(a[i * n + k]) > fabs(a[best * n + k])) best = i;
        if (!(fabs(a[best * n + k]) > 1e-15)) return 0;
        pivots[k] = best;
        for (int j = 0; j < n && best != k; j++) {
            const double kept = a[k * n + j];
            a[k * n + j] = a[best * n + j];
            a[best * n + j] = kept;
        }
        for (int i = k + 1; i < n; i++) {
            const double share = a[i * n + k] /= a[k * n + k];
            for (int j = k + 1; j < n && share != 0; j++) a[i * n + j] -= share * a[k * n + j];
        }
    }
    return 1;
}

/* Solves in place, and returns the norm of the solution. */
static double substitute(int n, const double *a, const int *pivots, double *b) {
    double squares = 0;
    for (int i = 0; i < n; i++) {
        double sum = b[pivots[i]];
        b[pivots[i]] = b[i];
        for (int j = 0; j < i; j++) sum -= a[i * n + j] * b[j];
        b[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int j = i + 1; j < n; j++) b[i] -= a[i * n + j] * b[j];
        b[i] /= a[i * n + i];
        squares += b[i] * b[i];
    }
    return sqrt(squares);
}

static double newton_step(const fm_newton *s, const double *f, double *step) {
    for (int i = 0; i < s->size; i++) step[i] = -f[i] * s->row_scale[i];
    return substitute(s->size, s->matrix, s->pivots, step);
}

static int try_step(fm_instance *m, fm_newton *s, double share) {
    for (int i = 0; i < s->size; i++) s->trial[i] = s->x[i] + share * s->step[i] * s->scale[i];
    return evaluate(m, s, s->trial, s->trial_f);
}

static void accept(fm_newton *s) {
    copy(s, s->x, s->trial);
    copy(s, s->f, s->trial_f);
}

static int is_zero(const fm_newton *s) {
    for (int i = 0; i < s->size; i++)
        if (s->f[i] != 0) return 0;
    return 1;
}

static int newton(fm_instance *m, fm_newton *s, int iterations) {
    if (!evaluate(m, s, s->x, s->f)) return 0;
    if (is_zero(s)) return 1;
    while (iterations--) {
        const int is_fresh = !s->has_jacobian;
        if (is_fresh && !(s->has_jacobian = find_jacobian(m, s) && factor(s->size, s->matrix, s->pivots))) return 0;
        const double length = newton_step(s, s->f, s->step);
        double share = 1, next = INFINITY;
        for (; share > 1e-9; share *= share == 1 ? 0.5 : 0.25) {
            next = try_step(m, s, share) ? newton_step(s, s->trial_f, s->trial_step) : INFINITY;
            if (next <= (1 - share / 4) * length || !is_fresh || length < NOISE) break;
        }
        const int shrinks = next < length;
        if (shrinks) accept(s);
        if (share == 1 && next <= TOLERANCE && next <= 0.5 * length) return 1;
        if (share == 1 && length < (is_fresh ? NOISE : 1e-3 * TOLERANCE) && next > 0.5 * length)
            return shrinks || evaluate(m, s, s->x, s->f);
        if (share < 1 || next > 0.1 * length) s->has_jacobian = 0;
        if (!shrinks && is_fresh) return 0;
    }
    return 0;
}

static double scaled_norm(const fm_newton *s, const double *f) {
    double squares = 0;
    for (int i = 0; i < s->size; i++) squares += f[i] * s->row_scale[i] * f[i] * s->row_scale[i];
    return sqrt(squares);
}

/* It also solves a singular system that is consistent, and then moves the unknowns no more than it must. */
static int least_squares(fm_instance *m, fm_newton *s) {
    const int n = s->size;
    double damping = 1e-3;
    s->has_jacobian = 0;
    if (!evaluate(m, s, s->x, s->f)) return 0;
    for (int iteration = 0; iteration < 60 && find_jacobian(m, s); iteration++) {
        const double norm = scaled_norm(s, s->f);
        if (norm < TOLERANCE) return evaluate(m, s, s->x, s->f);
        for (damping = fmax(damping / 30, 1e-14);; damping *= 10) {
            if (damping > 1e10) return norm < 1e-2 * NOISE && evaluate(m, s, s->x, s->f);
            memset(s->normal, 0, (size_t)n * (size_t)n * sizeof(double));
            memset(s->step, 0, (size_t)n * sizeof(double));
            for (int k = 0; k < n; k++) {
                const double *row = s->matrix + k * n;
                s->normal[k * n + k] += damping;
                for (int i = 0; i < n; i++) {
                    s->step[i] -= row[i] * s->f[k] * s->row_scale[k];
                    for (int j = 0; j < n && row[i] != 0; j++) s->normal[i * n + j] += row[i] * row[j];
                }
            }
            if (!factor(n, s->normal, s->pivots)) continue;
            substitute(n, s->normal, s->pivots, s->step);
            if (try_step(m, s, 1) && scaled_norm(s, s->trial_f) < norm) break;
        }
        accept(s);
    }
    return 0;
}

/* Full steps cross the kinks of a piecewise linear equation, at which damped ones come to rest. */
static int undamped(fm_instance *m, fm_newton *s) {
    for (int iteration = 0; iteration < 12; iteration++) {
        if (!evaluate(m, s, s->x, s->f) || !find_jacobian(m, s) || !factor(s->size, s->matrix, s->pivots)) return 0;
        const double length = newton_step(s, s->f, s->step);
        if (!try_step(m, s, 1)) return 0;
        accept(s);
        if (length < NOISE) return s->has_jacobian = 1;
    }
    return 0;
}

static int from_guess(fm_instance *m, fm_newton *s, int iterations) {
    s->has_jacobian = 0;
    return newton(m, s, iterations);
}

/* Follows the solution of f(x) = left*f(guess), as `left` goes from 1 to 0. */
static int homotopy(fm_instance *m, fm_newton *s) {
    double left = 1, step = 0.1;
    if (!evaluate(m, s, s->x, s->f)) return 0;
    copy(s, s->offset, s->f);
    for (int attempts = 0; left > 0 && step > 1e-5 && attempts < 100; attempts++) {
        const double next = fmax(left - step, 0), ratio = fmax(next, 1e-200) / left;
        copy(s, s->last, s->x);
        for (int i = 0; i < s->size; i++) s->offset[i] *= ratio;
        if (from_guess(m, s, 12)) {
            left = next;
            step *= 2;
        } else {
            for (int i = 0; i < s->size; i++) s->offset[i] /= ratio;
            copy(s, s->x, s->last);
            step /= 4;
        }
    }
    memset(s->offset, 0, (size_t)s->size * sizeof(double));
    return left == 0 && from_guess(m, s, 12);
}

int fm_newton_solve(fm_instance *m, fm_newton *s, fm_residuals *residuals, const void *context) {
    static const double moves[] = {1e-3, -1e-3, 0.1, -0.1, 1, -1, 30, -30};
    s->residuals = residuals;
    s->context = context;
    s->faulted = 0;
    copy(s, s->guess, s->x);
    if (newton(m, s, 100)) return 1;
    copy(s, s->x, s->guess);
    if (undamped(m, s)) return 1;
    copy(s, s->x, s->guess);
    if (least_squares(m, s)) return 1;
    if (from_guess(m, s, 30)) return 1;
    copy(s, s->x, s->guess);
    if (homotopy(m, s)) return 1;
    for (size_t k = 0; k < sizeof moves / sizeof *moves; k++) {
        copy(s, s->x, s->guess);
        rescale(s);
        for (int i = 0; i < s->size; i++) s->x[i] += moves[k] * s->scale[i] * (1 + 0.1 * (i % 7));
        if (from_guess(m, s, 50)) return 1;
    }
    copy(s, s->x, s->guess);
    s->has_jacobian = s->faulted = 0;
    evaluate(m, s, s->x, s->f);
    return 0;
}
