#include "guard/barrier.h"

#include "base/lanes_math.h"
#include "base/parallel.h"
#include "geometry/vec.h"
#include "guard/parts.h"
#include "mesh/locate_cell.h"
#include "mesh/soundness.h"

#include <omp.h>

/* The weights of the terms. With these, a cell that a sharp front pulls at rests about two thirds
 * of the way from where the barrier begins to the limit. A wall holds back the cells behind it too.
 */
static const double LIMIT_WEIGHT = 0.3, SMOOTHING_WEIGHT = 1, CHORD_WEIGHT = 1;

/* The parts of a wall's tolerance at which a chord's barrier begins and ends. A wall starts at a
 * quarter or less, and the middle of a triangle sags a third more than its edges. */
static const double CHORD_ONSET = 0.35, CHORD_FULL = 0.9;

typedef struct {
    double value, slope, stiffness; /* w phi, and its first and second derivatives. */
    double nearness;                /* s, for the limit itself. */
} Push;

/* Adds a term in a quantity q, for which s is 0 at `onset` and 1 at `full`. */
INLINE double push_add(Push *push, double weight, double q, double onset, double full) {
    const double rate = 1 / (full - onset);
    const double s = (q - onset) * rate;
    if (s > 1) { /* The stiffness makes Newton's step aim for s = 1/2. */
        push->value += weight * (5 + 35 * lanes_log(lanes_all(s))[0]);
        push->slope += weight * rate * 35 / s;
        push->stiffness += weight * rate * rate * 35 / (s * (s - 0.5));
    } else if (s > 0) {
        const double pole = 1 / (1 - 0.8 * s);
        push->value += weight * s * s * s * pole;
        push->slope += weight * rate * s * s * pole * (3 + 0.8 * s * pole);
        push->stiffness +=
            weight * rate * rate * s * pole * (6 + s * pole * (4.8 + 1.28 * s * pole));
    }
    return s;
}

static double cell_weight(const Mesh *mesh, const Reference *reference, Count cell) {
    const double edge = reference->xi ? 0 : reference->edge[cell];
    const double measure =
        reference->xi ? fabs(mesh_cell_measure(mesh, reference->xi, cell))
                      : sample_unit_measure(mesh, cell) * edge * edge * (mesh->dim == 3 ? edge : 1);
    return measure * (reference->weight ? reference->weight[cell] : 1);
}

typedef struct {
    const Guard *guard;
    const BarrierPoint *at;
    double *gradient; /* NULL for the value alone. */
    EdgeMatrix *matrix;
    Count begin, end;    /* The vertices to add to, and so the edges of which one is the lesser. */
    Obstacle *obstacles; /* [BREACH_KINDS], or NULL */
} Sum;

/* The terms of one cell or chord. The derivatives of each are slope * direction, and stiffness *
 * direction direction'. */
typedef struct {
    int count, corners;
    const Index *vertex;
    struct Term {
        double slope, stiffness;
        Vec direction[4]; /* They sum to zero. */
    } term[12];
} Terms;

static void note_pressure(const Sum *sum, Push push, Index vertex, Breach breach) {
    if (sum->obstacles && push.nearness > 0.5) {
        Obstacle *obstacle = &sum->obstacles[breach];
        obstacle->vertex = obstacle->count++ == 0 ? vertex : obstacle->vertex;
    }
}

static bool owns(const Sum *sum, Index vertex) {
    return vertex >= sum->begin && vertex < sum->end;
}

static void unscale_directions(const Sum *sum, Terms *terms) {
    const int space = sum->guard->mesh->space;
    double unscale[6] = {0};
    for (int i = 0; i < terms->corners; i++) {
        for (int e = 0; e < sym_size(space); e++) {
            unscale[e] +=
                sum->at->unscale[(Count)terms->vertex[i] * sym_size(space) + e] / terms->corners;
        }
    }
    for (int t = 0; t < terms->count; t++) {
        for (int i = 0; i < terms->corners; i++) {
            Vec *direction = &terms->term[t].direction[i];
            double scaled[3];
            sym_apply(3, unscale, (double[]){direction->x, direction->y, direction->z}, scaled);
            *direction = vec_load(3, scaled, 0);
        }
    }
}

static void add_block(const Sum *sum, const Terms *terms, int i, int j) {
    const int space = sum->guard->mesh->space;
    Vec row[3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}};
    for (const struct Term *term = terms->term; term < terms->term + terms->count; term++) {
        const Vec own = vec_scale(sum->at->factor * term->stiffness, term->direction[i]);
        row[0] = vec_step(row[0], own.x, term->direction[j]);
        row[1] = vec_step(row[1], own.y, term->direction[j]);
        row[2] = vec_step(row[2], own.z, term->direction[j]);
    }
    const Count edge = edge_matrix_find(sum->matrix, terms->vertex[i], terms->vertex[j]);
    double *block = sum->matrix->blocks + edge * space * space;
    FOR_SMALL (k, space) {
        vec_store(space, block, k, vec_add(vec_load(space, block, k), row[k]));
    }
}

