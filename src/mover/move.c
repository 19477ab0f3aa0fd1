#include "mover/move.h"

#include "geometry/rules.h"
#include "geometry/true_shape.h"
#include "geometry/vec.h"
#include "linear/vector.h"
#include "mesh/soundness.h"
#include "mover/curved.h"
#include "mover/prepare.h"

/* Differences below this share of a displacement, or of the domain, are rounding. */
static const double NEGLIGIBLE = 1e-7;

/* [node]: the rule that moves it, or -1. An inner node goes with the wall or the region that it is
 * in, and not just because its edge joins two walls that move. */
static const Index *find_movers(const Level *level, Pool *pool) {
    const CurvedMesh *curved = level->model.curved;
    const Index *of_corner = geometry_movers(level->geometry);
    if (!curved) {
        return of_corner;
    }
    Index *movers = POOL_NEW(pool, Index, curved->node_count);
    COPY(movers, of_corner, curved->corner_count);
    for (Count n = curved->corner_count; n < curved->node_count; n++) {
        const Parents parents = curved_parents(curved, n);
        bool tied = geometry_foothold(level->geometry, &parents).dim > 0;
        movers[n] = of_corner[parents.corner[0]];
        for (int i = 0; i < parents.count; i++) {
            movers[n] = of_corner[parents.corner[i]] == movers[n] ? movers[n] : -1;
            tied = tied || geometry_is_inside(level->geometry, parents.corner[i]);
        }
        movers[n] = tied ? movers[n] : -1;
    }
    return movers;
}

/* Fills the rule's nodes in `world`, [node][3], from its expressions. */
static void evaluate_rule(const Level *level, const Index *movers, const BoundaryRule *rule,
                          Index number, double *world) {
    const Model *model = &level->model;
    Pool pool = {0};
    Index *vertex = POOL_NEW(&pool, Index, model_node_count(model));
    double *x = POOL_NEW(&pool, double, 3 * model_node_count(model));
    double *start = POOL_NEW(&pool, double, 3 * model->arrays.vertex_count);
    model_write_back(model, level->start, model->arrays.x, start);
    Count count = 0;
    for (Index v = 0; v < model_node_count(model); v++) {
        if (movers[v] == number) {
            vec_store(3, x, count, vec_load(3, start, model->input_vertex[v]));
            vertex[count++] = v;
        }
    }
    const Frame file = frame_identity(3);
    for (int k = 0; k < 3; k++) {
        double *value = POOL_NEW(&pool, double, count);
        if (k < rule->displacement_count) {
            expr_evaluate(rule->displacement[k], (ExprPoints){&file, count, x, NULL},
                          (ExprValues){.value = value});
        }
        for (Count i = 0; i < count; i++) {
            world[3 * (Count)vertex[i] + k] = value[i];
        }
    }
    pool_free(&pool);
}

/* Puts the displacements of the rule's nodes, in working coordinates, in `move`. */
static Status convert_rule(const Level *level, const Index *movers, const BoundaryRule *rule,
                           Index number, const double *world, double *move, Log *log) {
    const Mesh *mesh = &level->model.mesh;
    Frame linear = level->model.frame;
    ZERO(linear.origin, 3);
    for (Count v = 0; v < model_node_count(&level->model); v++) {
        if (movers[v] != number || (v >= mesh->vertex_count && isnan(world[3 * v]))) {
            continue;
        }
        const double *wanted = world + 3 * v, size = sqrt(small_dot(3, wanted, wanted));
        const long long name = mesh_vertex_number(mesh, v);
        if (!isfinite(size)) {
            return FAIL(log, STATUS_DATA,
                        "%s: the displacement of vertex %lld is missing or not finite; give one "
                        "for every vertex that the rule selects",
                        rule_place(rule), name);
        }
        double met[3];
        frame_from_world(&linear, wanted, move + v * mesh->space);
        frame_to_world(&linear, move + v * mesh->space, met);
        if (small_distance(3, met, wanted) > NEGLIGIBLE * (size + linear.scale)) {
            return FAIL(log, STATUS_DATA,
                        "%s: the displacement (%g, %g, %g) takes vertex %lld out of the mesh's %s; "
                        "give x, y and z components that lie in it",
                        rule_place(rule), wanted[0], wanted[1], wanted[2], name,
                        mesh->space == 1 ? "line" : "plane");
        }
    }
    return STATUS_OK;
}

static Status check_partners(const Level *level, const double *move, Log *log) {
    const Mesh *mesh = &level->model.mesh;
    const Constraints *bound = geometry_constraints(level->geometry);
    for (Count c = 0; c < bound->class_count; c++) {
        const Index first = bound->member[bound->class_start[c]];
        const Vec lead = vec_load(mesh->space, move, first);
        for (Count m = bound->class_start[c] + 1; m < bound->class_start[c + 1]; m++) {
            const Vec gap = vec_sub(vec_load(mesh->space, move, bound->member[m]),
                                    vec_apply(&bound->rotation[m], lead));
            if (vec_norm(gap) > NEGLIGIBLE * (1 + vec_norm(lead))) {
                return FAIL(log, STATUS_DATA,
                            "%s: the motion would part the periodic vertices %lld and %lld; move "
                            "both sides alike",
                            level->model.arrays.name, (long long)mesh_vertex_number(mesh, first),
                            (long long)mesh_vertex_number(mesh, bound->member[m]));
            }
        }
    }
    return STATUS_OK;
}

