#include "mesh/generate.h"

#include "expr/expr.h"
#include "mesh/weld.h"
#include "mesh/whole.h"

#include <stdlib.h>
#include <strings.h>

static const double MAX_SAMPLES = 4e8; /* Their corners can still be counted in an Index. */

Status generate_kind(const char *name, LatticeKind *kind, Log *log) {
    static const char *const names[] = {"interval",  "square", "crisscross", "cube",
                                        "icosphere", "quads",  "hexes"};
    for (int k = 0; k < COUNT_OF(names); k++) {
        if (strcasecmp(name, names[k]) == 0) {
            *kind = (LatticeKind)k;
            return STATUS_OK;
        }
    }
    return FAIL(log, STATUS_USAGE,
                "there is no mesh kind '%s'; use interval, square, crisscross, quads, cube, "
                "hexes or icosphere",
                name);
}

/* Coordinates that the map leaves out are NULL, and stay as they are. */
typedef struct {
    const Expr *coordinate[3];
} Map;

static Status parse_map(const char *text, Map *map, Pool *pool, Log *log) {
    for (int k = 0; text; k++) {
        if (k == 3) {
            return FAIL(log, STATUS_USAGE, "--map has more than three parts; write 'X;Y;Z'");
        }
        const char *end = strchr(text, ';');
        const int length = (int)(end ? (size_t)(end - text) : strlen(text));
        const char *part = pool_format(pool, "%.*s", length, text);
        if (expr_parse(part, (Constants){0}, pool, &map->coordinate[k], log) != STATUS_OK) {
            log_place(log, "--map, part %d", k + 1);
            return STATUS_USAGE;
        }
        text = end ? end + 1 : NULL;
    }
    return STATUS_OK;
}

/* Fills x, [vertex][3]. */
static Status apply_map(const Map *map, const Mesh *lattice, double *x, Log *log) {
    const Frame frame = frame_identity(lattice->space);
    const Count count = lattice->vertex_count;
    for (Count v = 0; v < count; v++) {
        frame_to_world(&frame, lattice->x + v * lattice->space, x + 3 * v);
    }
    Status status = STATUS_OK;
    double *value = NEW(double, count);
    for (int k = 0; k < 3 && map->coordinate[k]; k++) {
        expr_evaluate(map->coordinate[k], (ExprPoints){&frame, count, lattice->x, NULL},
                      (ExprValues){.value = value});
        for (Count v = 0; v < count && status == STATUS_OK; v++) {
            x[3 * v + k] = value[v];
            if (!isfinite(value[v])) {
                double at[3];
                frame_to_world(&frame, lattice->x + v * lattice->space, at);
                status = FAIL(log, STATUS_USAGE,
                              "--map: '%s' is not finite at (%g, %g, %g); give a map that is "
                              "defined on the whole mesh",
                              expr_text(map->coordinate[k]), at[0], at[1], at[2]);
            }
        }
    }
    free(value);
    return status;
}

/* Seams are found before the vertices are shaken, and are not shaken, so that both banks match. */
static Status place_vertices(const GenerateOptions *options, Mesh *lattice, Index **master,
                             Generated *out, Log *log) {
    Map map = {0};
    TRY(parse_map(options->map, &map, &out->pool, log));
    out->x = POOL_NEW(&out->pool, double, 3 * lattice->vertex_count);
    TRY(apply_map(&map, lattice, out->x, log));
    *master = pool_adopt(&lattice->pool, weld_seams(lattice, out->x));
    uint8_t *held = POOL_NEW(&lattice->pool, uint8_t, lattice->vertex_count);
    for (Count v = 0; v < lattice->vertex_count; v++) {
        if ((*master)[v] != v) {
            held[v] = held[(*master)[v]] = 1;
        }
    }
    lattice_jitter(lattice, options->n, options->jitter, options->seed, held);
    return apply_map(&map, lattice, out->x, log);
}

/* The side of the unit box that a boundary facet lies on: 2 k for x[k] = 0, 2 k + 1 for 1. */
static int box_side(const Mesh *lattice, const Index *vertex, int count) {
    const int dim = lattice->dim;
    int side = 0;
    for (; side < 2 * dim - 1; side++) {
        bool all = true;
        for (int j = 0; j < count; j++) {
            all &= lattice->x[(Count)vertex[j] * dim + side / 2] == side % 2;
        }
        if (all) {
            break;
        }
    }
    return side;
}

