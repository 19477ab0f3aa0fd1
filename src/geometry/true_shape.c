#include "geometry/true_shape.h"

#include "base/parallel.h"
#include "geometry/parts.h"

#include <assert.h>
#include <stdlib.h>

/* The edge or face of a cell that a piece is, or is half of. */
typedef struct {
    const Element *element;
    const Index *nodes;
    int corner[3]; /* The facet's corner at each of the piece's. */
} TrueFacet;

struct TrueShape {
    const double *x;
    int dim, space;
    Count count;       /* A wall that a motion draws out has further pieces. */
    TrueFacet *facets; /* [piece] */
};

/* The edges or faces of a kind of cell, or the cell itself. */
typedef struct {
    int count;
    const Element *element[MAX_EDGES];
    int nodes[MAX_EDGES][MAX_FACET_NODES];
} Sides;

static Sides sides_of(Kind kind, int dim, Pool *pool) {
    const ShapeTable *table = shape_table(kind.shape);
    const bool whole = dim == shape_dim(kind.shape);
    Sides sides = {.count = whole ? 1 : dim == 1 ? table->edge_count : table->facet_count};
    for (int s = 0; s < sides.count; s++) {
        int *nodes = sides.nodes[s];
        Kind own = whole ? kind : kind_make(SHAPE_LINE, kind.order, false);
        if (!whole && dim == 2) {
            own = kind_facet(kind, s, nodes);
        }
        for (int n = 0; (whole || dim == 1) && n < kind_nodes(own); n++) {
            nodes[n] = whole   ? n
                       : n < 2 ? table->edges[s][n]
                               : shape_corners(kind.shape) + s * (kind.order - 1) + n - 2;
        }
        const bool same = s > 0 && kind_equal(own, sides.element[s - 1]->kind);
        sides.element[s] = same ? sides.element[s - 1] : element_create(own, pool);
    }
    return sides;
}

/* Whether the side of the cell has all the piece's vertices. */
static bool match_side(const Sides *sides, int side, const Index *cell_nodes, const Index *vertex,
                       TrueFacet *facet, Index *nodes) {
    const Element *element = facet->element = sides->element[side];
    for (int n = 0; n < element->node_count; n++) {
        nodes[n] = cell_nodes[sides->nodes[side][n]];
    }
    for (int c = 0; c <= element->dim; c++) {
        facet->corner[c] = place_of(nodes, shape_corners(element->kind.shape), vertex[c]);
        if (facet->corner[c] < 0) {
            return false;
        }
    }
    return true;
}

/* {0} for a piece that is no side of a cell, such as the diagonal of a quadrilateral. */
static TrueFacet find_facet(const CurvedMesh *curved, const Sides *sides, const Index *vertex,
                            Index *nodes) {
    TrueFacet facet = {.nodes = nodes};
    for (Count s = curved->star_start[vertex[0]]; s < curved->star_start[vertex[0] + 1]; s++) {
        const Sides *own = &sides[curved->shape[curved->star[s]]];
        for (int side = 0; side < own->count; side++) {
            if (match_side(own, side, curved_nodes(curved, curved->star[s]), vertex, &facet,
                           nodes)) {
                return facet;
            }
        }
    }
    return (TrueFacet){0};
}

static Vec facet_point(const TrueShape *shape, const TrueFacet *facet, const double *w,
                       Vec *direction) {
    const Element *element = facet->element;
    const ShapeTable *table = shape_table(element->kind.shape);
    double reference[3] = {0};
    for (int c = 0; c <= shape->dim; c++) {
        reference[0] += w[c] * table->reference[facet->corner[c]][0];
        reference[1] += w[c] * table->reference[facet->corner[c]][1];
    }
    double values[MAX_FACET_NODES];
    double gradients[MAX_FACET_NODES * 2];
    element_basis(element, reference, values, direction ? gradients : NULL);
    const Vec origin = vec_load(shape->space, shape->x, facet->nodes[0]);
    Vec point = {0, 0, 0};
    Vec along[2] = {{0, 0, 0}, {0, 0, 0}};
    for (int n = 1; n < element->node_count; n++) {
        const Vec offset = vec_sub(vec_load(shape->space, shape->x, facet->nodes[n]), origin);
        point = vec_step(point, values[n], offset);
        for (int j = 0; direction && j < shape->dim; j++) {
            along[j] = vec_step(along[j], gradients[n * shape->dim + j], offset);
        }
    }
    if (direction) {
        *direction = shape->dim == 1 ? along[0] : vec_cross(along[0], along[1]);
    }
    return vec_add(origin, point);
}

