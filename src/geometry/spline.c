#include "geometry/spline.h"

#include <float.h>

/* A piece with its nodes at hand. Weights w are barycentric. */
typedef struct {
    const Node *node[3];
    Vec edge[2];   /* From corner 0. */
    Vec direction; /* The segment, or twice the triangle's vector area. */
} Facet;

INLINE Facet facet_of(int dim, const Spline *spline, Count piece) {
    Facet facet = {0};
    FOR_SMALL (c, dim + 1) {
        facet.node[c] = &spline->nodes[spline->pieces->node[piece * (dim + 1) + c]];
    }
    FOR_SMALL (c, dim) {
        facet.edge[c] = vec_sub(facet.node[c + 1]->x, facet.node[0]->x);
    }
    facet.direction = dim == 1 ? facet.edge[0] : vec_cross(facet.edge[0], facet.edge[1]);
    return facet;
}

INLINE double facet_size(int dim, const Facet *facet) {
    return dim == 1 ? vec_norm(facet->direction) : sqrt(vec_norm(facet->direction));
}

/* Adds to w the move in the facet that matches `offset`, but for a part normal to the shape, whose
 * tangent or normal is `direction`. Returns the size of the change. */
INLINE double shift_weights(int dim, const Facet *facet, Vec offset, Vec direction, double *w) {
    const double scale = 1 / vec_dot(facet->direction, direction);
    if (dim == 1) {
        const double change = scale * vec_dot(offset, direction);
        w[0] -= change;
        w[1] += change;
        return fabs(change);
    }
    const Vec turned = vec_cross(direction, offset);
    const double first = scale * vec_dot(turned, facet->edge[1]);
    const double second = -scale * vec_dot(turned, facet->edge[0]);
    w[0] -= first + second;
    w[1] += first;
    w[2] += second;
    return fabs(first) + fabs(second);
}

/* The weights of the orthogonal projection of x on the facet's line or plane. */
INLINE void plane_weights(int dim, const Facet *facet, Vec x, double *w) {
    w[0] = 1;
    w[1] = w[2] = 0;
    if (vec_dot(facet->direction, facet->direction) > 0) {
        shift_weights(dim, facet, vec_sub(x, facet->node[0]->x), facet->direction, w);
    }
}

/* Weights brought within `slack` of the facet, since a cubic is no guide far outside it. */
INLINE void confine(int dim, const double *w, double slack, double *inside) {
    double least = 0;
    FOR_SMALL (c, dim + 1) {
        inside[c] = w[c];
        least = real_min(least, w[c]);
    }
    if (least < -slack) {
        double sum = 0;
        FOR_SMALL (c, dim + 1) {
            inside[c] = real_max(w[c], -slack);
            sum += inside[c];
        }
        FOR_SMALL (c, dim + 1) {
            inside[c] /= sum;
        }
    }
}

INLINE Vec plane_point(int dim, const Facet *facet, const double *w) {
    Vec x = facet->node[0]->x;
    FOR_SMALL (c, dim) {
        x = vec_step(x, w[c + 1], facet->edge[c]);
    }
    return x;
}

INLINE Vec blend_direction(int dim, const Facet *facet, const double *w) {
    Vec direction = {0, 0, 0};
    FOR_SMALL (c, dim + 1) {
        direction = vec_step(direction, w[c], facet->node[c]->direction);
    }
    return direction;
}

/* a_ij, the step from the edge e = x_j - x_i to the cubic's tangent at i. That is the projection of
 * e on the tangent space, times 1 / (cos p cos^2 (p / 2)) for their angle p, which puts the middle
 * of a circle's arc on the circle. The factor is taken as a series in sin^2 p, to stay bounded. */
typedef struct {
    Vec at[3][2]; /* [i][j - i - 1], cyclically. */
} Tangents;

INLINE Tangents tangents_of(int dim, const Facet *facet) {
    Tangents a;
    FOR_SMALL (i, dim + 1) {
        const Node *node = facet->node[i];
        FOR_SMALL (step, dim) {
            const Vec edge = vec_sub(facet->node[(i + step + 1) % (dim + 1)]->x, node->x);
            const Vec rise = dim == 1 ? vec_reject(edge, node->direction)
                                      : vec_scale(vec_dot(edge, node->direction), node->direction);
            const double square = vec_dot(rise, rise) / (vec_dot(edge, edge) + DBL_MIN);
            const double excess = square * (0.75 + 0.625 * square);
            a.at[i][step] = vec_step(vec_scale(excess, edge), -1 - excess, rise);
        }
    }
    return a;
}

