/* Carries data from a mesh's input positions to its moved ones, a component at a time and in place.
 * A value that is not finite counts as missing: it stays where it is and spoils no other. Linear
 * data comes through exactly, unless its integral must be kept over a domain that has changed. */
#pragma once

#include "field/request.h"
#include "mesh/locate.h"

/* Its members are for the files of field/. */
typedef struct {
    const Mesh *mesh;
    const double *x;     /* The moved positions. */
    const Index *region; /* [sample]; may be NULL. */
    const Mesh *to;      /* The cells at x: the mesh itself, unless they have changed. */
    const Index *to_region;
    Count region_count;
    bool conservative, nearest;

    Locator *locator;
    Location *vertex_at; /* [vertex]: where each moved vertex is on the input mesh. */
    uint8_t *on_wall;    /* [vertex]: on the boundary or between regions. */
    Index *cell_hint;    /* [whole cell of `to`]: the input sample under its centroid. */
    Pool pool;
} Transfer;

/* `region` numbers the samples from 0, or is NULL; the mesh has kept the borders between regions,
 * and no data crosses them. The arguments must outlive the transfer. */
Transfer transfer_create(const Mesh *mesh, const double *x, const Index *region, bool conservative);
void transfer_free(Transfer *transfer);

/* Before any data is carried: the moved vertices have other cells, in the same regions. Arrays of
 * cell data then need room for both meshes, and a cell is missing where the one under it was. */
static inline void transfer_onto(Transfer *transfer, const Mesh *to, const Index *region) {
    transfer->to = to;
    transfer->to_region = region;
}

/* [whole cell of the moved mesh]: the input sample under its centroid, in its own region. */
const Index *transfer_sources(Transfer *transfer);

/* How the data of the next calls is carried: linear, conservative or nearest. */
static inline void transfer_use(Transfer *transfer, TransferMode mode) {
    transfer->conservative = mode == TRANSFER_CONSERVATIVE;
    transfer->nearest = mode == TRANSFER_NEAREST;
}

/* values is [vertex]. A conservative transfer keeps the integral of their interpolant. */
void transfer_vertex_data(Transfer *transfer, double *values);

/* values is [whole cell]. A conservative transfer keeps the integral over each region. */
void transfer_cell_data(Transfer *transfer, double *values);

/* values is [whole cell][whole_width]: data that each cell interpolates, and that jumps between
 * them. It is not finite past a cell's last corner. */
void transfer_corner_data(Transfer *transfer, double *values);
