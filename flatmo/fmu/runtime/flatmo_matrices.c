/* The builtins on vectors and matrices (section 10.3 of the Modelica specification). */
#include "flatmo.h"

static fm_array *zeros(fm_instance *m, int rank, double rows, double columns) {
    return fm_fill(m, FM_SCALAR(NULL, {0.0}), rank, (double[]){rows, columns});
}

fm_array *fm_linspace(fm_instance *m, double first, double last, double count) {
    if (count < 2) fm_fail(m, "linspace needs at least two elements");
    fm_array *result = zeros(m, 1, count, 0);
    for (int i = 0; i < result->size[0]; i++) result->data[i].n = first + (last - first) * i / (count - 1);
    return result;
}

fm_array *fm_transpose(fm_instance *m, const fm_array *a) {
    fm_array *result = fm_like(m, a, a->kinds);
    const size_t rows = (size_t)a->size[0], columns = (size_t)a->size[1], count = fm_count(a);
    result->size[0] = a->size[1];
    result->size[1] = a->size[0];
    for (size_t i = 0; i < count; i++) {
        const size_t inner = count / (rows * columns), place = i / inner;
        result->data[(place % columns * rows + place / columns) * inner + i % inner] = a->data[i];
    }
    return result;
}

fm_array *fm_diagonal(fm_instance *m, const fm_array *vector) {
    const int n = vector->size[0];
    fm_array *result = zeros(m, 2, n, n);
    for (int i = 0; i < n; i++) result->data[i * n + i] = vector->data[i];
    return result;
}

fm_array *fm_identity(fm_instance *m, double size) {
    return fm_diagonal(m, fm_fill(m, FM_SCALAR(NULL, {1.0}), 1, &size));
}

fm_array *fm_symmetric(fm_instance *m, const fm_array *a) {
    fm_array *result = fm_transpose(m, a);
    const int n = a->size[0];
    fm_same_size(m, a, result);
    for (int i = 0; i < n; i++)
        for (int j = i; j < n; j++) result->data[i * n + j] = a->data[i * n + j];
    return result;
}

fm_array *fm_skew(fm_instance *m, const fm_array *x) {
    fm_expect(m, x, 3);
    const double a = x->data[0].n, b = x->data[1].n, c = x->data[2].n;
    return fm_copy(m, FM_ARRAY(NULL, 2, (3, 3), {0}, {-c}, {b}, {c}, {0}, {-a}, {-b}, {a}, {0}));
}

fm_array *fm_cross(fm_instance *m, const fm_array *x, const fm_array *y) { return fm_multiply(m, fm_skew(m, x), y); }

fm_array *fm_outerProduct(fm_instance *m, const fm_array *x, const fm_array *y) {
    const fm_array column = {x->data, NULL, 2, {x->size[0], 1}}, row = {y->data, NULL, 2, {1, y->size[0]}};
    return fm_multiply(m, &column, &row);
}

/* The product of two vectors has the rank 0. */
fm_array *fm_multiply(fm_instance *m, const fm_array *a, const fm_array *b) {
    const int rows = a->rank == 2 ? a->size[0] : 1, columns = b->rank == 2 ? b->size[1] : 1, inner = b->size[0];
    if (a->size[a->rank - 1] != inner)
        fm_fail(m, "the array sizes %d and %d do not match", a->size[a->rank - 1], inner);
    const fm_array shape = {NULL, NULL, a->rank + b->rank - 2, {a->rank == 2 ? rows : columns, columns}};
    fm_array *result = fm_like(m, &shape, NULL);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            double sum = 0;
            for (int k = 0; k < inner; k++) sum += a->data[i * inner + k].n * b->data[k * columns + j].n;
            result->data[i * columns + j].n = sum;
        }
    return result;
}

fm_array *fm_matrix_power(fm_instance *m, const fm_array *a, double exponent) {
    if (exponent < 0) fm_fail(m, "a matrix cannot be raised to the power %g", exponent);
    fm_array *result = fm_identity(m, a->size[0]);
    for (; exponent > 0; exponent--) result = fm_multiply(m, result, a);
    return result;
}

double fm_reduce(const fm_array *a, char operation, double empty) {
    const size_t count = fm_count(a);
    double result = count ? a->data[0].n : empty;
    for (size_t i = 1; i < count; i++) {
        const double x = a->data[i].n;
        switch (operation) {
            case '+': result += x; break;
            case '*': result *= x; break;
            case '<': result = fm_min(result, x); break;
            default: result = fm_max(result, x);
        }
    }
    return result;
}
