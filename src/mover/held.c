#include "mover/held.h"

#include "guard/barrier.h"
#include "mesh/soundness.h"

/* What each guard stands for, and what would give it room. */
static const char *const CAUSES[BREACH_KINDS][2] = {
    [BREACH_FOLD] = {"cells would fold", "smooth or limit the metric, or refine the mesh"},
    [BREACH_ANGLE] = {"angles are at their limits", "widen `limits`"},
    [BREACH_SHAPE] = {"smoothing would make the worst cells worse",
                      "connectivity: free can improve triangles and tetrahedra further"},
    [BREACH_WALL] = {"a wall is at its tolerance", "raise boundary.tolerance, or refine the wall"},
    [BREACH_MEASURE] = {"the domain's measure would change",
                        "state boundary.tolerance, or refine the walls"},
    [BREACH_LAYER] = {"a boundary layer would lose its height", "set boundary.layers: free"},
    [BREACH_TIE] = {"tied vertices would part", "refine the mesh where they are tied"},
};

/* The level on which the flow ran. */
static const Level *solved_level(const Mover *mover) {
    return mover->coarse.guard ? &mover->coarse : &mover->level;
}

static void list_held(Mover *mover) {
    const Level *level = solved_level(mover);
    const Mesh *mesh = &level->model.mesh;
    MoverResult *result = &mover->result;
    Obstacle pressed[BREACH_KINDS] = {{0}};
    barrier_obstacles(level->guard, &level->reference, level->coords.x, pressed);
    result->held_count = 0;
    for (Breach kind = BREACH_FOLD; kind < BREACH_KINDS; kind++) {
        const Obstacle met = result->solver.obstacles[kind];
        const Obstacle obstacle = met.count > 0 ? met : pressed[kind];
        if (obstacle.count == 0) {
            continue;
        }
        HeldBack *held = &result->held[result->held_count++];
        *held = (HeldBack){kind, obstacle.count, obstacle.vertex >= 0, 0, {0}};
        if (held->local) {
            held->vertex = mesh_vertex_number(mesh, obstacle.vertex);
            frame_to_world(&level->model.frame,
                           level->coords.x + (Count)obstacle.vertex * mesh->space, held->place);
        }
    }
}

/* Of the guards that refused the last step, the one that held most; NULL when none did. */
static const HeldBack *chief_obstacle(const MoverResult *result) {
    const HeldBack *chief = NULL;
    for (const HeldBack *held = result->held; held < result->held + result->held_count; held++) {
        if (result->solver.obstacles[held->guard].count > 0 &&
            (!chief || held->count > chief->count)) {
            chief = held;
        }
    }
    return chief;
}

static void warn_of_guard(const Mover *mover, const HeldBack *held, const char *opening, Log *log) {
    const bool smoothing = guard_is_smoothing(solved_level(mover)->guard);
    const char *const *cause =
        CAUSES[smoothing && held->guard == BREACH_ANGLE ? BREACH_SHAPE : held->guard];
    if (held->local) {
        log_warn(log, "%s: %s, at %td vertices such as %lld at (%.6g, %.6g, %.6g); %s", opening,
                 cause[0], held->count, (long long)held->vertex, held->place[0], held->place[1],
                 held->place[2], cause[1]);
    } else {
        log_warn(log, "%s: %s; %s", opening, cause[0], cause[1]);
    }
}

/* A solve that untangled the mesh or moved a boundary has done something without the flow, and one
 * of many in a time loop may well have nothing to do. */
static bool moved_nothing(const Mover *mover) {
    const Level *level = &mover->level;
    const Mesh *mesh = &level->model.mesh;
    bool same = !level_is_continued(level) && !geometry_movers(level->geometry);
    for (Count i = 0; i < model_coordinate_count(&level->model) && same; i++) {
        same = level->coords.x[i] == mesh->x[i];
    }
    return same;
}

static void warn_of_no_move(const Mover *mover, const HeldBack *chief, Log *log) {
    const Layers *layers = guard_slider(mover->level.guard)->layers;
    if (chief) {
        warn_of_guard(mover, chief, "nothing moved", log);
    } else if (layers && layers->held_count > 0) {
        log_warn(log,
                 "nothing moved: smoothing holds the %td vertices of cells that are thin on "
                 "purpose, and the rest are at their best; boundary.layers: free lets them move",
                 layers->held_count);
    } else if (mover->result.solver.converged) {
        log_warn(log, "nothing moved: the mesh is at rest within the tolerance, so it is already "
                      "the best for this metric and reference");
    }
}

static void warn_of_cells_outside(const Level *level, Log *log) {
    const Mesh *mesh = &level->model.mesh;
    Index first = 0;
    const Count count =
        level->guard ? guard_cells_outside(level->guard, level->coords.x, &first) : 0;
    if (count > 0) {
        double place[3];
        mesh_cell_place(mesh, &level->model.frame, first, place);
        log_warn(log,
                 "%td cell%s began outside `limits` and could not be brought inside, such as cell "
                 "%lld at (%.6g, %.6g, %.6g); none got worse",
                 count, count > 1 ? "s" : "", (long long)mesh_cell_number(mesh, first), place[0],
                 place[1], place[2]);
    }
}

void held_explain(Mover *mover, Log *log) {
    if (mover->changed) { /* What held the flow back has had the chance to give way. */
        warn_of_cells_outside(mover_level(mover), log);
        return;
    }
    list_held(mover);
    const FlowResult *solver = &mover->result.solver;
    const HeldBack *chief = chief_obstacle(&mover->result);
    const bool stalled = strcmp(solver->stop, "stalled") == 0;
    if ((stalled || strcmp(solver->stop, "tolerance") == 0) && moved_nothing(mover)) {
        warn_of_no_move(mover, chief, log);
    } else if (chief && stalled) {
        warn_of_guard(mover, chief, "the guard held the mesh back", log);
    }
    warn_of_cells_outside(&mover->level, log);
}
