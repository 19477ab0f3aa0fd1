#include "curved/strain.h"

#include "base/lanes_math.h"
#include "element/batch.h"
#include "element/cube.h"
#include "mesh/mesh.h"

enum { MAX_SIDE = 2 * MAX_ORDER, MAX_BATCHES = MAX_SIDE * MAX_SIDE * MAX_SIDE / LANES };

/* The reference cell's lattice of that order, as points of the cube. A pyramid's Jacobian has a
 * limit along each edge into its apex, which so counts four times. */
static int list_samples(Shape shape, int order, double points[][3]) {
    const int dim = shape_dim(shape);
    int count = 0;
    for (int k = 0; k <= (dim > 2 ? order : 0); k++) {
        const int across = cube_collapse_power(shape, 2) ? order - k : order;
        const int rows = shape == SHAPE_PYRAMID && across == 0 ? 1 : across;
        for (int j = 0; j <= (dim > 1 ? rows : 0); j++) {
            const int row = cube_collapse_power(shape, 1) ? rows - j : rows;
            for (int i = 0; i <= row; i++, count++) {
                points[count][0] = row > 0 ? (double)i / row : 0;
                points[count][1] = rows > 0 ? (double)j / rows : 0;
                points[count][2] = (double)k / order;
            }
        }
    }
    return count;
}

/* The last batch is filled up with the centre. */
static const Lanes *tabulate(const Element *element, int count, double points[][3], Pool *pool) {
    const int batches = (count + LANES - 1) / LANES;
    const int size = element->node_count * element->dim;
    const Shape shape = element->kind.shape;
    double centre[3];
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = 1.0 / (2 + cube_collapse_power(shape, axis));
    }
    Lanes *table = POOL_NEW(pool, Lanes, batches * size);
    for (int s = 0; s < batches * LANES; s++) {
        double gradients[MAX_NODES * 3];
        cube_basis(element, s < count ? points[s] : centre, NULL, gradients);
        for (int i = 0; i < size; i++) {
            table[s / LANES * size + i][s % LANES] = gradients[i];
        }
    }
    return table;
}

Samples samples_create(const CurvedKind *kind, Pool *pool) {
    const Kind own = kind->element->kind;
    double points[MAX_BATCHES * LANES][3];
    const int count = list_samples(own.shape, 2 * own.order - 1, points);
    const int batches = (count + LANES - 1) / LANES;
    return (Samples){kind->element->dim,
                     kind->element->node_count,
                     kind->straight->node_count,
                     batches,
                     own.shape <= SHAPE_TETRAHEDRON ? 1 : batches,
                     tabulate(kind->element, count, points, pool),
                     tabulate(kind->straight, count, points, pool)};
}

/* W = Q R by Gram and Schmidt. A rotation leaves the energy as it is, so R^-1 serves for W^-1. */
static void make_target(int dim, Columns *w, StrainTarget *target) {
    *target = (StrainTarget){0};
    for (int c = 0; c < dim; c++) {
        target->inverse[c][c] = lanes_all(1);
        for (int b = 0; b < c; b++) {
            const Lanes along = lanes_dot(3, w->column[c], w->column[b]);
            for (int k = 0; k < 3; k++) {
                w->column[c][k] -= along * w->column[b][k];
                target->inverse[k][c] -= along * target->inverse[k][b];
            }
        }
        const Lanes length = lanes_sqrt(lanes_dot(3, w->column[c], w->column[c]));
        for (int k = 0; k < 3; k++) {
            w->column[c][k] /= length;
            target->inverse[k][c] /= length;
        }
    }
    if (dim == 1) {
        COPY(target->facing, w->column[0], 3);
    } else {
        lanes_cross(w->column[0], w->column[1], target->facing);
    }
}

void strain_targets(const Samples *samples, int space, const double *x, StrainTarget *targets,
                    double *stiffness) {
    const int dim = samples->dim;
    for (int b = 0; b < samples->target_count; b++) {
        Columns w = columns_at(dim, space, samples->corner_count,
                               samples->corner_gradients + b * samples->corner_count * dim, x);
        make_target(dim, &w, &targets[b]);
    }
    for (int n = 0; n < samples->node_count; n++) {
        Lanes sum = {0};
        for (int b = 0; b < samples->batch_count; b++) {
            const Lanes *gradient = samples->gradients + (b * samples->node_count + n) * dim;
            const StrainTarget *target = &targets[samples->target_count > 1 ? b : 0];
            for (int c = 0; c < dim; c++) {
                Lanes slope = {0};
                for (int j = 0; j <= c; j++) {
                    slope += gradient[j] * target->inverse[j][c];
                }
                sum += slope * slope;
            }
        }
        stiffness[n] = lanes_total(sum) / (LANES * samples->batch_count);
    }
}

/* dD/dA. Its product with any column of A is D. */
INLINE Columns cofactors(int dim, const Columns *a, const StrainTarget *target) {
    Columns slope = {{{{0}}}};
    if (dim == 1) {
        COPY(slope.column[0], target->facing, 3);
    } else {
        const Lanes *third = dim == 2 ? target->facing : a->column[2];
        lanes_cross(a->column[1], third, slope.column[0]);
        lanes_cross(third, a->column[0], slope.column[1]);
        lanes_cross(a->column[0], a->column[1], slope.column[2]);
    }
    return slope;
}

/* What the second pass over the samples needs of the first. */
typedef struct {
    Columns a;
    Lanes value, by_trace, by_det; /* Garanzha's term; its gradient is by_trace A + by_det dD/dA. */
    Lanes rate, fourth;            /* chi' / chi, and chi^4. */
} SampleStrain;

