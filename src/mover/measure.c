#include "mover/measure.h"

#include "quality/curved.h"

#include <stdlib.h>

QualityCells measure_cells_create(const Mesh *mesh, Pool *pool) {
    const Count n = mesh->cell_count;
    double *all = POOL_NEW(pool, double, 4 * n);
    return (QualityCells){all, all + n, all + 2 * n, all + 3 * n};
}

/* The mean curvature at each vertex, in the file's units. */
static double *mean_curvatures(const Level *level) {
    const Mesh *mesh = &level->model.mesh;
    const int width = sym_size(mesh->space);
    double *shape = NEW(double, (mesh->vertex_count * width));
    geometry_curvature(level->geometry, level->coords.x, level->coords.feet, shape);
    double *kappa = NEW(double, mesh->vertex_count);
    for (Count v = 0; v < mesh->vertex_count; v++) {
        double trace = 0;
        for (int k = 0; k < mesh->space; k++) {
            trace += shape[v * width + sym_at(k, k)];
        }
        kappa[v] = fabs(trace) / (mesh->dim * level->model.frame.scale);
    }
    free(shape);
    return kappa;
}

static QualityError interpolation_error(const Level *level, Function u, const double *x) {
    if (!u.expr && !u.field) {
        return (QualityError){0};
    }
    double *kappa = u.expr && expr_uses_kappa(u.expr) ? mean_curvatures(level) : NULL;
    const ErrorInput input = {&level->model.mesh, &level->model.frame, x, u, kappa};
    const QualityError error =
        level->model.curved ? curved_error(level->model.curved, &input) : error_measure(&input);
    free(kappa);
    return error;
}

double measure_error_floor(const Level *level) {
    const Mesh *mesh = &level->model.mesh;
    const Function u = level_function(level);
    double greatest = 0;
    Index hint = -1;
    for (Count v = 0; v < mesh->vertex_count; v += mesh->vertex_count / 256 + 1) {
        const double *x = mesh->x + v * mesh->space;
        double value = 0;
        if (u.expr) {
            expr_evaluate(u.expr, (ExprPoints){&level->model.frame, 1, x, NULL},
                          (ExprValues){.value = &value});
        } else {
            field_evaluate(u.field, 1, x, &hint, &value, NULL);
        }
        greatest = real_max(fabs(value), greatest);
    }
    return 1e3 * level->model.precision * greatest;
}

Quality measure_level(const Level *level, const MoverOptions *options, bool input, const double *m,
                      QualityCells cells) {
    const Mesh *mesh = &level->model.mesh;
    const double *x = input ? level->start : level->coords.x;
    uint8_t *flipped = NULL;
    if (!input && mesh->space > mesh->dim && !level->other_cells) {
        flipped = NEW(uint8_t, mesh->cell_count);
        geometry_flipped(level->geometry, x, level->coords.feet, flipped);
    }
    const Energy energy = level_problem(level, options).energy;
    Quality quality =
        quality_measure(&(QualityInput){&energy, &level->model.frame, x, m, flipped}, cells);
    free(flipped);
    if (level->model.curved) {
        curved_quality(level->model.curved, &level->model.frame, x, &quality);
    }
    if (input) {
        /* With the cells that only round-off keeps from being flat. */
        quality.inverted = count_max(quality.inverted, level->unsound);
    }
    quality.error = interpolation_error(level, level_function(level), x);
    return quality;
}
