#include "run/prepare.h"

#include "model/twin.h"
#include "run/files.h"
#include "run/measure.h"

Status prepare_document(Run *run) {
    TRY(document_read(&run->level.document, run->job->mesh, run->log));
    run_lap(run, "read");
    return STATUS_OK;
}

Status prepare_output(Run *run) {
    Job *job = run->job;
    const Format input = run->level.document.format;
    const FormatRequest request = run->options->format;
    TRY(format_choose(&run->format, request, job->output ? job->output : job->mesh, input,
                      job->mesh, run->log));
    if (!job->output) {
        const char *extension = format_extension(run->format);
        const bool renamed = strcmp(extension, format_extension(input)) != 0;
        job->output = files_default_output(job->mesh, renamed ? extension : NULL, &job->pool);
    }
    return STATUS_OK;
}

Status prepare_mesh(Run *run) {
    Level *level = &run->level;
    TRY(level_model(level, run->log));
    const Mesh *mesh = &level->model.mesh;
    run->report.dimension = mesh->dim;
    run->report.embedding = mesh->space;
    run->report.vertices = mesh->vertex_count;
    run->report.cells = mesh->cell_count;
    run->fields = fields_create(&level->document, &level->model);
    run_lap(run, "mesh");
    return functional_check(&run->job->functional, mesh->dim, run->log);
}

Status prepare_constraints(Run *run) {
    TRY(level_constrain(&run->level, &run->job->boundary, (IndexList){0}, run->log));
    run_lap(run, "geometry");
    return STATUS_OK;
}

Status prepare_untangled(Run *run) {
    Level *level = &run->level;
    if (level->unsound > 0) {
        TRY(level_untangle(level, run->log));
        run_lap(run, "untangle");
    }
    return STATUS_OK;
}

static Status read_reference(Run *run, const double **positions) {
    Level *level = &run->level;
    const Mesh *mesh = &level->model.mesh;
    double *xi = POOL_NEW(&level->pool, double, mesh->vertex_count * mesh->space);
    *positions = xi;
    Document twin;
    Status status = document_read(&twin, run->job->reference.file, run->log);
    if (status == STATUS_OK) {
        status = twin_positions(&level->model, &level->document, &twin, xi, run->log);
    }
    document_free(&twin);
    return status;
}

/* A tangled input's own cells are no model to follow, so the repaired ones stand for them. */
Status prepare_reference(Run *run) {
    Level *level = &run->level;
    const ReferenceKind kind = run->job->reference.kind;
    const double *positions = level->x0;
    if (kind == REFERENCE_FILE) {
        TRY(read_reference(run, &positions));
    }
    level->reference = reference_create(&level->model.mesh, kind, positions);
    run_lap(run, "mesh");
    return STATUS_OK;
}

Status prepare_metric(Run *run) {
    TRY(level_metric(&run->level, run->job, run->fields, run->log));
    run_lap(run, "metric");
    return STATUS_OK;
}

void prepare_measures(Run *run, bool each_cell) {
    if (each_cell) {
        run->cells_before = measure_cells_create(&run->level.model.mesh, &run->pool);
    }
    run->report.before = measure_level(&run->level, run->job, true, run->cells_before);
    run_lap(run, "measure");
}

Status prepare_report(Run *run, bool each_cell) {
    TRY(prepare_mesh(run));
    TRY(prepare_constraints(run));
    if (prepare_untangled(run) != STATUS_OK) {
        log_warn(run->log, "%s", run->log->error);
        if (run->job->reference.kind != REFERENCE_FILE) {
            run->job->reference.kind = REFERENCE_EQUILATERAL;
        }
    }
    TRY(prepare_reference(run));
    TRY(prepare_metric(run));
    prepare_measures(run, each_cell);
    return STATUS_OK;
}
