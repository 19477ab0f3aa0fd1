#include "energy/derivatives.h"

#include "base/parallel.h"
#include "energy/batch.h"
#include "energy/density.h"

/* A vector at each corner. They sum to zero, so that corner 0's follows from the others. */
typedef struct {
    Lanes at[4][3];
} Corners;

INLINE void close_corners(int dim, int n, Corners *corners) {
    FOR_SMALL (k, n) {
        corners->at[0][k] = -corners->at[1][k];
        FOR_SMALL (i, dim - 1) {
            corners->at[0][k] -= corners->at[i + 2][k];
        }
    }
}

/* A cell's part of the derivatives. Its Hessian between corners i and j is
 *
 *     a (hat_i . hat_j) C + b u_i u_j' + c w_i w_j',
 *
 * where hat_i is the gradient of corner i's hat function in the frame. In xi, C = I, u = J hat and
 * w = W hat. A move dx does to first order what dxi = -J dx does, which gives them in x. */
typedef struct {
    Corners gradient, hat, u, w;
    Vectors c_matrix;
    Lanes a, b, c;
} CellTerms;

/* The sum of a_i b_i' over d vectors, which is known to be symmetric. */
INLINE Vectors outer_sum(int dim, int space, const Vectors *a, const Vectors *b) {
    Vectors sum = {{{{0}}}};
    FOR_SMALL (k, space) {
        FOR_SMALL (l, k + 1) {
            FOR_SMALL (i, dim) {
                sum.at[k][l] += a->at[i][k] * b->at[i][l];
            }
            sum.at[l][k] = sum.at[k][l];
        }
    }
    return sum;
}

/* Turns w from J^-T hat to W hat. `mapped` is J B hat, and is needed in 3D alone. */
INLINE void lean_w(int dim, int n, const CellMap *map, const Density *d, const Lanes *u,
                   const Lanes *mapped, Lanes *w) {
    const Lanes of_w = 1 + (2.0 * dim - 2) * d->lean;
    Lanes of_u = 2.0 * dim * d->lean / map->t;
    Lanes of_mapped = {0};
    if (dim == 3) {
        of_mapped = 2.0 * dim * d->lean / map->e;
        of_u = of_mapped * map->t;
    }
    FOR_SMALL (k, n) {
        w[k] = of_w * w[k] - of_u * u[k] + of_mapped * mapped[k];
    }
}

INLINE void terms_in_xi(int dim, const CellMap *map, const Density *d, Lanes weight, Lanes resting,
                        bool uses_e, CellTerms *terms) {
    const Lanes inverse_det = map->frame.inverse_det / map->r;
    const Lanes of_u = 2 * weight * (d->g_t + d->g_e * map->t);
    const Lanes of_w = weight * d->r_g_r + resting;
    FOR_SMALL (i, dim) {
        Lanes *gradient = terms->gradient.at[i + 1];
        batch_combine(dim, dim, &map->jacobian, terms->hat.at[i + 1], terms->u.at[i + 1]);
        FOR_SMALL (k, dim) {
            terms->w.at[i + 1][k] = batch_cofactor(dim, &map->reference, i, k) * inverse_det;
            gradient[k] = of_u * terms->u.at[i + 1][k] + of_w * terms->w.at[i + 1][k];
        }
        Lanes mapped[3] = {{0}};
        if (uses_e) {
            Lanes strained[3];
            batch_apply(dim, dim, &map->strain, terms->hat.at[i + 1], strained);
            batch_combine(dim, dim, &map->jacobian, strained, mapped);
            FOR_SMALL (k, dim) {
                gradient[k] -= 2 * weight * d->g_e * mapped[k];
            }
        }
        lean_w(dim, dim, map, d, terms->u.at[i + 1], mapped, terms->w.at[i + 1]);
    }
}

/* On a curve or surface those are in the axes of the reference cell, and C projects on it. */
INLINE void lift_terms(int dim, int space, const Batch *batch, const double *xi, CellTerms *terms) {
    const Vectors edges = batch_edges(dim, space, batch, xi);
    const Vectors axes = cell_frame(dim, space, &edges, NULL).axis;
    const CellTerms flat = *terms;
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &axes, flat.gradient.at[i + 1], terms->gradient.at[i + 1]);
        batch_combine(dim, space, &axes, flat.u.at[i + 1], terms->u.at[i + 1]);
        batch_combine(dim, space, &axes, flat.w.at[i + 1], terms->w.at[i + 1]);
    }
    terms->c_matrix = outer_sum(dim, space, &axes, &axes);
}