/* The cubic's offset from the facet: the sum of w_i w_j (w_i + w_k / 2) a_ij over ordered pairs, k
 * being a triangle's third corner. Along an edge it depends on that edge's nodes alone. */
INLINE Vec bulge(int dim, const Tangents *a, const double *w) {
    Vec sum = {0, 0, 0};
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (step, dim) {
            const int j = (i + step + 1) % (dim + 1);
            const double third = dim == 2 ? w[3 - i - j] : 0;
            sum = vec_step(sum, w[i] * w[j] * (w[i] + third / 2), a->at[i][step]);
        }
    }
    return sum;
}

/* From the facet to the shape. */
INLINE Vec offset_of(int dim, const Spline *spline, Count piece, const Facet *facet,
                     const Tangents *tangents, const double *w) {
    if (true_shape_has(spline->true_shape, piece)) {
        return vec_sub(true_shape_point(spline->true_shape, piece, w, NULL),
                       plane_point(dim, facet, w));
    }
    const bool cubic = !spline->facets || piece_surfaces(spline->pieces, piece).first != NO_SURFACE;
    return cubic ? bulge(dim, tangents, w) : (Vec){0, 0, 0};
}

/* Finds the weights at which x lies along the blended normal from the shape. These normals vary
 * continuously, so every point near the shape has one foot, and one on it is its own. */
INLINE Vec solve_weights(int dim, const Spline *spline, Count piece, const Facet *facet, Vec *x,
                         double *w) {
    enum { MAX_TURNS = 16 };
    const double reach = 0.1 * facet_size(dim, facet);
    const Tangents tangents = tangents_of(dim, facet);
    Vec point = *x;
    for (int turn = 0; turn < MAX_TURNS; turn++) {
        double inside[3] = {0};
        confine(dim, w, 0.5, inside);
        point = vec_add(plane_point(dim, facet, w),
                        offset_of(dim, spline, piece, facet, &tangents, inside));
        const Vec direction = blend_direction(dim, facet, inside);
        Vec offset = vec_sub(*x, point);
        if (vec_dot(offset, offset) > reach * reach) {
            /* The iteration contracts by the height times the curvature: bring x down. */
            const Vec along = vec_reject(offset, vec_unit(direction));
            const Vec height = dim == 1 ? along : vec_sub(offset, along);
            const double excess = real_max(1 - reach / vec_norm(height), 0);
            *x = vec_step(*x, -excess, height);
            offset = vec_sub(*x, point);
        }
        if (!(vec_dot(direction, facet->direction) > 0) ||
            shift_weights(dim, facet, offset, direction, w) < 1e-8) {
            break;
        }
    }
    return point;
}

/* A walk never steps straight back, and ends if it comes round to a piece that it has marked; it
 * marks one after 1, 2, 4, ... steps. */
typedef struct {
    Index piece, previous, marked;
    Count steps;
} Walk;

/* Crosses the open side that the weights lie farthest beyond, if by more than `slack`. */
INLINE bool walk_on(int dim, const Pieces *pieces, Walk *walk, const double *w, double slack) {
    Index next = -1;
    double least = -slack;
    FOR_SMALL (side, dim + 1) {
        const Index across = pieces->across[(Count)walk->piece * (dim + 1) + side];
        if (w[side] < least && across >= 0 && across != walk->previous) {
            least = w[side];
            next = across;
        }
    }
    if (next < 0 || next == walk->marked) {
        return false;
    }
    walk->steps++;
    walk->marked = (walk->steps & (walk->steps - 1)) == 0 ? walk->piece : walk->marked;
    walk->previous = walk->piece;
    walk->piece = next;
    return true;
}

