/* Adjacency. All of it follows from the stars, one vertex at a time: the ring is the star's
 * vertices, and a facet is matched in the star of its least vertex. */
#include "mesh/mesh.h"

#include "base/parallel.h"
#include "mesh/incidence.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* A facet (v, middle, last) in ascending order, in the list of those that share v and middle. A
 * shorter facet repeats its last vertex. */
typedef struct {
    Index last;
    Index side; /* cell * (dim + 1) + opposite corner */
    Index next; /* Place in the list, from 1; 0 ends it. */
} Facet;

/* One thread's work space. */
typedef struct {
    Index *mark; /* [vertex]; all zero between uses. */
    Facet *facets;
} Scratch;

INLINE Count gather_ring(int dim, const Mesh *mesh, Count vertex, Index *mark, Index *ring) {
    Count count = 0;
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const Index *corner = mesh->cells + (Count)mesh->star[s] * (dim + 1);
        FOR_SMALL (j, dim + 1) {
            ring[count] = corner[j];
            count += 1 - mark[corner[j]];
            mark[corner[j]] = 1;
        }
    }
    for (Count i = 0; i < count; i++) {
        mark[ring[i]] = 0;
    }
    indices_sort(ring, count);
    return count;
}

/* The corners of a cell but `opposite`, as {least, middle, last}. */
INLINE void sorted_facet(int dim, const Index *corner, int opposite, Index facet[3]) {
    const Index a = corner[(opposite + 1) % (dim + 1)];
    const Index b = dim > 1 ? corner[(opposite + 2) % (dim + 1)] : a;
    const Index low = a < b ? a : b;
    const Index high = a < b ? b : a;
    const Index c = dim > 2 ? corner[(opposite + 3) % (dim + 1)] : high;
    facet[0] = c < low ? c : low;
    facet[2] = c > high ? c : high;
    facet[1] = low ^ high ^ c ^ facet[0] ^ facet[2];
}

/* Lists the facets whose least vertex is `vertex`, from place 1, with the middle vertex in `next`.
 * Returns the place after the last. */
INLINE Index gather_facets(int dim, const Mesh *mesh, Count vertex, Facet *facets) {
    Index end = 1;
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const Index base = mesh->star[s] * (dim + 1);
        int lesser = 0;
        FOR_SMALL (j, dim + 1) {
            lesser += mesh->cells[base + j] < vertex;
        }
        if (lesser > 1) {
            continue;
        }
        const int cover = mesh->whole ? mesh->whole->cover[mesh->star[s]] : 15;
        FOR_SMALL (j, dim + 1) {
            Index facet[3];
            sorted_facet(dim, mesh->cells + base, j, facet);
            facets[end] = (Facet){facet[2], base + j, facet[1]};
            end += (facet[0] == vertex) & (cover >> j);
        }
    }
    return end;
}

/* Leaves list heads in `mark`, at vertices of the ring. */
INLINE void match_facets(int dim, const Mesh *mesh, Count vertex, Scratch scratch) {
    Facet *facets = scratch.facets;
    const Index end = gather_facets(dim, mesh, vertex, facets);
    for (Index f = 1; f < end; f++) {
        Index *head = &scratch.mark[facets[f].next];
        facets[f].next = *head;
        *head = f;
        Index *across = &mesh->across[facets[f].side];
        *across = ACROSS_BOUNDARY;
        for (Index g = facets[f].next; g > 0; g = facets[g].next) {
            if (facets[g].last != facets[f].last) {
                continue;
            }
            Index *other = &mesh->across[facets[g].side];
            if (*other == ACROSS_MANY) {
                *across = ACROSS_MANY;
                break;
            }
            const bool pair = *other == ACROSS_BOUNDARY;
            *other = pair ? facets[f].side / (dim + 1) : ACROSS_MANY;
            *across = pair ? facets[g].side / (dim + 1) : ACROSS_MANY;
            if (pair) {
                break;
            }
        }
    }
}

/* Connects a range of vertices. Returns their rings, and leaves the lengths in ring_start + 1. */
INLINE Index *connect_range(int dim, const Mesh *mesh, Count begin, Count end, Index *mark) {
    Count widest = 0;
    for (Count v = begin; v < end; v++) {
        widest = count_max(widest, mesh->star_start[v + 1] - mesh->star_start[v]);
    }
    const Scratch scratch = {mark, NEW(Facet, widest * dim + 2)};
    Count length = 0;
    Count capacity = (end - begin) * (2 << dim) + widest * dim + 2;
    Index *rings = NEW(Index, capacity);
    for (Count v = begin; v < end; v++) {
        if (length + widest * dim + 2 > capacity) {
            capacity = length + widest * dim + 2 + (end - v) * (2 << dim);
            rings = memory_resize(rings, capacity, sizeof(Index));
        }
        const Count count = gather_ring(dim, mesh, v, mark, rings + length);
        match_facets(dim, mesh, v, scratch);
        for (Count i = 0; i < count; i++) {
            mark[rings[length + i]] = 0;
        }
        mesh->ring_start[v + 1] = (Index)count;
        length += count;
    }
    free(scratch.facets);
    return rings;
}

static Index *connect_chunk(const Mesh *mesh, Count begin, Count end, Index *mark) {
    return mesh->dim == 1   ? connect_range(1, mesh, begin, end, mark)
           : mesh->dim == 2 ? connect_range(2, mesh, begin, end, mark)
                            : connect_range(3, mesh, begin, end, mark);
}

void mesh_connect(Mesh *mesh) {
    const Incidence stars = incidence_create(mesh->cells, mesh->cell_count, mesh->dim + 1,
                                             mesh->vertex_count, &mesh->pool);
    mesh->star_start = stars.start;
    mesh->star = stars.row;
    mesh->across = POOL_NEW(&mesh->pool, Index, mesh->cell_count * (mesh->dim + 1));
    mesh->ring_start = POOL_NEW(&mesh->pool, Index, mesh->vertex_count + 1);

    const Chunks chunks = chunks_of(mesh->vertex_count);
    Index *rings[MAX_CHUNKS];
#pragma omp parallel if (chunks.count > 1)
    {
        Index *mark = NEW(Index, mesh->vertex_count);
#pragma omp for schedule(static) nowait
        for (Count c = 0; c < chunks.count; c++) {
            rings[c] =
                connect_chunk(mesh, chunk_begin(chunks, c), chunk_begin(chunks, c + 1), mark);
        }
        free(mark);
    }

    for (Count v = 0; v < mesh->vertex_count; v++) {
        mesh->ring_start[v + 1] += mesh->ring_start[v];
    }
    mesh->ring = POOL_NEW(&mesh->pool, Index, mesh->ring_start[mesh->vertex_count]);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        const Index begin = mesh->ring_start[chunk_begin(chunks, c)];
        COPY(mesh->ring + begin, rings[c], mesh->ring_start[chunk_begin(chunks, c + 1)] - begin);
        free(rings[c]);
    }
}

bool mesh_on_boundary(const Mesh *mesh, Count vertex) {
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const Count base = (Count)mesh->star[s] * (mesh->dim + 1);
        for (Count side = base; side <= base + mesh->dim; side++) {
            if (mesh->across[side] == ACROSS_BOUNDARY && mesh->cells[side] != vertex) {
                return true;
            }
        }
    }
    return false;
}

void mesh_free(Mesh *mesh) {
    pool_free(&mesh->pool);
    *mesh = (Mesh){0};
}
