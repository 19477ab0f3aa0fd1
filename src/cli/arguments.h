/* The command line, checked. */
#pragma once

#include "cli/options.h"
#include "io/format.h"
#include "mesh/generate.h"

enum { MAX_THREADS = 1024 };

typedef struct {
    Command command;
    const char *mesh, *job; /* NULL when not given. For `generate`, `mesh` is the KIND. */

    /* Each option's last value; "" for one that takes none, and NULL for one not given. */
    const char *given[OPTION_COUNT];
    const char **settings;
    Count setting_count;

    FormatRequest format;
    GenerateOptions generate;
    int threads; /* 0 when not given. */
} Arguments;

/* With --help or --version only `command` and `given` are to be trusted. A failure is STATUS_USAGE.
 * Release the arguments after a failure too. */
Status arguments_parse(Arguments *arguments, int count, char *const *words, Log *log);
void arguments_free(Arguments *arguments);
