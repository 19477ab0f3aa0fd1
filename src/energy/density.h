/* Each functional as a density g(t, e, r) of the invariants in energy/batch.h. A cell's energy is
 * |K| rho g, or |K| g for winslow. The mesh and its reference have unit measure, so s = 1. */
#pragma once

#include "base/lanes_math.h"
#include "energy/functional.h"

/* x^exponent. Quarters, which the usual parameters give, need square roots alone. */
typedef struct {
    double exponent;
    int quarters; /* Negative for any other exponent. */
} Power;

static inline Power power_of(double exponent) {
    const double quarters = 4 * exponent;
    return (Power){exponent, quarters == rint(quarters) && quarters >= 0 ? (int)quarters : -1};
}

INLINE Lanes power_raise(Power power, Lanes x) {
    if (power.quarters < 0) {
        return lanes_exp(power.exponent * lanes_log(x));
    }
    Lanes result = lanes_all(1);
    if (power.quarters & 3) {
        const Lanes root = lanes_sqrt(x);
        result = power.quarters & 2 ? root : result;
        if (power.quarters & 1) {
            result *= lanes_sqrt(root);
        }
    }
    for (int k = power.quarters / 4; k > 0; k--) {
        result *= x;
    }
    return result;
}

/* A functional with its constants worked out for one dimension. */
typedef struct {
    FunctionalKind kind;
    Power of_t, of_e, of_r, of_inverse_r;
    double weight_t, weight_e, weight_r, weight_inverse_r, weight_size;
    double per_shape_limit, per_size_limit; /* Of winslow and harmonic: 1 / limit, or 0 for none. */
    double resting, resting_r; /* g + resting + resting_r r has no stress in a perfect cell. */
} Law;

Law law_create(const Functional *functional, int dim);

typedef struct {
    Lanes g;
    Lanes g_t, g_e, r_g_r; /* dg/dt, dg/de and r dg/dr. */
    /* A model of the second derivative along dJ that is never negative:
     *
     *     a |dJ|^2 + b (J : dJ)^2 + c (W : dJ)^2,   W = J^-T + lean d(log(r^(2d-2) / f^d)) / dJ.
     *
     * For huang it lacks only g_r times the second derivative of r, which sums to nothing over a
     * mesh where g_r is even, as it is near rest. f is t in 2D and e in 3D, and `lean` comes from
     * the term against large cells. */
    Lanes a, b, c, lean;
} Density;

/* Adds a term `value` that is r^q times a constant. */
INLINE void density_add_r(Density *d, Lanes value, double q) {
    d->g += value;
    d->r_g_r += q * value;
    d->c += q * (q - 1) * value;
}

/* The papers' densities hardly resist a cell that is too large or too long, though such a cell
 * holds most of the error. This adds log(V / limit)^3 past the limit. V = Q_eq^(1/3) (tr A^-1 /
 * d)^(d/3) lies between the cell's volume in the metric and that of a perfect cell with edges as
 * long as its own. A power of V would take dozens of steps to shrink the cell at a singular point.
 */
#define SIZE_LIMIT 1.2
INLINE void density_limit_size(int dim, const Law *law, Lanes t, Lanes e, Lanes r, Density *d) {
    Lanes faces = t; /* r^2 tr A^-1 */
    if (dim == 3) {
        faces = e;
    }
    const Lanes inverse_r = 1 / r;
    const Lanes length = faces * inverse_r * inverse_r * (1.0 / dim);
    Lanes cube = inverse_r * (1 / (SIZE_LIMIT * SIZE_LIMIT * SIZE_LIMIT));
    FOR_SMALL (k, dim) {
        cube *= length;
    }
    if (!lanes_any(cube > 1)) {
        return;
    }
    const Lanes over = lanes_log(lanes_max(cube, lanes_all(1))) * (1 / 3.0);
    const Lanes slope = law->weight_size * over * over; /* A third of dg/d(over). */
    d->g += slope * over;
    d->r_g_r -= (2.0 * dim + 1) * slope;
    *(dim == 3 ? &d->g_e : &d->g_t) += (double)dim * slope / faces;
    d->a += 2.0 * dim * (dim - 1) * slope / t;
    /* With lean = 1/3, W is the gradient of -log V, along which this term is stiff. Its share of c
     * turns W that far: a long cell is five times as stiff along its length as J^-T would say. */
    const Lanes stiffness = 6 * law->weight_size * over;
    d->c += stiffness;
    d->lean = stiffness / (3 * d->c + DBL_MIN);
}

