/* A command flows one way: job, document, mover, document, files. */
#include "run/run.h"

#include "run/files.h"
#include "run/prepare.h"

/* Carries the fields and the coordinates back, and sees that the file's numbers can hold them. */
static Status update_document(Run *run) {
    const Model *model = &run->mover.level.model;
    const double *x = run->mover.level.coords.x;
    Document *document = &run->document;
    const Model *last = &mover_level(&run->mover)->model;
    fields_transfer(run->fields, x, run->mover.changed, run->log);
    stopwatch_lap(&run->watch, "transfer");
    document_begin_move(document);
    model_write_back(model, x, document->x_read, document->x);
    if (format_is_single(run->format) && model_spoilt_cell(last, x, document->x, true) >= 0) {
        log_warn(run->log, "%s: written %s would fold cells", run->job->output,
                 format_widening(run->format));
        run->format = format_widened(run->format);
    }
    const Count spoilt = model_spoilt_cell(last, x, document->x, false);
    if (spoilt >= 0) {
        return FAIL(run->log, STATUS_DATA,
                    "%s: cell %lld would be too thin for the file's coordinates to hold; move the "
                    "mesh nearer to the origin, or set metric.max_size_ratio",
                    document->name, (long long)mesh_cell_number(&last->mesh, spoilt));
    }
    return STATUS_OK;
}

Status run_adapt(Run *run) {
    TRY(prepare_document(run));
    document_expect_move(&run->document);
    TRY(prepare_output(run));
    TRY(files_probe(run, true));
    TRY(prepare_mover(run, true));
    TRY(fields_prepare(run->fields, &run->job->fields, run->log));
    TRY(mover_adapt(&run->mover, run->log));
    job_note_choices(run->job, &run->mover.options);
    TRY(update_document(run));
    return files_finish(run);
}

Status run_quality(Run *run) {
    TRY(prepare_document(run));
    TRY(files_probe(run, false));
    TRY(prepare_mover(run, false));
    TRY(mover_measure(&run->mover, run->log));
    job_note_choices(run->job, &run->mover.options);
    return files_finish(run);
}
