#include "mesh/generate.h"

#include "expr/expr.h"
#include "mesh/weld.h"

#include <stdlib.h>
#include <strings.h>

static const double MAX_CELLS = 4e8; /* Their corners can still be counted in an Index. */

Status generate_kind(const char *name, LatticeKind *kind, Log *log) {
    static const char *const names[] = {"interval", "square", "crisscross", "cube", "icosphere"};
    for (int k = 0; k < COUNT_OF(names); k++) {
        if (strcasecmp(name, names[k]) == 0) {
            *kind = (LatticeKind)k;
            return STATUS_OK;
        }
    }
    return FAIL(log, STATUS_USAGE,
                "there is no mesh kind '%s'; use interval, square, crisscross, cube or icosphere",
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
static uint8_t box_side(const Mesh *lattice, const Index *corner, int opposite) {
    const int dim = lattice->dim;
    int side = 0;
    for (; side < 2 * dim - 1; side++) {
        bool all = true;
        for (int j = 0; j <= dim; j++) {
            all &= j == opposite || lattice->x[(Count)corner[j] * dim + side / 2] == side % 2;
        }
        if (all) {
            break;
        }
    }
    return (uint8_t)side;
}

/* Copies the lattice with welded vertices made one, less the cells that this collapses. Returns
 * [cell][corner]: one more than the box's side opposite the corner, or 0. */
static uint8_t *weld(const Mesh *lattice, const Index *master, Generated *out) {
    Index *number = NEW(Index, lattice->vertex_count);
    for (Count v = 0; v < lattice->vertex_count; v++) {
        if (master[v] == v) {
            memmove(out->x + 3 * out->vertex_count, out->x + 3 * v, 3 * sizeof(double));
            number[v] = (Index)out->vertex_count++;
        }
    }
    const int width = lattice->dim + 1;
    out->cells = POOL_NEW(&out->pool, Index, lattice->cell_count * width);
    uint8_t *sides = POOL_NEW(&out->pool, uint8_t, lattice->cell_count * width);
    for (Count c = 0; c < lattice->cell_count; c++) {
        const Index *corner = lattice->cells + c * width;
        const Count base = out->cell_count * width;
        bool distinct = true;
        for (int j = 0; j < width; j++) {
            const bool outer = lattice->across[c * width + j] == ACROSS_BOUNDARY;
            sides[base + j] = outer ? box_side(lattice, corner, j) + 1 : 0;
            out->cells[base + j] = number[master[corner[j]]];
            for (int i = 0; i < j; i++) {
                distinct &= out->cells[base + i] != out->cells[base + j];
            }
        }
        out->cell_count += distinct;
    }
    free(number);
    return sides;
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

/* Turns the cells back when the map is a mirror, and warns when it folds them. */
static void orient(Generated *out, uint8_t *sides, Log *log) {
    const int width = out->dim + 1;
    Count positive = 0;
    Count negative = 0;
    for (Count c = 0; c < out->cell_count; c++) {
        const Matrix e = simplex_edges(out->dim, 3, out->x, out->cells + c * width);
        positive += matrix_det(out->dim, &e) > 0;
        negative += matrix_det(out->dim, &e) < 0;
    }
    for (Count c = 0; negative > positive && c < out->cell_count; c++) {
        SWAP(Index, out->cells[c * width], out->cells[c * width + 1]);
        SWAP(uint8_t, sides[c * width], sides[c * width + 1]);
    }
    const Count folded = out->cell_count - count_max(positive, negative);
    if (folded > 0) {
        log_warn(log, "--map folds or flattens %td of the %td cells", folded, out->cell_count);
    }
}

static void list_sides(Generated *out, const uint8_t *sides) {
    static const char *const names[][GENERATE_SIDES] = {
        {"left", "right"},
        {"left", "right", "bottom", "top"},
        {"left", "right", "front", "back", "bottom", "top"}};
    const int dim = out->dim;
    Mesh mesh = {.dim = dim,
                 .vertex_count = out->vertex_count,
                 .cell_count = out->cell_count,
                 .cells = out->cells};
    mesh_connect(&mesh);
    const Count corners = out->cell_count * (dim + 1);
    Count outer = 0;
    for (Count i = 0; i < corners; i++) {
        outer += sides[i] > 0;
    }
    out->facets = POOL_NEW(&out->pool, Index, outer * dim);
    out->side_count = outer > 0 ? 2 * dim : 0;
    for (int side = 0; side < out->side_count; side++) {
        for (Count i = 0; i < corners; i++) {
            if (sides[i] != side + 1 || mesh.across[i] != ACROSS_BOUNDARY) {
                continue;
            }
            /* The facet opposite corner j, in the cell's order, faces outward when j is even. */
            const int opposite = (int)(i % (dim + 1));
            Index *facet = out->facets + dim * out->facet_count++;
            for (int j = 0; j < dim; j++) {
                facet[j] = out->cells[i - opposite + j + (j >= opposite)];
            }
            if (dim > 1 && opposite % 2 == 1) {
                SWAP(Index, facet[0], facet[1]);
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
    uint8_t *sides = weld(lattice, master, out);
    out->dim = lattice->dim;
    out->space = used_axes(out);
    if (out->cell_count == 0 || out->space < out->dim) {
        return FAIL(log, STATUS_USAGE,
                    "--map flattens the whole mesh; give a map that keeps its %d dimension%s, or a "
                    "larger -n",
                    out->dim, out->dim > 1 ? "s" : "");
    }
    if (out->space == out->dim) {
        orient(out, sides, log);
    }
    list_sides(out, sides);
    return STATUS_OK;
}

Status generate(const GenerateOptions *options, Generated *generated, Log *log) {
    *generated = (Generated){0};
    if (options->n < 1 || lattice_cell_count(options->kind, (double)options->n) > MAX_CELLS) {
        return FAIL(log, STATUS_USAGE,
                    "-n %td is out of range; give 1 or more, for at most %.0f cells", options->n,
                    MAX_CELLS);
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
