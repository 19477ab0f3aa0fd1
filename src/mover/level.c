#include "mover/level.h"

#include "geometry/true_shape.h"
#include "mesh/nudge.h"
#include "mesh/soundness.h"
#include "model/curved.h"
#include "model/marks.h"
#include "mover/curved.h"
#include "untangle/untangle.h"

Status level_model(Level *level, const MeshArrays *arrays, Log *log) {
    TRY(model_create(&level->model, arrays, log));
    const Mesh *mesh = &level->model.mesh;
    level->start = level->x0 = mesh->x;
    level->unsound = mesh_unsound_cells(mesh, mesh->x, level->model.precision, NULL);
    level->coords.x =
        POOL_COPY(&level->pool, double, mesh->x, model_coordinate_count(&level->model));
    level->coords.m = POOL_NEW(&level->pool, double, (mesh->vertex_count * sym_size(mesh->space)));
    return STATUS_OK;
}

/* Puts back each nudged vertex that the geometry holds all the same. Returns whether any was. */
static bool undo_nudges(Level *level) {
    const Mesh *mesh = &level->model.mesh;
    const Constraints *bound = geometry_constraints(level->geometry);
    bool undone = false;
    for (Count b = 0; b < bound->count; b++) {
        const Count at = (Count)bound->vertex[b] * mesh->space;
        if (bound->freedom[b] == 0 &&
            small_distance(mesh->space, level->nudged.x + at, mesh->x + at) > 0) {
            COPY(level->nudged.x + at, mesh->x + at, mesh->space);
            undone = true;
        }
    }
    return undone;
}

static Status build_geometry(Level *level, const Marks *marks, const BoundaryOptions *options,
                             Log *log) {
    const Mesh *mesh = &level->model.mesh;
    const Frame *frame = &level->model.frame;
    if (level->unsound > 0 && mesh->space > mesh->dim) {
        level->nudged = *mesh;
        level->nudged.x =
            POOL_COPY(&level->pool, double, mesh->x, mesh->vertex_count * mesh->space);
        nudge_flat_cells(mesh, level->nudged.x, level->model.precision);
        mesh = &level->nudged;
        TRY(geometry_build(mesh, frame, marks, options, &level->geometry, log));
        if (!undo_nudges(level)) {
            return STATUS_OK;
        }
        geometry_free(level->geometry);
        level->geometry = NULL;
    }
    return geometry_build(mesh, frame, marks, options, &level->geometry, log);
}

Status level_constrain(Level *level, const BoundaryOptions *options, IndexList held, Log *log) {
    Marks marks = marks_create(&level->model);
    const CurvedMesh *curved = level->model.curved;
    Index *all_held = POOL_NEW(&marks.pool, Index,
                               marks.held_count + held.count + (curved ? curved->corner_count : 0));
    for (Count i = 0; i < marks.held_count + held.count; i++) {
        all_held[i] = i < held.count ? held.at[i] : marks.held[i - held.count];
    }
    marks.held = all_held;
    marks.held_count += held.count;
    level->pinned = curved ? model_pinned_nodes(&level->model, &level->pool) : NULL;
    for (Index v = 0; curved && v < curved->corner_count; v++) {
        if (level->pinned[v]) {
            all_held[marks.held_count++] = v;
        }
    }
    const Status status = build_geometry(level, &marks, options, log);
    marks_free(&marks);
    TRY(status);
    if (curved) {
        geometry_take_true_shape(level->geometry, curved, curved->x);
    }
    level->coords.feet =
        POOL_NEW(&level->pool, Index, geometry_constraints(level->geometry)->count);
    geometry_home(level->geometry, level->coords.feet);
    return STATUS_OK;
}

Status level_untangle(Level *level, const MoverOptions *options, Effort *effort, Log *log) {
    const Mesh *mesh = &level->model.mesh;
    if (level->unsound == 0 &&
        !(level->model.curved &&
          mesh_unsound_cells(mesh, mesh->x, level->model.precision, NULL) > 0)) {
        return STATUS_OK;
    }
    const Count length = model_coordinate_count(&level->model);
    level->displaced = POOL_NEW(&level->pool, bool, mesh->vertex_count);
    const Tangle tangle = {mesh,
                           level->geometry,
                           &level->model.frame,
                           level->model.precision,
                           options->guard.safeguards,
                           effort,
                           level->displaced};
    Status status = untangle(&tangle, level->coords.x, level->coords.feet, log);
    if (status == STATUS_OK && level->model.curved) {
        status = level_repair_curved(level, mesh->x, NULL, log);
    }
    if (status != STATUS_OK) {
        log_place(log, "%s", level->model.arrays.name);
        COPY(level->coords.x, mesh->x, length);
        geometry_home(level->geometry, level->coords.feet);
        return status;
    }
    level->x0 = POOL_COPY(&level->pool, double, level->coords.x, length);
    return STATUS_OK;
}

