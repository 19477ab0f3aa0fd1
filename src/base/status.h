/* Failures and warnings. They travel upward in a Log; only cli/ prints them. */
#pragma once

#include "base/types.h"

/* The values are the program's exit codes. */
typedef enum {
    STATUS_OK = 0,
    STATUS_SYSTEM = 1,  /* A file cannot be opened or written, or memory ran out. */
    STATUS_USAGE = 2,   /* The command line or the job is wrong. */
    STATUS_DATA = 3,    /* A mesh, field or metric is malformed or unusable. */
    STATUS_REQUIRE = 4, /* A `require` limit was missed. */
} Status;

enum { LOG_LINE = 2048 };

/* Starts as {0}. Not for use inside a parallel region. */
typedef struct {
    char error[LOG_LINE]; /* "FILE:LINE: what is wrong; what would mend it" */
    char **warnings;
    Count warning_count;
} Log;

/* Returns from the caller unless the call succeeds. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status try_status = (call);                                                          \
        if (try_status != STATUS_OK) {                                                             \
            return try_status;                                                                     \
        }                                                                                          \
    } while (0)

/* Records the error and yields `status`: return FAIL(log, STATUS_DATA, "...", ...). */
#define FAIL(log, status, ...) (log_error(log, __VA_ARGS__), (status))

/* Control characters become spaces, so that a message is always one line. */
void log_error(Log *log, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "PLACE: " before the recorded error. */
void log_place(Log *log, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds a warning, unless the same words are there already. */
void log_warn(Log *log, const char *format, ...) __attribute__((format(printf, 2, 3)));

void log_free(Log *log);
