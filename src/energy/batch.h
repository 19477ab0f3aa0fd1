/* The geometry of a batch of cells, one in each lane.
 *
 * Everything is taken in a frame of the cell's own plane that is orthonormal in the metric. There
 * M = I, and a curve or a surface looks like a bulk mesh, so one kernel serves them all. */
#pragma once

#include "base/lanes_math.h"
#include "energy/reference.h"

typedef struct {
    Count cell[LANES];
    const Index *corner[LANES];
    const WholeCells *whole;
} Batch;

/* Up to three vectors, or the rows of a small matrix. */
typedef struct {
    Lanes at[3][3];
} Vectors;

/* The cells list[first], ... before list[end], the last one repeated to fill the lanes. A NULL
 * list is every cell in order. */
INLINE Batch batch_of(int dim, const Mesh *mesh, const Index *list, Count first, Count end) {
    Batch batch = {.whole = mesh->whole};
    FOR_LANES (lane) {
        const Count k = count_min(first + lane, end - 1);
        batch.cell[lane] = list ? list[k] : k;
        batch.corner[lane] = mesh->cells + batch.cell[lane] * (dim + 1);
    }
    return batch;
}

/* The lanes of such a batch that are no repeats. */
INLINE LaneMask batch_real(Count first, Count end) {
    return (LaneMask){0, 1, 2, 3} < end - first;
}

/* Component k at corner i of values, [vertex][width]. */
INLINE Lanes batch_load(const Batch *batch, const double *values, int width, int i, int k) {
    return (Lanes){values[(Count)batch->corner[0][i] * width + k],
                   values[(Count)batch->corner[1][i] * width + k],
                   values[(Count)batch->corner[2][i] * width + k],
                   values[(Count)batch->corner[3][i] * width + k]};
}

INLINE Lanes batch_cell_values(const Batch *batch, const double *values) {
    return (Lanes){values[batch->cell[0]], values[batch->cell[1]], values[batch->cell[2]],
                   values[batch->cell[3]]};
}

INLINE const SampleKind *batch_kind(const Batch *batch, int lane) {
    return &batch->whole->kind[batch->whole->owner_shape[batch->cell[lane]]];
}

#define KIND_LANES(batch, member)                                                                  \
    ((Lanes){batch_kind(batch, 0)->member, batch_kind(batch, 1)->member,                           \
             batch_kind(batch, 2)->member, batch_kind(batch, 3)->member})

/* The factor from det E to the part of the mesh's measure that a sample stands for. */
INLINE Lanes batch_share(int dim, const Batch *batch) {
    return (batch->whole ? KIND_LANES(batch, share) : lanes_all(1)) * (1 / factorial(dim));
}

/* The lanes of which sample_is_corner holds. */
INLINE LaneMask batch_is_corner(const Batch *batch) {
    return (batch->whole ? KIND_LANES(batch, is_corner) : lanes_all(0)) != 0;
}

/* The edges of the samples in perfect cells with edges of the length `size`. */
INLINE Vectors batch_perfect(int dim, const Batch *batch, Lanes size) {
    const Matrix regular = regular_edges();
    Vectors edges = {{{{0}}}};
    FOR_SMALL (j, dim) {
        FOR_SMALL (k, j + 1) {
            edges.at[j][k] = size * (batch->whole ? KIND_LANES(batch, perfect.at[k][j])
                                                  : lanes_all(regular.at[k][j]));
        }
    }
    return edges;
}

/* Vector j runs from corner 0 to corner j + 1. */
INLINE Vectors batch_edges(int dim, int space, const Batch *batch, const double *x) {
    Vectors edges = {{{{0}}}};
    FOR_SMALL (k, space) {
        const Lanes origin = batch_load(batch, x, space, 0, k);
        FOR_SMALL (j, dim) {
            edges.at[j][k] = batch_load(batch, x, space, j + 1, k) - origin;
        }
    }
    return edges;
}

/* `factor` times the mean over the corners of a symmetric tensor. NULL is the identity. */
INLINE Vectors batch_mean(int dim, int space, const Batch *batch, const double *s, double factor) {
    Vectors mean = {{{{0}}}};
    FOR_SMALL (i, space) {
        FOR_SMALL (j, i + 1) {
            Lanes sum = lanes_all(i == j ? dim + 1 : 0);
            if (s) {
                sum = batch_load(batch, s, sym_size(space), 0, sym_at(i, j));
                FOR_SMALL (c, dim) {
                    sum += batch_load(batch, s, sym_size(space), c + 1, sym_at(i, j));
                }
            }
            mean.at[i][j] = mean.at[j][i] = sum * (factor / (dim + 1));
        }
    }
    return mean;
}

/* out = A v, where A is rows by n. */
INLINE void batch_apply(int rows, int n, const Vectors *a, const Lanes *v, Lanes *out) {
    FOR_SMALL (i, rows) {
        out[i] = lanes_dot(n, a->at[i], v);
    }
}

/* out = the sum of weight[j] times vector j, for `count` vectors of length n. */
INLINE void batch_combine(int count, int n, const Vectors *a, const Lanes *weight, Lanes *out) {
    FOR_SMALL (k, n) {
        out[k] = weight[0] * a->at[0][k];
        FOR_SMALL (j, count - 1) {
            out[k] += weight[j + 1] * a->at[j + 1][k];
        }
    }
}