static bool is_smoothing(const Level *level, const MoverOptions *options) {
    return options_are_uniform(options) && options->reference == REFERENCE_GRADED &&
           !geometry_movers(level->geometry);
}

void level_guard(Level *level, const MoverOptions *options, const double *xi, bool moving) {
    const bool has_moved =
        geometry_movers(level->geometry) && (!moving || level_is_continued(level));
    guard_free(level->guard);
    level->guard = NULL;
    level->guard =
        guard_create(&(GuardInput){.mesh = &level->model.mesh,
                                   .geometry = level->geometry,
                                   .options = options->guard,
                                   .start = coords_positions(&level->coords),
                                   .reference = xi          ? xi
                                                : has_moved ? level->x0
                                                            : NULL,
                                   .before = level->other_cells ? NULL : level->model.mesh.x,
                                   .displaced = level->displaced,
                                   .smoothing = is_smoothing(level, options),
                                   .moving = moving});
}

void level_refer(Level *level, const MoverOptions *options, const double *positions) {
    reference_free(&level->reference);
    level->reference = reference_create(&level->model.mesh, options->reference, positions);
    if (level->reference.xi && !options->guard.safeguards) {
        level->reference.weight = NULL; /* The papers count each cell by its volume. */
    }
}

Status level_bind(Level *level, const Level *fine, const MoverOptions *options, FieldSource fields,
                  Log *log) {
    if (!level->entries) {
        level->entry_count = options->metric_count;
        level->entries =
            POOL_COPY(&level->pool, MetricOptions, options->metrics, level->entry_count);
        for (Count i = 0; fine->model.curved && i < level->entry_count; i++) {
            level->entries[i].extra_order = fine->model.curved->order - 1;
        }
    }
    if (!level->bound) {
        TRY(fields.bind(fields.context, &level->model.frame, level->entries, level->entry_count,
                        log));
        level->bound = true;
    }
    return STATUS_OK;
}

Status level_metric(Level *level, const Level *fine, const MoverOptions *options,
                    FieldSource fields, Log *log) {
    const Model *model = &level->model;
    TRY(level_bind(level, fine, options, fields, log));
    if (level->metric) {
        metric_free(level->metric);
    }
    const bool may_be_turned = fine->reference.kind == REFERENCE_FILE ||
                               (geometry_movers(fine->geometry) && level_is_continued(fine));
    const MetricReference cells = {
        &fine->model.mesh,  &fine->model.frame,   may_be_turned ? fine->coords.x : NULL,
        fine->reference.xi, fine->reference.edge, fine->grading};
    TRY(metric_create(&model->mesh, &model->frame, level->geometry,
                      options->guard.safeguards ? &cells : NULL, level->entries, level->entry_count,
                      &level->metric, log));
    return level_sample(level, log);
}

Status level_sample(Level *level, Log *log) {
    const Coordinates *coords = &level->coords;
    return metric_sample(level->metric, coords->x, coords->feet, coords->m, log);
}

Problem level_problem(const Level *level, const MoverOptions *options) {
    Energy energy = {&level->model.mesh, &level->reference, options->functional};
    energy.functional.safeguards = options->guard.safeguards;
    return (Problem){energy, level->geometry, level->metric, level->guard};
}

Function level_function(const Level *level) {
    const MetricOptions *entry = function_entry(level->entries, level->entry_count);
    return entry ? metric_function(entry) : (Function){0};
}

void level_free(Level *level) {
    if (level->metric) {
        metric_free(level->metric);
    }
    guard_free(level->guard);
    if (level->geometry) {
        geometry_free(level->geometry);
    }
    reference_free(&level->reference);
    model_free(&level->model);
    pool_free(&level->pool);
}
