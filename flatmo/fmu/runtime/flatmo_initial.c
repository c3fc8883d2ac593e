/* The initialization (section 8.6 of the Modelica specification). */
#include <string.h>

#include "flatmo.h"

#define HOMOTOPY_ATTEMPTS 200

void fm_check_initial(fm_instance *m, double left, double right) {
    if (!(fabs(left - right) <= 1e-6 * (1 + fabs(left) + fabs(right))))
        fm_fail(m, "this initial equation contradicts the others: its sides are %g and %g", left, right);
}

static void solve(fm_instance *m, void *system) {
    const fm_model *model = m->model;
    if (fm_settle(m, *(fm_system *)system)) return;
    const fm_label *label = model->labels + model->crossings.first + m->last_changed;
    m->frame.site = label->site;
    fm_fail(m, "the initialization does not end: %s keeps changing", label->name);
}

static void copy_slots(const fm_instance *m, double *to, const double *from) {
    memcpy(to, from, (size_t)m->model->numbers * sizeof *to);
}

/* Follows the solution from the simplified expressions of `homotopy` to the actual ones. */
static int follow_homotopy(fm_instance *m) {
    fm_system system = m->model->homotopy_initialization;
    double *share = m->v + m->model->homotopy, *last = m->saved + m->model->numbers, step = 0.1;
    *share = 0;
    if (!fm_try(m, solve, &system)) return 0;
    for (int attempts = 0; *share < 1 && step > 1e-6 && attempts < HOMOTOPY_ATTEMPTS; attempts++) {
        copy_slots(m, last, m->v);
        *share = fmin(*share + step, 1);
        if (fm_try(m, solve, &system)) {
            step = fmin(2 * step, 0.2);
        } else {
            copy_slots(m, m->v, last);
            step /= 4;
        }
    }
    return *share == 1;
}

void fm_initialize(fm_instance *m) {
    const fm_model *model = m->model;
    fm_system system = model->initialization;
    if (m->is_current) return;
    m->is_initial = 1;
    for (int slot = model->objects - 1; slot >= 0; slot--) fm_drop_object(m, slot);
    fm_run(m, model->bindings);
    fm_run(m, model->guesses);
    copy_slots(m, m->saved, m->v);
    if (!model->homotopy_initialization || !follow_homotopy(m)) {
        copy_slots(m, m->v, m->saved);
        solve(m, &system);
    }
    m->is_current = 1;
}