/* HK15 (3), and HKR15 (3.9), which has two terms more. */
INLINE Density density_huang(int dim, const Law *law, Lanes t, Lanes e, Lanes r) {
    Density d = {0};
    const double q = law->of_t.exponent;
    const Lanes inverse_t = 1 / t;
    Lanes shape = law->weight_t * power_raise(law->of_t, t);
    d.g = shape;
    d.g_t = q * shape * inverse_t;
    if (dim == 3 && law->weight_e > 0) {
        const Lanes faces = law->weight_e * power_raise(law->of_e, e);
        d.g += faces;
        d.g_e = law->of_e.exponent * faces / e;
        shape += faces; /* Near rest e = t^2 / 3, which makes it a term of the same kind. */
    }
    d.a = 2 * q * shape * inverse_t;
    d.b = 2 * (dim == 1 ? q - 1 : real_max(q - 1, 0)) * d.a * inverse_t;
    density_add_r(&d, law->weight_r * power_raise(law->of_r, r), law->of_r.exponent);
    if (law->weight_inverse_r > 0) {
        const Lanes value = law->weight_inverse_r / power_raise(law->of_inverse_r, r);
        density_add_r(&d, value, -law->of_inverse_r.exponent);
    }
    d.c = lanes_max(d.c, lanes_all(0));
    if (dim == 1) { /* The three terms are one here, and b may be negative. */
        d.a = lanes_max(d.a + d.b * t, 0.1 * d.a);
        d.b = lanes_all(0);
    }
    return d;
}

/* t / 2, times 1 + the square of the excess over each limit. */
INLINE Density density_dirichlet(int dim, const Law *law, Lanes t, Lanes r) {
    Lanes area = r; /* r^(2/d) */
    if (dim != 2) {
        area = dim == 3 ? lanes_cbrt(r * r) : t;
    }
    const Lanes size = t * (law->per_size_limit / dim);
    const Lanes shape = t * (law->per_shape_limit / dim) / area;
    const Lanes over_size = lanes_max(size - 1, lanes_all(0));
    const Lanes over_shape = lanes_max(shape - 1, lanes_all(0));
    const Lanes factor = 1 + over_size * over_size + over_shape * over_shape;
    const Lanes slope = over_size * size + over_shape * shape; /* t/2 times that of the factor. */
    const Lanes bend_shape = lanes_where(shape > 1, shape * shape);
    const Lanes bend = lanes_where(size > 1, size * size) + bend_shape;
    const double k = 2.0 / dim;
    return (Density){.g = t / 2 * factor,
                     .g_t = factor / 2 + slope,
                     .r_g_r = -k * t * over_shape * shape,
                     .a = factor + 2 * slope,
                     .b = 4 * (2 * slope + bend) / t,
                     .c = k * t * ((k + 1) * over_shape * shape + k * bend_shape)};
}

/* KH18 (12): g = n^p with n = |A - I|^2. It is not convex, so the model is an estimate that is
 * right at rest and for a cell that is far too thin. */
INLINE Density density_kolasinski_huang(int dim, const Law *law, Lanes t, Lanes e) {
    const double p = law->of_t.exponent;
    const Lanes n = lanes_max(t * (t - 2) - 2 * e + dim, lanes_all(0x1p-60));
    const Lanes g = power_raise(law->of_t, n);
    const Lanes g_n = p * g / n;
    const Lanes softened = n + 0.01;
    const Lanes stiffness =
        p * real_max(2 * p - 1, 1) * power_raise(law->of_t, softened) / softened;
    return (Density){.g = g,
                     .g_t = 2 * g_n * (t - 1),
                     .g_e = -2 * g_n,
                     .a = 4 * stiffness * lanes_max(t - (dim - 1), lanes_all(1)),
                     .b = stiffness * (8 - 4 * lanes_min(dim / t, lanes_all(1)))};
}

/* tr(A dg/dA) */
INLINE Lanes density_trace(int dim, const Density *d, Lanes t, Lanes e) {
    return d->g_t * t + 2 * d->g_e * e + dim / 2.0 * d->r_g_r;
}

INLINE Density density_of(int dim, const Law *law, Lanes t, Lanes e, Lanes r) {
    Density d;
    if (law->kind == FUNCTIONAL_WINSLOW || law->kind == FUNCTIONAL_HARMONIC) {
        d = density_dirichlet(dim, law, t, r);
    } else if (law->kind == FUNCTIONAL_KOLASINSKI_HUANG) {
        d = density_kolasinski_huang(dim, law, t, e);
    } else {
        d = density_huang(dim, law, t, e, r);
    }
    if (dim > 1 && law->weight_size > 0) {
        density_limit_size(dim, law, t, e, r, &d);
    }
    return d;
}

/* Makes a cell's distortion count w times. Even a perfect cell pushes on its neighbours, and that
 * push is not multiplied: it would no longer cancel theirs. */
INLINE void density_weigh(const Law *law, Lanes w, Lanes r, Density *d) {
    const Lanes linear = (w - 1) * law->resting_r * r;
    *d = (Density){.g = w * d->g + (w - 1) * law->resting + linear,
                   .g_t = w * d->g_t,
                   .g_e = w * d->g_e,
                   .r_g_r = w * d->r_g_r + linear,
                   .a = w * d->a,
                   .b = w * d->b,
                   .c = w * d->c,
                   .lean = d->lean};
}
