/* What a model's generated code and the runtime know of each other.
 *
 * Every number is a double: Integers, Booleans and enumerations too. A model's numbers lie in one vector, `v`, and a
 * position in it is a slot. A fault is a long jump to the nearest `fm_try`.
 */
#ifndef FLATMO_H
#define FLATMO_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#if defined(__GNUC__)
#define FM_UNUSED __attribute__((unused))
#define FM_NORETURN __attribute__((noreturn))
#else
#define FM_UNUSED
#define FM_NORETURN
#endif
#if defined(_WIN32)
#define FM_EXPORT __declspec(dllexport)
#else
#define FM_EXPORT __attribute__((visibility("default")))
#endif

typedef struct fm_instance fm_instance;

/* Arrays and records */

#define FM_RANK 7
typedef struct fm_array fm_array;
typedef union {
    double n;
    const char *s;
    void *p;
    fm_array *a;
} fm_value;

/* A record is a vector of its fields. `kinds` is NULL if all elements are numbers or external objects, "$" for
 * strings and "*" for records. For any other record it has the member of `fm_value` that each field uses. */
struct fm_array {
    fm_value *data;
    const char *kinds;
    int rank;
    int size[FM_RANK];
};

#define FM_ARRAY(kinds, rank, sizes, ...) (&(fm_array){(fm_value[]){__VA_ARGS__}, kinds, rank, {FM_LIST sizes}})
#define FM_LIST(...) __VA_ARGS__
#define FM_SCALAR(kinds, value) FM_ARRAY(kinds, 0, (0), value)

size_t fm_count(const fm_array *a);
fm_array *fm_like(fm_instance *m, const fm_array *a, const char *kinds);
fm_array *fm_copy(fm_instance *m, const fm_array *a);
void fm_assign(fm_instance *m, fm_array **target, const fm_array *value);
void fm_same_size(fm_instance *m, const fm_array *a, const fm_array *b);
void fm_expect(fm_instance *m, const fm_array *a, size_t count);
double fm_size(fm_instance *m, const fm_array *a, double dimension);
fm_array *fm_sizes(fm_instance *m, const fm_array *a);
fm_value *fm_at1(fm_instance *m, const fm_array *a, double i);
fm_value *fm_at2(fm_instance *m, const fm_array *a, double i, double j);
fm_value *fm_at(fm_instance *m, const fm_array *a, const double *subscripts);
/* A subscript is a vector, an array of rank 0, or NULL for `:`. */
fm_array *fm_select(fm_instance *m, const fm_array *a, int count, fm_array *const *subscripts);
void fm_store(fm_instance *m, fm_array *a, int count, fm_array *const *subscripts, const fm_array *value);
fm_array *fm_fill(fm_instance *m, const fm_array *value, int count, const double *sizes);
fm_array *fm_stack(fm_instance *m, const fm_array *rows, int rank);
fm_array *fm_cat(fm_instance *m, double dimension, int count, fm_array *const *parts);
fm_array *fm_reshape(fm_instance *m, const fm_array *a, int rank);
int fm_range_size(fm_instance *m, double start, double step, double stop);
fm_array *fm_range(fm_instance *m, double start, double step, double stop);
fm_array *fm_linspace(fm_instance *m, double first, double last, double count);
fm_array *fm_transpose(fm_instance *m, const fm_array *a);
fm_array *fm_diagonal(fm_instance *m, const fm_array *vector);
fm_array *fm_identity(fm_instance *m, double size);
fm_array *fm_symmetric(fm_instance *m, const fm_array *a);
fm_array *fm_skew(fm_instance *m, const fm_array *x);
fm_array *fm_cross(fm_instance *m, const fm_array *x, const fm_array *y);
fm_array *fm_outerProduct(fm_instance *m, const fm_array *x, const fm_array *y);
fm_array *fm_multiply(fm_instance *m, const fm_array *a, const fm_array *b);
fm_array *fm_matrix_power(fm_instance *m, const fm_array *a, double exponent);
/* The operation is one of `+*<>`. */
double fm_reduce(const fm_array *a, char operation, double empty);
/* An array as an external function takes it. The kind is `d`, `i` or `s`. */
void *fm_pack(fm_instance *m, const fm_array *a, char kind, int by_columns);
void fm_unpack(fm_instance *m, fm_array *a, const void *packed, char kind, int by_columns);

