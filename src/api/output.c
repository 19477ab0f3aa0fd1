/* The calls that read the present mesh. */
#include "api/mesh.h"

static Status check_room(const Given *room, Count rows, int width, Log *log) {
    if (room->rows != rows || room->width != width) {
        return FAIL(log, STATUS_USAGE, "%s are %td by %d, and the array for them is %td by %d",
                    room->name, rows, width, room->rows, room->width);
    }
    return check_array(log, room->name, room->values, rows, width);
}

static Status get_points(mma_mover *handle, const void *arguments) {
    const Given *room = arguments;
    TRY(check_room(room, handle->vertex_count, handle->space, &handle->log));
    const double *x = handle_present(handle)->points;
    for (Count v = 0; v < room->rows; v++) {
        for (int k = 0; k < room->width; k++) {
            ((double *)room->values)[v * room->width + k] = x[3 * v + k];
        }
    }
    return STATUS_OK;
}

int mma_get_points(mma_mover *mover, double *points, int64_t count, int space) {
    return handle_call(
        mover, get_points,
        &(Given){.name = "the points", .values = points, .rows = count, .width = space});
}

typedef struct {
    int shape;
    int64_t *count;
    int *nodes;
} Counting;

static Status count_elements(mma_mover *handle, const void *arguments) {
    const Counting *asked = arguments;
    TRY(check_shape(asked->shape, &handle->log));
    if (!asked->count || !asked->nodes) {
        return FAIL(&handle->log, STATUS_USAGE, "the place for a count is NULL");
    }
    *asked->count =
        given_elements(handle_present(handle)->elements, (Shape)asked->shape, asked->nodes);
    return STATUS_OK;
}

int mma_count_elements(mma_mover *mover, int shape, int64_t *count, int *nodes) {
    return handle_call(mover, count_elements, &(Counting){shape, count, nodes});
}

static Status get_elements(mma_mover *handle, const void *arguments) {
    Given room = *(const Given *)arguments;
    TRY(check_shape(room.type, &handle->log));
    room.name = shape_name((Shape)room.type);
    int nodes;
    const Count count = given_elements(handle_present(handle)->elements, (Shape)room.type, &nodes);
    TRY(check_room(&room, count, nodes, &handle->log));
    Count done = 0;
    for (const Given *block = handle_present(handle)->elements; block; block = block->next) {
        if (block->type != room.type) {
            continue;
        }
        COPY((int32_t *)room.values + done * nodes, block->values, block->rows * nodes);
        for (Count row = 0; room.tags && row < block->rows; row++) {
            room.tags[done + row] = block->tags ? block->tags[row] : 0;
        }
        done += block->rows;
    }
    return STATUS_OK;
}

int mma_get_elements(mma_mover *mover, int shape, int32_t *elements, int64_t count, int nodes,
                     int32_t *tags) {
    return handle_call(
        mover, get_elements,
        &(Given){.type = shape, .values = elements, .rows = count, .width = nodes, .tags = tags});
}
