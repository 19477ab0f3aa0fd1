/* The one function that accepts or refuses a mesh, and the way it takes a few vertices back.
 *
 * A step may carry vertices past many cells, so to shorten it at one vertex would tear the mesh
 * there. The vertices to blame are first made to move more like one another, which gives their
 * cells back the shapes that they had. Only then is their move shortened, at last to nothing. */
#include "guard/parts.h"

#include "geometry/vec.h"

#include <stdlib.h>

/* How often a vertex is evened with the others, then has its move halved, before it stays. */
enum { EVENINGS = 5, HALVINGS = 3, MAX_ROUNDS = 40 };

/* A step that puts the blame on more than this part of the vertices, and on more than a few, is
 * too long, and not just tight in places. */
static const double WIDESPREAD = 0.05;
enum { FEW = 64 };

typedef struct {
    Guard *guard;
    Positions accepted, trial;
    uint8_t *times;   /* [vertex]: how often it has been blamed. */
    uint8_t *changed; /* [vertex]: in the last round. */
    GrowingList blamed;
} BackOff;

/* A stack goes where its root goes, and tied vertices go together. */
static void list_blamed(BackOff *back) {
    const Guard *guard = back->guard;
    const Layers *layers = guard->layers;
    const Count n = guard->mesh->vertex_count;
    uint8_t *blame = guard->blame;
    for (Count v = bytes_next(blame, 0, n); layers && v < n; v = bytes_next(blame, v + 1, n)) {
        const Index root = layers->stack[v] >= 0 ? layers->root[layers->stack[v]] : (Index)v;
        blame[root] = blame[root] ? blame[root] : blame[v];
    }
    geometry_spread_marks(guard->geometry, blame);
    back->blamed.count = 0;
    for (Count v = bytes_next(blame, 0, n); v < n; v = bytes_next(blame, v + 1, n)) {
        list_append(&back->blamed, (Index)v);
    }
}

static void note_obstacles(const BackOff *back, Breach breach) {
    Guard *guard = back->guard;
    if (back->blamed.count == 0) {
        guard->obstacles[breach] = (Obstacle){guard->mesh->vertex_count, -1};
    }
    guard->backed = guard->backed ? guard->backed : NEW(uint8_t, guard->mesh->vertex_count);
    for (Count i = 0; i < back->blamed.count; i++) {
        const Index v = back->blamed.at[i];
        Obstacle *obstacle = &guard->obstacles[guard->blame[v]];
        if (!guard->backed[v]) {
            guard->backed[v] = guard->blame[v];
            obstacle->vertex = obstacle->count++ == 0 ? v : obstacle->vertex;
        }
    }
}

static Vec move_of(const BackOff *back, Count v) {
    const int space = back->guard->mesh->space;
    return vec_sub(vec_load(space, back->trial.x, v), vec_load(space, back->accepted.x, v));
}

static Vec shorter_move(const BackOff *back, Count v) {
    const Guard *guard = back->guard;
    const Mesh *mesh = guard->mesh;
    const Vec own = move_of(back, v);
    if (back->times[v] > EVENINGS) {
        return vec_scale(back->times[v] > EVENINGS + HALVINGS ? 0 : 0.5, own);
    }
    Vec sum = {0, 0, 0};
    double count = 0;
    for (Count k = mesh->ring_start[v]; k < mesh->ring_start[v + 1]; k++) {
        if (guard->blame[mesh->ring[k]]) {
            sum = vec_add(sum, move_of(back, mesh->ring[k]));
            count++;
        }
    }
    const double share = 0.15 * (back->times[v] + 1);
    return vec_step(vec_scale(1 - share, own), share / count, sum);
}

/* Returns whether any of the vertices had a move left to give up. */
static bool take_back(BackOff *back) {
    Guard *guard = back->guard;
    const int space = guard->mesh->space;
    const Index *slot = geometry_constraints(guard->geometry)->slot;
    const GrowingList *blamed = &back->blamed;
    Vec *moves = NEW(Vec, blamed->count);
    bool any = false;
    for (Count i = 0; i < blamed->count; i++) {
        any |= back->times[blamed->at[i]]++ <= EVENINGS + HALVINGS;
        moves[i] = shorter_move(back, blamed->at[i]);
    }
    ZERO(back->changed, guard->mesh->vertex_count);
    for (Count i = 0; i < blamed->count; i++) {
        const Index v = blamed->at[i];
        vec_store(space, back->trial.x, v, vec_add(vec_load(space, back->accepted.x, v), moves[i]));
        back->changed[v] = 1;
    }
    free(moves);
    slider_settle_marked(&guard->slider, back->trial.x, back->trial.feet, back->changed);
    /* Settling rounds, and a cell that was at its limit must be where it was to the last bit. */
    for (Count i = 0; i < blamed->count; i++) {
        const Index v = blamed->at[i];
        if (back->times[v] > EVENINGS + HALVINGS) {
            vec_store(space, back->trial.x, v, vec_load(space, back->accepted.x, v));
            if (slot[v] >= 0) {
                back->trial.feet[slot[v]] = back->accepted.feet[slot[v]];
            }
        }
    }
    return any;
}

static Breach test_in_full(Guard *guard, Positions trial) {
    const Breach breach = guard_test(guard, trial.x, trial.feet, NULL);
    return breach == BREACH_NONE && guard->curved ? guard_test_curved(guard, trial) : breach;
}

static Breach back_off(BackOff *back, Breach breach, bool allowed) {
    Guard *guard = back->guard;
    const Count n = guard->mesh->vertex_count;
    for (int round = 0; breach != BREACH_NONE; round++) {
        list_blamed(back);
        note_obstacles(back, breach);
        const Count count = back->blamed.count;
        if (!allowed || round == MAX_ROUNDS || count == 0 ||
            (count > FEW && (double)count > WIDESPREAD * (double)n)) {
            break;
        }
        if (round == 0) {
            back->times = NEW(uint8_t, n);
            back->changed = NEW(uint8_t, n);
        }
        if (!take_back(back)) {
            break;
        }
        breach = guard_test(guard, back->trial.x, back->trial.feet, back->changed);
        if (breach == BREACH_NONE) {
            breach = test_in_full(guard, back->trial);
        }
    }
    return breach;
}

Breach guard_admit(Guard *guard, Positions accepted, Positions trial, bool may_back_off) {
    free(guard->backed);
    guard->backed = NULL;
    ZERO(guard->obstacles, BREACH_KINDS);
    Breach breach = test_in_full(guard, trial);
    if (breach != BREACH_NONE) {
        BackOff back = {.guard = guard, .accepted = accepted, .trial = trial};
        /* The papers' methods shorten a step that folds a cell. */
        breach =
            back_off(&back, breach, may_back_off && (guard->safeguards || breach != BREACH_FOLD));
        free(back.times);
        free(back.changed);
        free(back.blamed.at);
    }
    return breach;
}