bool true_shape_has(const TrueShape *shape, Count piece) {
    return shape && piece < shape->count && shape->facets[piece].element;
}

Vec true_shape_point(const TrueShape *shape, Count piece, const double *w, Vec *direction) {
    assert(true_shape_has(shape, piece));
    return facet_point(shape, &shape->facets[piece], w, direction);
}

static bool is_bent(const Geometry *geometry, const TrueShape *shape, Count piece) {
    const TrueFacet *facet = &shape->facets[piece];
    for (int n = 0; n < facet->element->node_count; n++) {
        const Vec node = vec_load(shape->space, shape->x, facet->nodes[n]);
        if (spline_height(&geometry->spline[shape->dim], node, piece) > 4 * geometry->home.noise) {
            return true;
        }
    }
    return false;
}

static void take_pieces(Geometry *geometry, const CurvedMesh *curved, const double *x, int dim) {
    const Pieces *pieces = &geometry->strata.pieces[dim];
    Pool *pool = &geometry->pool;
    Sides sides[SHAPE_COUNT] = {{0}};
    for (Shape s = 0; s < SHAPE_COUNT; s++) {
        if (curved->kinds[s].element) {
            sides[s] = sides_of(curved->kinds[s].element->kind, dim, pool);
        }
    }
    const Count width =
        kind_nodes(kind_make(dim == 1 ? SHAPE_LINE : SHAPE_QUADRILATERAL, curved->order, false));
    Index *nodes = POOL_NEW(pool, Index, width * pieces->count);
    TrueShape *shape = POOL_NEW(pool, TrueShape, 1);
    *shape =
        (TrueShape){x, dim, curved->space, pieces->count, POOL_NEW(pool, TrueFacet, pieces->count)};
    Spline *spline = &geometry->spline[dim];
    for (Count p = 0; p < pieces->count; p++) {
        shape->facets[p] = find_facet(curved, sides, piece_vertices(pieces, p), nodes + width * p);
        if (shape->facets[p].element) {
            spline->bent[p] = spline->bent[p] || is_bent(geometry, shape, p);
            geometry->constraints.curved |= spline->bent[p];
        }
    }
    spline->true_shape = shape;
}

void geometry_take_true_shape(Geometry *geometry, const CurvedMesh *curved, const double *x) {
    for (int dim = 1; dim <= 2; dim++) {
        if (geometry->strata.pieces[dim].count > 0) {
            take_pieces(geometry, curved, x, dim);
        }
    }
}

bool geometry_has_true_shape(const Geometry *geometry) {
    return geometry->spline[1].true_shape || geometry->spline[2].true_shape;
}

bool geometry_is_inside(const Geometry *geometry, Count vertex) {
    return geometry->strata.stratum[vertex] == geometry->mesh->dim;
}

Foothold geometry_foothold(const Geometry *geometry, const Parents *parents) {
    for (int dim = parents->dim; dim <= 2; dim++) {
        const Pieces *pieces = &geometry->strata.pieces[dim];
        /* A quadrilateral may be cut along either diagonal, and its parents are in no order. */
        for (int first = 0; pieces->count > 0 && first < (parents->count == 4 ? 3 : 1); first++) {
            Index some[3] = {0};
            const int count = parents->count == 2 ? 2 : 3;
            for (int i = 0; i < count; i++) {
                some[i] = parents->corner[(first + i) % parents->count];
            }
            Index piece = -1;
            if (pieces_with(pieces, some, count, &piece, 1) > 0) {
                return (Foothold){dim, piece};
            }
        }
    }
    return (Foothold){0, -1};
}

Foothold geometry_vertex_foothold(const Geometry *geometry, Count vertex, const Index *feet) {
    const Index slot = geometry->constraints.slot[vertex];
    const int dim = slot >= 0 ? foot_dim(geometry, vertex) : 0;
    return (Foothold){dim, dim > 0 ? feet[slot] : -1};
}

