#include "support/specimens.h"

#include "base/random.h"
#include "support/nodes.h"
#include "support/shapes.h"

#include <check.h>

enum { CIRCLE_EDGES = 24, CRACK_SIDE_2D = 12, CRACK_SIDE_3D = 6 };

static Mesh circle(uint64_t seed) {
    double x[CIRCLE_EDGES][2];
    for (int i = 0; i < CIRCLE_EDGES; i++) {
        const double angle = 2 * M_PI * (i + 0.2 * random_signed(&seed)) / CIRCLE_EDGES;
        x[i][0] = cos(angle);
        x[i][1] = sin(angle);
    }
    return shapes_polyline(2, CIRCLE_EDGES, x[0], true);
}

/* What the layers stand on: a circle or sphere, or else the unit interval or square. */
static Mesh floor_of(SpecimenKind kind, int dim, uint64_t seed) {
    const LatticeKind box = dim == 2 ? LATTICE_INTERVAL : LATTICE_SQUARE;
    switch (kind) {
    case SPECIMEN_GRADED:
        return dim == 2 ? circle(seed) : test_mesh(box, 4, 0.15, seed);
    case SPECIMEN_LAYERED:
        return dim == 2 ? circle(seed) : test_mesh(LATTICE_ICOSPHERE, 3, 0.1, seed);
    case SPECIMEN_CRACKED:
        return test_mesh(box, dim == 2 ? CRACK_SIDE_2D : CRACK_SIDE_3D, 0, seed);
    default:
        return test_mesh(box, dim == 2 ? 20 : 7, 0.2, seed);
    }
}

static int layers_of(SpecimenKind kind, int dim) {
    static const int counts[][2] = {[SPECIMEN_GRADED] = {28, 18},
                                    [SPECIMEN_LAYERED] = {14, 8},
                                    [SPECIMEN_THIN] = {4, 2},
                                    [SPECIMEN_CURVED] = {16, 6},
                                    [SPECIMEN_CRACKED] = {CRACK_SIDE_2D, CRACK_SIDE_3D}};
    return counts[kind][dim - 2];
}

/* The point at the share `h` of the way from the floor's point `p` to the roof. */
static void place(SpecimenKind kind, int dim, const double p[3], double h, double x[3]) {
    const double wave = sin(2 * M_PI * p[0]) * cos(M_PI * p[1]);
    const double bump = pow(sin(M_PI * p[0]), 4) * (dim == 2 ? 1 : sin(M_PI * p[1]));
    COPY(x, p, 3);
    if (kind == SPECIMEN_GRADED || kind == SPECIMEN_LAYERED) {
        if (kind == SPECIMEN_GRADED && dim == 3) {
            x[0] -= 0.5, x[1] -= 0.5, x[2] = 0.8;
        }
        const double radius =
            kind == SPECIMEN_GRADED ? pow(1000, h) : 1 + (pow(2000, h) - 1) / 2000;
        const double scale = radius / sqrt(small_dot(3, x, x));
        for (int k = 0; k < 3; k++) {
            x[k] *= scale;
        }
    } else if (kind == SPECIMEN_THIN) {
        x[dim - 1] = 0.02 * h + 0.008 * wave * (1 - h);
    } else if (kind == SPECIMEN_CURVED) {
        x[dim - 1] = h + 0.04 * bump * (1 - h) + 0.05 * wave * h;
    } else {
        x[0] += 0.1 * sin(M_PI * h);
        x[dim - 1] = h;
    }
}

/* Cuts the prism over a floor facet into simplices. Its corners rise in the order of their
 * numbers, so neighbours cut their common side alike. */
static Index *cut_prism(int dim, const Index *facet, Index below, Index above, Index *out) {
    Index sorted[3] = {0};
    for (int i = 0; i < dim; i++) {
        int rank = 0;
        for (int j = 0; j < dim; j++) {
            rank += facet[j] < facet[i];
        }
        sorted[rank] = facet[i];
    }
    for (int rising = 0; rising < dim; rising++) {
        for (int i = 0; i < dim; i++) {
            *out++ = sorted[i] + (i < rising ? above : below);
        }
        *out++ = sorted[rising] + above;
    }
    return out;
}

static bool on_crack(const Mesh *floor, int layers, Count vertex) {
    return floor->x[vertex % floor->vertex_count * floor->space] == 0.5 &&
           2 * (vertex / floor->vertex_count) > layers;
}

/* Gives the cells beyond the middle of the floor their own copies of the crack's vertices. */
static void open_crack(const Mesh *floor, int layers, Mesh *mesh) {
    const int corners = mesh->dim + 1;
    for (Count v = 0, count = mesh->vertex_count; v < count; v++) {
        if (!on_crack(floor, layers, v)) {
            continue;
        }
        const Count copy = mesh->vertex_count++;
        COPY(mesh->x + copy * mesh->space, mesh->x + v * mesh->space, mesh->space);
        for (Count i = 0; i < mesh->cell_count * corners; i++) {
            const Index *cell = mesh->cells + i - i % corners;
            for (int c = 0; c < corners && mesh->cells[i] == v; c++) {
                if (cell[c] < count &&
                    floor->x[cell[c] % floor->vertex_count * floor->space] > 0.5) {
                    mesh->cells[i] = (Index)copy;
                }
            }
        }
    }
}