/* Twice dI/dM in the frame: isotropic I - 2 weight B dg/dB. */
INLINE Vectors cell_stress(int dim, const CellMap *map, const Density *d, Lanes weight,
                           Lanes isotropic) {
    Vectors stress = {{{{0}}}};
    const Lanes of_b = 2 * weight * (d->g_t + d->g_e * map->t);
    FOR_SMALL (i, dim) {
        FOR_SMALL (j, i + 1) {
            const Lanes square = lanes_dot(dim, map->strain.at[i], map->strain.at[j]);
            stress.at[i][j] = stress.at[j][i] =
                2 * weight * d->g_e * square - of_b * map->strain.at[i][j];
        }
        stress.at[i][i] += isotropic - weight * d->r_g_r;
    }
    return stress;
}

/* The Euclidean gradients of the hat functions of corners 1 to d, along the cell. */
INLINE Vectors cell_slopes(int dim, int space, const CellMap *map) {
    const CellFrame frame = dim == space ? map->frame : cell_frame(dim, space, &map->edges, NULL);
    Vectors slopes = {{{{0}}}};
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &frame.dual, frame.gradient.at[i], slopes.at[i]);
    }
    return slopes;
}

/* Each corner gets 1 / (d + 1) of the sum over j of (dI/dM : M_j) slope_j. */
INLINE void add_metric_term(int dim, int space, const Linearisation *at, const Batch *batch,
                            const CellMap *map, const Vectors *stress, const Vectors *slopes,
                            Corners *gradient) {
    Vectors half = {{{{0}}}};
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &map->frame.axis, stress->at[i], half.at[i]);
    }
    const Vectors tensor = outer_sum(dim, space, &map->frame.axis, &half);
    Lanes rise[3] = {{0}};
    FOR_SMALL (k, space) {
        FOR_SMALL (l, k + 1) {
            const Lanes entry =
                tensor.at[k][l] * (at->value.scale * (k == l ? 0.5 : 1) / (dim + 1));
            const Lanes origin = batch_load(batch, at->m, sym_size(space), 0, sym_at(k, l));
            FOR_SMALL (j, dim) {
                rise[j] += entry * (batch_load(batch, at->m, sym_size(space), j + 1, sym_at(k, l)) -
                                    origin);
            }
        }
    }
    Lanes force[3];
    batch_combine(dim, space, slopes, rise, force);
    FOR_SMALL (i, dim + 1) {
        FOR_SMALL (k, space) {
            gradient->at[i][k] += force[k];
        }
    }
}

INLINE void gradient_in_x(int dim, int space, const Linearisation *at, const Batch *batch,
                          const CellMap *map, const Density *d, Lanes weight, double factor,
                          CellTerms *terms) {
    const bool weighted = at->energy->functional.kind != FUNCTIONAL_WINSLOW; /* By rho. */
    const Lanes own = weight * d->g;
    const Lanes pressure = factor * at->value.pressure * map->mass;
    const Vectors stress = cell_stress(dim, map, d, weight, pressure + (double)weighted * own);
    const Vectors slopes = cell_slopes(dim, space, map);
    FOR_SMALL (i, dim) {
        Lanes force[3];
        batch_apply(dim, dim, &stress, terms->hat.at[i + 1], force);
        batch_combine(dim, space, &map->frame.dual, force, terms->gradient.at[i + 1]);
        if (!weighted) {
            FOR_SMALL (k, space) {
                terms->gradient.at[i + 1][k] += own * slopes.at[i][k];
            }
        }
    }
    close_corners(dim, space, &terms->gradient);
    if (at->m && !at->frozen) {
        add_metric_term(dim, space, at, batch, map, &stress, &slopes, &terms->gradient);
    }
}