/* The foot of one of the vertices that slides on the same patch as `home`, or else that. */
static Foothold foothold_among(const Geometry *geometry, Foothold home, const Index *vertex,
                               int count, const Index *feet) {
    for (int i = 0; home.dim > 0 && i < count; i++) {
        const Foothold beside = geometry_vertex_foothold(geometry, vertex[i], feet);
        const Index *patch = geometry->strata.pieces[home.dim].patch;
        if (beside.dim == home.dim && geometry->strata.stratum[vertex[i]] == home.dim &&
            patch[beside.piece] == patch[home.piece]) {
            return beside;
        }
    }
    return home;
}

Foothold geometry_foothold_beside(const Geometry *geometry, const Parents *parents,
                                  const Index *feet) {
    return foothold_among(geometry, geometry_foothold(geometry, parents), parents->corner,
                          parents->count, feet);
}

Vec geometry_land(const Geometry *geometry, Foothold *foothold, Vec x, Vec *direction) {
    assert(foothold->dim > 0);
    Landing landing = spline_land(&geometry->spline[foothold->dim], x, &foothold->piece);
    if (geometry->exact.count > 0) {
        exact_settle(&geometry->exact, &landing, 1);
    }
    *direction = landing.direction;
    return landing.x;
}

typedef struct {
    double anywhere, at_corners;
} Gap;

/* Of a piece's facet among the moved nodes. */
static Gap facet_gap(const Geometry *geometry, const TrueShape *moved, Count piece,
                     const Index *feet) {
    const int dim = moved->dim;
    const Spline *spline = &geometry->spline[dim];
    const TrueFacet *facet = &moved->facets[piece];
    Index foot = foothold_among(geometry, (Foothold){dim, (Index)piece},
                                piece_vertices(spline->pieces, piece), dim + 1, feet)
                     .piece;
    bool still = true;
    for (int n = 0; facet->element && n < facet->element->node_count; n++) {
        still = still && vec_equal(vec_load(moved->space, moved->x, facet->nodes[n]),
                                   vec_load(moved->space, spline->true_shape->x, facet->nodes[n]));
    }
    Gap gap = {0, 0};
    if (still || !(spline->bent[piece] || spline->bent[foot])) {
        return gap;
    }
    const int parts = dim == 1 ? 4 * facet->element->kind.order : facet->element->kind.order + 2;
    for (int j = 0; j <= (dim == 2 ? parts : 0); j++) {
        for (int i = 0; i <= parts - j; i++) {
            const double w[3] = {(double)(parts - i - j) / parts, (double)i / parts,
                                 (double)j / parts};
            const Vec point = facet_point(moved, facet, w, NULL);
            const double own = vec_norm(vec_sub(point, spline_land(spline, point, &foot).x));
            gap.anywhere = real_max(gap.anywhere, own);
            gap.at_corners = real_max(gap.at_corners, i % parts == 0 && j % parts == 0 ? own : 0);
        }
    }
    return gap;
}

double geometry_true_distances(const Geometry *geometry, const double *x, const Index *feet,
                               double *distance) {
    ZERO(distance, geometry->mesh->vertex_count);
    double drift = 0;
    for (int dim = 1; dim <= 2; dim++) {
        const Pieces *pieces = &geometry->strata.pieces[dim];
        if (!geometry->spline[dim].true_shape) {
            continue;
        }
        TrueShape moved = *geometry->spline[dim].true_shape;
        moved.x = x;
        Gap *gaps = NEW(Gap, pieces->count);
        PARALLEL_FOR(pieces->count > PARALLEL_GRAIN / 16)
        for (Count p = 0; p < pieces->count; p++) {
            gaps[p] = facet_gap(geometry, &moved, p, feet);
        }
        for (Count p = 0; p < pieces->count; p++) {
            drift = real_max(drift, gaps[p].at_corners);
            for (int c = 0; c <= dim; c++) {
                double *own = &distance[piece_vertices(pieces, p)[c]];
                *own = real_max(*own, gaps[p].anywhere);
            }
        }
        free(gaps);
    }
    return drift;
}
