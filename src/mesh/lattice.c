#include "mesh/lattice.h"

#include "base/random.h"
#include "mesh/soundness.h"

#include <stdlib.h>

double lattice_cell_count(LatticeKind kind, double n) {
    const double counts[] = {n, 2 * n * n, 4 * n * n, 6 * n * n * n, 20 * n * n, n * n, n * n * n};
    return counts[kind];
}

static Mesh allocate(int dim, int space, Count vertex_count, double cell_count) {
    Mesh mesh = {
        .dim = dim, .space = space, .vertex_count = vertex_count, .cell_count = (Count)cell_count};
    mesh.x = POOL_NEW(&mesh.pool, double, (vertex_count * space));
    mesh.cells = POOL_NEW(&mesh.pool, Index, mesh.cell_count * (dim + 1));
    return mesh;
}

/* The cells of one box of the grid. Bit k of a corner is its offset along axis k; CENTRE is the
 * box's own extra vertex. The cube is cut as Kuhn's, along every path from corner 0 to corner 7. */
enum { CENTRE = 8 };
static const struct {
    int dim, count;
    int corner[6][4];
} BOXES[] = {
    [LATTICE_INTERVAL] = {1, 1, {{0, 1}}},
    [LATTICE_SQUARE] = {2, 2, {{0, 1, 3}, {0, 3, 2}}},
    [LATTICE_CRISSCROSS] = {2, 4, {{0, 1, CENTRE}, {1, 3, CENTRE}, {3, 2, CENTRE}, {2, 0, CENTRE}}},
    [LATTICE_CUBE] =
        {3,
         6,
         {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}},
};

static Count power(Count base, int exponent) {
    return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/* A grid of side^dim points, at (i + offset) / n along each axis. */
static void place_grid(double *x, int dim, Count side, double offset, Count n) {
    const Count count = power(side, dim);
    for (Count v = 0; v < count; v++) {
        Count rest = v;
        for (int k = 0; k < dim; k++, rest /= side) {
            x[v * dim + k] = ((double)(rest % side) + offset) / (double)n;
        }
    }
}

static Mesh create_box(LatticeKind kind, Count n) {
    const int dim = BOXES[kind].dim;
    const Count grid = power(n + 1, dim);
    const Count boxes = power(n, dim);
    const bool centres = kind == LATTICE_CRISSCROSS;
    Mesh mesh =
        allocate(dim, dim, grid + (centres ? boxes : 0), lattice_cell_count(kind, (double)n));
    place_grid(mesh.x, dim, n + 1, 0, n);
    if (centres) {
        place_grid(mesh.x + grid * dim, dim, n, 0.5, n);
    }
    Index *out = mesh.cells;
    for (Count box = 0; box < boxes; box++) {
        const Count i = box % n;
        const Count j = box / n % n;
        const Count k = box / n / n;
        for (int c = 0; c < BOXES[kind].count; c++) {
            for (int corner = 0; corner <= dim; corner++) {
                const int bits = BOXES[kind].corner[c][corner];
                const Count row = (k + (bits >> 2 & 1)) * (n + 1) + j + (bits >> 1 & 1);
                *out++ = (Index)(bits == CENTRE ? grid + box : row * (n + 1) + i + (bits & 1));
            }
        }
    }
    return mesh;
}

/* Each box of the grid as one cell. */
static Mesh create_grid(Shape shape, Count n) {
    const int dim = shape_dim(shape), width = shape_corners(shape);
    const Count count = power(n, dim);
    Mesh mesh = {.dim = dim, .space = dim, .vertex_count = power(n + 1, dim)};
    mesh.x = POOL_NEW(&mesh.pool, double, (mesh.vertex_count * dim));
    place_grid(mesh.x, dim, n + 1, 0, n);
    uint8_t *shapes = memset(NEW(uint8_t, count), (int)shape, (size_t)count);
    Index *corner = NEW(Index, count * width);
    for (Count box = 0; box < count; box++) {
        for (int i = 0; i < width; i++) {
            const int *at = shape_table(shape)->reference[i];
            const Count row = (box / n / n + at[2]) * (n + 1) + box / n % n + at[1];
            corner[box * width + i] = (Index)(row * (n + 1) + box % n + at[0]);
        }
    }
    mesh_set_cells(&mesh, count, shapes, width, corner);
    free(shapes);
    free(corner);
    return mesh;
}

static void normalise(double *x) {
    const double length = sqrt(small_dot(3, x, x));
    FOR_SMALL (k, 3) {
        x[k] /= length;
    }
}

/* An icosahedron whose faces are being cut into n^2 triangles each. */
typedef struct {
    Count n;
    double corner[12][3];
    Count edge_first[12][12]; /* The first vertex inside an edge, or 0 before it has any. */
    Count vertex_count;
} Icosahedron;

/* The number of the vertex with the barycentric weights `w`, which sum to n, on a face. One inside
 * the face is new at each call. */
static Count face_vertex(Icosahedron *ico, const int face[3], const Count w[3]) {
    for (int k = 0; k < 3; k++) {
        if (w[k] == ico->n) {
            return face[k];
        }
    }
    for (int k = 0; k < 3; k++) {
        if (w[k] == 0) {
            const int low = face[(k + 1) % 3] < face[(k + 2) % 3] ? (k + 1) % 3 : (k + 2) % 3;
            Count *first = &ico->edge_first[face[low]][face[3 - k - low]];
            if (*first == 0) {
                *first = ico->vertex_count;
                ico->vertex_count += ico->n - 1;
            }
            return *first + w[low] - 1;
        }
    }
    return ico->vertex_count++;
}

/* Cuts a face row by row, writing its cells to `out`; returns their end. */
static Index *cut_face(Icosahedron *ico, const int face[3], Mesh *mesh, Index *out) {
    Index *above = POOL_NEW(&mesh->pool, Index, ico->n + 1);
    Index *below = POOL_NEW(&mesh->pool, Index, ico->n + 1);
    for (Count row = 0; row <= ico->n; row++) {
        for (Count i = 0; i <= row; i++) {
            const Count w[3] = {ico->n - row, row - i, i};
            below[i] = (Index)face_vertex(ico, face, w);
            double *x = mesh->x + (Count)below[i] * 3;
            FOR_SMALL (k, 3) {
                x[k] = (double)w[0] * ico->corner[face[0]][k] +
                       (double)w[1] * ico->corner[face[1]][k] +
                       (double)w[2] * ico->corner[face[2]][k];
            }
            normalise(x);
        }
        for (Count i = 0; i < row; i++) {
            const Index pair[6] = {above[i], below[i],     below[i + 1],
                                   above[i], below[i + 1], above[i + 1]};
            const int count = i + 1 < row ? 6 : 3;
            COPY(out, pair, count);
            out += count;
        }
        SWAP(Index *, above, below);
    }
    return out;
}

/* The corners are the cyclic shifts of (0, +-1, +-golden ratio). Edges have length 2, and the next
 * nearest corners are 3.2 apart. */
static Mesh create_icosphere(Count n) {
    Icosahedron ico = {.n = n, .vertex_count = 12};
    for (int v = 0; v < 12; v++) {
        ico.corner[v][(v / 4 + 1) % 3] = v & 1 ? -1 : 1;
        ico.corner[v][(v / 4 + 2) % 3] = (v & 2 ? -1 : 1) * (1 + sqrt(5)) / 2;
    }
    Mesh mesh = allocate(2, 3, 10 * n * n + 2, lattice_cell_count(LATTICE_ICOSPHERE, (double)n));
    Index *out = mesh.cells;
    for (int triple = 0; triple < 12 * 12 * 12; triple++) {
        const int face[3] = {triple / 144, triple / 12 % 12, triple % 12};
        Matrix corners;
        bool is_face = face[0] < face[1] && face[0] < face[2] && face[1] != face[2];
        for (int k = 0; k < 3; k++) {
            COPY(corners.at[k], ico.corner[face[k]], 3);
            is_face &= small_distance(3, ico.corner[face[k]], ico.corner[face[(k + 1) % 3]]) < 3;
        }
        if (is_face && matrix_det(3, &corners) > 0) {
            out = cut_face(&ico, face, &mesh, out);
        }
    }
    return mesh;
}

Mesh lattice_create(LatticeKind kind, Count n) {
    if (kind == LATTICE_QUADS || kind == LATTICE_HEXES) {
        return create_grid(kind == LATTICE_QUADS ? SHAPE_QUADRILATERAL : SHAPE_HEXAHEDRON, n);
    }
    Mesh mesh = kind == LATTICE_ICOSPHERE ? create_icosphere(n) : create_box(kind, n);
    mesh_connect(&mesh);
    return mesh;
}

/* The least signed size of the cells round a vertex; on the sphere, of their cones to the centre.
 */
static double least_cell(const Mesh *mesh, Count vertex) {
    double least = INFINITY;
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const Index *corner = mesh->cells + (Count)mesh->star[s] * (mesh->dim + 1);
        Matrix e = simplex_edges(mesh->dim, mesh->space, mesh->x, corner);
        for (int k = 0; mesh->space > mesh->dim && k < 3; k++) {
            e.at[k][2] = mesh->x[(Count)corner[0] * 3 + k];
        }
        least = real_min(least, matrix_det(mesh->space, &e));
    }
    return least;
}