INLINE void hessian_in_x(int dim, int space, const Linearisation *at, const Batch *batch,
                         const CellMap *map, const Density *d, CellTerms *terms) {
    const Vectors unscale = batch_mean(dim, space, batch, at->unscale, 1);
    Vectors lift = {{{{0}}}};
    Vectors strained = {{{{0}}}};
    FOR_SMALL (i, dim) {
        batch_apply(space, space, &unscale, map->frame.dual.at[i], lift.at[i]);
    }
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &lift, map->strain.at[i], strained.at[i]);
    }
    FOR_SMALL (i, dim) {
        batch_combine(dim, space, &strained, terms->hat.at[i + 1], terms->u.at[i + 1]);
        batch_combine(dim, space, &lift, terms->hat.at[i + 1], terms->w.at[i + 1]);
        Lanes mapped[3] = {{0}};
        if (dim == 3) {
            Lanes hat[3];
            batch_apply(dim, dim, &map->strain, terms->hat.at[i + 1], hat);
            batch_combine(dim, space, &strained, hat, mapped);
        }
        lean_w(dim, space, map, d, terms->u.at[i + 1], mapped, terms->w.at[i + 1]);
    }
    terms->c_matrix = outer_sum(dim, space, &lift, &strained);
}

typedef struct {
    const Linearisation *at;
    Law law;
    double factor;
    Assembly *assembly;
    double *gradient;
    bool hessian;
} Task;

INLINE void scatter_gradient(int dim, int space, const Task *task, AssemblyPart part,
                             const Batch *batch, Count count, const Corners *gradient) {
    for (Count lane = 0; lane < count; lane++) {
        FOR_SMALL (i, dim + 1) {
            const Count v = batch->corner[lane][i];
            if (v >= part.begin && v < part.end) {
                FOR_SMALL (k, space) {
                    task->gradient[v * space + k] += gradient->at[i][k][lane];
                }
            }
        }
    }
}

/* The block between corners i and j, as the edge stores it: from its lesser vertex. */
INLINE Vectors pair_block(int dim, int space, bool in_xi, const Batch *batch,
                          const CellTerms *terms, int i, int j) {
    const Index *const *corner = batch->corner;
    const LaneMask turned = (LaneMask){corner[0][i], corner[1][i], corner[2][i], corner[3][i]} >
                            (LaneMask){corner[0][j], corner[1][j], corner[2][j], corner[3][j]};
    const Lanes a = terms->a * lanes_dot(dim, terms->hat.at[i], terms->hat.at[j]);
    Vectors block = {{{{0}}}};
    FOR_SMALL (k, space) {
        const Lanes u = terms->b * terms->u.at[i][k];
        const Lanes w = terms->c * terms->w.at[i][k];
        FOR_SMALL (l, space) {
            block.at[k][l] = u * terms->u.at[j][l] + w * terms->w.at[j][l];
            if (!in_xi || dim < space) {
                block.at[k][l] += a * terms->c_matrix.at[k][l];
            } else if (k == l) {
                block.at[k][l] += a;
            }
        }
        FOR_SMALL (l, k) {
            const Lanes lower = block.at[k][l];
            block.at[k][l] = lanes_select(turned, block.at[l][k], lower);
            block.at[l][k] = lanes_select(turned, lower, block.at[l][k]);
        }
    }
    return block;
}

INLINE void scatter_hessian(int dim, int space, bool in_xi, const Task *task, AssemblyPart part,
                            const Batch *batch, Count count, const CellTerms *terms) {
    const EdgeMatrix *matrix = &task->assembly->matrix;
    const Index begin = matrix->upper_start[part.begin];
    const Index end = matrix->upper_start[part.end];
    Vectors blocks[6];
    int pairs = 0;
    FOR_SMALL (i, dim) {
        FOR_SMALL (j, i + 1) {
            blocks[pairs++] = pair_block(dim, space, in_xi, batch, terms, i + 1, j);
        }
    }
    for (Count lane = 0; lane < count; lane++) {
        const Index *edges = task->assembly->cell_edges + batch->cell[lane] * pairs;
        for (int pair = 0; pair < pairs; pair++) {
            if (edges[pair] >= begin && edges[pair] < end) {
                double *restrict to = matrix->blocks + (Count)edges[pair] * space * space;
                FOR_SMALL (k, space) {
                    FOR_SMALL (l, space) {
                        to[k * space + l] += blocks[pair].at[k][l][lane];
                    }
                }
            }
        }
    }
}

/* Asks for the batch's blocks, so that they arrive from memory while their terms are computed. */
INLINE void fetch_blocks(int dim, int space, const Assembly *assembly, const Batch *batch) {
    FOR_LANES (lane) {
        const Index *edges = assembly->cell_edges + batch->cell[lane] * sym_size(dim);
        for (int pair = 0; pair < sym_size(dim); pair++) {
            const double *block = assembly->matrix.blocks + (Count)edges[pair] * space * space;
            __builtin_prefetch(block, 1);
            __builtin_prefetch(block + space * space - 1, 1);
        }
    }
}

