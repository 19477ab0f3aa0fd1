#include "base/status.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__attribute__((format(printf, 2, 0))) static void format_line(char *line, const char *format,
                                                              va_list arguments) {
    (void)vsnprintf(line, LOG_LINE, format, arguments);
    for (char *c = line; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f') {
            *c = ' ';
        }
    }
}

#define FORMAT_LINE(line, format)                                                                  \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        format_line(line, format, arguments);                                                      \
        va_end(arguments);                                                                         \
    } while (0)

void log_error(Log *log, const char *format, ...) {
    char line[LOG_LINE]; /* The arguments may point into log->error. */
    FORMAT_LINE(line, format);
    memcpy(log->error, line, strlen(line) + 1);
}

void log_place(Log *log, const char *format, ...) {
    char place[LOG_LINE];
    FORMAT_LINE(place, format);
    log_error(log, "%s: %s", place, log->error);
}

void log_warn(Log *log, const char *format, ...) {
    char line[LOG_LINE];
    FORMAT_LINE(line, format);
    for (Count i = 0; i < log->warning_count; i++) {
        if (strcmp(log->warnings[i], line) == 0) {
            return;
        }
    }
    log->warnings = memory_resize(log->warnings, log->warning_count + 1, sizeof(char *));
    const size_t size = strlen(line) + 1;
    log->warnings[log->warning_count++] = memcpy(memory_new(1, size), line, size);
}

void log_free(Log *log) {
    for (Count i = 0; i < log->warning_count; i++) {
        free(log->warnings[i]);
    }
    free(log->warnings);
    log->warnings = NULL;
    log->warning_count = 0;
}