/* Copies the lattice with welded vertices made one, less the cells that this collapses. Returns
 * [cell][corner]: the lattice's own vertex. */
static Index *weld(const Mesh *lattice, const Index *master, Generated *out) {
    Index *number = NEW(Index, lattice->vertex_count);
    for (Count v = 0; v < lattice->vertex_count; v++) {
        if (master[v] == v) {
            memmove(out->x + 3 * out->vertex_count, out->x + 3 * v, 3 * sizeof(double));
            number[v] = (Index)out->vertex_count++;
        }
    }
    const int width = shape_corners(out->shape);
    out->cells = POOL_NEW(&out->pool, Index, whole_count(lattice) * width);
    Index *origin = POOL_NEW(&out->pool, Index, whole_count(lattice) * width);
    for (Count c = 0; c < whole_count(lattice); c++) {
        const Count base = out->cell_count * width;
        bool distinct = true;
        for (int j = 0; j < width; j++) {
            origin[base + j] = whole_corners(lattice, c)[j];
            out->cells[base + j] = number[master[origin[base + j]]];
            for (int i = 0; i < j; i++) {
                distinct &= out->cells[base + i] != out->cells[base + j];
            }
        }
        out->cell_count += distinct;
    }
    free(number);
    return origin;
}

static int used_axes(const Generated *out) {
    int space = 0;
    for (Count i = 0; i < 3 * out->vertex_count; i++) {
        if (out->x[i] != 0 && i % 3 >= space) {
            space = (int)(i % 3) + 1;
        }
    }
    return space;
}

/* 1 or -1 for a cell that has that sign at every corner, and otherwise 0. */
static int cell_sign(const Generated *out, const Index *corner) {
    const ShapeTable *table = shape_table(out->shape);
    int sum = 0;
    for (int i = 0; i < table->corner_simplex_count; i++) {
        Index vertex[4] = {0};
        for (int j = 0; j <= out->dim; j++) {
            vertex[j] = corner[table->corner_simplices[i][j]];
        }
        const Matrix e = simplex_edges(out->dim, 3, out->x, vertex);
        sum += (matrix_det(out->dim, &e) > 0) - (matrix_det(out->dim, &e) < 0);
    }
    return sum / table->corner_simplex_count;
}

/* Exchanges the first two corners, and with them those that must follow. */
static void mirror(Shape shape, Index *corner) {
    for (int i = 0; i < (shape <= SHAPE_TETRAHEDRON ? 1 : shape_corners(shape)); i += 2) {
        SWAP(Index, corner[i], corner[i + 1]);
    }
}

/* Turns the cells back when the map is a mirror, and warns when it folds them. */
static void orient(Generated *out, Index *origin, Log *log) {
    const int width = shape_corners(out->shape);
    Count positive = 0;
    Count negative = 0;
    for (Count c = 0; c < out->cell_count; c++) {
        const int sign = cell_sign(out, out->cells + c * width);
        positive += sign > 0;
        negative += sign < 0;
    }
    for (Count c = 0; negative > positive && c < out->cell_count; c++) {
        mirror(out->shape, out->cells + c * width);
        mirror(out->shape, origin + c * width);
    }
    const Count folded = out->cell_count - count_max(positive, negative);
    if (folded > 0) {
        log_warn(log, "--map folds or flattens %td of the %td cells", folded, out->cell_count);
    }
}

/* The welded cells, connected, with their corners as they are. */
static Mesh connect_welded(const Generated *out) {
    Mesh mesh = {.dim = out->dim,
                 .vertex_count = out->vertex_count,
                 .cell_count = out->cell_count,
                 .cells = out->cells};
    if (out->shape <= SHAPE_TETRAHEDRON) {
        mesh_connect(&mesh);
    } else {
        uint8_t *shapes = POOL_NEW(&mesh.pool, uint8_t, out->cell_count);
        memset(shapes, (int)out->shape, (size_t)out->cell_count);
        mesh_set_cells(&mesh, out->cell_count, shapes, shape_corners(out->shape), out->cells);
    }
    return mesh;
}

