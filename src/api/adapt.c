/* mma_adapt and its report. */
#include "api/mesh.h"
#include "api/session.h"
#include "report/report.h"

#include <stdlib.h>

typedef struct {
    const Report *report;
    FILE *stream;
    char *text;
    size_t size;
} Writing;

static ssize_t append_text(void *context, const char *bytes, size_t count) {
    Writing *writing = context;
    char *longer = heap_resize(writing->text, writing->size + count + 1);
    if (!longer) {
        return 0; /* No jump may leave the C library. */
    }
    memcpy(longer + writing->size, bytes, count);
    writing->text = longer;
    writing->size += count;
    longer[writing->size] = '\0';
    return (ssize_t)count;
}

static void write_report(void *context) {
    Writing *writing = context;
    report_write_json(writing->report, writing->stream);
    if (fflush(writing->stream) != 0 || ferror(writing->stream)) {
        heap_exhausted();
    }
}

static void close_report(void *context) {
    (void)fclose(((Writing *)context)->stream);
}

static char *report_text(const Report *report) {
    Writing writing = {.report = report};
    writing.stream = fopencookie(&writing, "w", (cookie_io_functions_t){.write = append_text});
    if (!writing.stream) {
        heap_exhausted();
    }
    heap_protect(write_report, close_report, &writing);
    return writing.text;
}

static Status find_points(mma_mover *handle, double **points) {
    const Level *level = &handle->session->mover.level;
    *points = memory_resize(NULL, 3 * handle->vertex_count, sizeof(double));
    COPY(*points, handle->first, 3 * handle->vertex_count);
    model_write_back(&level->model, level->placing.x, handle->first, *points);
    const Count spoilt = model_spoilt_cell(&level->model, level->placing.x, *points, false);
    if (spoilt >= 0) {
        return FAIL(&handle->log, STATUS_DATA,
                    "the mesh: cell %lld would be too thin for its coordinates to hold; move the "
                    "mesh nearer to the origin, or set metric.max_size_ratio",
                    (long long)mesh_cell_number(&level->model.mesh, spoilt));
    }
    return STATUS_OK;
}

/* Nothing here allocates, so a solve is taken whole or not at all. */
static void commit(mma_mover *handle, Checkpoint *checkpoint, double *points) {
    free(handle->checkpoint);
    handle->checkpoint = heap_keep(checkpoint);
    if (handle->before != handle->first) {
        free(handle->before);
    }
    handle->before = handle->present ? handle->present : handle->first;
    handle->present = heap_keep(points);
    handle->session->solved = true;
    given_clear(&handle->fields);
}

static Status solve(mma_mover *handle) {
    Log *log = &handle->log;
    log_free(log);
    if (handle->session) {
        handle->session->watch = stopwatch_start();
    }
    TRY(session_open(handle));
    TRY(session_check_fields(handle));
    Session *session = handle->session;
    Mover *mover = &session->mover;
    if (session->solved) {
        mover_continue(mover);
    }
    session_lay_fields(handle, handle->fields, handle->present ? handle->present : handle->first);
    TRY(mover_adapt(mover, log));
    job_note_choices(&session->job, &mover->options);

    double *points = NULL;
    TRY(find_points(handle, &points));
    Checkpoint *checkpoint = mover_save(mover);
    const Report report = {&session->job, &mover->result, log, &session->watch};
    const Status verdict = report_check(&report, log);
    char *text = report_text(&report);
    free(handle->report);
    handle->report = heap_keep(text);
    TRY(verdict);
    commit(handle, checkpoint, points);
    return STATUS_OK;
}

static Status adapt(mma_mover *handle, const void *arguments) {
    (void)arguments;
    const Status status = solve(handle);
    if (status != STATUS_OK) {
        handle_drop_session(handle);
    }
    return status;
}

int mma_adapt(mma_mover *mover) {
    return handle_call(mover, adapt, NULL);
}

static Status get_report(mma_mover *handle, const void *arguments) {
    const char **json = (const char **)arguments;
    if (!json || !handle->report) {
        return FAIL(&handle->log, STATUS_USAGE, "%s",
                    json ? "there is no report yet; adapt the mesh first"
                         : "the place for the report is NULL");
    }
    *json = handle->report;
    return STATUS_OK;
}

int mma_report(mma_mover *mover, const char **json) {
    return handle_call(mover, get_report, (const void *)json);
}
