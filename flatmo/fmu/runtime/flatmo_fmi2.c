/* FMI 2.0 for Model Exchange and Co-Simulation.
 *
 * A value reference is a slot. That of a negated alias is its variable's, plus the number of slots.
 */
#include "flatmo_fmi2.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "flatmo.h"

enum mode { INSTANTIATED = 1, INITIALIZING = 2, AT_EVENT = 4, CONTINUOUS = 8, STEPPING = 16, ENDED = 32, FAILED = 64 };
#define BEFORE_RUN (INSTANTIATED | INITIALIZING)
#define RUNNING (AT_EVENT | CONTINUOUS | STEPPING)
#define ANY_MODE (BEFORE_RUN | RUNNING | ENDED | FAILED)

typedef struct {
    fm_instance m;
    fmi2CallbackFunctions callbacks;
    char *name, *resources;
    fmi2Type type;
    enum mode mode;
    int inputs_changed, needs_event;
    /* The arguments of the call at hand. */
    double end;
    int slot;
    const char *text;
} component;

/* The site follows the arguments that the format uses, for a logger that knows the model's source. */
static void log_text(fm_instance *m, enum fm_level level, int site, const char *text) {
    static const char *const categories[] = {"logAll", "logStatusWarning", "logStatusDiscard", "logStatusError"};
    const component *c = (component *)m;
    if (c->callbacks.logger)
        c->callbacks.logger(c->callbacks.environment, c->name, (fmi2Status)level, categories[level], "%s%s", text,
                            m->model->sites[site], site);
}

static fmi2Status refuse(component *c, const char *text) {
    log_text(&c->m, FM_ERROR, 0, text);
    c->mode = FAILED;
    return fmi2Error;
}

#define REQUIRE(c, modes)                                                                          \
    do {                                                                                           \
        if (!(c)) return fmi2Error;                                                                \
        if (!((c)->mode & (modes))) return refuse(c, "this call is not allowed in the FMU's mode"); \
    } while (0)

/* A fault at a point that an integrator only tries is `fmi2Discard`, so that it can take a shorter step. */
static fmi2Status guarded(component *c, fm_task *task, int may_discard) {
    fm_instance *outer = fm_make_current(&c->m);
    const int succeeded = fm_try(&c->m, task, c);
    fm_make_current(outer);
    if (succeeded) return fmi2OK;
    const int discards = may_discard && c->mode == CONTINUOUS;
    c->m.tolerant = 0;
    fm_log_message(&c->m, discards ? FM_DISCARD : FM_ERROR, c->m.fault_site, c->m.message);
    if (!discards) c->mode = FAILED;
    return discards ? fmi2Discard : fmi2Error;
}

static void set_up(fm_instance *m, void *context) {
    const fm_model *model = m->model;
    size_t sites = 0;
    while (model->sites[sites]) sites++;
    m->resources = ((component *)context)->resources;
    m->span = 1;
    m->v = fm_allocate(m, (size_t)model->numbers, sizeof(double));
    m->saved = fm_allocate(m, 2 * (size_t)model->numbers, sizeof(double));
    m->strings = fm_allocate(m, (size_t)model->strings, sizeof(char *));
    m->objects = fm_allocate(m, (size_t)model->objects, sizeof(void *));
    m->indicators = fm_allocate(m, (size_t)model->indicators, sizeof(double));
    m->reinits = fm_allocate(m, (size_t)model->states, sizeof(double));
    m->has_reinits = 1;
    m->warned = fm_allocate(m, sites, 1);
    fm_temporary(m, 1);
    for (const fm_start *each = model->starts; each->slot >= 0; each++) m->v[each->slot] = each->value;
    for (int slot = 0; slot < model->strings; slot++) fm_set_string(m, slot, "");
    fm_run(m, model->defaults);
    fm_prepare_loops(m);
}

static void drop_object(fm_instance *m, void *context) { fm_drop_object(m, ((component *)context)->slot); }

static void tear_down(component *c) {
    for (c->slot = c->m.objects ? fm_the_model.objects - 1 : -1; c->slot >= 0; c->slot--) guarded(c, drop_object, 0);
    fm_free_all(&c->m);
}

FM_EXPORT fmi2Status fmi2Reset(component *c) {
    REQUIRE(c, ANY_MODE);
    tear_down(c);
    memset(&c->m, 0, sizeof c->m);
    c->m.model = &fm_the_model;
    c->m.log = log_text;
    c->mode = INSTANTIATED;
    return guarded(c, set_up, 0);
}

FM_EXPORT void fmi2FreeInstance(component *c) {
    if (!c) return;
    tear_down(c);
    free(c);
}

