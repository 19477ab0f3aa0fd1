#include "io/surface/layout.h"

#include <math.h>

/* The cross product of the diagonals. A triangle's fourth corner is its first. */
void face_area_vector(const double *x, const Index *corners, int count, double vector[3]) {
    double a[3], b[3];
    for (int k = 0; k < 3; k++) {
        a[k] = x[3 * (Count)corners[2] + k] - x[3 * (Count)corners[0] + k];
        b[k] = x[3 * (Count)corners[3 % count] + k] - x[3 * (Count)corners[1] + k];
    }
    for (int k = 0; k < 3; k++) {
        vector[k] = a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3];
    }
}

bool make_unit(double vector[3]) {
    const double most = real_max(real_max(fabs(vector[0]), fabs(vector[1])), fabs(vector[2]));
    double square = 0;
    for (int k = 0; k < 3; k++) {
        vector[k] /= most;
        square += vector[k] * vector[k];
    }
    for (int k = 0; k < 3; k++) {
        vector[k] = isnan(square) ? 0 : vector[k] / sqrt(square) + 0.0;
    }
    return !isnan(square);
}

Status surface_elements(const Document *document, FormatFamily family, CellList *list, Log *log) {
    const bool has_faces =
        document->elements[SHAPE_TRIANGLE].count + document->elements[SHAPE_QUADRILATERAL].count >
        0;
    if (!has_faces && (family == FORMAT_STL || document_dim(document) == 3)) {
        return FAIL(log, STATUS_USAGE,
                    "%s: %s holds a surface, and this mesh lists no triangles or quadrilaterals; "
                    "save it with its boundary, or write another format",
                    document->name, family == FORMAT_STL ? "STL" : "OBJ");
    }
    *list = cell_list(document, family == FORMAT_STL ? 2 : 0, 2, false);
    return STATUS_OK;
}