INLINE void derive_cells(int dim, int space, const Task *task, AssemblyPart part) {
    const Linearisation *at = task->at;
    const bool in_xi = at->in_xi;
    const bool uses_e = task->law.kind == FUNCTIONAL_KOLASINSKI_HUANG ||
                        (dim == 3 && (task->law.weight_e > 0 || task->law.weight_size > 0));
    for (Count first = 0; first < part.cell_count; first += LANES) {
        const Batch batch = batch_of(dim, at->energy->mesh, part.cells, first, part.cell_count);
        if (task->hessian) {
            fetch_blocks(dim, space, task->assembly, &batch);
        }
        const CellMap map =
            cell_map(dim, space, &batch, at->energy->reference, at->x, at->m, at->value.scale);
        Density d = density_of(dim, &task->law, map.t, map.e, map.r);
        if (at->energy->reference->weight) {
            density_weigh(&task->law, batch_cell_values(&batch, at->energy->reference->weight),
                          map.r, &d);
        }
        const Lanes weight =
            task->factor * (task->law.kind == FUNCTIONAL_WINSLOW ? map.volume : map.mass);
        const Count count = count_min(LANES, part.cell_count - first);
        CellTerms terms = {0};
        FOR_SMALL (i, dim) {
            FOR_SMALL (k, dim) {
                terms.hat.at[i + 1][k] = map.frame.gradient.at[i][k];
            }
        }
        if (in_xi) {
            const Lanes resting = task->factor * task->law.resting_r * map.mass * map.r;
            terms_in_xi(dim, &map, &d, weight, resting, uses_e, &terms);
            if (dim < space) {
                lift_terms(dim, space, &batch, at->energy->reference->xi, &terms);
            }
            close_corners(dim, space, &terms.gradient);
        } else {
            gradient_in_x(dim, space, at, &batch, &map, &d, weight, task->factor, &terms);
        }
        scatter_gradient(dim, space, task, part, &batch, count, &terms.gradient);
        if (task->hessian) {
            if (!in_xi) {
                hessian_in_x(dim, space, at, &batch, &map, &d, &terms);
            }
            close_corners(dim, dim, &terms.hat);
            close_corners(dim, space, &terms.u);
            close_corners(dim, space, &terms.w);
            const Lanes stiffness = weight * batch_mean(dim, 1, &batch, at->stiffening, 1).at[0][0];
            terms.a = stiffness * d.a;
            terms.b = stiffness * d.b;
            terms.c = stiffness * d.c;
            scatter_hessian(dim, space, in_xi, task, part, &batch, count, &terms);
        }
    }
}

/* The kernel is long, so only triangles and tetrahedra get copies of their own. */
DISPATCHED static void derive_part(const Task *task, const AssemblyPart *part) {
    const Mesh *mesh = task->at->energy->mesh;
    if (mesh->dim == 3) {
        derive_cells(3, 3, task, *part);
    } else if (mesh->space == 3) {
        derive_cells(2, 3, task, *part);
    } else {
        derive_cells(2, 2, task, *part);
    }
}

static void derive_segments(const Task *task, const AssemblyPart *part) {
    const int space = task->at->energy->mesh->space;
    derive_cells(1, space == 3 ? 3 : space == 2 ? 2 : 1, task, *part);
}

void energy_derivatives(const Linearisation *at, Assembly *assembly, double *gradient,
                        bool hessian) {
    const Count space = at->energy->mesh->space;
    const Task task = {at,
                       law_create(&at->energy->functional, at->energy->mesh->dim),
                       energy_factor(at->energy, at->value.scale),
                       assembly,
                       gradient,
                       hessian};
    const EdgeMatrix *matrix = &assembly->matrix;
    PARALLEL_FOR(assembly->part_count > 1)
    for (Count p = 0; p < assembly->part_count; p++) {
        const AssemblyPart *part = &assembly->parts[p];
        ZERO(gradient + part->begin * space, (part->end - part->begin) * space);
        if (hessian) {
            const Count first = matrix->upper_start[part->begin];
            ZERO(matrix->blocks + first * space * space,
                 (matrix->upper_start[part->end] - first) * space * space);
        }
        (at->energy->mesh->dim == 1 ? derive_segments : derive_part)(&task, part);
    }
}
