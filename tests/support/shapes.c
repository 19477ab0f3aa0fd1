#include "support/shapes.h"

#include "mesh/generate.h"

#include <check.h>
#include <stdlib.h>

Status bench_try(Bench *bench) {
    const Mesh *mesh = &bench->mesh;
    const Frame frame = frame_identity(mesh->space);
    if (bench->options.feature_angle == 0) {
        bench->options.feature_angle = boundary_default().feature_angle;
    }
    geometry_free(bench->geometry);
    TRY(geometry_build(mesh, &frame, &bench->marks, &bench->options, &bench->geometry,
                       &bench->log));
    bench->bound = geometry_constraints(bench->geometry);
    bench->x = POOL_COPY(&bench->pool, double, mesh->x, mesh->vertex_count * mesh->space);
    bench->feet = POOL_NEW(&bench->pool, Index, bench->bound->count);
    geometry_home(bench->geometry, bench->feet);
    return STATUS_OK;
}

void bench_build(Bench *bench) {
    const Status status = bench_try(bench);
    ck_assert_msg(status == STATUS_OK, "%s", bench->log.error);
}

void bench_free(Bench *bench) {
    geometry_free(bench->geometry);
    marks_free(&bench->marks);
    mesh_free(&bench->mesh);
    log_free(&bench->log);
    pool_free(&bench->pool);
}

const Expr *bench_expr(Bench *bench, const char *text) {
    const Expr *expr = NULL;
    ck_assert_int_eq(expr_parse(text, (Constants){0}, &bench->pool, &expr, &bench->log), STATUS_OK);
    return expr;
}

int bench_freedom(const Bench *bench, Count vertex) {
    const Index slot = bench->bound->slot[vertex];
    return slot < 0 ? bench->mesh.space : bench->bound->freedom[slot];
}

Count bench_count(const Bench *bench, int freedom) {
    Count count = 0;
    for (Count v = 0; v < bench->mesh.vertex_count; v++) {
        count += bench_freedom(bench, v) == freedom;
    }
    return count;
}

void bench_shake(Bench *bench, double reach, uint64_t seed) {
    const int space = bench->mesh.space;
    unsigned short state[3] = {0x330e, (unsigned short)seed, (unsigned short)(seed >> 16)};
    for (Count b = 0; b < bench->bound->count; b++) {
        for (int k = 0; k < space; k++) {
            bench->x[(Count)bench->bound->vertex[b] * space + k] +=
                reach * (2 * erand48(state) - 1);
        }
    }
    geometry_project(bench->geometry, bench->x, bench->feet);
}

double bench_worst(Bench *bench, const char *text) {
    const Frame frame = frame_identity(bench->mesh.space);
    double *value = POOL_NEW(&bench->pool, double, bench->mesh.vertex_count);
    expr_evaluate(bench_expr(bench, text),
                  (ExprPoints){&frame, bench->mesh.vertex_count, bench->x, NULL},
                  (ExprValues){.value = value});
    double worst = 0;
    for (Count b = 0; b < bench->bound->count; b++) {
        const double size = fabs(value[bench->bound->vertex[b]]);
        worst = isnan(size) ? INFINITY : real_max(worst, size);
    }
    return worst;
}

Mesh shapes_polyline(int space, Count count, const double *x, bool closed) {
    Index *cells = NEW(Index, 2 * count);
    for (Count i = 0; i < count; i++) {
        cells[2 * i] = (Index)i;
        cells[2 * i + 1] = (Index)((i + 1) % count);
    }
    const Mesh mesh = test_mesh_from(1, space, count, x, count - !closed, cells);
    free(cells);
    return mesh;
}

Mesh shapes_mapped(LatticeKind kind, Count n, double jitter, const char *map) {
    Generated made = {0};
    Log log = {0};
    const Status status = generate(&(GenerateOptions){kind, n, jitter, 7, map}, &made, &log);
    ck_assert_msg(status == STATUS_OK, "%s", log.error);
    for (Count i = 0; i < made.vertex_count * made.space; i++) {
        made.x[i] = made.x[i / made.space * 3 + i % made.space];
    }
    const Mesh mesh = test_mesh_from(made.dim, made.space, made.vertex_count, made.x,
                                     made.cell_count, made.cells);
    generated_free(&made);
    log_free(&log);
    return mesh;
}
