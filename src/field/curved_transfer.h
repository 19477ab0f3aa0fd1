/* Carries data at the nodes of a curved mesh to their moved places, by the cells' own interpolant.
 * What that holds exactly comes through exactly. Missing values are as in field/transfer.h. */
#pragma once

#include "field/transfer.h"
#include "mesh/curved_locate.h"

typedef struct {
    const CurvedMesh *mesh;
    Transfer *corners;
    const double *from; /* [node][space] */
    CurvedLocation *at; /* [node]: where each moved node is among the cells at `from`. */
} CurvedTransfer;

/* `corners` is the transfer of the working mesh, whose x must be [node][space]. Its mode at the
 * time of each call below is used. */
CurvedTransfer curved_transfer_create(const CurvedMesh *mesh, const double *from, Transfer *corners,
                                      Pool *pool);

/* values is [node]. A conservative transfer keeps the integral of their interpolant. */
void curved_transfer_nodes(const CurvedTransfer *transfer, double *values);

/* values is [cell]. A conservative transfer keeps the integral over each region's curved cells. */
void curved_transfer_cells(const CurvedTransfer *transfer, double *values);

/* values has an entry for each of CurvedMesh.nodes: data that jumps between cells. */
void curved_transfer_cell_nodes(const CurvedTransfer *transfer, double *values);