static void fill_unknown(double *values, Count begin, Count end) {
    for (Count i = begin; i < end; i++) {
        values[i] = NAN;
    }
}

/* goal is [node][space], and is left NaN at the inner nodes that no rule sends anywhere. */
static Status find_goal(Mover *mover, Pool *pool, double *goal, Log *log) {
    Level *level = &mover->level;
    const Mesh *mesh = &level->model.mesh;
    const Count nodes = model_node_count(&level->model);
    const Index *movers = find_movers(level, pool);
    double *world = POOL_NEW(pool, double, 3 * nodes);
    fill_unknown(goal, mesh->vertex_count * mesh->space, nodes * mesh->space);
    for (Index r = 0; r < mover->options.boundary.rule_count; r++) {
        const FieldRule *entry = &mover->options.rules[r];
        if (entry->rule.mode != BOUNDARY_MOVE) {
            continue;
        }
        fill_unknown(world, 3 * mesh->vertex_count, 3 * nodes);
        if (entry->rule.displacement_count > 0) {
            evaluate_rule(level, movers, &entry->rule, r, world);
        } else {
            TRY(mover->fields.displacement(mover->fields.context, &entry->displacement, world,
                                           log));
        }
        TRY(convert_rule(level, movers, &entry->rule, r, world, goal, log));
    }
    TRY(check_partners(level, goal, log));
    vector_add(nodes * mesh->space, level->start, 1, goal, goal);
    return STATUS_OK;
}

static void warn_of_torn_wall(const Level *level, Index vertex, Log *log) {
    if (vertex >= 0) {
        log_warn(log,
                 "%s: the motion takes vertex %lld off a wall that no rule moves, and only that "
                 "wall's last cells follow; give the wall a displacement too",
                 level->model.arrays.name,
                 (long long)mesh_vertex_number(&level->model.mesh, vertex));
    }
}

Status move_find_goal(Mover *mover, Pool *pool, const double **goal, Log *log) {
    double *room = POOL_NEW(pool, double, model_coordinate_count(&mover->level.model));
    *goal = room;
    return find_goal(mover, pool, room, log);
}

Status move_level(Level *level, Motion motion, MotionResult *result, Log *log) {
    motion.mesh = &level->model.mesh;
    motion.geometry = level->geometry;
    motion.guard = level->guard;
    motion.frame = &level->model.frame;
    const Positions from = level_note_positions(level);
    Status status = motion_run(&motion, coords_positions(&level->coords), result, log);
    warn_of_torn_wall(level, result->torn, log);
    if (status == STATUS_OK && level->model.curved) {
        status = level_repair_curved(level, from.x, motion.goal, log);
    }
    if (status != STATUS_OK) {
        log_place(log, "%s", level->model.arrays.name);
    }
    return status;
}

static Status carry_mesh(Mover *mover, Log *log) {
    Pool pool = {0};
    Motion motion = {.effort = &mover->effort};
    Status status = move_find_goal(mover, &pool, &motion.goal, log);
    if (status == STATUS_OK) {
        MotionResult result;
        status = move_level(&mover->level, motion, &result, log);
    }
    pool_free(&pool);
    return status;
}

/* A reference has unit measure. One that is the present mesh itself lets the flow share its
 * geometry. */
static void refer_to_coords(Mover *mover) {
    const Level *level = &mover->level;
    const Mesh *mesh = &level->model.mesh;
    const Count length = model_coordinate_count(&level->model);
    const double measure = mesh_measure(mesh, level->coords.x);
    const double scale = fabs(measure - 1) < NEGLIGIBLE ? 1 : pow(measure, -1.0 / mesh->dim);
    double *positions = POOL_NEW(&mover->pool, double, length);
    vector_scale(length, scale, level->coords.x, positions);
    mover->moved = positions;
    prepare_reference(mover);
}

Status move_boundaries(Mover *mover, Log *log) {
    const MoverOptions *options = &mover->options;
    if (!geometry_movers(mover->level.geometry)) {
        return STATUS_OK;
    }
    if (mover->coarse_arrays.x) {
        return FAIL(log, STATUS_USAGE,
                    "%s: `coarse` cannot be used with `mode: move`; move the mesh in a run of its "
                    "own",
                    options->place);
    }
    const bool continued = level_is_continued(&mover->level);
    if (continued) {
        level_guard(&mover->level, options, mover->xi, true);
    }
    TRY(carry_mesh(mover, log));
    level_guard(&mover->level, options, mover->xi, false);
    stopwatch_lap(mover->watch, "motion");
    if (options->reference != REFERENCE_FILE && !continued) {
        refer_to_coords(mover);
    }
    return prepare_metric(mover, log);
}