static void decode_file_uri(char *path, const char *uri) {
    if (!strncmp(uri, "file:", 5)) uri += 5;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (!strncmp(uri, "///", 3)) uri += 2;
    if (uri[0] == '/' && isalpha((unsigned char)uri[1]) && uri[2] == ':') uri++;
    for (; *uri; uri++) {
        *path++ = *uri;
        if (*uri == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            path[-1] = (char)strtol((char[]){uri[1], uri[2], 0}, NULL, 16);
            uri += 2;
        }
    }
}

FM_EXPORT component *fmi2Instantiate(const char *name, fmi2Type type, const char *guid, const char *resources,
                                     const fmi2CallbackFunctions *callbacks, FM_UNUSED int visible,
                                     FM_UNUSED int logging) {
    if (!name || !guid || !callbacks) return NULL;
    if (!resources) resources = "";
    component *c = calloc(1, sizeof *c + strlen(name) + strlen(resources) + 2);
    if (!c) return NULL;
    c->name = strcpy((char *)(c + 1), name);
    c->resources = c->name + strlen(name) + 1;
    decode_file_uri(c->resources, resources);
    c->callbacks = *callbacks;
    c->type = type;
    c->mode = INSTANTIATED;
    fmi2Status status = fmi2Reset(c);
    if (strcmp(guid, fm_the_model.guid)) status = refuse(c, "the guid is not that of this binary");
    if (status == fmi2OK) return c;
    fmi2FreeInstance(c);
    return NULL;
}

FM_EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }
FM_EXPORT const char *fmi2GetVersion(void) { return "2.0"; }