/* Scalars */

double fm_sqrt(fm_instance *m, double x);
double fm_log(fm_instance *m, double x);
double fm_log10(fm_instance *m, double x);
double fm_asin(fm_instance *m, double x);
double fm_acos(fm_instance *m, double x);
double fm_pow(fm_instance *m, double base, double exponent);
double fm_div(fm_instance *m, double x, double y);
double fm_mod(fm_instance *m, double x, double y);
double fm_rem(fm_instance *m, double x, double y);
/* The x for which bottom*x = top. If every x will do, it keeps its value. */
double fm_solution(double top, double bottom, double x);
double fm_sign(double x);
double fm_min(double x, double y);
double fm_max(double x, double y);
double fm_semiLinear(double x, double positive, double negative);
int fm_compare(const char *a, const char *b);
const char *fm_join(fm_instance *m, const char *a, const char *b);
const char *fm_format(fm_instance *m, const char *format, double value);
/* An Integer has no digits. */
const char *fm_number_text(fm_instance *m, double value, double digits);
const char *fm_pad(fm_instance *m, const char *text, double length, double left);
const char *fm_resource(fm_instance *m, const char *name);

/* Temporary memory, calls and faults */

/* The state of the temporary memory. Releasing a frame frees what came after it, unless a variable has kept some. */
typedef struct {
    struct fm_chunk *chunk;
    size_t used;
    unsigned kept;
    int site, depth;
} fm_frame;

enum fm_level { FM_NOTE, FM_WARNING, FM_DISCARD, FM_ERROR };
typedef void fm_task(fm_instance *m, void *context);

void *fm_temporary(fm_instance *m, size_t bytes);
void fm_release(fm_instance *m, const fm_frame *frame);
fm_frame fm_enter(fm_instance *m);
void fm_leave(fm_instance *m, const fm_frame *frame, int returns_memory);
/* Zeroed memory that lasts until the instance is reset. */
void *fm_allocate(fm_instance *m, size_t count, size_t size);
void *fm_grow(fm_instance *m, void *memory, size_t count, size_t size);
void fm_free_all(fm_instance *m);
int fm_try(fm_instance *m, fm_task *task, void *context);
FM_NORETURN void fm_fail(fm_instance *m, const char *format, ...);
/* As `fm_fail`. But in the model's own code, while relations are not yet consistent, it only sets `unsolved`. */
void fm_doubt(fm_instance *m, const char *format, ...);
FM_NORETURN void fm_fail_again(fm_instance *m);
void fm_log_message(fm_instance *m, enum fm_level level, int site, const char *text);
void fm_assertion(fm_instance *m, const char *message, double level);
void fm_terminate(fm_instance *m, const char *message);
void fm_set_string(fm_instance *m, int slot, const char *text);
void fm_drop_object(fm_instance *m, int slot);
/* The functions of ModelicaUtilities.h have no argument for the instance. Returns the one that this thread had. */
fm_instance *fm_make_current(fm_instance *m);

/* The model */

#define FM_CODE(name) static void name(FM_UNUSED register fm_instance *m, FM_UNUSED register double *v)
typedef void fm_code(fm_instance *m, double *v);
/* Pieces of code in their order, up to a NULL. */
typedef fm_code *const *fm_system;

typedef struct {
    const char *name;
    /* An index into the model's `sites`. */
    int site;
} fm_label;

typedef struct {
    int first, count;
} fm_span;

