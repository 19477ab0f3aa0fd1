/* Runs one command, prints what it has to say, and picks the exit code. The program never calls
 * setlocale, so numbers are printed alike everywhere. */
#include "cli/arguments.h"
#include "cli/process.h"
#include "cli/progress.h"
#include "run/run.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_dash(const char *path) {
    return path && strcmp(path, "-") == 0;
}

/* Devices, such as /dev/null, are never taken for the same. */
static bool is_same_file(const char *path, const struct stat *file) {
    struct stat named;
    return path && stat(path, &named) == 0 && !S_ISCHR(named.st_mode) &&
           named.st_dev == file->st_dev && named.st_ino == file->st_ino;
}

/* By "-", or by another name for the same file or pipe, such as /dev/stdout. */
static bool is_standard_output(const char *path) {
    struct stat standard;
    return is_dash(path) || (fstat(STDOUT_FILENO, &standard) == 0 && is_same_file(path, &standard));
}

/* Only a mesh may take the input's place. */
static Status spare_input(const Arguments *arguments, const char *mesh, Log *log) {
    static const OptionId others[] = {OPTION_REPORT, OPTION_HISTORY, OPTION_PLOT, OPTION_DEPFILE};
    struct stat input;
    for (Count i = 0; i < COUNT_OF(others); i++) {
        const char *path = arguments->given[others[i]];
        if (path && stat(mesh, &input) == 0 && is_same_file(path, &input)) {
            return FAIL(log, STATUS_USAGE,
                        "%s would write over the input, %s; give it a file's name of its own",
                        option_name(others[i]), mesh);
        }
    }
    return STATUS_OK;
}

/* A reader that has seen enough, as `head` has, is no failure. */
static Status finish_printing(Log *log) {
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) {
        return FAIL(log, STATUS_SYSTEM, "standard output: cannot write: %s", strerror(errno));
    }
    return STATUS_OK;
}

/* The report is all that `quality` gives. After `adapt` the mesh is in place, which only the exit
 * code 0 may say. */
static Status finish_report(bool adapting, Log *log) {
    const Status status = finish_printing(log);
    if (status != STATUS_OK && adapting) {
        log_warn(log, "%s; the report is lost", log->error);
    }
    return adapting ? STATUS_OK : status;
}

static Status print_job(const Job *job, Log *log) {
    char *directory = getcwd(NULL, 0); /* With whole paths the job can be saved anywhere. */
    if (!directory) {
        return FAIL(log, STATUS_SYSTEM, "cannot name the working directory: %s", strerror(errno));
    }
    Pool pool = {0};
    tree_write_yaml(job_describe(job, pool_adopt(&pool, directory), &pool), stdout);
    pool_free(&pool);
    return finish_printing(log);
}

static void print_timing(const Report *report) {
    for (int i = 0; i < report->timing->stage_count; i++) {
        fprintf(stderr, "%s %.3f s, ", report->timing->stages[i].name,
                report->timing->stages[i].seconds);
    }
    fprintf(stderr, "total %.3f s\n", stopwatch_total(report->timing));
}

static ProgressStyle progress_style(const Arguments *arguments) {
    if (arguments->given[OPTION_QUIET]) {
        return PROGRESS_NONE;
    }
    if (arguments->given[OPTION_VERBOSE]) {
        return PROGRESS_STEPS;
    }
    return isatty(STDERR_FILENO) ? PROGRESS_LINE : PROGRESS_NONE;
}

/* Standard error, when one of the run's files takes standard output. */
static FILE *report_stream(const Job *job, const RunOptions *options, bool adapting) {
    const char *mesh = !job->output && is_dash(job->mesh) ? "-" : job->output;
    const char *const paths[] = {adapting ? mesh : NULL, options->history, options->plot,
                                 options->depfile,
                                 is_dash(options->report) ? NULL : options->report};
    for (Count i = 0; i < COUNT_OF(paths); i++) {
        if (is_standard_output(paths[i])) {
            return stderr;
        }
    }
    return stdout;
}

