/* How the components of a vector or tensor in a file or a job relate to the working axes. */
#pragma once

#include "base/frame.h"

/* Row k of *axes is working axis k in the basis that `count` components refer to. That is the
 * file's first `count` axes where the mesh lies along them, and otherwise the mesh's own: a flat
 * mesh in any plane takes two components. False when the mesh needs more. */
static inline bool component_axes(const Frame *frame, int count, Matrix *axes) {
    *axes = (Matrix){{{0}}};
    bool along = true;
    for (int k = 0; k < frame->space; k++) {
        along = along && small_dot(count, frame->axis[k], frame->axis[k]) > 1 - 1e-12;
    }
    for (int k = 0; k < frame->space; k++) {
        for (int i = 0; i < count; i++) {
            axes->at[k][i] = along ? frame->axis[k][i] : i == k;
        }
    }
    return count >= frame->space;
}

/* Whether a packed matrix is finite and positive definite beyond round-off. */
INLINE bool sym_is_definite(int n, const double *s) {
    Matrix a = sym_unpack(n, s);
    bool definite = true;
    FOR_SMALL (j, n) {
        definite &= a.at[j][j] > 1e-15 * fabs(s[sym_at(j, j)]);
        for (int i = j + 1; i < n; i++) {
            const double factor = a.at[i][j] / a.at[j][j];
            for (int k = j + 1; k <= i; k++) {
                a.at[i][k] -= factor * a.at[k][j];
            }
        }
    }
    return definite;
}

/* Whether two entries that face each other across the diagonal agree, to the digits of a file. */
static inline bool entries_agree(double a, double b, double diagonal) {
    return !(fabs(a - b) > 1e-6 * fabs(diagonal));
}