typedef struct {
    int size;
    const int *unknowns;
    /* The slots of their nominal values. */
    const int *nominals;
    /* It writes the residuals from the slot `results` on; for a linear loop, its constant terms and coefficients. */
    fm_system code;
    int results;
    /* For a linear loop, the row and the column of each coefficient. */
    int entries;
    const int *places;
    /* It gives the discrete unknowns their next values, and sets the slot before `results` if one changes. */
    fm_system discrete;
    int site, has_dummy_derivatives;
} fm_loop;

enum fm_method { FM_EULER, FM_MIDPOINT, FM_RUNGE_KUTTA, FM_IMPLICIT_EULER, FM_TRAPEZOID };
/* The slots of a sample, a delay, a sub-clock and a base clock, counted from the first. */
enum { FM_SAMPLE_DUE, FM_SAMPLE_START, FM_SAMPLE_INTERVAL, FM_SAMPLE_COUNT, FM_SAMPLE_SLOTS };
enum { FM_DELAYED, FM_DELAY_INPUT, FM_DELAY_TIME, FM_DELAY_MAXIMUM, FM_DELAY_VARIES, FM_DELAY_SLOTS };
enum { FM_TICKS, FM_INTERVAL, FM_FIRST_TICK, FM_LAST_TICK, FM_HAS_TICKED };
enum { FM_PERIOD, FM_CONDITION, FM_LAST_CONDITION, FM_ORIGIN, FM_ORIGIN_COUNT, FM_COUNT, FM_NEXT_COUNT };

typedef struct {
    double factor, shift;
    int slots;
    /* Each is followed by its value at the last tick. */
    fm_span samples;
    /* For a discretized partition, the slots of each state and its derivative. */
    int states;
    const int *pairs;
    enum fm_method method;
} fm_sub_clock;

typedef struct {
    double resolution;
    int slots, count;
    const fm_sub_clock *sub_clocks;
    /* A periodic clock has no condition. */
    fm_system period, condition, sampling, blocks, actions;
} fm_clock;

typedef struct {
    int slot;
    double value;
} fm_start;

typedef struct {
    const char *guid;
    int numbers, strings, objects;
    /* The states are the first slots. Their derivatives follow, then the other unknowns in the order of evaluation. */
    int states, unknowns;
    fm_span inputs, parameters, string_inputs, string_parameters;
    /* The first `indicators` crossings are state events. */
    fm_span crossings, samples, delays;
    int indicators;
    /* Slots: the nominal values of the states begin at `nominals`. The last two choose the Co-Simulation's solver. */
    int nominals, terminal, homotopy, implicit, step;
    const fm_label *labels;
    const char *const *sites;
    /* It ends with a negative slot. */
    const fm_start *starts;
    /* Pairs of a `pre` or `previous` slot and its variable's, up to a -1. */
    const int *discrete_pre, *continuous_pre, *string_pre;
    fm_system defaults, bindings, guesses, initialization, homotopy_initialization, initial_actions;
    fm_system simulation, event_actions, checks, relations, sample_times, delay_arguments;
    /* The loops of `simulation` come first. */
    int loop_count, simulation_loops, clock_count;
    const fm_loop *loops;
    const fm_clock *clocks;
    void (*const *destructors)(fm_instance *, void *);
} fm_model;

extern const fm_model fm_the_model;

/* The instance */

enum fm_pass { FM_INDICATE, FM_UPDATE, FM_UPDATE_SOME };

struct fm_instance {
    const fm_model *model;
    double time, *v;
    char **strings;
    void **objects;
    fm_frame frame;
    struct fm_chunk *chunks;
    struct fm_block *blocks;
    const char *resources;

    jmp_buf *handler;
    char message[2048];
    int fault_site;
    /* While relations are not yet consistent, the evaluation goes on past what faults it can. */
    int tolerant, unsolved;
    char *warned;
    void (*log)(fm_instance *m, enum fm_level level, int site, const char *text);

    struct fm_linear **linear;
    struct fm_newton **newton;
    struct fm_history *histories;
    struct fm_stepper *stepper, **clock_steppers;