static Status run_job(const Arguments *arguments, Job *job, RunOptions options, Log *log) {
    const bool adapting = arguments->command == COMMAND_ADAPT;
    FILE *stream = report_stream(job, &options, adapting);
    const bool as_json = is_dash(options.report);
    if (as_json && stream == stderr) {
        options.report = NULL;
    }

    Progress progress;
    progress_start(&progress, progress_style(arguments), &job->flow);
    Run *run = run_create(job, &options, log);
    Status status = adapting ? run_adapt(run) : run_quality(run);
    progress_end(&progress);

    if (status == STATUS_OK || status == STATUS_REQUIRE) {
        if (progress.style == PROGRESS_STEPS) {
            print_timing(run_report(run));
        }
        if (as_json && stream == stderr) {
            report_write_json(run_report(run), stream);
            log_free(log); /* The JSON holds the warnings, and lines after it would spoil it. */
        } else if (!as_json && !arguments->given[OPTION_QUIET]) {
            report_write_text(run_report(run), stream);
            status = status == STATUS_OK ? finish_report(adapting, log) : status;
        }
    }
    run_free(run);
    return status;
}

static Status command_with_job(const Arguments *arguments, const RunOptions *options, Job *job,
                               Log *log) {
    TRY(job_load(job, arguments->job, arguments->settings, arguments->setting_count, log));
    if (arguments->mesh) {
        job->mesh = arguments->mesh;
    }
    if (arguments->given[OPTION_OUTPUT]) {
        job->output = arguments->given[OPTION_OUTPUT];
    }
    if (arguments->given[OPTION_PRINT_JOB]) {
        return print_job(job, log);
    }
    if (!job->mesh && job->path) {
        return FAIL(log, STATUS_USAGE,
                    "%s: no mesh is given; add 'mesh: FILE', or name one on the command line",
                    job->path);
    }
    if (!job->mesh) {
        return FAIL(log, STATUS_USAGE,
                    "no mesh is given; write mmadapt MESH JOB.yaml, or see mmadapt --help");
    }
    TRY(spare_input(arguments, job->mesh, log));
    return run_job(arguments, job, *options, log);
}

static Status run_command(const Arguments *arguments, Log *log) {
    const char *const *given = arguments->given;
    if (given[OPTION_HELP]) {
        options_write_help(arguments->command, stdout);
        return finish_printing(log);
    }
    if (given[OPTION_VERSION]) {
        puts("mmadapt " MMADAPT_VERSION);
        return finish_printing(log);
    }
    process_set_threads(arguments->threads);
    const RunOptions options = {.format = arguments->format,
                                .report = given[OPTION_REPORT],
                                .history = given[OPTION_HISTORY],
                                .plot = given[OPTION_PLOT],
                                .depfile = given[OPTION_DEPFILE],
                                .outputs = process_guard_outputs()};
    if (arguments->command == COMMAND_CONVERT) {
        TRY(spare_input(arguments, arguments->mesh, log));
        return run_convert(arguments->mesh, given[OPTION_OUTPUT], &options, log);
    }
    if (arguments->command == COMMAND_GENERATE) {
        return run_generate(&arguments->generate, given[OPTION_OUTPUT], &options, log);
    }
    Job job;
    const Status status = command_with_job(arguments, &options, &job, log);
    job_free(&job);
    return status;
}

int main(int count, char **words) {
    Log log = {0};
    Arguments arguments;
    Status status = arguments_parse(&arguments, count, words, &log);
    if (status == STATUS_OK) {
        status = run_command(&arguments, &log);
    }
    fflush(stdout);

    /* A run that failed says one line. */
    if (!arguments.given[OPTION_QUIET] && (status == STATUS_OK || status == STATUS_REQUIRE)) {
        for (Count i = 0; i < log.warning_count; i++) {
            fprintf(stderr, "mmadapt: warning: %s\n", log.warnings[i]);
        }
    }
    if (status != STATUS_OK) {
        fprintf(stderr, "mmadapt: %s\n", log.error);
    }
    arguments_free(&arguments);
    log_free(&log);
    return (int)status;
}
