#include "run/files.h"

#include "report/plot.h"

const char *files_default_output(const char *input, const char *extension, Pool *pool) {
    if (strcmp(input, "-") == 0) {
        return "-";
    }
    const char *slash = strrchr(input, '/');
    const char *base = slash ? slash + 1 : input;
    const char *dot = strrchr(base, '.');
    const char *end = dot && dot > base ? dot : base + strlen(base);
    return pool_format(pool, "%.*s.o%s", (int)(end - input), input, extension ? extension : end);
}

Status files_probe(const Run *run, bool adapting) {
    const RunOptions *options = run->options;
    const char *paths[] = {adapting ? run->job->output : NULL, options->report, options->history,
                           options->plot, options->depfile};
    for (Count i = 0; i < COUNT_OF(paths); i++) {
        if (paths[i]) {
            TRY(outputs_probe(paths[i], run->log));
        }
    }
    for (int i = 0; adapting && i < run->job->fields.file_count; i++) {
        TRY(outputs_probe(run->job->fields.files[i].output, run->log));
    }
    return STATUS_OK;
}

static const double *in_document_order(Run *run, const double *values) {
    const Model *model = &mover_level(&run->mover)->model;
    const Count count = model->input_cell_count;
    double *ordered = POOL_NEW(&run->pool, double, count);
    for (Count c = 0; c < count; c++) {
        ordered[c] = values[whole_first(&model->mesh, model->working_cell[c])];
    }
    return ordered;
}

static Status write_mesh(Run *run, QualityCells cells) {
    CellArray arrays[] = {{"q_eq", cells.q_eq},
                          {"q_ali", cells.q_ali},
                          {"q_geo", cells.q_geo},
                          {"q_shape", cells.q_shape}};
    const Count count = run->format.family == FORMAT_VTU && cells.q_eq ? COUNT_OF(arrays) : 0;
    for (Count i = 0; i < count; i++) {
        arrays[i].values = in_document_order(run, arrays[i].values);
    }
    FILE *stream = NULL;
    TRY(outputs_open(run->options->outputs, run->job->output, &stream, run->log));
    return document_write(&run->document, run->format,
                          (WriteOptions){.cell_arrays = arrays, .cell_array_count = count}, stream,
                          run->log);
}

static Status write_results(Run *run) {
    TRY(write_mesh(run, run->mover.cells_after));
    for (int i = 0; i < run->job->fields.file_count; i++) {
        FILE *stream = NULL;
        TRY(outputs_open(run->options->outputs, run->job->fields.files[i].output, &stream,
                         run->log));
        TRY(fields_write(run->fields, i, run->format, stream, run->log));
    }
    return STATUS_OK;
}

/* The targets are the meshes and fields, or for a run that writes none, its other files. */
static void write_depfile(Run *run, FILE *stream) {
    const Job *job = run->job;
    const Count room =
        4 + 2 * (job->metric_count + job->boundary.rule_count) + job->fields.file_count;
    const char **inputs = POOL_NEW(&run->pool, const char *, room);
    const char **targets = POOL_NEW(&run->pool, const char *, room);
    const bool adapted = run->mover.result.adapted;
    Count count = 0;
    inputs[count++] = job->mesh;
    inputs[count++] = job->path;
    inputs[count++] = job->reference.file;
    inputs[count++] = adapted ? job->coarse : NULL;
    for (Count i = 0; i < job->metric_count; i++) {
        inputs[count++] = job->metrics[i].source.request.file;
        inputs[count++] = job->metrics[i].source.request.mesh;
    }
    for (Count i = 0; adapted && i < job->boundary.rule_count; i++) {
        inputs[count++] = job->rules[i].displacement.file;
        inputs[count++] = job->rules[i].displacement.mesh;
    }
    targets[0] = adapted ? job->output : run->options->report;
    targets[1] = adapted ? NULL : run->options->plot;
    for (int i = 0; adapted && i < job->fields.file_count; i++) {
        inputs[count++] = job->fields.files[i].input;
        targets[1 + i] = job->fields.files[i].output;
    }
    report_write_depfile(targets, room, inputs, count, stream);
}

static void write_plot(Run *run, FILE *stream) {
    const Level *level = &run->mover.level;
    const PlotInput input = {
        &level->model.mesh,
        &level->model.frame,
        {level->model.mesh.x, run->mover.cells_before, NULL},
        {level->coords.x, run->mover.cells_after, &mover_level(&run->mover)->model.mesh},
        level->model.curved};
    plot_write(&run->report, &input, stream);
}

static void write_history(Run *run, FILE *stream) {
    report_write_history(&run->report, stream);
}

static void write_report(Run *run, FILE *stream) {
    stopwatch_lap(&run->watch, "write");
    report_write_json(&run->report, stream);
}

/* The report comes last, to hold the others' warnings and times. */
static Status write_all(Run *run, bool accepted) {
    if (accepted && run->mover.result.adapted) {
        TRY(write_results(run));
    }
    const RunOptions *options = run->options;
    const struct {
        const char *path;
        void (*write)(Run *run, FILE *stream);
    } files[] = {{accepted ? options->depfile : NULL, write_depfile},
                 {options->plot, write_plot},
                 {options->history, write_history},
                 {options->report, write_report}};
    for (Count i = 0; i < COUNT_OF(files); i++) {
        if (files[i].path) {
            FILE *stream = NULL;
            TRY(outputs_open(options->outputs, files[i].path, &stream, run->log));
            files[i].write(run, stream);
        }
    }
    return STATUS_OK;
}

/* Puts the files in place if `status` is STATUS_OK, and discards them if not. */
static Status close_outputs(const Run *run, Status status) {
    if (status == STATUS_OK) {
        return outputs_commit(run->options->outputs, run->log);
    }
    outputs_discard(run->options->outputs);
    return status;
}

Status files_copy(Run *run) {
    const char *depfile = run->options->depfile;
    Status status = write_mesh(run, run->mover.cells_before);
    if (status == STATUS_OK && depfile) {
        FILE *stream = NULL;
        status = outputs_open(run->options->outputs, depfile, &stream, run->log);
        if (status == STATUS_OK) {
            report_write_depfile(&run->job->output, 1, &run->job->mesh, 1, stream);
        }
    }
    return close_outputs(run, status);
}

Status files_finish(Run *run) {
    const Status verdict = report_check(&run->report, run->log);
    TRY(close_outputs(run, write_all(run, verdict == STATUS_OK)));
    stopwatch_lap(&run->watch, "write");
    return verdict;
}
