/* Faults and messages, also those of external code (section 12.9.6 of the Modelica specification). */
#include <stdio.h>
#include <string.h>

#include "ModelicaUtilities.h"
#include "flatmo.h"

#if defined(_MSC_VER)
static __declspec(thread) fm_instance *current;
#else
static __thread fm_instance *current;
#endif

fm_instance *fm_make_current(fm_instance *m) {
    fm_instance *before = current;
    current = m;
    return before;
}

int fm_try(fm_instance *m, fm_task *task, void *context) {
    jmp_buf handler, *const outer = m->handler;
    const fm_frame frame = m->frame;
    volatile int succeeded = 0;
    m->handler = &handler;
    if (!setjmp(handler)) {
        task(m, context);
        succeeded = 1;
    }
    m->handler = outer;
    m->frame = frame;
    return succeeded;
}

void fm_fail_again(fm_instance *m) { longjmp(*m->handler, 1); }

static void note_fault(fm_instance *m, const char *format, va_list arguments) {
    /* An argument may be the last message. */
    char text[sizeof m->message];
    vsnprintf(text, sizeof text, format, arguments);
    strcpy(m->message, text);
    m->fault_site = m->frame.site;
}

void fm_fail(fm_instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note_fault(m, format, arguments);
    va_end(arguments);
    fm_fail_again(m);
}

void fm_doubt(fm_instance *m, const char *format, ...) {
    const int goes_on = m->tolerant && !m->frame.depth;
    va_list arguments;
    va_start(arguments, format);
    if (!goes_on || !m->unsolved++) note_fault(m, format, arguments);
    va_end(arguments);
    if (!goes_on) fm_fail_again(m);
}

/* The time stands before the first colon. */
void fm_log_message(fm_instance *m, enum fm_level level, int site, const char *text) {
    char line[sizeof m->message + 64];
    const int head = (int)strcspn(text, ":");
    snprintf(line, sizeof line, "%.*s at time %.9g%s", head, text, m->time, text + head);
    m->log(m, level, site, line);
}

/* A warning is given once for each place in the source. */
static void warn(fm_instance *m, const char *text) {
    if (!m->warned[m->frame.site]) fm_log_message(m, FM_WARNING, m->frame.site, text);
    m->warned[m->frame.site] = 1;
}

void fm_assertion(fm_instance *m, const char *message, double level) {
    if (level == 1)
        warn(m, fm_join(m, "an assertion fails: ", message));
    else
        fm_doubt(m, "an assertion fails: %s", message);
}

void fm_terminate(fm_instance *m, const char *message) {
    if (!m->terminates) fm_log_message(m, FM_WARNING, m->frame.site, fm_join(m, "the model terminates: ", message));
    m->terminates = 1;
}

static void report(enum fm_level level, const char *format, va_list arguments) {
    char text[sizeof current->message];
    vsnprintf(text, sizeof text, format, arguments);
    if (current && level == FM_WARNING) warn(current, fm_join(current, "an external function warns: ", text));
    if (current && level == FM_NOTE) current->log(current, level, 0, text);
}

FM_EXPORT void ModelicaVFormatMessage(const char *format, va_list arguments) { report(FM_NOTE, format, arguments); }
FM_EXPORT void ModelicaVFormatWarning(const char *format, va_list arguments) { report(FM_WARNING, format, arguments); }

FM_EXPORT void ModelicaVFormatError(const char *format, va_list arguments) {
    char text[sizeof current->message];
    vsnprintf(text, sizeof text, format, arguments);
    fm_fail(current, "an external function fails: %s", text);
}

FM_EXPORT void ModelicaFormatMessage(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(FM_NOTE, format, arguments);
    va_end(arguments);
}

FM_EXPORT void ModelicaFormatWarning(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(FM_WARNING, format, arguments);
    va_end(arguments);
}

FM_EXPORT void ModelicaFormatError(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    ModelicaVFormatError(format, arguments);
}

FM_EXPORT void ModelicaMessage(const char *text) { ModelicaFormatMessage("%s", text); }
FM_EXPORT void ModelicaWarning(const char *text) { ModelicaFormatWarning("%s", text); }
FM_EXPORT void ModelicaError(const char *text) { ModelicaFormatError("%s", text); }

FM_EXPORT char *ModelicaAllocateString(size_t length) {
    return memset(fm_temporary(current, length + 1), 0, length + 1);
}

FM_EXPORT char *ModelicaDuplicateString(const char *text) { return strcpy(ModelicaAllocateString(strlen(text)), text); }

static void reserve(fm_instance *m, void *length) { fm_temporary(m, *(size_t *)length + 1); }

FM_EXPORT char *ModelicaAllocateStringWithErrorReturn(size_t length) {
    return fm_try(current, reserve, &length) ? ModelicaAllocateString(length) : NULL;
}

FM_EXPORT char *ModelicaDuplicateStringWithErrorReturn(const char *text) {
    char *copy = ModelicaAllocateStringWithErrorReturn(strlen(text));
    return copy ? strcpy(copy, text) : NULL;
}
