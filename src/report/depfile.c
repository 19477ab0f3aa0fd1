/* The files that a run read, as a rule for Make. */
#include "report/report.h"

/* Make takes a name as a pattern of the shell's. So a character that Make itself would act on is
 * hidden in brackets: a leading ~ for a home, a closing & for grouped targets, a closing space. It
 * has no way to spell a line break or a semicolon, so a wildcard stands for those. */
static void put_path(const char *path, bool is_target, FILE *stream) {
    for (const char *c = path; *c; c++) {
        const char *escape = strchr(is_target ? " #:%" : " #:", *c) ? "\\" : "";
        if (*c == '$') {
            fputs("$$", stream);
        } else if (*c == '=') {
            fputs("$(strip =)", stream);
        } else if ((unsigned char)*c < ' ' || *c == ';' || *c == '\\' || *c == '|') {
            fputc('?', stream);
        } else if (strchr("[*?", *c) || (*c == '~' && c == path) || (!c[1] && strchr("& ", *c))) {
            fprintf(stream, "[%s%c]", escape, *c);
        } else {
            fprintf(stream, "%s%c", escape, *c);
        }
    }
}

static bool is_among(const char *path, const char *const *paths, Count count) {
    for (Count i = 0; i < count; i++) {
        if (paths[i] && strcmp(paths[i], path) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_listed(const char *const *paths, Count i) {
    return paths[i] && strcmp(paths[i], "-") != 0 && !is_among(paths[i], paths, i);
}

void report_write_depfile(const char *const *targets, Count target_count, const char *const *inputs,
                          Count input_count, FILE *stream) {
    const char *gap = "";
    for (Count i = 0; i < target_count; i++) {
        if (is_listed(targets, i)) {
            fputs(gap, stream);
            put_path(targets[i], true, stream);
            gap = " ";
        }
    }
    fputc(':', stream);
    for (Count i = 0; i < input_count; i++) {
        if (is_listed(inputs, i) && !is_among(inputs[i], targets, target_count)) {
            fputc(' ', stream);
            put_path(inputs[i], false, stream);
        }
    }
    fputc('\n', stream);

    /* With an empty rule of its own, an input that has since been removed does not stop Make. */
    for (Count i = 0; i < input_count; i++) {
        if (is_listed(inputs, i) && !is_among(inputs[i], targets, target_count)) {
            put_path(inputs[i], true, stream);
            fputs(":\n", stream);
        }
    }
}