    double evaluated_at, span, *indicators, *saved;
    int is_initial, is_current, terminates;
    /* For the states that `reinit` has named, the new values. The others have NAN. */
    double *reinits;
    int has_reinits;
    enum fm_pass pass;
    double hysteresis, next_event, burst_start;
    int changed, last_changed, burst;
    unsigned coin;
    /* A relation such as `time > 1` changes just after its instant, in a second event at the same time. */
    int is_just_after, needs_just_after;
};

/* Loops */

void fm_run(fm_instance *m, fm_system system);
void fm_solve(fm_instance *m, int loop);
void fm_prepare_loops(fm_instance *m);
void fm_forget_jacobians(fm_instance *m);
void fm_keep_guesses(fm_instance *m);
void fm_restore_guesses(fm_instance *m);
struct fm_linear *fm_new_linear(fm_instance *m, const fm_loop *loop);
int fm_solve_linear(fm_instance *m, const fm_loop *loop, struct fm_linear *lu);

typedef void fm_residuals(fm_instance *m, const void *context, const double *x, double *f);
typedef struct fm_newton {
    int size, has_jacobian, *pivots;
    /* The caller gives the guess and the nominal values, and finds the solution in `x`. */
    double *x, *nominal;
    /* For a loop, the solution at the last point that the integrator has accepted. */
    double *accepted;
    double *guess, *scale, *f, *step, *trial, *trial_f, *trial_step, *offset, *row_scale, *last, *matrix, *normal;
    fm_residuals *residuals;
    const void *context;
    /* The last point at which the residuals were asked for, and where they go. */
    const double *point;
    double *result;
    int faulted;
} fm_newton;
fm_newton *fm_new_newton(fm_instance *m, int size);
/* On success the last call of `residuals` was at the solution. */
int fm_newton_solve(fm_instance *m, fm_newton *s, fm_residuals *residuals, const void *context);

/* Events */

void fm_relation(fm_instance *m, int crossing, double larger, double smaller, int strict);
void fm_whole_part(fm_instance *m, int crossing, double x, double (*rounding)(double));
void fm_time_relation(fm_instance *m, int crossing, double instant, int rises, int strict);
int fm_reaches(double x, double bound);
void fm_hold(fm_instance *m, int crossing, double value);
void fm_reinit(fm_instance *m, int state, double value);
void fm_check_initial(fm_instance *m, double left, double right);
int fm_is_due(const fm_instance *m, double instant);
void fm_schedule(fm_instance *m, double instant);
int fm_update_relations(fm_instance *m, enum fm_pass pass);
void fm_find_indicators(fm_instance *m);
int fm_settle(fm_instance *m, fm_system system);
void fm_check_finite(fm_instance *m);
void fm_copy_pre(fm_instance *m);
void fm_evaluate(fm_instance *m);
void fm_initialize(fm_instance *m);
void fm_begin(fm_instance *m);
void fm_enter_event(fm_instance *m);
void fm_event(fm_instance *m);
int fm_complete_step(fm_instance *m);

void fm_begin_delays(fm_instance *m);
int fm_read_delays(fm_instance *m);
void fm_record_delays(fm_instance *m);
void fm_pass_delayed_jumps(fm_instance *m);

void fm_begin_clocks(fm_instance *m);
void fm_sample_clocks(fm_instance *m);
int fm_tick_clocks(fm_instance *m);

/* Fixed steps */

/* `share` is how much of the step lies before the point. */
typedef void fm_slopes(fm_instance *m, const void *context, double share, const double *x, double *slopes);
typedef struct fm_stepper {
    int size;
    double *x, *first_slopes, *end, *slopes, *sum, *before, *after;
    fm_newton *newton;
    fm_slopes *function;
    const void *context;
    double share, weight;
} fm_stepper;
fm_stepper *fm_new_stepper(fm_instance *m, int size, int implicit);
void fm_step(fm_instance *m, fm_stepper *s, enum fm_method method, double h);
void fm_begin_cosimulation(fm_instance *m);
void fm_cosimulate(fm_instance *m, double end, int inputs_changed);

#endif
