/* Points and directions by value. A point of a line or a plane is padded with zeros. */
#pragma once

#include "base/small.h"

typedef struct {
    double x, y, z;
} Vec;

INLINE Vec vec_load(int space, const double *array, Count item) {
    const double *p = array + item * space;
    return (Vec){p[0], space > 1 ? p[1] : 0, space > 2 ? p[2] : 0};
}

INLINE void vec_store(int space, double *array, Count item, Vec v) {
    double *p = array + item * space;
    p[0] = v.x;
    if (space > 1) {
        p[1] = v.y;
    }
    if (space > 2) {
        p[2] = v.z;
    }
}

INLINE Vec vec_add(Vec a, Vec b) {
    return (Vec){a.x + b.x, a.y + b.y, a.z + b.z};
}

INLINE Vec vec_sub(Vec a, Vec b) {
    return (Vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE Vec vec_scale(double s, Vec a) {
    return (Vec){s * a.x, s * a.y, s * a.z};
}

/* a + s b */
INLINE Vec vec_step(Vec a, double s, Vec b) {
    return (Vec){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

INLINE double vec_dot(Vec a, Vec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE Vec vec_cross(Vec a, Vec b) {
    return (Vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE double vec_norm(Vec a) {
    return sqrt(vec_dot(a, a));
}

/* Zero stays zero. Dividing keeps a vector along an axis exactly of length one. */
INLINE Vec vec_unit(Vec a) {
    const double norm = vec_norm(a);
    return norm > 0 ? (Vec){a.x / norm, a.y / norm, a.z / norm} : (Vec){0, 0, 0};
}

/* The part of a that is perpendicular to the unit vector u. */
INLINE Vec vec_reject(Vec a, Vec u) {
    return vec_step(a, -vec_dot(a, u), u);
}

/* Some unit vector perpendicular to the unit vector u; in the plane z = 0 when u is. */
INLINE Vec vec_perpendicular(Vec u) {
    return vec_unit(fabs(u.z) < 0.7 ? (Vec){-u.y, u.x, 0} : (Vec){0, -u.z, u.y});
}

INLINE bool vec_equal(Vec a, Vec b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

INLINE Vec vec_apply(const Matrix *a, Vec v) {
    return (Vec){vec_dot(vec_load(3, a->at[0], 0), v), vec_dot(vec_load(3, a->at[1], 0), v),
                 vec_dot(vec_load(3, a->at[2], 0), v)};
}

/* Adds s (a b' + b a') / 2 to a packed symmetric matrix of size three. */
INLINE void sym_add_outer(double *sym, double s, Vec a, Vec b) {
    sym[0] += s * a.x * b.x;
    sym[1] += s * (a.x * b.y + a.y * b.x) / 2;
    sym[2] += s * a.y * b.y;
    sym[3] += s * (a.x * b.z + a.z * b.x) / 2;
    sym[4] += s * (a.y * b.z + a.z * b.y) / 2;
    sym[5] += s * a.z * b.z;
}

/* a' S b for a packed symmetric matrix of size three. */
INLINE double sym_form(const double *sym, Vec a, Vec b) {
    const Matrix s = sym_unpack(3, sym);
    return vec_dot(a, vec_apply(&s, b));
}

/* The Frobenius norm of a packed symmetric matrix of size three. */
INLINE double sym_norm(const double *s) {
    return sqrt(s[0] * s[0] + s[2] * s[2] + s[5] * s[5] +
                2 * (s[1] * s[1] + s[3] * s[3] + s[4] * s[4]));
}

/* Positions of the mesh's vertices, and how far rounding may have put each from its true place. */
typedef struct {
    int space;
    const double *x;
    double noise;
} Points;

INLINE Vec point_at(const Points *points, Count vertex) {
    return vec_load(points->space, points->x, vertex);
}