/* The side of the box that a facet of a welded cell came from. */
static int side_of(const Mesh *lattice, const Generated *out, const Index *origin, Count cell,
                   const Index *facet, int count) {
    const int width = shape_corners(out->shape);
    Index before[4] = {0};
    for (int j = 0; j < count; j++) {
        for (Count i = cell * width; i < (cell + 1) * width; i++) {
            before[j] = out->cells[i] == facet[j] ? origin[i] : before[j];
        }
    }
    return box_side(lattice, before, count);
}

static void list_sides(const Mesh *lattice, Generated *out, const Index *origin) {
    static const char *const names[][GENERATE_SIDES] = {
        {"left", "right"},
        {"left", "right", "bottom", "top"},
        {"left", "right", "front", "back", "bottom", "top"}};
    const int dim = out->dim;
    const ShapeTable *table = shape_table(out->shape);
    const int width = shape_corners(table->facets[0].shape);
    const Count facets = out->cell_count * table->facet_count;
    Mesh mesh = connect_welded(out);
    Count outer = 0;
    for (Count i = 0; i < facets; i++) {
        outer += whole_across(&mesh, i / table->facet_count, (int)(i % table->facet_count)) ==
                 ACROSS_BOUNDARY;
    }
    out->facets = POOL_NEW(&out->pool, Index, outer * width);
    out->side_count = lattice->space == dim ? 2 * dim : 0;
    for (int side = 0; side < out->side_count; side++) {
        for (Count cell = 0; cell < out->cell_count; cell++) {
            for (int f = 0; f < table->facet_count; f++) {
                Index facet[4];
                if (whole_across(&mesh, cell, f) == ACROSS_BOUNDARY &&
                    side_of(lattice, out, origin, cell, facet,
                            whole_facet(&mesh, cell, f, facet)) == side) {
                    COPY(out->facets + width * out->facet_count, facet, width);
                    out->facet_count++;
                }
            }
        }
        out->side_name[side] = names[dim - 1][side];
        out->side_start[side + 1] = out->facet_count;
    }
    mesh_free(&mesh);
}

static Status build(const GenerateOptions *options, Mesh *lattice, Generated *out, Log *log) {
    Index *master = NULL;
    TRY(place_vertices(options, lattice, &master, out, log));
    out->dim = lattice->dim;
    out->shape = whole_shape(lattice, 0);
    Index *origin = weld(lattice, master, out);
    out->space = used_axes(out);
    if (out->cell_count == 0 || out->space < out->dim) {
        return FAIL(log, STATUS_USAGE,
                    "--map flattens the whole mesh; give a map that keeps its %d dimension%s, or a "
                    "larger -n",
                    out->dim, out->dim > 1 ? "s" : "");
    }
    if (lattice->whole && out->cell_count < whole_count(lattice)) {
        return FAIL(log, STATUS_USAGE,
                    "--map draws an edge of some %s into a point; give a map that does not, or "
                    "use the kind %s",
                    shape_name(out->shape), out->dim == 2 ? "square" : "cube");
    }
    if (out->space == out->dim) {
        orient(out, origin, log);
    }
    list_sides(lattice, out, origin);
    return STATUS_OK;
}

Status generate(const GenerateOptions *options, Generated *generated, Log *log) {
    *generated = (Generated){0};
    const int samples = options->kind == LATTICE_HEXES ? 8 : options->kind == LATTICE_QUADS ? 4 : 1;
    const double most = MAX_SAMPLES / samples;
    if (options->n < 1 || lattice_cell_count(options->kind, (double)options->n) > most) {
        return FAIL(log, STATUS_USAGE,
                    "-n %td is out of range; give 1 or more, for at most %.0f cells", options->n,
                    most);
    }
    if (!(options->jitter >= 0 && isfinite(options->jitter))) {
        return FAIL(log, STATUS_USAGE, "--jitter %g is no fraction of a cell; give 0 or more",
                    options->jitter);
    }
    Mesh lattice = lattice_create(options->kind, options->n);
    const Status status = build(options, &lattice, generated, log);
    mesh_free(&lattice);
    return status;
}

void generated_free(Generated *generated) {
    pool_free(&generated->pool);
    *generated = (Generated){0};
}
