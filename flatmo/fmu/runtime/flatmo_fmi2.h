/* The types of FMI 2.0's binary interface, for its platform "default". */
#ifndef FLATMO_FMI2_H
#define FLATMO_FMI2_H

#include <stddef.h>

typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error, fmi2Fatal, fmi2Pending } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum { fmi2DoStepStatus, fmi2PendingStatus, fmi2LastSuccessfulTime, fmi2Terminated } fmi2StatusKind;

typedef struct {
    void (*logger)(void *environment, const char *name, fmi2Status status, const char *category, const char *format,
                   ...);
    void *(*allocate)(size_t count, size_t size);
    void (*free)(void *memory);
    void (*step_finished)(void *environment, fmi2Status status);
    void *environment;
} fmi2CallbackFunctions;

typedef struct {
    int needs_iteration, terminates, nominals_changed, states_changed, has_next_event;
    double next_event;
} fmi2EventInfo;

#endif
