#include "support/topology.h"

#include "base/memory.h"

#include <stdlib.h>

typedef struct {
    Index vertex[4]; /* Ascending, and then zeros. */
    int sense;
} Face;

static int compare_faces(const void *a, const void *b) {
    return memcmp(((const Face *)a)->vertex, ((const Face *)b)->vertex, 4 * sizeof(Index));
}

/* The corners whose bits are set. The sense is the one that the cell gives a facet. */
static Face face_of(int dim, const Index *corner, unsigned bits) {
    Face face = {.sense = 1};
    for (int i = 0, size = 0; i <= dim; i++) {
        if (!(bits >> i & 1)) {
            face.sense *= i % 2 ? -1 : 1;
            continue;
        }
        int k = size++;
        for (; k > 0 && face.vertex[k - 1] > corner[i]; k--) {
            face.vertex[k] = face.vertex[k - 1];
            face.sense = -face.sense;
        }
        face.vertex[k] = corner[i];
    }
    return face;
}

Topology topology_of(int dim, const Index *cells, Count count) {
    Topology topology = {0};
    Face *faces = NEW(Face, 6 * count);
    for (int size = 1; size <= dim + 1; size++) {
        Count listed = 0;
        for (Count c = 0; c < count; c++) {
            for (unsigned bits = 1; bits < 2U << dim; bits++) {
                if (__builtin_popcount(bits) == size) {
                    faces[listed++] = face_of(dim, cells + c * (dim + 1), bits);
                }
            }
        }
        qsort(faces, (size_t)listed, sizeof *faces, compare_faces);
        for (Count first = 0, end = 0; first < listed; first = end) {
            int sense = 0;
            for (; end < listed && compare_faces(faces + first, faces + end) == 0; end++) {
                sense += faces[end].sense;
            }
            topology.vertices += size == 1;
            topology.euler += size % 2 ? 1 : -1;
            topology.boundary += size == dim && end - first == 1;
            topology.nonconforming += size == dim && end - first > 1 && (end - first > 2 || sense);
        }
    }
    free(faces);
    return topology;
}