INLINE Lanes strain_sample(int dim, int space, const StrainTarget *target, double eps,
                           SampleStrain *s) {
    const Columns slope = cofactors(dim, &s->a, target);
    const Lanes det = lanes_dot(space, s->a.column[0], slope.column[0]);
    Lanes trace = {0};
    FOR_SMALL (c, dim) {
        trace += lanes_dot(space, s->a.column[c], s->a.column[c]) / dim;
    }
    const Lanes root = eps > 0 ? lanes_sqrt(det * det + eps * eps) : lanes_abs(det);
    const Lanes chi =
        eps > 0 ? lanes_select(det > 0, (det + root) / 2, eps * eps / (2 * (root - det))) : root;
    Lanes power = lanes_all(1); /* T^(d/2 - 1) */
    if (dim != 2) {
        power = lanes_sqrt(trace + 1e-30);
        power = dim == 3 ? power : (Lanes)(1 / power);
    }
    const Lanes half = 0.5 / chi;
    s->rate = eps > 0 ? 1 / root : 2 * half;
    s->fourth = eps > 0 ? lanes_all(1) : (Lanes)(chi * chi * chi * chi);
    s->value = (trace * power + (det * det + 1) / 2) * half;
    s->by_trace = power * half;
    s->by_det = det * half - s->value * s->rate;
    return det;
}

/* Adds the nodes' part of stress : dA. */
INLINE void add_stress(int dim, int space, int count, const Lanes *gradients,
                       const StrainTarget *target, const Columns *stress, Lanes *sum) {
    Columns pulled = {{{{0}}}};
    FOR_SMALL (c, dim) {
        FOR_SMALL (j, c + 1) {
            FOR_SMALL (k, space) {
                pulled.column[j][k] += stress->column[c][k] * target->inverse[j][c];
            }
        }
    }
    for (int n = 0; n < count; n++) {
        FOR_SMALL (k, space) {
            Lanes force = sum[n * space + k];
            FOR_SMALL (j, dim) {
                force += pulled.column[j][k] * gradients[n * dim + j];
            }
            sum[n * space + k] = force;
        }
    }
}

INLINE Columns times_inverse(int dim, int space, const Columns *j, const StrainTarget *target) {
    Columns a = {{{{0}}}};
    FOR_SMALL (c, dim) {
        FOR_SMALL (i, c + 1) {
            FOR_SMALL (k, space) {
                a.column[c][k] += j->column[i][k] * target->inverse[i][c];
            }
        }
    }
    return a;
}

INLINE CellStrain strain_core(int dim, int space, const Samples *samples,
                              const StrainTarget *targets, const StrainLaw *law, const double *x,
                              double *gradient) {
    const int count = samples->node_count;
    const int step = samples->target_count > 1;
    const double share = 1.0 / (LANES * samples->batch_count);
    SampleStrain strain[MAX_BATCHES];
    Lanes value = {0}, high = {0}, low = {0}, least = lanes_all(INFINITY);
    for (int b = 0; b < samples->batch_count; b++) {
        SampleStrain *s = &strain[b];
        const Columns j = columns_at(dim, space, count, samples->gradients + b * count * dim, x);
        s->a = times_inverse(dim, space, &j, &targets[b * step]);
        if (law->linear) {
            FOR_SMALL (c, dim) {
                value += lanes_dot(space, s->a.column[c], s->a.column[c]) / 2;
            }
        } else {
            least = lanes_min(strain_sample(dim, space, &targets[b * step], law->eps, s), least);
            value += s->value;
            high += s->fourth;
            low += 1 / s->fourth;
        }
    }
    const double above = share * lanes_total(high), below = share * lanes_total(low);
    CellStrain cell = {share * lanes_total(value) + law->spread * above * below,
                       real_min(real_min(least[0], least[1]), real_min(least[2], least[3])), 1};
    if (law->eps == 0 && !(cell.least_det > 0)) {
        return (CellStrain){INFINITY, cell.least_det, 1};
    }
    Lanes sum[MAX_NODES * 3];
    ZERO(sum, count * space);
    Lanes modulus = {0};
    for (int b = 0; b < samples->batch_count; b++) {
        const SampleStrain *s = &strain[b];
        Columns stress = s->a;
        if (!law->linear) {
            const Lanes up = law->spread * below * s->fourth;
            const Lanes down = law->spread * above / s->fourth;
            const Lanes by_det = s->by_det + 4 * (up - down) * s->rate;
            const Columns slope = cofactors(dim, &s->a, &targets[b * step]);
            FOR_SMALL (c, dim) {
                FOR_SMALL (k, space) {
                    stress.column[c][k] =
                        s->by_trace * s->a.column[c][k] + by_det * slope.column[c][k];
                }
            }
            modulus += s->by_trace + (2 * s->value + 16 * (up + down)) * s->rate * s->rate / dim;
        }
        add_stress(dim, space, count, samples->gradients + b * count * dim, &targets[b * step],
                   &stress, sum);
    }
    for (int i = 0; i < count * space; i++) {
        gradient[i] = share * lanes_total(sum[i]);
    }
    cell.modulus = law->linear ? 1 : share * lanes_total(modulus);
    return cell;
}

DISPATCHED static CellStrain strain_dispatched(const Samples *samples, int space,
                                               const StrainTarget *targets, const StrainLaw *law,
                                               const double *x, double *gradient) {
    const struct { int dim, space; } sizes = {samples->dim, space};
#define CALL(dim, space) return strain_core(dim, space, samples, targets, law, x, gradient)
    MESH_SPECIALISE(&sizes, CALL);
#undef CALL
}

CellStrain strain_of_cell(const Samples *samples, int space, const StrainTarget *targets,
                          const StrainLaw *law, const double *x, double *gradient) {
    return strain_dispatched(samples, space, targets, law, x, gradient);
}
