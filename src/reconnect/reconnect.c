/* A turn takes vertices to where they are needed, and then sweeps over the mesh with flips and
 * moves. Each flip and move gains. A relocation loses until the sweeps have mended its two ends, so
 * it is the whole turn that must gain, or be taken back. */
#include "reconnect/reconnect.h"

#include "base/clock.h"
#include "reconnect/changes.h"
#include "reconnect/exchange.h"
#include "reconnect/tuning.h"

typedef struct {
    const Reconnection *problem;
    Editor editor;
    Journal saved; /* The mesh before the present turn. */
    Reconnected result;
} Turns;

/* Over the cells that may change. */
typedef struct {
    double count;
    double size, error, energy, shape_squared;
} Means;

static Means means_of(const Editor *editor) {
    const Complex *complex = &editor->complex;
    Means sum = {0};
    for (Index c = 0; c < complex->capacity; c++) {
        const Score *score = &complex->cells[c].simplex.score;
        if (complex_has(complex, c) && !complex->cells[c].frozen) {
            sum = (Means){sum.count + 1, sum.size + score->size, sum.error + score->error,
                          sum.energy + score->energy,
                          sum.shape_squared + score->shape * score->shape};
        }
    }
    const double n = real_max(sum.count, 1);
    return (Means){sum.count, sum.size / n, sum.error / n, sum.energy / n, sum.shape_squared / n};
}

static bool has_time(Turns *turns) {
    turns->result.out_of_time = clock_seconds() >= turns->problem->deadline;
    return !turns->result.out_of_time;
}

static void weigh_error(Editor *editor, Means means) {
    editor->cost.error_weight = isnormal(means.error) ? 1 / means.error : 0;
}

/* Scales the metric and the error so that the mean cell has a size and an error of one, and prices
 * shapes and cells so that they keep clear of their limits. */
static void balance(Editor *editor) {
    const Complex *complex = &editor->complex;
    const Limits *limits = &editor->limits;
    const Means means = means_of(editor);
    editor->cost.scale *= pow(means.size, -2.0 / complex->dim);
    if (cost_has_error(&editor->cost)) {
        const double limit = limits->rms_shape * limits->rms_shape;
        editor->cost.shape_weight = SHAPE_PRICE / limit * pow(means.shape_squared / limit, 4);
    }
    const double middle = (limits->fewest_cells + limits->most_cells) / 2.0;
    editor->cell_price =
        complex->dim < 3 ? 0 : COUNT_PRICE * (complex->cell_count - middle) / means.count;
    weigh_error(editor, means);
    editor_rescore(editor);
}

/* For each cell. Its derivative is that of the cost, while the error's weight is one over its mean.
 */
static double objective_of(const Editor *editor, double cells) {
    const Means means = means_of(editor);
    const double error = editor->cost.error_weight > 0 ? log(means.error * means.count) : 0;
    return error + (means.energy + editor->cell_price) * means.count / cells;
}

/* Returns the gain. */
static double sweep(Turns *turns) {
    Editor *editor = &turns->editor;
    editor->totals.cost = 0;
    for (Index v = 0; v < editor->complex.vertex_count && (v % 256 > 0 || has_time(turns)); v++) {
        if (editor->complex.vertices[v].due) {
            relax_vertex(editor, v);
        }
    }
    return -editor->totals.cost;
}

static Count relocate(Turns *turns) {
    Editor *editor = &turns->editor;
    Count total = 0;
    for (int pass = 0; pass < MOST_PASSES && has_time(turns); pass++) {
        const Count moved = relocate_vertices(editor, pass == 0 ? FINE_RATIO : COARSE_RATIO);
        total += moved;
        if ((double)moved < BUSY_PASS * editor->complex.vertex_count) {
            break;
        }
        weigh_error(editor, means_of(editor));
    }
    return total;
}