static Specimen ellipsoid(uint64_t seed) {
    Specimen made = {.mesh = test_mesh(LATTICE_ICOSPHERE, 5, 0.2, seed)};
    for (Count v = 0; v < made.mesh.vertex_count; v++) {
        made.mesh.x[3 * v] *= 1.6;
    }
    return made;
}

static Specimen torus(void) {
    return (Specimen){
        .mesh = shapes_mapped(
            LATTICE_SQUARE, 24, 0,
            "(1 + 0.3*cos(2*pi*y))*cos(2*pi*x);(1 + 0.3*cos(2*pi*y))*sin(2*pi*x);0.3*sin(2*pi*y)")};
}

Specimen specimen_make(SpecimenKind kind, int dim, uint64_t seed) {
    if (kind == SPECIMEN_SURFACE || kind == SPECIMEN_TORUS) {
        return kind == SPECIMEN_TORUS ? torus() : ellipsoid(seed);
    }
    Mesh floor = floor_of(kind, dim, seed);
    const int layers = layers_of(kind, dim);
    const Index row = (Index)floor.vertex_count;
    Mesh mesh = {.dim = dim, .space = dim, .vertex_count = (Count)row * (layers + 1)};
    mesh.cell_count = floor.cell_count * layers * dim;
    mesh.x = POOL_NEW(&mesh.pool, double, 2 * mesh.vertex_count * dim);
    mesh.cells = POOL_NEW(&mesh.pool, Index, mesh.cell_count * (dim + 1));
    for (Count v = 0; v < mesh.vertex_count; v++) {
        const Count layer = v / row;
        const bool shaken = kind != SPECIMEN_LAYERED && layer > 0 && layer < layers;
        const double h = ((double)layer + 0.15 * shaken * random_signed(&seed)) / layers;
        double p[3] = {0}, x[3];
        COPY(p, floor.x + v % row * floor.space, floor.space);
        place(kind, dim, p, h, x);
        COPY(mesh.x + v * dim, x, dim);
    }
    Index *out = mesh.cells;
    for (Index layer = 0; layer < layers; layer++) {
        for (Count f = 0; f < floor.cell_count; f++) {
            out = cut_prism(dim, floor.cells + f * dim, layer * row, (layer + 1) * row, out);
        }
    }
    for (Index *cell = mesh.cells; cell < out; cell += dim + 1) {
        if (simplex_measure(dim, dim, mesh.x, cell) < 0) {
            SWAP(Index, cell[0], cell[1]);
        }
    }
    if (kind == SPECIMEN_CRACKED) {
        open_crack(&floor, layers, &mesh);
    }
    mesh_connect(&mesh);
    const Index *facets = POOL_COPY(&mesh.pool, Index, floor.cells, floor.cell_count * dim);
    const Specimen made = {mesh, row, floor.cell_count, facets};
    mesh_free(&floor);
    return made;
}

static void write_simplices(FILE *file, int dim, int tag, const Index *corners, Count count,
                            Count before) {
    for (Count i = 0; i < count; i++) {
        fprintf(file, "%td %d 2 %d %d", before + i + 1, dim == 3 ? 4 : dim, tag, tag);
        for (int c = 0; c <= dim; c++) {
            fprintf(file, " %d", corners[i * (dim + 1) + c] + 1);
        }
        fputc('\n', file);
    }
}

void specimen_write(const Specimen *specimen, const char *path) {
    const Mesh *mesh = &specimen->mesh;
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");
    fprintf(file, "$PhysicalNames\n1\n%d 1 \"floor\"\n$EndPhysicalNames\n", mesh->dim - 1);
    fprintf(file, "$Nodes\n%td\n", mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double x[3] = {0};
        COPY(x, mesh->x + v * mesh->space, mesh->space);
        fprintf(file, "%td %.17g %.17g %.17g\n", v + 1, x[0], x[1], x[2]);
    }
    fprintf(file, "$EndNodes\n$Elements\n%td\n", specimen->facet_count + mesh->cell_count);
    write_simplices(file, mesh->dim - 1, 1, specimen->floor, specimen->facet_count, 0);
    write_simplices(file, mesh->dim, 2, mesh->cells, mesh->cell_count, specimen->facet_count);
    fprintf(file, "$EndElements\n");
    ck_assert_int_eq(fclose(file), 0);
}

double *specimen_read(Specimen *specimen, const char *path) {
    Mesh *mesh = &specimen->mesh;
    Document document = nodes_read(path);
    ck_assert_int_eq(document.vertex_count, mesh->vertex_count);
    double *x = POOL_NEW(&mesh->pool, double, mesh->vertex_count * mesh->space);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        COPY(x + v * mesh->space, document.x + 3 * v, mesh->space);
    }
    document_free(&document);
    return x;
}
