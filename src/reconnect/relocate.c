/* Taking vertices from where they are least needed to where they are most needed. This is what
 * moving cannot do: a vertex passes any number of others, and any hole, in one step. */
#include "reconnect/relocate.h"

#include "reconnect/tuning.h"

#include <stdlib.h>

bool vertex_take_out(Editor *editor, Index vertex, double most) {
    Cavity cavity;
    if (!editor->complex.vertices[vertex].loose || !cavity_round(editor, vertex, vertex, &cavity)) {
        return false;
    }
    cavity.leaving = vertex;
    Index ring[MAX_CAVITY];
    Filling fillings[2];
    Filling *best = NULL;
    double ceiling = cavity.cost + most;
    for (int i = 0, count = complex_ring(&editor->complex, vertex, ring); i < count; i++) {
        Filling *trial = best == fillings ? fillings + 1 : fillings;
        if (cavity_fill(editor, &cavity, ring[i], ceiling, trial)) {
            best = trial;
            ceiling = best->cost;
        }
    }
    return best && cavity_commit(editor, &cavity, best, -1);
}

/* Places the first probe midway between two corners, or with a == b at the cell's centre. */
static void place_probe(Editor *editor, Index cell, Index a, Index b) {
    Complex *complex = &editor->complex;
    const Index pair[2] = {a, b};
    const Index *corner = a == b ? complex_corners(complex, cell) : pair;
    const int count = a == b ? complex->dim + 1 : 2;
    Site *site = &complex->vertices[complex->vertex_count].site;
    Vec x = {0, 0, 0};
    for (int i = 0; i < count; i++) {
        x = vec_step(x, 1.0 / count, complex_point(complex, corner[i]));
    }
    *site = complex->vertices[a].site;
    if (complex->dim < complex->space) {
        site->foot = editor->walls.facets[cell].foot;
        const Projection under = geometry_project_point(editor->walls.geometry, 2, x, &site->foot);
        x = under.height <= walls_tolerance(&editor->walls, 2, site->foot) ? under.x : x;
    }
    vec_store(3, site->x, 0, x);
    editor_sample_probes(editor, 1);
}

/* Fills the cavity of a vertex on the edge, or with a == b in the cell, if that gains over `least`.
 */
static bool plan_entry(Editor *editor, Index cell, Index a, Index b, double least, Cavity *cavity,
                       Filling *filling) {
    const Complex *complex = &editor->complex;
    if (a == b) {
        cavity_start(editor, cavity);
    }
    if (a == b ? !cavity_add(editor, cavity, cell) || !cavity_close(editor, cavity)
               : !cavity_round(editor, a, b, cavity) || cavity->hinge[0] >= 0) {
        return false;
    }
    place_probe(editor, cell, a, b);
    return complex->dim == 3
               ? cavity_grow(editor, cavity, complex->vertex_count, MOST_GROWTH, least, filling)
               : cavity_fill(editor, cavity, complex->vertex_count, cavity->cost - least, filling);
}

bool vertex_put_in(Editor *editor, Index vertex, Index cell) {
    const Complex *complex = &editor->complex;
    const Index *corner = complex_corners(complex, cell);
    Cavity cavity;
    Filling filling;
    Index best[2] = {corner[0], corner[0]};
    double gain = -INFINITY;
    for (int i = 0; i <= complex->dim; i++) {
        for (int j = 0; j < count_max(i, 1); j++) { /* The pair (0, 0) stands for the centre. */
            if (plan_entry(editor, cell, corner[i], corner[j], gain, &cavity, &filling)) {
                gain = cavity.cost - filling.cost;
                best[0] = corner[i];
                best[1] = corner[j];
            }
        }
    }
    return gain > -INFINITY &&
           plan_entry(editor, cell, best[0], best[1], -INFINITY, &cavity, &filling) &&
           cavity_commit(editor, &cavity, &filling, vertex);
}

/* The error of a cell grows as its size to this power. */
static double error_order(const Editor *editor) {
    return 1 + (editor->cost.h1 ? 2.0 : 4.0) / editor->complex.dim;
}

/* What one more cell would gain here: the error, with the share that the energy adds to it; or
 * without an error, the size in the metric. */
static double need_of(const Editor *editor, Index cell) {
    const Score *score = &editor->complex.cells[cell].simplex.score;
    const Cost *cost = &editor->cost;
    return cost_has_error(cost) ? cost->error_weight * score->error +
                                      ENERGY_NEED * cost->energy_weight * score->size * score->size
                                : score->size;
}

/* log2 of how much too large the cells round each vertex are, in steps of 1 / RANKS_PER_OCTAVE. */
static void rank_vertices(const Editor *editor, int16_t *ranks) {
    typedef struct {
        double sum, count;
    } Need;
    const Complex *complex = &editor->complex;
    Need *need = NEW(Need, complex->vertex_count);
    for (Index c = 0; c < complex->capacity; c++) {
        const double own = complex_has(complex, c) ? need_of(editor, c) : 0;
        for (int i = 0; complex_has(complex, c) && i <= complex->dim; i++) {
            Need *at = &need[complex_corners(complex, c)[i]];
            *at = (Need){at->sum + own, at->count + 1};
        }
    }
    const double order = cost_has_error(&editor->cost) ? error_order(editor) : 1;
    for (Index v = 0; v < complex->vertex_count; v++) {
        const double octaves = log2(need[v].sum / real_max(need[v].count, 1)) / order;
        ranks[v] = (int16_t)real_min(real_max(RANKS / 2.0 + 0.5 + RANKS_PER_OCTAVE * octaves, 0),
                                     RANKS - 1);
    }
    free(need);
}

