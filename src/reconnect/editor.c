#include "reconnect/editor.h"

#include "base/parallel.h"
#include "mesh/whole.h"
#include "reconnect/tuning.h"

double editor_cost(const Editor *editor, const Index *cells, int count) {
    double sum = editor->cell_price * count;
    for (int i = 0; i < count; i++) {
        sum += cost_of(&editor->cost, &editor->complex.cells[cells[i]].simplex.score);
    }
    return sum;
}

static double sum_costs(const Editor *editor, const Simplex *simplices, int count) {
    double sum = editor->cell_price * count;
    for (int i = 0; i < count; i++) {
        sum += cost_of(&editor->cost, &simplices[i].score);
    }
    return sum;
}

double editor_score(const Editor *editor, Simplex *simplices, int count, double ceiling) {
    cost_score_shapes(&editor->cost, &editor->complex, simplices, count);
    double sum = sum_costs(editor, simplices, count);
    if (sum < ceiling && cost_has_error(&editor->cost)) {
        cost_score_errors(&editor->cost, &editor->complex, simplices, count);
        sum = sum_costs(editor, simplices, count);
    }
    return sum < ceiling ? sum : INFINITY;
}

static void add_to_totals(const Editor *editor, const Score *score, double sign, Totals *totals) {
    const double rms = editor->limits.rms_shape;
    totals->cost += sign * (cost_of(&editor->cost, score) + editor->cell_price);
    totals->shape_excess += isfinite(rms) ? sign * (score->shape * score->shape - rms * rms) : 0;
    totals->measure += sign * score->measure;
}

bool editor_admits(const Editor *editor, const Index *cells, int cell_count,
                   const Simplex *simplices, int count, Totals *after) {
    Limits limits = editor->limits;
    const Totals *before = &editor->totals;
    const Index total = editor->complex.cell_count + count - cell_count;
    if (count > cell_count ? total > limits.most_cells
                           : count < cell_count && total < limits.fewest_cells) {
        return false;
    }
    *after = *before;
    for (int i = 0; i < cell_count; i++) {
        const Score *old = &editor->complex.cells[cells[i]].simplex.score;
        limits.sharpest = real_min(old->sharpest, limits.sharpest);
        limits.bluntest = real_max(old->bluntest, limits.bluntest);
        limits.shape = real_max(old->shape, limits.shape);
        add_to_totals(editor, old, -1, after);
    }
    for (int i = 0; i < count; i++) {
        const Score *score = &simplices[i].score;
        if (editor->cost.softening == 0 &&
            !(score->sharpest >= limits.sharpest && score->bluntest <= limits.bluntest &&
              score->shape <= limits.shape)) {
            return false;
        }
        add_to_totals(editor, score, 1, after);
    }
    const double off = fabs(before->measure - limits.measure) + 1e-14;
    return after->shape_excess <= real_max(before->shape_excess, 0) &&
           fabs(after->measure - limits.measure) <= real_max(off, MEASURE_SHARE * limits.measure);
}

void editor_account(Editor *editor, const Totals *after, const Simplex *simplices, int count,
                    bool due) {
    Complex *complex = &editor->complex;
    JOURNAL(&complex->journal, &editor->totals);
    editor->totals = *after;
    for (int i = 0; due && i < count; i++) {
        for (int k = 0; k <= complex->dim; k++) {
            Vertex *vertex = &complex->vertices[simplices[i].corner[k]];
            if (vertex->due != DUE_ALL) {
                JOURNAL(&complex->journal, &vertex->due);
                vertex->due = DUE_ALL;
            }
        }
    }
}

void editor_sample_probes(Editor *editor, int count) {
    Complex *complex = &editor->complex;
    /* Nothing can be looked up in a tangle, so there a vertex takes its metric along. */
    for (int i = 0; i < count && editor->cost.softening == 0; i++) {
        cost_sample_metric(&editor->cost, &complex->vertices[complex->vertex_count + i].site);
    }
    if (cost_has_error(&editor->cost)) {
        cost_sample_function(&editor->cost, complex, complex->vertex_count, count);
    }
}

void editor_rename(Editor *editor, Index from, Index to) {
    Complex *complex = &editor->complex;
    FOR_STAR (at, complex, from) {
        Index *corner = &complex->cells[at / 4].simplex.corner[at % 4];
        JOURNAL(&complex->journal, corner);
        *corner = to;
        if (complex->dim < complex->space) {
            WallFacet *facet = &editor->walls.facets[at / 4];
            JOURNAL(&complex->journal, facet);
            facet->vertex[place_of(facet->vertex, 3, from)] = to;
        }
    }
    Vertex *old = &complex->vertices[from], *heir = &complex->vertices[to];
    JOURNAL(&complex->journal, old);
    JOURNAL(&complex->journal, heir);
    heir->site = old->site;
    heir->star = old->star;
    heir->due = DUE_ALL;
    old->star = -1;
}

void editor_save(Editor *editor, Journal *saved) {
    Complex *complex = &editor->complex;
    const Walls *walls = &editor->walls;
    journal_begin(saved);
    journal_record(saved, complex->cells, complex->capacity * (Count)sizeof(Cell));
    journal_record(saved, complex->vertices, complex->vertex_count * (Count)sizeof(Vertex));
    journal_record(saved, walls->facets, walls->capacity * (Count)sizeof(WallFacet));
    journal_record(saved, walls->covered, complex->vertex_count * (Count)sizeof(Covered));
    JOURNAL(saved, &complex->cell_count);
    JOURNAL(saved, &complex->vacant);
    JOURNAL(saved, &editor->totals);
    JOURNAL(saved, &editor->cost.error_weight);
}

static void rescore_range(Editor *editor, Index begin, Index end) {
    enum { BLOCK = 64 };
    Complex *complex = &editor->complex;
    while (begin < end) {
        Simplex simplices[BLOCK];
        Index cells[BLOCK];
        int count = 0;
        for (; begin < end && count < BLOCK; begin++) {
            if (complex_has(complex, begin)) {
                cells[count] = begin;
                simplices[count++] = complex->cells[begin].simplex;
            }
        }
        cost_score_shapes(&editor->cost, complex, simplices, count);
        cost_score_errors(&editor->cost, complex, simplices, count);
        for (int i = 0; i < count; i++) {
            complex->cells[cells[i]].simplex.score = simplices[i].score;
        }
    }
}

void editor_rescore(Editor *editor) {
    const Complex *complex = &editor->complex;
    const Chunks chunks = chunks_of(complex->capacity);
    PARALLEL_FOR(chunks.count > 1)
    for (Count c = 0; c < chunks.count; c++) {
        rescore_range(editor, (Index)chunk_begin(chunks, c), (Index)chunk_begin(chunks, c + 1));
    }
    Totals sum = {0};
    for (Index c = 0; c < complex->capacity; c++) {
        const Cell *cell = &complex->cells[c];
        if (complex_has(complex, c) &&
            !(cell->frozen &&
              (cost_has_error(&editor->cost) || sample_is_corner(editor->cost.background, c)))) {
            add_to_totals(editor, &cell->simplex.score, 1, &sum);
        }
    }
    editor->totals.shape_excess = sum.shape_excess;
}
