/* Arrays and records: making, copying and selecting. A result is temporary, and may share its records. */
#include <limits.h>
#include <string.h>

#include "flatmo.h"

size_t fm_count(const fm_array *a) {
    size_t count = 1;
    for (int d = 0; d < a->rank; d++) count *= (size_t)a->size[d];
    return count;
}

fm_array *fm_like(fm_instance *m, const fm_array *a, const char *kinds) {
    double count = 1;
    for (int d = 0; d < a->rank; d++) count *= a->size[d];
    if (count > INT_MAX) fm_fail(m, "an array of %g elements is too large", count);
    fm_array *result = fm_temporary(m, sizeof *result + (size_t)count * sizeof(fm_value));
    *result = *a;
    result->kinds = kinds;
    result->data = (fm_value *)(result + 1);
    return result;
}

static int is_nested(const fm_array *a, size_t i) {
    return a->kinds && a->kinds[0] != '$' && (a->kinds[0] == '*' || a->kinds[i] == 'a');
}

fm_array *fm_copy(fm_instance *m, const fm_array *a) {
    fm_array *result = fm_like(m, a, a->kinds);
    for (size_t i = 0, count = fm_count(a); i < count; i++) {
        result->data[i] = a->data[i];
        if (is_nested(a, i)) result->data[i].a = fm_copy(m, a->data[i].a);
    }
    return result;
}

static int has_same_size(const fm_array *a, const fm_array *b) {
    return a->rank == b->rank && !memcmp(a->size, b->size, (size_t)a->rank * sizeof(int));
}

static void assign_element(fm_instance *m, fm_array *target, size_t i, fm_value value) {
    if (is_nested(target, i)) {
        fm_assign(m, &target->data[i].a, value.a);
        return;
    }
    target->data[i] = value;
    if (target->kinds && (target->kinds[0] == '$' || target->kinds[i] == 's')) m->frame.kept++;
}

/* The target's memory is used again where the sizes allow, so that a loop does not pile up garbage. */
void fm_assign(fm_instance *m, fm_array **target, const fm_array *value) {
    if (!has_same_size(*target, value)) {
        *target = fm_copy(m, value);
        m->frame.kept++;
        return;
    }
    for (size_t i = 0, count = fm_count(value); i < count; i++) assign_element(m, *target, i, value->data[i]);
}

void fm_same_size(fm_instance *m, const fm_array *a, const fm_array *b) {
    for (int d = 0; d < a->rank; d++)
        if (a->size[d] != b->size[d]) fm_fail(m, "the array sizes %d and %d do not match", a->size[d], b->size[d]);
}

void fm_expect(fm_instance *m, const fm_array *a, size_t count) {
    if (fm_count(a) != count) fm_fail(m, "an array has %d elements, where %d are needed", (int)fm_count(a), (int)count);
}

static size_t position(fm_instance *m, double index, int size) {
    if (index >= 1 && index <= size) return (size_t)((int)index - 1);
    (size ? fm_doubt : fm_fail)(m, "the subscript %g is out of range for the size %d", index, size);
    return 0;
}

double fm_size(fm_instance *m, const fm_array *a, double dimension) { return a->size[position(m, dimension, a->rank)]; }

fm_array *fm_sizes(fm_instance *m, const fm_array *a) {
    fm_array *result = fm_range(m, 1, 1, a->rank);
    for (int d = 0; d < a->rank; d++) result->data[d].n = a->size[d];
    return result;
}

fm_value *fm_at1(fm_instance *m, const fm_array *a, double i) { return a->data + position(m, i, a->size[0]); }

fm_value *fm_at2(fm_instance *m, const fm_array *a, double i, double j) {
    return a->data + position(m, i, a->size[0]) * (size_t)a->size[1] + position(m, j, a->size[1]);
}

fm_value *fm_at(fm_instance *m, const fm_array *a, const double *subscripts) {
    size_t offset = 0;
    for (int d = 0; d < a->rank; d++) offset = offset * (size_t)a->size[d] + position(m, subscripts[d], a->size[d]);
    return a->data + offset;
}

/* An array of the selection's size, with the offset of each selected element. */
static fm_array *offsets(fm_instance *m, const fm_array *a, int count, fm_array *const *subscripts) {
    fm_array shape = {NULL, NULL, 0, {0}};
    int lengths[FM_RANK], at[FM_RANK] = {0};
    for (int d = 0; d < a->rank; d++) {
        const fm_array *own = d < count ? subscripts[d] : NULL;
        lengths[d] = own ? (int)fm_count(own) : a->size[d];
        if (!own || own->rank) shape.size[shape.rank++] = lengths[d];
    }
    fm_array *result = fm_like(m, &shape, NULL);
    for (size_t i = 0, total = fm_count(result); i < total; i++) {
        size_t offset = 0;
        for (int d = 0; d < a->rank; d++) {
            double index = d < count && subscripts[d] ? subscripts[d]->data[at[d]].n : at[d] + 1;
            offset = offset * (size_t)a->size[d] + position(m, index, a->size[d]);
        }
        result->data[i].n = (double)offset;
        for (int d = a->rank - 1; d >= 0 && ++at[d] == lengths[d]; d--) at[d] = 0;
    }
    return result;
}

fm_array *fm_select(fm_instance *m, const fm_array *a, int count, fm_array *const *subscripts) {
    fm_array *result = offsets(m, a, count, subscripts);
    result->kinds = a->kinds;
    for (size_t i = 0, total = fm_count(result); i < total; i++) result->data[i] = a->data[(size_t)result->data[i].n];
    return result;
}

