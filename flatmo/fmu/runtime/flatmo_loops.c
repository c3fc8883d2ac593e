/* Runs a model's blocks, and solves its algebraic loops. */
#include <stdio.h>
#include <string.h>

#include "flatmo.h"

#define NAMES_SHOWN 5
#define DISCRETE_ITERATIONS 50

void fm_run(fm_instance *m, fm_system system) {
    const fm_frame frame = m->frame;
    for (; *system; system++) {
        (*system)(m, m->v);
        m->frame = frame;
    }
}

void fm_prepare_loops(fm_instance *m) {
    const fm_model *model = m->model;
    m->linear = fm_allocate(m, (size_t)model->loop_count, sizeof *m->linear);
    m->newton = fm_allocate(m, (size_t)model->loop_count, sizeof *m->newton);
    for (int k = 0; k < model->loop_count; k++) {
        if (model->loops[k].places)
            m->linear[k] = fm_new_linear(m, model->loops + k);
        else
            m->newton[k] = fm_new_newton(m, model->loops[k].size);
    }
}

void fm_forget_jacobians(fm_instance *m) {
    for (int k = 0; k < m->model->loop_count; k++)
        if (m->newton[k]) m->newton[k]->has_jacobian = 0;
}

void fm_keep_guesses(fm_instance *m) {
    for (int k = 0; k < m->model->simulation_loops; k++)
        for (int i = 0; m->newton[k] && i < m->newton[k]->size; i++)
            m->newton[k]->accepted[i] = m->v[m->model->loops[k].unknowns[i]];
}

/* A step that was rejected may have led a loop to another branch of its solution. */
void fm_restore_guesses(fm_instance *m) {
    for (int k = 0; k < m->model->simulation_loops; k++)
        for (int i = 0; m->newton[k] && i < m->newton[k]->size; i++)
            m->v[m->model->loops[k].unknowns[i]] = m->newton[k]->accepted[i];
}

static void residuals(fm_instance *m, const void *context, const double *x, double *f) {
    const fm_loop *loop = context;
    for (int i = 0; i < loop->size; i++) m->v[loop->unknowns[i]] = x[i];
    fm_run(m, loop->code);
    memcpy(f, m->v + loop->results, (size_t)loop->size * sizeof *f);
}

static int solve_nonlinear(fm_instance *m, const fm_loop *loop, fm_newton *s) {
    double *v = m->v;
    for (int round = 0; round < DISCRETE_ITERATIONS; round++) {
        for (int i = 0; i < loop->size; i++) {
            s->nominal[i] = v[loop->nominals[i]];
            s->x[i] = isfinite(v[loop->unknowns[i]]) ? v[loop->unknowns[i]] : s->nominal[i];
        }
        /* After a fault this loop may fail too, and its message must not replace the first. */
        if (m->tolerant && m->unsolved) return 1;
        if (!fm_newton_solve(m, s, residuals, loop)) return 0;
        if (!loop->discrete) return 1;
        v[loop->results - 1] = 0;
        fm_run(m, loop->discrete);
        if (!v[loop->results - 1]) return 1;
        s->has_jacobian = 0;
    }
    return 0;
}

static void refuse(fm_instance *m, int number) {
    const fm_loop *loop = m->model->loops + number;
    const int faulted = m->newton[number] && m->newton[number]->faulted;
    char names[512] = "";
    for (int i = 0; i < loop->size && i <= NAMES_SHOWN; i++) {
        const char *name = i < NAMES_SHOWN ? m->model->labels[loop->unknowns[i]].name : "...";
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? ", " : "", name);
    }
    m->frame.site = faulted ? m->fault_site : loop->site;
    fm_doubt(
        m, "no solution is found for %s%s%s%s", loop->size ? names : "a loop of discrete variables",
        faulted ? ": " : "", faulted ? m->message : "",
        loop->has_dummy_derivatives && !faulted ? ": the choice of states may be singular here, see stateSelect" : "");
}

void fm_solve(fm_instance *m, int number) {
    const fm_loop *loop = m->model->loops + number;
    if (loop->places ? fm_solve_linear(m, loop, m->linear[number]) : solve_nonlinear(m, loop, m->newton[number]))
        return;
    refuse(m, number);
}

void fm_check_finite(fm_instance *m) {
    const fm_model *model = m->model;
    const int n = model->states, others = model->unknowns - n;
    /* In the order of evaluation: the states, the other unknowns, the derivatives. */
    for (int i = 0; i < model->unknowns; i++) {
        const int slot = i < n ? i : i < others ? i + n : i - others + n;
        if (!isfinite(m->v[slot])) {
            m->frame.site = model->labels[slot].site;
            fm_fail(m, "%s is %s: there may be a division by zero", model->labels[slot].name,
                    isnan(m->v[slot]) ? "not a number" : "infinite");
        }
    }
}
