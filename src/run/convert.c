/* The commands that write a mesh without moving it. */
#include "run/files.h"
#include "run/prepare.h"

/* Writes the document as it is. VTU made from another format gets the default job's measures,
 * where the mesh has any. */
static Status copy_document(Run *run) {
    TRY(prepare_output(run));
    Log *log = run->log;
    if (run->format.family == FORMAT_VTU && !format_is_vtk(run->document.format)) {
        Log quiet = {0};
        run->log = &quiet;
        if (prepare_mover(run, false) != STATUS_OK ||
            mover_measure(&run->mover, &quiet) != STATUS_OK) {
            mover_free(&run->mover);
            log_warn(log, "%s: written without Q measures: %s", run->job->output, quiet.error);
        }
        run->log = log;
        log_free(&quiet);
    }
    return files_copy(run);
}

static Status make_lattice(Run *run, const GenerateOptions *options) {
    Generated made;
    const Status status = generate(options, &made, run->log);
    if (status == STATUS_OK) {
        document_from_plain(&run->document,
                            &(PlainMesh){made.dim, made.space, made.vertex_count, made.cell_count,
                                         made.x, made.cells, made.facets, made.side_count,
                                         made.side_start, made.side_name,
                                         made.shape > SHAPE_TETRAHEDRON});
    }
    generated_free(&made);
    return status;
}

/* Writes the mesh `input`, or without one the lattice. */
static Status copy_mesh(const char *input, const GenerateOptions *lattice, const char *output,
                        const RunOptions *options, Log *log) {
    Job job;
    Status status = job_load(&job, NULL, NULL, 0, log);
    job.mesh = input ? input : "-";
    job.output = output;
    Run *run = run_create(&job, options, log);
    if (status == STATUS_OK) {
        status = input ? document_read_any(&run->document, input, log) : make_lattice(run, lattice);
    }
    if (status == STATUS_OK) {
        status = copy_document(run);
    }
    run_free(run);
    job_free(&job);
    return status;
}

Status run_convert(const char *input, const char *output, const RunOptions *options, Log *log) {
    return copy_mesh(input, NULL, output, options, log);
}

Status run_generate(const GenerateOptions *mesh, const char *output, const RunOptions *options,
                    Log *log) {
    return copy_mesh(NULL, mesh, output, options, log);
}