static void add_terms(const Sum *sum, Terms *terms) {
    const int space = sum->guard->mesh->space;
    for (int i = 0; i < terms->corners; i++) {
        if (!owns(sum, terms->vertex[i])) {
            continue;
        }
        Vec gradient = vec_load(space, sum->gradient, terms->vertex[i]);
        for (const struct Term *term = terms->term; term < terms->term + terms->count; term++) {
            gradient = vec_step(gradient, sum->at->factor * term->slope, term->direction[i]);
        }
        vec_store(space, sum->gradient, terms->vertex[i], gradient);
    }
    if (sum->matrix && sum->at->unscale) {
        unscale_directions(sum, terms);
    }
    for (int i = 0; sum->matrix && i < terms->corners; i++) {
        for (int j = 0; j < terms->corners && owns(sum, terms->vertex[i]); j++) {
            if (terms->vertex[i] < terms->vertex[j]) {
                add_block(sum, terms, i, j);
            }
        }
    }
}

static void hat_gradients(const Mesh *mesh, const double *x, const Index *corner, Vec hat[4]) {
    Matrix gradients;
#define CALL(dim, space) gradients = simplex_gradients(dim, space, x, corner)
    MESH_SPECIALISE(mesh, CALL);
#undef CALL
    hat[0] = (Vec){0, 0, 0};
    for (int j = 0; j < mesh->dim; j++) {
        hat[j + 1] = vec_load(mesh->space, gradients.at[j], 0);
        hat[0] = vec_sub(hat[0], hat[j + 1]);
    }
}

/* In the cotangent of an angle, or on the blunt side of its supplement. Smoothing's term stands in
 * for that of any limit but a stated one, and is at its full before the limit. */
static Push angle_push(const Limits *limits, int side, Count cell, double weight,
                       double cotangent) {
    Push push = {0};
    const bool stated = limits->stated[side];
    const double own = cotangent_of_key(limits_key(limits, side, cell));
    const double limit = stated ? cotangent_of_key(limits->common[side]) : own;
    if (limits->smoothing) {
        push_add(&push, SMOOTHING_WEIGHT * weight, cotangent,
                 real_min(limit_onset(own), SMOOTHING_ONSET[side]),
                 real_min(own, SMOOTHING_FULL[side]));
    }
    if (isfinite(limit) && (stated || !limits->smoothing)) {
        push.nearness =
            push_add(&push, LIMIT_WEIGHT * weight, cotangent, limit_onset(limit), limit);
    }
    return push;
}

/* The angle between the facets opposite corners i and j has the cosine -n_i . n_j, where n is a hat
 * gradient g made unit. A move changes g_i by -sum over k of (g_i . dx_k) g_k, which gives
 *
 *     d cot = sum over k of ((a_i . g_k) g_i + (a_j . g_k) g_j) . dx_k / sin^3,
 *
 * with a_i = (n_j + cos n_i) / |g_i|. In xi, the outer g are minus the reference's hat gradients.
 */
static double cell_terms(const Sum *sum, Count cell) {
    const Mesh *mesh = sum->guard->mesh;
    const Limits *limits = &sum->guard->limits;
    const Index *corner = mesh->cells + cell * (mesh->dim + 1);
    const double weight = cell_weight(mesh, sum->at->reference, cell);
    const double onset[SIDES] = {cotangent_of_key(limits->onset[SIDE_SHARP]),
                                 cotangent_of_key(limits->onset[SIDE_BLUNT])};
    Vec hat[4];
    Vec outer[4];
    hat_gradients(mesh, sum->at->x, corner, hat);
    if (sum->at->xi) {
        hat_gradients(mesh, sum->at->xi, corner, outer);
    }
    const Vec *along = sum->at->xi ? outer : hat;
    Terms terms; /* Too large to clear for each cell. */
    terms.count = 0;
    terms.corners = mesh->dim + 1;
    terms.vertex = corner;
    double value = 0;
    for (int j = sample_is_corner(mesh, cell); j < mesh->dim; j++) {
        for (int i = j + 1; i <= mesh->dim; i++) {
            const double across = vec_norm(vec_cross(hat[i], hat[j]));
            const double cotangent = -vec_dot(hat[i], hat[j]) / across;
            for (int side = 0; side < SIDES; side++) {
                const double sign = side == SIDE_SHARP ? 1 : -1;
                if (sign * cotangent <= onset[side]) {
                    continue;
                }
                const Push push = angle_push(limits, side, cell, weight, sign * cotangent);
                value += push.value;
                note_pressure(sum, push, corner[0], BREACH_ANGLE);
                if (!sum->gradient || push.slope == 0) {
                    continue;
                }
                struct Term *term = &terms.term[terms.count++];
                term->slope = push.slope;
                /* The cotangent is itself convex, as 1 / angle is. */
                term->stiffness =
                    push.stiffness + 2 * push.slope * fabs(cotangent) / (1 + cotangent * cotangent);
                const double size_i = vec_norm(hat[i]), size_j = vec_norm(hat[j]);
                const double sine = across / (size_i * size_j), cosine = cotangent * sine;
                const Vec n_i = vec_scale(1 / size_i, hat[i]), n_j = vec_scale(1 / size_j, hat[j]);
                const double factor = (sum->at->xi ? -sign : sign) / (sine * sine * sine);
                const Vec a_i = vec_scale(factor / size_i, vec_step(n_j, cosine, n_i));
                const Vec a_j = vec_scale(factor / size_j, vec_step(n_i, cosine, n_j));
                for (int k = 0; k <= mesh->dim; k++) {
                    term->direction[k] = vec_step(vec_scale(vec_dot(a_i, hat[k]), along[i]),
                                                  vec_dot(a_j, hat[k]), along[j]);
                }
            }
        }
    }
    if (terms.count > 0) {
        add_terms(sum, &terms);
    }
    return value;
}