static bool star_is_valid(const Mesh *mesh, Count vertex) {
    for (Count s = mesh->star_start[vertex]; s < mesh->star_start[vertex + 1]; s++) {
        const bool own = mesh->cells[(Count)mesh->star[s] * (mesh->dim + 1)] == vertex;
        if (own && !whole_is_valid(mesh, mesh->x, sample_owner(mesh, mesh->star[s]))) {
            return false;
        }
    }
    return true;
}

/* Halves the shift until no cell round the vertex is under `floor`; gives it up in the end. */
static void shift_vertex(Mesh *mesh, Count vertex, const double *shift, double floor) {
    double *x = mesh->x + vertex * mesh->space;
    double home[3];
    COPY(home, x, mesh->space);
    for (int halvings = 0; halvings < 16; halvings++) {
        for (int k = 0; k < mesh->space; k++) {
            x[k] = home[k] + ldexp(shift[k], -halvings);
        }
        if (mesh->space > mesh->dim) {
            normalise(x);
        }
        if (least_cell(mesh, vertex) >= floor && star_is_valid(mesh, vertex)) {
            return;
        }
    }
    COPY(x, home, mesh->space);
}

void lattice_jitter(Mesh *mesh, Count n, double amount, uint64_t seed, const uint8_t *held) {
    if (amount == 0) {
        return;
    }
    /* The icosahedron's own corners have the sphere's smallest cells. */
    const double floor = 0.1 * least_cell(mesh, 0);
    uint64_t state = random_bits(&seed);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double shift[3] = {0};
        for (int k = 0; k < mesh->space; k++) {
            const double x = mesh->x[v * mesh->space + k];
            const bool on_side = mesh->space == mesh->dim && (x == 0 || x == 1);
            shift[k] = on_side ? 0 : amount * random_signed(&state) / (double)n;
        }
        if (!held || !held[v]) {
            shift_vertex(mesh, v, shift, floor);
        }
    }
}
