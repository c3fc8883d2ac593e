/* The builtins on numbers and strings. An argument outside a function's domain is a fault. */
#include <stdio.h>
#include <string.h>

#include "flatmo.h"

static double inside(fm_instance *m, int holds, const char *function, double x) {
    if (!holds) fm_doubt(m, "%s(%g) has no value", function, x);
    return x;
}

double fm_sqrt(fm_instance *m, double x) { return sqrt(inside(m, !(x < 0), "sqrt", x)); }
double fm_log(fm_instance *m, double x) { return log(inside(m, !(x <= 0), "log", x)); }
double fm_log10(fm_instance *m, double x) { return log10(inside(m, !(x <= 0), "log10", x)); }
double fm_asin(fm_instance *m, double x) { return asin(inside(m, !(fabs(x) > 1), "asin", x)); }
double fm_acos(fm_instance *m, double x) { return acos(inside(m, !(fabs(x) > 1), "acos", x)); }

double fm_pow(fm_instance *m, double base, double exponent) {
    if (exponent == 2) return base * base;
    if (base < 0 && exponent != floor(exponent)) fm_doubt(m, "(%g)^%g has no value", base, exponent);
    return pow(base, exponent);
}

static double quotient(fm_instance *m, double x, double y) {
    if (y == 0) fm_doubt(m, "%g is divided by zero", x);
    return x / y;
}

double fm_div(fm_instance *m, double x, double y) { return trunc(quotient(m, x, y)); }
double fm_mod(fm_instance *m, double x, double y) { return x - floor(quotient(m, x, y)) * y; }
double fm_rem(fm_instance *m, double x, double y) { return x - fm_div(m, x, y) * y; }
double fm_solution(double top, double bottom, double x) {
    return top == 0 && bottom == 0 ? (isfinite(x) ? x : 0) : top / bottom;
}
double fm_sign(double x) { return (x > 0) - (x < 0); }
double fm_min(double x, double y) { return x < y || isnan(x) ? x : y; }
double fm_max(double x, double y) { return x > y || isnan(x) ? x : y; }
double fm_semiLinear(double x, double positive, double negative) { return x * (x >= 0 ? positive : negative); }

int fm_compare(const char *a, const char *b) { return strcmp(a, b); }

static const char *printed(fm_instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0) fm_fail(m, "a string is too long");
    char *text = fm_temporary(m, (size_t)length + 1);
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

const char *fm_join(fm_instance *m, const char *a, const char *b) { return printed(m, "%s%s", a, b); }

const char *fm_resource(fm_instance *m, const char *name) { return printed(m, "%s/%s", m->resources, name); }

const char *fm_format(fm_instance *m, const char *format, double value) {
    const char *end = format + strspn(format, "-+ #0");
    end += strspn(end, "0123456789");
    if (*end == '.') end += 1 + strspn(end + 1, "0123456789");
    if (!*end || end[1] || !strchr("diouxXceEfgG", *end) || end - format > 16)
        fm_fail(m, "\"%s\" is not a format that String understands", format);
    const char *whole = fm_join(m, "%", format);
    return strchr("eEfgG", *end) ? printed(m, whole, value) : printed(m, whole, (int)value);
}

const char *fm_number_text(fm_instance *m, double value, double digits) {
    return digits < 0 ? printed(m, "%.0f", value + 0.0) : printed(m, "%.*g", (int)digits, value);
}

const char *fm_pad(fm_instance *m, const char *text, double length, double left) {
    return printed(m, left ? "%-*s" : "%*s", length > 0 ? (int)length : 0, text);
}