INLINE Lanes batch_cofactor(int dim, const Vectors *a, int i, int j) {
    if (dim == 1) {
        return lanes_all(1);
    }
    return COFACTOR(dim, a->at, i, j);
}

INLINE Lanes batch_det(int dim, const Vectors *a) {
    Lanes cofactors[3];
    FOR_SMALL (j, dim) {
        cofactors[j] = batch_cofactor(dim, a, 0, j);
    }
    return lanes_dot(dim, a->at[0], cofactors);
}

/* E = T R, where T' M T = I and R is upper triangular. */
typedef struct {
    Vectors axis;     /* The columns of T. */
    Vectors dual;     /* The columns of M T: they turn a gradient in the frame to one in space. */
    Vectors edges;    /* The columns of R: the edges in the frame. */
    Vectors gradient; /* The rows of R^-1: the gradients of the hat functions of corners 1 to d. */
    Lanes det, inverse_det;
} CellFrame;

/* Gram-Schmidt, since the matrix E' M E would lose a very thin cell to round-off. A NULL metric is
 * the identity. */
INLINE CellFrame cell_frame(int dim, int space, const Vectors *edges, const Vectors *metric) {
    CellFrame frame = {.det = lanes_all(1), .inverse_det = lanes_all(1)};
    FOR_SMALL (j, dim) {
        Lanes *axis = frame.axis.at[j];
        Lanes *dual = frame.dual.at[j];
        FOR_SMALL (k, space) {
            axis[k] = edges->at[j][k];
        }
        FOR_SMALL (i, j) {
            frame.edges.at[j][i] = lanes_dot(space, frame.dual.at[i], axis);
            FOR_SMALL (k, space) {
                axis[k] -= frame.edges.at[j][i] * frame.axis.at[i][k];
            }
        }
        FOR_SMALL (k, space) {
            dual[k] = metric ? lanes_dot(space, metric->at[k], axis) : axis[k];
        }
        const Lanes height = lanes_sqrt(lanes_dot(space, axis, dual));
        const Lanes inverse = 1 / height;
        FOR_SMALL (k, space) {
            axis[k] *= inverse;
            dual[k] *= inverse;
        }
        frame.edges.at[j][j] = height;
        frame.gradient.at[j][j] = inverse;
        FOR_SMALL (i, j) {
            const Lanes sum = lanes_dot(j - i, frame.gradient.at[i] + i, frame.edges.at[j] + i);
            frame.gradient.at[i][j] = -sum * inverse;
        }
        frame.det *= height;
        frame.inverse_det *= inverse;
    }
    return frame;
}

/* The edges of the reference cells, as vectors of length d. */
INLINE Vectors batch_reference(int dim, int space, const Batch *batch, const Reference *reference) {
    if (reference->xi) {
        const Vectors edges = batch_edges(dim, space, batch, reference->xi);
        return dim == space ? edges : cell_frame(dim, space, &edges, NULL).edges;
    }
    return batch_perfect(dim, batch, batch_cell_values(batch, reference->edge));
}

/* The map from a cell to its reference cell. */
typedef struct {
    Vectors edges, reference;
    CellFrame frame;
    Vectors jacobian; /* The columns of J, from the frame. */
    Vectors strain;   /* B = J' J, which has the eigenvalues of A = J M^-1 J'. */
    Lanes volume;     /* |K|, with its sign in a bulk mesh. */
    Lanes mass;       /* |K| rho */
    Lanes t, e, r;    /* tr A; the sum of A's minors of order two; det J / rho. */
} CellMap;

/* The metric is `scale` times m. */
INLINE CellMap cell_map(int dim, int space, const Batch *batch, const Reference *reference,
                        const double *x, const double *m, double scale) {
    CellMap map = {.edges = batch_edges(dim, space, batch, x),
                   .reference = batch_reference(dim, space, batch, reference)};
    const Vectors metric = batch_mean(dim, space, batch, m, scale);
    map.frame = cell_frame(dim, space, &map.edges, &metric);
    FOR_SMALL (j, dim) {
        Lanes column[3];
        FOR_SMALL (i, j + 1) {
            column[i] = map.frame.gradient.at[i][j];
        }
        batch_combine(j + 1, dim, &map.reference, column, map.jacobian.at[j]);
    }
    FOR_SMALL (i, dim) {
        FOR_SMALL (j, i + 1) {
            map.strain.at[i][j] = map.strain.at[j][i] =
                lanes_dot(dim, map.jacobian.at[i], map.jacobian.at[j]);
        }
        map.t += map.strain.at[i][i];
        FOR_SMALL (j, i) {
            map.e += map.strain.at[i][i] * map.strain.at[j][j] -
                     map.strain.at[i][j] * map.strain.at[i][j];
        }
    }
    map.r = batch_det(dim, &map.reference) * map.frame.inverse_det;
    const Lanes share = batch_share(dim, batch);
    map.mass = map.frame.det * share;
    map.volume =
        (dim == space ? batch_det(dim, &map.edges) : cell_frame(dim, space, &map.edges, NULL).det) *
        share;
    return map;
}