Ranking ranking_create(const Editor *editor) {
    const Complex *complex = &editor->complex;
    Ranking ranking = {0};
    Pool *pool = &ranking.pool;
    ranking.rank = POOL_NEW(pool, int16_t, complex->vertex_count);
    ranking.order = POOL_NEW(pool, Index, complex->vertex_count);
    ranking.next = POOL_NEW(pool, Index, complex->vertex_count);
    ranking.touched = POOL_NEW(pool, bool, complex->vertex_count);
    ranking.donor = POOL_NEW(pool, Index, editor->region_count);
    memset(ranking.donor, -1, (size_t)editor->region_count * sizeof(Index));
    rank_vertices(editor, ranking.rank);
    Index *region = POOL_NEW(pool, Index, complex->vertex_count); /* Of a loose vertex, or -1. */
    Index start[RANKS + 1] = {0};
    for (Index v = 0; v < complex->vertex_count; v++) {
        const Vertex *vertex = &complex->vertices[v];
        region[v] = vertex->loose ? complex->cells[vertex->star / 4].region : -1;
        start[RANKS - ranking.rank[v]]++;
    }
    for (int r = 0; r < RANKS; r++) {
        start[r + 1] += start[r];
    }
    for (Index v = 0; v < complex->vertex_count; v++) {
        ranking.order[start[RANKS - 1 - ranking.rank[v]]++] = v;
    }
    for (Index i = 0; i < complex->vertex_count; i++) {
        const Index v = ranking.order[i];
        if (region[v] >= 0) {
            Index *first = &ranking.donor[region[v]];
            ranking.next[v] = *first;
            *first = v;
        }
    }
    return ranking;
}

void ranking_touch(Ranking *ranking, const Index *vertices, int count) {
    for (int i = 0; i < count; i++) {
        ranking->touched[vertices[i]] = true;
    }
}

Index ranking_donor(Ranking *ranking, Index region) {
    Index *first = &ranking->donor[region];
    while (*first >= 0 && ranking->touched[*first]) {
        *first = ranking->next[*first];
    }
    return *first;
}

Index neediest_cell(const Editor *editor, Index vertex) {
    Index best = -1;
    FOR_STAR (at, &editor->complex, vertex) {
        if (!editor->complex.cells[at / 4].frozen &&
            (best < 0 || need_of(editor, at / 4) > need_of(editor, best))) {
            best = at / 4;
        }
    }
    return best;
}

/* Takes out the region's least needed vertex that can be, if its rank is under `rank`. */
static Index take_donor(Editor *editor, Ranking *ranking, Index region, double rank, Index *ring,
                        int *ring_count) {
    for (;;) {
        const Index donor = ranking_donor(ranking, region);
        if (donor < 0 || ranking->rank[donor] >= rank) {
            return -1;
        }
        ranking->touched[donor] = true;
        *ring_count = complex_ring(&editor->complex, donor, ring);
        if (vertex_take_out(editor, donor, DEAREST_REMOVAL)) {
            return donor;
        }
    }
}

static bool relocate_to(Editor *editor, Ranking *ranking, Index taker, double gap) {
    Complex *complex = &editor->complex;
    const Index first = neediest_cell(editor, taker);
    if (first < 0) {
        return false;
    }
    const Index region = complex->cells[first].region;
    const Count mark = journal_begin(&complex->journal);
    Index ring[MAX_CAVITY];
    int count = 0;
    ranking->touched[taker] = true;
    const Index donor =
        take_donor(editor, ranking, region, ranking->rank[taker] - gap, ring, &count);
    const Index cell = donor < 0 ? -1 : neediest_cell(editor, taker);
    const bool done =
        cell >= 0 && complex->cells[cell].region == region && vertex_put_in(editor, donor, cell);
    journal_end(&complex->journal, mark, done);
    if (done) {
        ranking_touch(ranking, ring, count);
        ranking_touch(ranking, ring, complex_ring(complex, donor, ring));
        move_vertex(editor, donor);
    } else if (donor >= 0) {
        ranking->touched[donor] = false;
    }
    return done;
}

/* The least rank of any donor that is left. */
static int least_rank(Ranking *ranking, Index region_count) {
    int least = RANKS;
    for (Index region = 0; region < region_count; region++) {
        const Index donor = ranking_donor(ranking, region);
        least = donor < 0 ? least : (int)count_min(ranking->rank[donor], least);
    }
    return least;
}

Count relocate_vertices(Editor *editor, double ratio) {
    Ranking ranking = ranking_create(editor);
    const double gap = RANKS_PER_OCTAVE * log2(ratio);
    Count moved = 0;
    int least = 0;
    for (Index i = 0; i < editor->complex.vertex_count; i++) {
        const Index taker = ranking.order[i];
        least = i % editor->region_count == 0 ? least_rank(&ranking, editor->region_count) : least;
        if (ranking.rank[taker] - gap <= least) {
            break;
        }
        moved += !ranking.touched[taker] && relocate_to(editor, &ranking, taker, gap);
    }
    pool_free(&ranking.pool);
    return moved;
}