/* There are no debug messages. */
FM_EXPORT fmi2Status fmi2SetDebugLogging(component *c, FM_UNUSED int logging, FM_UNUSED size_t count,
                                         FM_UNUSED const char *const *categories) {
    REQUIRE(c, ANY_MODE);
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2SetupExperiment(component *c, FM_UNUSED int has_tolerance, FM_UNUSED double tolerance,
                                         double start, int has_stop, double stop) {
    REQUIRE(c, INSTANTIATED);
    c->m.time = start;
    if (has_stop && stop > start) c->m.span = stop - start;
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2EnterInitializationMode(component *c) {
    REQUIRE(c, INSTANTIATED);
    c->mode = INITIALIZING;
    return fmi2OK;
}

static void end_initialization(fm_instance *m, void *context) {
    fm_initialize(m);
    fm_begin(m);
    if (((component *)context)->type == fmi2CoSimulation) fm_begin_cosimulation(m);
}

FM_EXPORT fmi2Status fmi2ExitInitializationMode(component *c) {
    REQUIRE(c, INITIALIZING);
    c->mode = c->type == fmi2CoSimulation ? STEPPING : AT_EVENT;
    c->inputs_changed = 0;
    return guarded(c, end_initialization, 0);
}

static void last_event(fm_instance *m, FM_UNUSED void *context) {
    const int is_just_after = m->is_just_after;
    fm_enter_event(m);
    m->is_just_after = is_just_after;
    m->v[m->model->terminal] = 1;
    fm_event(m);
}

FM_EXPORT fmi2Status fmi2Terminate(component *c) {
    REQUIRE(c, RUNNING | ENDED);
    const int has_ended = c->mode == ENDED;
    c->mode = ENDED;
    return has_ended || c->m.model->terminal < 0 ? fmi2OK : guarded(c, last_event, 0);
}

/* Values */

static void evaluate(fm_instance *m, void *context) {
    if (((component *)context)->mode == INITIALIZING)
        fm_initialize(m);
    else
        fm_evaluate(m);
}

static fmi2Status make_current(component *c) {
    REQUIRE(c, ANY_MODE);
    return c->m.is_current || !(c->mode & (INITIALIZING | RUNNING)) ? fmi2OK : guarded(c, evaluate, 1);
}

static fmi2Status get(component *c, const unsigned *references, size_t count, double *reals, int *integers) {
    const fmi2Status status = make_current(c);
    for (size_t i = 0; i < count && status == fmi2OK; i++) {
        const unsigned numbers = (unsigned)c->m.model->numbers, slot = references[i];
        if (slot >= 2 * numbers) return refuse(c, "there is no such value reference");
        const double value = slot < numbers ? c->m.v[slot] : -c->m.v[slot - numbers];
        if (reals) reals[i] = value;
        if (integers) integers[i] = (int)fmax(fmin(value, 2147483647.0), -2147483648.0);
    }
    return status;
}

FM_EXPORT fmi2Status fmi2GetReal(component *c, const unsigned *references, size_t count, double *values) {
    return get(c, references, count, values, NULL);
}

FM_EXPORT fmi2Status fmi2GetInteger(component *c, const unsigned *references, size_t count, int *values) {
    return get(c, references, count, NULL, values);
}

FM_EXPORT fmi2Status fmi2GetBoolean(component *c, const unsigned *references, size_t count, int *values) {
    return get(c, references, count, NULL, values);
}

FM_EXPORT fmi2Status fmi2GetString(component *c, const unsigned *references, size_t count, const char **values) {
    const fmi2Status status = make_current(c);
    for (size_t i = 0; i < count && status == fmi2OK; i++) {
        if (references[i] >= (unsigned)c->m.model->strings) return refuse(c, "there is no such value reference");
        values[i] = c->m.strings[references[i]];
    }
    return status;
}

static int holds(fm_span span, unsigned slot) { return slot - (unsigned)span.first < (unsigned)span.count; }

static fmi2Status set(component *c, unsigned slot, double value) {
    REQUIRE(c, BEFORE_RUN | RUNNING);
    const fm_model *model = c->m.model;
    const int is_start = holds(model->parameters, slot) || slot < (unsigned)model->unknowns;
    const int is_state = slot < (unsigned)model->states && c->mode != STEPPING;
    if (!holds(model->inputs, slot) && !is_state && !(is_start && c->mode & BEFORE_RUN))
        return refuse(c, "this variable cannot be set, or not after the initialization");
    if (c->m.v[slot] != value) {
        c->m.v[slot] = value;
        c->m.is_current = 0;
        c->inputs_changed = 1;
    }
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2SetReal(component *c, const unsigned *references, size_t count, const double *values) {
    for (size_t i = 0; i < count; i++)
        if (set(c, references[i], values[i])) return fmi2Error;
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2SetInteger(component *c, const unsigned *references, size_t count, const int *values) {
    for (size_t i = 0; i < count; i++)
        if (set(c, references[i], values[i])) return fmi2Error;
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2SetBoolean(component *c, const unsigned *references, size_t count, const int *values) {
    for (size_t i = 0; i < count; i++)
        if (set(c, references[i], values[i] != 0)) return fmi2Error;
    return fmi2OK;
}

static void set_string(fm_instance *m, void *context) {
    const component *c = context;
    fm_set_string(m, c->slot, c->text ? c->text : "");
}

FM_EXPORT fmi2Status fmi2SetString(component *c, const unsigned *references, size_t count, const char *const *values) {
    REQUIRE(c, BEFORE_RUN | RUNNING);
    for (size_t i = 0; i < count; i++) {
        const fm_model *model = c->m.model;
        const int is_parameter = holds(model->string_parameters, references[i]);
        if (!holds(model->string_inputs, references[i]) && !(is_parameter && c->mode & BEFORE_RUN))
            return refuse(c, "this variable cannot be set, or not after the initialization");
        c->slot = (int)references[i];
        c->text = values[i];
        c->m.is_current = 0;
        c->inputs_changed = 1;
        if (guarded(c, set_string, 0)) return fmi2Error;
    }
    return fmi2OK;
}

/* Model Exchange */

static void enter_event(fm_instance *m, FM_UNUSED void *context) { fm_enter_event(m); }

FM_EXPORT fmi2Status fmi2EnterEventMode(component *c) {
    REQUIRE(c, AT_EVENT | CONTINUOUS);
    c->mode = AT_EVENT;
    return guarded(c, enter_event, 0);
}

static void event(fm_instance *m, FM_UNUSED void *context) { fm_event(m); }

FM_EXPORT fmi2Status fmi2NewDiscreteStates(component *c, fmi2EventInfo *info) {
    REQUIRE(c, AT_EVENT);
    const fm_instance *m = &c->m;
    const fmi2Status status = guarded(c, event, 0);
    *info = (fmi2EventInfo){m->needs_just_after, m->terminates, 0, 1, isfinite(m->next_event) != 0, m->next_event};
    return status;
}

FM_EXPORT fmi2Status fmi2EnterContinuousTimeMode(component *c) {
    REQUIRE(c, AT_EVENT);
    c->mode = CONTINUOUS;
    return fmi2OK;
}

static void complete_step(fm_instance *m, void *context) { ((component *)context)->needs_event = fm_complete_step(m); }

FM_EXPORT fmi2Status fmi2CompletedIntegratorStep(component *c, FM_UNUSED int forgets, int *needs_event,
                                                 int *terminates) {
    REQUIRE(c, CONTINUOUS);
    const fmi2Status status = guarded(c, complete_step, 0);
    *needs_event = c->needs_event;
    *terminates = c->m.terminates;
    return status;
}

FM_EXPORT fmi2Status fmi2SetTime(component *c, double time) {
    REQUIRE(c, AT_EVENT | CONTINUOUS);
    c->m.is_current &= c->m.time == time;
    c->m.time = time;
    return fmi2OK;
}

static fmi2Status copy_vector(component *c, double *to, const double *from, size_t count, int size) {
    if (count != (size_t)size) return refuse(c, "a vector has the wrong size");
    if (count) memcpy(to, from, count * sizeof *to);
    return fmi2OK;
}

FM_EXPORT fmi2Status fmi2SetContinuousStates(component *c, const double *x, size_t count) {
    REQUIRE(c, AT_EVENT | CONTINUOUS);
    if (count == (size_t)c->m.model->states && count && memcmp(c->m.v, x, count * sizeof *x)) c->m.is_current = 0;
    return copy_vector(c, c->m.v, x, count, c->m.model->states);
}

FM_EXPORT fmi2Status fmi2GetContinuousStates(component *c, double *x, size_t count) {
    REQUIRE(c, ANY_MODE);
    if (c->mode == INITIALIZING && make_current(c)) return fmi2Error;
    return copy_vector(c, x, c->m.v, count, c->m.model->states);
}

FM_EXPORT fmi2Status fmi2GetNominalsOfContinuousStates(component *c, double *nominals, size_t count) {
    REQUIRE(c, ANY_MODE);
    const fmi2Status status = copy_vector(c, nominals, c->m.v + c->m.model->nominals, count, c->m.model->states);
    for (size_t i = 0; i < count && status == fmi2OK; i++) nominals[i] = nominals[i] ? fabs(nominals[i]) : 1;
    return status;
}

FM_EXPORT fmi2Status fmi2GetDerivatives(component *c, double *derivatives, size_t count) {
    const fmi2Status status = make_current(c);
    return status ? status : copy_vector(c, derivatives, c->m.v + c->m.model->states, count, c->m.model->states);
}

static void find_indicators(fm_instance *m, FM_UNUSED void *context) { fm_find_indicators(m); }

FM_EXPORT fmi2Status fmi2GetEventIndicators(component *c, double *indicators, size_t count) {
    fmi2Status status = make_current(c);
    if (!status && c->mode & (INITIALIZING | RUNNING)) status = guarded(c, find_indicators, 1);
    return status ? status : copy_vector(c, indicators, c->m.indicators, count, c->m.model->indicators);
}

/* Co-Simulation */

static void cosimulate(fm_instance *m, void *context) {
    const component *c = context;
    fm_cosimulate(m, c->end, c->inputs_changed);
}

FM_EXPORT fmi2Status fmi2DoStep(component *c, double time, double step, FM_UNUSED int forgets) {
    REQUIRE(c, STEPPING);
    if (!(step >= 0)) return refuse(c, "a communication step cannot be negative");
    c->end = time + step;
    const fmi2Status status = guarded(c, cosimulate, 0);
    c->inputs_changed = 0;
    return status == fmi2OK && c->m.terminates ? fmi2Discard : status;
}

FM_EXPORT fmi2Status fmi2GetRealStatus(component *c, fmi2StatusKind kind, double *value) {
    REQUIRE(c, ANY_MODE);
    *value = c->m.time;
    return kind == fmi2LastSuccessfulTime ? fmi2OK : fmi2Discard;
}

FM_EXPORT fmi2Status fmi2GetBooleanStatus(component *c, fmi2StatusKind kind, int *value) {
    REQUIRE(c, ANY_MODE);
    *value = c->m.terminates;
    return kind == fmi2Terminated ? fmi2OK : fmi2Discard;
}

/* The model description offers none of these, but an importer looks them up. They use only their first argument. */

#define NO_STATUS(name) \
    FM_EXPORT fmi2Status name(FM_UNUSED component *c) { return fmi2Discard; }
#define NOT_OFFERED(name) \
    FM_EXPORT fmi2Status name(component *c) { return c ? refuse(c, "the FMU does not offer " #name) : fmi2Error; }

NO_STATUS(fmi2GetStatus)
NO_STATUS(fmi2GetIntegerStatus)
NO_STATUS(fmi2GetStringStatus)
NOT_OFFERED(fmi2CancelStep)
NOT_OFFERED(fmi2GetFMUstate)
NOT_OFFERED(fmi2SetFMUstate)
NOT_OFFERED(fmi2FreeFMUstate)
NOT_OFFERED(fmi2SerializedFMUstateSize)
NOT_OFFERED(fmi2SerializeFMUstate)
NOT_OFFERED(fmi2DeSerializeFMUstate)
NOT_OFFERED(fmi2GetDirectionalDerivative)
NOT_OFFERED(fmi2SetRealInputDerivatives)
NOT_OFFERED(fmi2GetRealOutputDerivatives)
