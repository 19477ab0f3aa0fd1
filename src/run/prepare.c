#include "run/prepare.h"

#include "run/files.h"

Status prepare_document(Run *run) {
    TRY(document_read(&run->document, run->job->mesh, run->log));
    TRY(document_set_regions(&run->document, run->job->regions, run->log));
    stopwatch_lap(&run->watch, "read");
    return STATUS_OK;
}

Status prepare_output(Run *run) {
    Job *job = run->job;
    const Format input = run->document.format;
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

static Status create_mover(Run *run, bool adapting, Document *reference) {
    const Job *job = run->job;
    const bool two_level = adapting && job->coarse;
    if (job->reference.kind == REFERENCE_FILE) {
        TRY(document_read(reference, job->reference.file, run->log));
    }
    if (two_level) {
        TRY(document_read(&run->coarse, job->coarse, run->log));
    }
    const MeshArrays meshes[] = {document_arrays(&run->document), document_arrays(reference),
                                 document_arrays(&run->coarse)};
    const MoverOptions options = job_mover_options(job);
    const bool plotted = run->options->plot != NULL;
    const bool each_cell = plotted || run->format.family == FORMAT_VTU;
    run->fields = fields_create(&run->document, &run->mover.level.model, document_read_any);
    const MoverInput input = {.mesh = &meshes[0],
                              .reference = &meshes[1],
                              .coarse = two_level ? &meshes[2] : NULL,
                              .options = &options,
                              .fields = fields_source(run->fields),
                              .watch = &run->watch,
                              .cells_before = adapting ? plotted : each_cell,
                              .cells_after = adapting && each_cell};
    return mover_create(&run->mover, &input, run->log);
}

Status prepare_mover(Run *run, bool adapting) {
    Document reference = {0};
    const Status status = create_mover(run, adapting, &reference);
    document_free(&reference);
    return status;
}
