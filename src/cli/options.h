/* The commands and the options: one table for the parser and for --help. */
#pragma once

#include "base/types.h"

#include <stdio.h>

typedef enum {
    COMMAND_ADAPT,
    COMMAND_QUALITY,
    COMMAND_CONVERT,
    COMMAND_GENERATE,
    COMMAND_COUNT
} Command;

typedef enum {
    OPTION_DIVISIONS,
    OPTION_MAP,
    OPTION_JITTER,
    OPTION_SEED,
    OPTION_OUTPUT,
    OPTION_FORMAT,
    OPTION_BINARY,
    OPTION_TEXT,
    OPTION_SET,
    OPTION_REPORT,
    OPTION_HISTORY,
    OPTION_PLOT,
    OPTION_DEPFILE,
    OPTION_PRINT_JOB,
    OPTION_THREADS,
    OPTION_QUIET,
    OPTION_VERBOSE,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT
} OptionId;

typedef struct {
    const char *name;  /* With its dashes; NULL when it has only a letter. */
    const char *brief; /* Such as "-o"; may be NULL. */
    const char *value; /* What --help calls its value; NULL when it takes none. */
    unsigned commands; /* A bit for each command that takes it. */
    const char *help;
} Option;

extern const Option option_table[OPTION_COUNT];
extern const char *const command_names[COMMAND_COUNT]; /* No word is typed for the first. */

static inline const char *option_name(OptionId id) {
    return option_table[id].name ? option_table[id].name : option_table[id].brief;
}

static inline bool command_takes(Command command, OptionId id) {
    return option_table[id].commands >> command & 1;
}

void options_write_help(Command command, FILE *stream);
