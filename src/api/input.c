/* The calls that give a mover its mesh and job. They check and copy; api/session.c does the rest.
 */
#include "api/mesh.h"
#include "api/session.h"

#include <stdlib.h>

static Status check_open(mma_mover *handle, bool needs_points) {
    if (handle_has_adapted(handle)) {
        return FAIL(&handle->log, STATUS_USAGE,
                    "the mesh and the job are fixed once the mesh has been adapted; make another "
                    "mover, with this one's first points as its reference");
    }
    if (needs_points && !handle->first.points) {
        return FAIL(&handle->log, STATUS_USAGE, "the mover has no points; give those first");
    }
    return STATUS_OK;
}

/* A kept copy, [vertex][3]. */
static Status keep_points(const Given *points, double **kept, Log *log) {
    TRY(check_array(log, points->name, points->values, points->rows, points->width));
    if (points->width > 3 || points->rows == 0) {
        return FAIL(log, STATUS_USAGE, "%s are %td by %d; give vertices by 1, 2 or 3", points->name,
                    points->rows, points->width);
    }
    const double *values = points->values;
    for (Count i = 0; i < points->rows * points->width; i++) {
        if (!isfinite(values[i])) {
            return FAIL(log, STATUS_DATA, "%s: vertex %td has a coordinate that is not finite",
                        points->name, i / points->width);
        }
    }
    double *x = NEW(double, 3 * points->rows);
    for (Count v = 0; v < points->rows; v++) {
        COPY(x + 3 * v, values + v * points->width, points->width);
    }
    free(*kept);
    *kept = heap_keep(x);
    return STATUS_OK;
}

static Status set_points(mma_mover *handle, const void *arguments) {
    const Given *points = arguments;
    if (handle->first.points) {
        return FAIL(&handle->log, STATUS_USAGE,
                    "the mover has its points already; make another mover for another mesh");
    }
    TRY(keep_points(points, &handle->first.points, &handle->log));
    handle->vertex_count = points->rows;
    handle->space = points->width;
    return STATUS_OK;
}

int mma_set_points(mma_mover *mover, const double *points, int64_t count, int space) {
    return handle_call(
        mover, set_points,
        &(Given){.name = "the points", .values = (void *)points, .rows = count, .width = space});
}

static Status set_reference(mma_mover *handle, const void *arguments) {
    const Given *points = arguments;
    TRY(check_open(handle, true));
    if (points->rows != handle->vertex_count) {
        return FAIL(&handle->log, STATUS_USAGE, "the reference has %td points, and the mesh %td",
                    points->rows, handle->vertex_count);
    }
    return keep_points(points, &handle->reference, &handle->log);
}

int mma_set_reference(mma_mover *mover, const double *points, int64_t count, int space) {
    return handle_call(mover, set_reference,
                       &(Given){.name = "the reference's points",
                                .values = (void *)points,
                                .rows = count,
                                .width = space});
}

static Status check_vertices(mma_mover *handle, const char *what, const Given *lists) {
    TRY(check_array(&handle->log, what, lists->values, lists->rows, lists->width));
    const int32_t *vertex = lists->values;
    for (Count i = 0; i < lists->rows * lists->width; i++) {
        if (vertex[i] < 0 || vertex[i] >= handle->vertex_count) {
            return FAIL(&handle->log, STATUS_DATA,
                        "%s: row %td names vertex %d; the vertices count from 0 to %td", what,
                        i / lists->width, vertex[i], handle->vertex_count - 1);
        }
    }
    return STATUS_OK;
}

static Status add_elements(mma_mover *handle, const void *arguments) {
    const Given *block = arguments;
    Log *log = &handle->log;
    TRY(check_open(handle, true));
    TRY(check_shape(block->type, log));
    const Shape shape = (Shape)block->type;
    if (kind_with_nodes(shape, block->width).order == 0) {
        return FAIL(log, STATUS_USAGE, "%s of order 1 to %d cannot have %d nodes; the first has %d",
                    shape_name(shape), MAX_ORDER, block->width, shape_corners(shape));
    }
    if (shape_dim(shape) > handle->space) {
        return FAIL(log, STATUS_USAGE, "%s need %d coordinates, and the points have %d",
                    shape_name(shape), shape_dim(shape), handle->space);
    }
    TRY(check_vertices(handle, shape_name(shape), block));
    Count rows = block->rows;
    for (const Given *other = handle->first.elements; other; other = other->next) {
        rows += other->rows;
        if (other->type == block->type && other->width != block->width) {
            return FAIL(log, STATUS_USAGE, "there are %s with %d nodes already; give all one order",
                        shape_name(shape), other->width);
        }
    }
    TRY(check_array(log, "all the elements", block, rows, block->width));
    if (block->rows > 0) {
        given_append(&handle->first.elements, given_keep(block, sizeof(int32_t)), NULL);
    }
    return STATUS_OK;
}

int mma_add_elements(mma_mover *mover, int shape, const int32_t *elements, int64_t count, int nodes,
                     const int32_t *tags) {
    return handle_call(mover, add_elements,
                       &(Given){.type = shape,
                                .values = (void *)elements,
                                .rows = count,
                                .width = nodes,
                                .tags = (int32_t *)tags});
}

static bool same_group(const Given *a, const Given *b) {
    return a->type == b->type && a->tag == b->tag;
}

static Status name_group(mma_mover *handle, const void *arguments) {
    const Given *group = arguments;
    TRY(check_open(handle, false));
    if (group->type < 0 || group->type > 3 || !group->name || !group->name[0]) {
        return FAIL(&handle->log, STATUS_USAGE,
                    "a group needs a dimension from 0 to 3, and a name");
    }
    given_append(&handle->groups, given_keep(group, 0), same_group);
    return STATUS_OK;
}

int mma_name_group(mma_mover *mover, int dimension, int32_t tag, const char *name) {
    return handle_call(mover, name_group, &(Given){.type = dimension, .tag = tag, .name = name});
}

static Status add_periodic(mma_mover *handle, const void *arguments) {
    TRY(check_open(handle, true));
    TRY(check_vertices(handle, "the periodic pairs", arguments));
    given_append(&handle->links, given_keep(arguments, sizeof(int32_t)), NULL);
    return STATUS_OK;
}

int mma_add_periodic(mma_mover *mover, const int32_t *pairs, int64_t count) {
    return handle_call(mover, add_periodic,
                       &(Given){.values = (void *)pairs, .rows = count, .width = 2});
}

static Status set_job(mma_mover *handle, const void *arguments) {
    const char *text = arguments;
    TRY(check_open(handle, false));
    if (!text) {
        return FAIL(&handle->log, STATUS_USAGE, "the job is NULL; write {} for the defaults");
    }
    Job job;
    const Status status = session_parse_job(&job, text, &handle->log);
    handle_drop_session(handle); /* Which is that job and its warnings. */
    TRY(status);
    const size_t size = strlen(text) + 1;
    char *copy = memcpy(memory_new(1, size), text, size);
    free(handle->job);
    handle->job = heap_keep(copy);
    return STATUS_OK;
}

int mma_set_job(mma_mover *mover, const char *job) {
    return handle_call(mover, set_job, job);
}
