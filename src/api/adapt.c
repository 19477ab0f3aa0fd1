/* mma_adapt and its report. */
#include "api/mesh.h"
#include "api/report_text.h"
#include "api/session.h"
#include "base/clock.h"
#include "mover/freedom.h"
#include "mover/outcome.h"

#include <assert.h>
#include <stdlib.h>

/* Leaves the session at the end of a solve, with its mesh not yet measured. */
static Status solve(mma_mover *handle, const Snapshot *from, const Given *fields) {
    Log *log = &handle->log;
    log_free(log);
    const bool was_open = handle->session != NULL;
    TRY(session_open(handle, from));
    Session *session = handle->session;
    assert(session);
    session->watch = was_open ? stopwatch_start() : session->watch;
    Mover *mover = &session->mover;
    TRY(session_check_fields(session, fields, log));
    if (session->solved) {
        mover_continue(mover);
    }
    start_mesh_free(&session->start);
    start_mesh_create(&session->start, session, freedom_start_level(mover), fields, from->points);
    mover->fields = fields_source(session->start.fields);
    TRY(mover_solve(mover, log));
    job_note_choices(&session->job, &mover->options);
    session->solved = true;
    return STATUS_OK;
}

static Report measure(mma_mover *handle) {
    Session *session = handle->session;
    const double idle = clock_seconds() - session->watch.lapped;
    session->watch.started += idle;
    session->watch.lapped += idle;
    outcome_after(&session->mover, &handle->log);
    return (Report){&session->job, &session->mover.result, &handle->log, &session->watch};
}

static void keep_report(mma_mover *handle, char *text) {
    free(handle->report);
    handle->report = text ? heap_keep(text) : NULL;
}

static Status find_points(mma_mover *handle, double **points) {
    const Level *level = mover_level(&handle->session->mover);
    const double *first = handle->session->document.x_read;
    *points = memory_resize(NULL, 3 * handle->vertex_count, sizeof(double));
    COPY(*points, first, 3 * handle->vertex_count);
    model_write_back(&handle->session->mover.level.model, level->coords.x, first, *points);
    const Count spoilt = model_spoilt_cell(&level->model, level->coords.x, *points, false);
    if (spoilt >= 0) {
        return FAIL(&handle->log, STATUS_DATA,
                    "the mesh: cell %lld would be too thin for its coordinates to hold; move the "
                    "mesh nearer to the origin, or set metric.max_size_ratio",
                    (long long)mesh_cell_number(&level->model.mesh, spoilt));
    }
    return STATUS_OK;
}

/* One block, which holds the list and its arrays. */
static Given *changed_elements(const MeshArrays *arrays) {
    Count length = 0;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &arrays->elements[shape];
        length += elements->count * (elements_node_count(elements, shape) + 1);
    }
    Given *list =
        memory_resize(NULL, 1, SHAPE_COUNT * sizeof *list + (size_t)length * sizeof(int32_t));
    int32_t *room = (int32_t *)(list + SHAPE_COUNT);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &arrays->elements[shape];
        const int nodes = elements_node_count(elements, shape);
        int32_t *tags = room + elements->count * nodes;
        list[shape] = (Given){shape + 1 < SHAPE_COUNT ? &list[shape + 1] : NULL,
                              .type = (int)shape,
                              .rows = elements->count,
                              .width = nodes,
                              .values = room,
                              .tags = tags};
        for (Count e = 0; e < elements->count; e++) {
            for (int k = 0; k < nodes; k++) {
                *room++ = *elements_node(elements, shape, e, k);
            }
            tags[e] = (int32_t)arrays->labels[elements->label[e]].entity;
        }
        room += elements->count;
    }
    return list;
}

/* Nothing here allocates, so a solve is taken whole or not at all. */
static void commit(mma_mover *handle, Snapshot mesh) {
    const Snapshot stale = handle->before;
    handle->before = *handle_present(handle);
    handle->present = (Snapshot){heap_keep(mesh.points), mesh.elements, heap_keep(mesh.checkpoint)};
    if (stale.points != handle->first.points) {
        free(stale.points);
    }
    if (mesh.elements != handle->first.elements) {
        heap_keep(mesh.elements);
    }
    if (stale.elements != handle->first.elements) {
        free(stale.elements);
    }
    free(stale.checkpoint);
    given_clear(&handle->used_fields);
    SWAP(Given *, handle->used_fields, handle->fields);
}

static Status adapt(mma_mover *handle, const void *arguments) {
    (void)arguments;
    TRY(solve(handle, handle_present(handle), handle->fields));
    const Changed *changed = handle->session->mover.changed;
    Snapshot mesh = {.elements = changed ? changed_elements(&changed->level.model.arrays)
                                         : handle->first.elements};
    TRY(find_points(handle, &mesh.points));
    mesh.checkpoint = mover_save(&handle->session->mover);

    /* A solve under a time limit cannot be repeated, as a late report may need. */
    const Job *job = &handle->session->job;
    Status verdict = STATUS_OK;
    char *text = NULL;
    if (job->require.place || isfinite(job->flow.time_limit)) {
        const Report report = measure(handle);
        verdict = report_check(&report, &handle->log);
        text = report_text(&report);
    }
    keep_report(handle, text);
    TRY(verdict);
    commit(handle, mesh);
    return STATUS_OK;
}

int mma_adapt(mma_mover *mover) {
    const int status = handle_call(mover, adapt, NULL);
    if (mover && status != MMA_OK) {
        handle_drop_session(mover);
    }
    return status;
}

/* If a failure has dropped the session that made the last solve, a new one makes it again. */
static Status make_report(mma_mover *handle) {
    if (!handle->session || !handle->session->start.fields) {
        handle_drop_session(handle);
        TRY(solve(handle, &handle->before, handle->used_fields));
    }
    const Report report = measure(handle);
    keep_report(handle, report_text(&report));
    return STATUS_OK;
}

static Status get_report(mma_mover *handle, const void *arguments) {
    const char **json = (const char **)arguments;
    if (!json || !(handle->report || handle_has_adapted(handle))) {
        return FAIL(&handle->log, STATUS_USAGE, "%s",
                    json ? "there is no report yet; adapt the mesh first"
                         : "the place for the report is NULL");
    }
    if (!handle->report) {
        TRY(make_report(handle));
    }
    *json = handle->report;
    return STATUS_OK;
}

int mma_report(mma_mover *mover, const char **json) {
    return handle_call(mover, get_report, (const void *)json);
}