static Vec chord_edge(const Chord *chord, int space, const double *x) {
    return vec_sub(vec_load(space, x, chord->vertex[1]), vec_load(space, x, chord->vertex[0]));
}

/* In xi, an edge grows by the part by which its reference shrinks. */
static double chord_term(const Sum *sum, const Chord *chord) {
    const Mesh *mesh = sum->guard->mesh;
    const Vec edge = chord_edge(chord, mesh->space, sum->at->x);
    const double used = chord->stretch * vec_dot(edge, edge);
    if (used <= CHORD_ONSET) {
        return 0;
    }
    double weight = 0;
    for (Count k = mesh->star_start[chord->vertex[0]]; k < mesh->star_start[chord->vertex[0] + 1];
         k++) {
        weight += cell_weight(mesh, sum->at->reference, mesh->star[k]) / (mesh->dim + 1);
    }
    Push push = {0};
    push.nearness = push_add(&push, CHORD_WEIGHT * weight, used, CHORD_ONSET, CHORD_FULL);
    note_pressure(sum, push, chord->vertex[0], BREACH_WALL);
    if (sum->gradient) {
        const Vec along = sum->at->xi ? chord_edge(chord, mesh->space, sum->at->xi) : edge;
        const Vec direction =
            vec_scale((sum->at->xi ? -2 : 2) * used / vec_dot(along, along), along);
        Terms terms = {1,
                       2,
                       chord->vertex,
                       {{push.slope, push.stiffness, {vec_scale(-1, direction), direction}}}};
        add_terms(sum, &terms);
    }
    return push.value;
}

static double barrier_value(const Guard *guard, const GrowingList *near, const BarrierPoint *at) {
    const Sum sum = {.guard = guard, .at = at};
    const Chunks chunks = chunks_of(near->count + guard->chord_count);
    double partial[MAX_CHUNKS];
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        double value = 0;
        for (Count i = chunk_begin(chunks, c), end = chunk_begin(chunks, c + 1); i < end; i++) {
            value += i < near->count ? cell_terms(&sum, near->at[i])
                                     : chord_term(&sum, &guard->chords[i - near->count]);
        }
        partial[c] = value;
    }
    return chunks_sum(chunks, partial);
}

double barrier_of_trial(const Guard *guard, const Reference *reference, const double *x) {
    return barrier_value(guard, &guard->trial_near,
                         &(BarrierPoint){.reference = reference, .x = x});
}

double barrier_of_accepted(const Guard *guard, const Reference *reference, const double *x) {
    return barrier_value(guard, &guard->near, &(BarrierPoint){.reference = reference, .x = x});
}

static bool touches(const Sum *sum, const Index *vertex, int count) {
    bool any = false;
    for (int i = 0; i < count; i++) {
        any |= owns(sum, vertex[i]);
    }
    return any;
}

static void add_all(const Sum *sum) {
    const Guard *guard = sum->guard;
    const int corners = guard->mesh->dim + 1;
    const GrowingList *near = sum->at->at_trial ? &guard->trial_near : &guard->near;
    for (Count i = 0; i < near->count; i++) {
        if (touches(sum, guard->mesh->cells + (Count)near->at[i] * corners, corners)) {
            cell_terms(sum, near->at[i]);
        }
    }
    for (Count i = 0; i < guard->chord_count; i++) {
        if (touches(sum, guard->chords[i].vertex, 2)) {
            chord_term(sum, &guard->chords[i]);
        }
    }
}

/* As in energy/assembly.h, each thread adds to a run of vertices, in the one order of the terms. */
void barrier_derivatives(const Guard *guard, const BarrierPoint *at, double *gradient,
                         EdgeMatrix *matrix) {
    const Count terms = guard->near.count + guard->chord_count;
    const Chunks runs = {guard->mesh->vertex_count,
                         count_min(omp_get_max_threads(), 1 + 4 * terms / PARALLEL_GRAIN)};
    PARALLEL_FOR(runs.count > 1)
    for (Count r = 0; r < runs.count; r++) {
        add_all(&(Sum){guard, at, gradient, matrix, chunk_begin(runs, r), chunk_begin(runs, r + 1),
                       NULL});
    }
}

void barrier_obstacles(const Guard *guard, const Reference *reference, const double *x,
                       Obstacle *obstacles) {
    const BarrierPoint at = {.reference = reference, .x = x};
    add_all(&(Sum){
        .guard = guard, .at = &at, .end = guard->mesh->vertex_count, .obstacles = obstacles});
}