/* Returns whether another is worth taking. */
static bool take_turn(Turns *turns) {
    Editor *editor = &turns->editor;
    balance(editor);
    const double cells = means_of(editor).count, before = objective_of(editor, cells);
    const double least = cost_has_error(&editor->cost) ? ERROR_TURN_GAIN : ENERGY_TURN_GAIN;
    editor_save(editor, &turns->saved);
    const Count moved = relocate(turns);
    if ((double)moved >= BUSY_PASS * editor->complex.vertex_count) {
        editor_sort(editor);
    }
    /* Until the turn has paid, and in 3D for longer, since there a sweep leaves more undone. */
    for (int count = 1; count <= MOST_SWEEPS; count++) {
        if (sweep(turns) < least * cells ||
            (count >= editor->complex.dim - 1 && before - objective_of(editor, cells) > least)) {
            break;
        }
    }
    const double gain = before - objective_of(editor, cells);
    journal_end(&turns->saved, 0, gain >= 0);
    turns->result.gain = turns->result.turns++ == 0 ? gain : turns->result.gain;
    turns->result.relocations += gain >= 0 ? moved : 0;
    return gain > least;
}

static void settle(Turns *turns) {
    const Cost *cost = &turns->editor.cost;
    const bool by_error = cost_has_error(cost) && cost->barrier.weight == 0;
    const double least =
        (by_error ? ERROR_TURN_GAIN / 2 : ENERGY_TURN_GAIN) * means_of(&turns->editor).count;
    for (int count = 1; sweep(turns) > least || count < LAST_SWEEPS; count++) {
        if (count == MOST_SWEEPS * LAST_SWEEPS) {
            break;
        }
    }
}

/* Makes the corners of the cells that the barrier weighs on due. */
static void raise_barrier(Editor *editor, Angles aim, int squarings) {
    Complex *complex = &editor->complex;
    editor->cost.barrier = (Barrier){1, angle_key(aim.least), angle_key(aim.greatest), squarings};
    editor_rescore(editor);
    for (Index c = 0; c < complex->capacity; c++) {
        const Cell *cell = &complex->cells[c];
        if (complex_has(complex, c) && cell->simplex.score.barrier > STIRRING * LEAST_GAIN) {
            editor_account(editor, &editor->totals, &cell->simplex, 1, true);
        }
    }
}

static void mend_angles(Turns *turns) {
    Editor *editor = &turns->editor;
    raise_barrier(editor, turns->problem->aim, MILD_SQUARINGS);
    settle(turns);
    raise_barrier(editor, turns->problem->aim, STEEP_SQUARINGS);
    settle(turns);
    for (int turn = 0; turn < REPAIR_TURNS && has_time(turns); turn++) {
        if (repair_cells(editor, turns->problem->deadline) == 0) {
            break;
        }
        settle(turns);
        turns->result.turns++;
    }
}

/* A mesh that starts near the limit on its shapes, or past it, has some room beyond its start. */
static void widen_shape_limit(Editor *editor) {
    const double start = 1.15 * sqrt(means_of(editor).shape_squared);
    editor->limits.rms_shape = real_max(editor->limits.rms_shape, start);
}

Reconnected reconnect(const Reconnection *problem, double *x, Index *feet) {
    Turns turns = {.problem = problem};
    Editor *editor = &turns.editor;
    editor_start(editor, problem, x, feet);
    editor_rescore(editor);
    if (cost_has_error(&editor->cost)) {
        editor->cost.energy_weight = ENERGY_SHARE;
        widen_shape_limit(editor);
    }
    if (means_of(editor).count > 0) {
        while (turns.result.turns < MOST_TURNS && has_time(&turns) && take_turn(&turns)) {
        }
        journal_free(&turns.saved);
        if (problem->aim.greatest > 0) {
            mend_angles(&turns);
        } else {
            settle(&turns);
        }
    }
    editor_finish(editor, problem, x, feet, &turns.result);
    editor_free(editor);
    return turns.result;
}