void fm_store(fm_instance *m, fm_array *a, int count, fm_array *const *subscripts, const fm_array *value) {
    const fm_array *places = offsets(m, a, count, subscripts);
    if (fm_count(places) || fm_count(value)) fm_same_size(m, places, value);
    value = fm_copy(m, value);
    for (size_t i = 0, total = fm_count(value); i < total; i++)
        assign_element(m, a, (size_t)places->data[i].n, value->data[i]);
}

static int checked_size(fm_instance *m, double size) {
    if (!(size >= 0 && size <= INT_MAX)) fm_fail(m, "an array cannot have the size %g", size);
    return (int)size;
}

fm_array *fm_fill(fm_instance *m, const fm_array *value, int count, const double *sizes) {
    fm_array shape = {NULL, NULL, count + value->rank, {0}};
    for (int d = 0; d < shape.rank; d++) shape.size[d] = d < count ? checked_size(m, sizes[d]) : value->size[d - count];
    fm_array *result = fm_like(m, &shape, value->kinds);
    for (size_t i = 0, total = fm_count(result), own = fm_count(value); i < total; i++)
        result->data[i] = value->data[i % own];
    return result;
}

/* Each element of `rows` is an array of the given rank, and their dimensions follow those of `rows`. */
fm_array *fm_stack(fm_instance *m, const fm_array *rows, int rank) {
    const size_t count = fm_count(rows);
    const fm_array none = {NULL, NULL, rank, {0}}, *first = count ? rows->data[0].a : &none;
    fm_array shape = *rows;
    for (int d = 0; d < rank; d++) shape.size[shape.rank++] = first->size[d];
    fm_array *result = fm_like(m, &shape, first->kinds);
    for (size_t i = 0, own = fm_count(first); i < count; i++) {
        fm_same_size(m, first, rows->data[i].a);
        if (own) memcpy(result->data + i * own, rows->data[i].a->data, own * sizeof(fm_value));
    }
    return result;
}

fm_array *fm_cat(fm_instance *m, double dimension, int count, fm_array *const *parts) {
    const size_t along = position(m, dimension, parts[0]->rank);
    fm_array shape = *parts[0];
    size_t outer = 1;
    int length = 0;
    for (int p = 0; p < count; p++) {
        length += shape.size[along] = parts[p]->size[along];
        fm_same_size(m, &shape, parts[p]);
        if (parts[p]->kinds) shape.kinds = parts[p]->kinds;
    }
    shape.size[along] = length;
    for (size_t d = 0; d < along; d++) outer *= (size_t)shape.size[d];
    fm_array *result = fm_like(m, &shape, shape.kinds);
    fm_value *next = result->data;
    for (size_t i = 0; i < outer; i++)
        for (int p = 0; p < count; p++)
            for (size_t own = fm_count(parts[p]) / outer, k = 0; k < own; k++) *next++ = parts[p]->data[i * own + k];
    return result;
}

/* `scalar`, `vector`, `matrix` and `promote`. */
fm_array *fm_reshape(fm_instance *m, const fm_array *a, int rank) {
    fm_array shape = {NULL, NULL, rank, {0}};
    for (int d = 0; d < rank; d++) shape.size[d] = rank == 1 ? (int)fm_count(a) : d < a->rank ? a->size[d] : 1;
    fm_expect(m, a, fm_count(&shape));
    fm_array *result = fm_like(m, &shape, a->kinds);
    for (size_t i = 0, count = fm_count(a); i < count; i++) result->data[i] = a->data[i];
    return result;
}

int fm_range_size(fm_instance *m, double start, double step, double stop) {
    if (step == 0) fm_fail(m, "the step of a range is zero");
    const double steps = (stop - start) / step;
    return checked_size(m, fm_max(floor(steps * (1 + 1e-14)) + 1, 0));
}

fm_array *fm_range(fm_instance *m, double start, double step, double stop) {
    fm_array *result = fm_like(m, &(fm_array){NULL, NULL, 1, {fm_range_size(m, start, step, stop)}}, NULL);
    for (int i = 0; i < result->size[0]; i++) result->data[i].n = start + i * step;
    return result;
}

/* Where the element `i` lies when the first subscript runs fastest, as in Fortran. */
static size_t packed_offset(const fm_array *a, size_t i, int by_columns) {
    size_t offset = 0;
    if (!by_columns) return i;
    for (int d = a->rank - 1; d >= 0; d--) {
        offset = offset * (size_t)a->size[d] + i % (size_t)a->size[d];
        i /= (size_t)a->size[d];
    }
    return offset;
}

void *fm_pack(fm_instance *m, const fm_array *a, char kind, int by_columns) {
    const size_t count = fm_count(a);
    void *packed = fm_temporary(m, count * sizeof(fm_value));
    for (size_t i = 0; i < count; i++) {
        const size_t at = packed_offset(a, i, by_columns);
        if (kind == 'd') ((double *)packed)[at] = a->data[i].n;
        if (kind == 'i') ((int *)packed)[at] = (int)a->data[i].n;
        if (kind == 's') ((const char **)packed)[at] = a->data[i].s;
    }
    return packed;
}

void fm_unpack(fm_instance *m, fm_array *a, const void *packed, char kind, int by_columns) {
    for (size_t i = 0, count = fm_count(a); i < count; i++) {
        const size_t at = packed_offset(a, i, by_columns);
        if (kind == 'd') a->data[i].n = ((const double *)packed)[at];
        if (kind == 'i') a->data[i].n = ((const int *)packed)[at];
        if (kind == 's') a->data[i].s = fm_join(m, ((const char *const *)packed)[at], "");
    }
}