INLINE Landing landing_on(int dim, const Spline *spline, const Facet *facet, Count piece, Vec x,
                          const double *w) {
    double inside[3] = {0};
    confine(dim, w, 0.5, inside);
    Landing landing = {.dim = dim,
                       .surfaces = piece_surfaces(spline->pieces, piece),
                       .x = x,
                       .direction = vec_unit(blend_direction(dim, facet, inside)),
                       .size = facet_size(dim, facet),
                       .beyond = -real_min(real_min(w[0], w[1]), real_min(w[2], 0))};
    if (spline->bent[piece] && true_shape_has(spline->true_shape, piece)) {
        Vec own;
        true_shape_point(spline->true_shape, piece, inside, &own);
        landing.direction = vec_unit(vec_scale(vec_dot(own, landing.direction) < 0 ? -1 : 1, own));
    }
    if (dim == 1 && spline->bent[piece]) {
        const Vec first = vec_reject(facet->edge[0], facet->node[0]->direction);
        const Vec second = vec_reject(facet->edge[0], facet->node[1]->direction);
        landing.bulge = vec_dot(first, first) > vec_dot(second, second) ? first : second;
    }
    return landing;
}

INLINE Landing land(int dim, const Spline *spline, Vec x, Index *foot) {
    Facet facet;
    double w[3];
    Walk walk = {*foot, -1, -1, 0};
    do {
        facet = facet_of(dim, spline, walk.piece);
        plane_weights(dim, &facet, x, w);
    } while (walk_on(dim, spline->pieces, &walk, w, 0.02));

    Vec point;
    walk = (Walk){walk.piece, -1, -1, 0};
    for (;;) {
        point = spline->bent[walk.piece] ? solve_weights(dim, spline, walk.piece, &facet, &x, w)
                                         : plane_point(dim, &facet, w);
        if (!walk_on(dim, spline->pieces, &walk, w, 1e-12)) {
            break;
        }
        facet = facet_of(dim, spline, walk.piece);
        plane_weights(dim, &facet, x, w);
    }
    *foot = walk.piece;
    return landing_on(dim, spline, &facet, walk.piece, point, w);
}

Landing spline_land(const Spline *spline, Vec x, Index *foot) {
    return spline->pieces->dim == 1 ? land(1, spline, x, foot) : land(2, spline, x, foot);
}

INLINE Landing stand(int dim, const Spline *spline, Vec x, Count foot) {
    const Facet facet = facet_of(dim, spline, foot);
    double w[3];
    plane_weights(dim, &facet, x, w);
    return landing_on(dim, spline, &facet, foot, x, w);
}

Landing spline_at(const Spline *spline, Vec x, Count foot) {
    return spline->pieces->dim == 1 ? stand(1, spline, x, foot) : stand(2, spline, x, foot);
}

Vec spline_direction(const Spline *spline, Count piece) {
    const int corners = spline->pieces->dim + 1;
    Vec sum = {0, 0, 0};
    for (int c = 0; c < corners; c++) {
        sum = vec_add(sum, spline->nodes[spline->pieces->node[piece * corners + c]].direction);
    }
    return sum;
}

INLINE void blend_curvature(int dim, const Spline *spline, Vec x, Count foot, double tensor[6]) {
    const Facet facet = facet_of(dim, spline, foot);
    double w[3], inside[3] = {0};
    plane_weights(dim, &facet, x, w);
    confine(dim, w, 0, inside);
    ZERO(tensor, 6);
    FOR_SMALL (c, dim + 1) {
        const double *at_node = spline->curvature[facet.node[c] - spline->nodes];
        for (int k = 0; k < 6; k++) {
            tensor[k] += inside[c] * at_node[k];
        }
    }
    if (dim == 1) {
        const double curvature = vec_norm(vec_load(3, tensor, 0));
        const Vec tangent = vec_unit(blend_direction(dim, &facet, inside));
        ZERO(tensor, 6);
        sym_add_outer(tensor, curvature, tangent, tangent);
    }
}

void spline_curvature(const Spline *spline, Vec x, Count foot, double tensor[6]) {
    if (spline->pieces->dim == 1) {
        blend_curvature(1, spline, x, foot, tensor);
    } else {
        blend_curvature(2, spline, x, foot, tensor);
    }
}

double spline_height(const Spline *spline, Vec x, Count piece) {
    const bool segment = spline->pieces->dim == 1;
    const Facet facet = segment ? facet_of(1, spline, piece) : facet_of(2, spline, piece);
    const Vec offset = vec_sub(x, facet.node[0]->x), direction = vec_unit(facet.direction);
    return segment ? vec_norm(vec_reject(offset, direction)) : fabs(vec_dot(offset, direction));
}
