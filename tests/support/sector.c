#include "support/sector.h"

#include "expr/expr.h"
#include "support/nodes.h"
#include "support/walls.h"

void sector_make(const char *kind, int order, const char *options) {
    cli_ok("gmsh -3 \"$ROOT/tests/samples/sector.geo\" -setstring kind %s -order %d %s -o a.msh",
           kind, order, options);
}

void sector_move(const char *options) {
    cli_ok("mmadapt a.msh -o b.msh --report r.json %s", options);
    ck_assert_double_eq(cli_number("r.json", "after.inverted"), 0);
    ck_assert_double_gt(cli_number("r.json", "after.min_jacobian"), 0);
}

double sector_gain(void) {
    return cli_number("r.json", "before.error.l2") / cli_number("r.json", "after.error.l2");
}

double sector_off_walls(const char *path) {
    return fmax(walls_worst(path, "inner", "hypot(x, y) - 1"),
                walls_worst(path, "outer", "hypot(x, y) - 2"));
}

double sector_mismatch(const char *path) {
    Document mesh = nodes_read(path);
    double worst = -1;
    for (const double *p = mesh.x; p < mesh.x + 3 * mesh.vertex_count; p += 3) {
        double nearest = INFINITY;
        for (Count v = 0; fabs(p[0]) < 1e-9 && v < mesh.vertex_count; v++) {
            nearest = fmin(nearest, small_distance(3, mesh.x + 3 * v, (double[]){p[1], 0, p[2]}));
        }
        worst = isfinite(nearest) ? fmax(worst, nearest) : worst;
    }
    ck_assert_double_ge(worst, 0);
    document_free(&mesh);
    return worst;
}

/* [vertex], in the document's pool. */
static const double *values_on(Document *mesh, const char *text) {
    Log log = {0};
    const Expr *expr = NULL;
    ck_assert_int_eq(expr_parse(text, (Constants){0}, &mesh->pool, &expr, &log), STATUS_OK);
    const Frame frame = {3, {0}, 1, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    double *values = POOL_NEW(&mesh->pool, double, mesh->vertex_count);
    expr_evaluate(expr, (ExprPoints){&frame, mesh->vertex_count, mesh->x, NULL},
                  (ExprValues){.value = values});
    log_free(&log);
    return values;
}

void sector_add_field(const char *path, const char *expression) {
    Document mesh = nodes_read(path);
    const double *values = values_on(&mesh, expression);
    FILE *file = fopen(path, "a");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "$NodeData\n1\n\"u\"\n1\n0\n3\n0\n1\n%td\n", mesh.vertex_count);
    for (Count v = 0; v < mesh.vertex_count; v++) {
        fprintf(file, "%lld %.17g\n", (long long)document_vertex_number(&mesh, v), values[v]);
    }
    fputs("$EndNodeData\n", file);
    fclose(file);
    document_free(&mesh);
}

double sector_field_error(const char *path, const char *expression) {
    Document mesh = nodes_read(path);
    const double *values = values_on(&mesh, expression);
    ck_assert_int_eq(mesh.data[0].row_count, mesh.vertex_count);
    double worst = 0;
    for (Count v = 0; v < mesh.vertex_count; v++) {
        worst = fmax(worst, fabs(mesh.data[0].values[v] - values[v]));
    }
    document_free(&mesh);
    return worst;
}
