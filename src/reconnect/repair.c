/* Bad cells that no one flip or move improves. A change that loses at first is made all the same,
 * the vertices round it are relaxed, and the whole is taken back unless it has gained. */
#include "base/clock.h"
#include "reconnect/relocate.h"
#include "reconnect/tuning.h"

typedef struct {
    Editor *editor;
    Ranking ranking;
    Index taker; /* How far down the ranking vertices have been given away. */
    Index cell, region, corner[4];
} Repair;

/* Returns whether the total cost has come under `goal`. */
static bool relax_all(Editor *editor, const Index *vertices, int count, double goal) {
    for (int round = 0; round < REPAIR_ROUNDS; round++) {
        const double before = editor->totals.cost;
        for (int i = 0; i < count; i++) {
            relax_vertex(editor, vertices[i]);
        }
        const double gain = before - editor->totals.cost, left = editor->totals.cost - goal;
        if (left < 0 || gain < HOPELESS * left) {
            break;
        }
    }
    return editor->totals.cost < goal;
}

static int with_ring(const Complex *complex, Index vertex, Index *vertices) {
    vertices[0] = vertex;
    return 1 + complex_ring(complex, vertex, vertices + 1);
}

/* The corners of the cavity's cells. */
static int corners_of(const Complex *complex, const Index *cells, int cell_count, Index *vertices) {
    int count = 0;
    for (int c = 0; c < cell_count; c++) {
        for (int k = 0; k <= complex->dim && count < MAX_CAVITY; k++) {
            vertices[count] = complex_corners(complex, cells[c])[k];
            count += place_of(vertices, count, vertices[count]) < 0;
        }
    }
    return count;
}

static bool remove_edge(Repair *repair, int i, int j, double goal) {
    Editor *editor = repair->editor;
    Cavity cavity;
    Index vertices[MAX_CAVITY];
    if (!cavity_round(editor, repair->corner[i], repair->corner[j], &cavity)) {
        return false;
    }
    const int count = corners_of(&editor->complex, cavity.cell, cavity.count, vertices);
    return flip_edge(editor, repair->corner[i], repair->corner[j], -INFINITY) &&
           relax_all(editor, vertices, count, goal);
}

/* A spare vertex goes into the bad cell, and the region's least needed one pays for it. */
static bool bring_vertex(Repair *repair, double goal) {
    Editor *editor = repair->editor;
    Complex *complex = &editor->complex;
    Index vertices[MAX_CAVITY + 1];
    if (!vertex_put_in(editor, complex_spare(complex), repair->cell) ||
        !relax_all(editor, vertices, with_ring(complex, complex_spare(complex), vertices), goal)) {
        return false;
    }
    for (int tries = 0; tries < REPAIR_PARTNERS; tries++) {
        const Index donor = ranking_donor(&repair->ranking, repair->region);
        if (donor < 0) {
            break;
        }
        repair->ranking.touched[donor] = true;
        const int count = complex_ring(complex, donor, vertices);
        const Count mark = journal_begin(&complex->journal);
        const bool paid =
            vertex_take_out(editor, donor, INFINITY) && relax_all(editor, vertices, count, goal);
        journal_end(&complex->journal, mark, paid);
        if (paid) {
            ranking_touch(&repair->ranking, vertices, count);
            editor_rename(editor, complex_spare(complex), donor);
            return true;
        }
    }
    return false;
}

/* A corner of the bad cell leaves, for one of the region's neediest cells. */
static bool send_vertex(Repair *repair, Index vertex, double goal) {
    Editor *editor = repair->editor;
    Complex *complex = &editor->complex;
    Index vertices[MAX_CAVITY + 1];
    const int count = complex_ring(complex, vertex, vertices);
    if (!vertex_take_out(editor, vertex, INFINITY) || !relax_all(editor, vertices, count, goal)) {
        return false;
    }
    for (int tries = 0; tries < REPAIR_PARTNERS && repair->taker < complex->vertex_count;) {
        const Index taker = repair->ranking.order[repair->taker++];
        const Index cell = repair->ranking.touched[taker] ? -1 : neediest_cell(editor, taker);
        if (cell < 0 || complex->cells[cell].region != repair->region) {
            continue;
        }
        tries++;
        const Count mark = journal_begin(&complex->journal);
        const bool placed = vertex_put_in(editor, vertex, cell) &&
                            relax_all(editor, vertices, with_ring(complex, vertex, vertices), goal);
        journal_end(&complex->journal, mark, placed);
        if (placed) {
            ranking_touch(&repair->ranking, vertices, with_ring(complex, vertex, vertices));
            return true;
        }
    }
    return false;
}

/* The ways, cheapest first: flips with growth at each facet, each edge, each corner, the inside. */
static bool attempt(Repair *repair, int way, double goal) {
    static const int edges[6][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
    Editor *editor = repair->editor;
    const int dim = editor->complex.dim;
    if (way <= dim) {
        return flip_facet(editor, 4 * repair->cell + way, MOST_GROWTH, -goal);
    }
    way -= dim + 1;
    if (way < sym_size(dim)) {
        return remove_edge(repair, edges[way][0], edges[way][1], goal);
    }
    way -= sym_size(dim);
    return way <= dim ? send_vertex(repair, repair->corner[way], goal) : bring_vertex(repair, goal);
}

static bool repair_cell(Repair *repair, Index cell) {
    Editor *editor = repair->editor;
    Complex *complex = &editor->complex;
    repair->cell = cell;
    repair->region = complex->cells[cell].region;
    COPY(repair->corner, complex_corners(complex, cell), 4);
    const double goal = -REPAIR_GAIN * complex->cells[cell].simplex.score.barrier;
    bool kept = false;
    for (int way = 0; !kept && way <= 2 * (complex->dim + 1) + sym_size(complex->dim); way++) {
        editor->totals.cost = 0;
        const Count mark = journal_begin(&complex->journal);
        kept = attempt(repair, way, goal);
        journal_end(&complex->journal, mark, kept);
    }
    return kept;
}

Count repair_cells(Editor *editor, double deadline) {
    const Complex *complex = &editor->complex;
    Repair repair = {editor, .ranking = ranking_create(editor)};
    Count kept = 0;
    for (Index c = 0; c < complex->capacity; c++) {
        Cell *cell = &complex->cells[c];
        if (complex_has(complex, c) && !cell->frozen && !cell->tried &&
            cell->simplex.score.barrier > REPAIR_LEAST && clock_seconds() < deadline) {
            cell->tried = true;
            kept += repair_cell(&repair, c);
        }
    }
    pool_free(&repair.ranking.pool);
    return kept;
}
