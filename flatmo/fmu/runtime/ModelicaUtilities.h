/* The functions that external code may call (section 12.9.6 of the Modelica specification). */
#ifndef MODELICA_UTILITIES_H
#define MODELICA_UTILITIES_H

#include <stdarg.h>
#include <stddef.h>

/* The standard library's sources use these two. */
#undef MODELICA_NORETURN
#undef MODELICA_NORETURNATTR
#define MODELICA_NORETURN
#if defined(__GNUC__)
#define MODELICA_NORETURNATTR __attribute__((noreturn))
#else
#define MODELICA_NORETURNATTR
#endif

void ModelicaMessage(const char *text);
void ModelicaWarning(const char *text);
void ModelicaError(const char *text) MODELICA_NORETURNATTR;

void ModelicaFormatMessage(const char *format, ...);
void ModelicaFormatWarning(const char *format, ...);
void ModelicaFormatError(const char *format, ...) MODELICA_NORETURNATTR;

void ModelicaVFormatMessage(const char *format, va_list arguments);
void ModelicaVFormatWarning(const char *format, va_list arguments);
void ModelicaVFormatError(const char *format, va_list arguments) MODELICA_NORETURNATTR;

char *ModelicaAllocateString(size_t length);
char *ModelicaAllocateStringWithErrorReturn(size_t length);
char *ModelicaDuplicateString(const char *text);
char *ModelicaDuplicateStringWithErrorReturn(const char *text);

#endif
