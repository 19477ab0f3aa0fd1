#include "mover/freedom.h"

/* The same walk over the arrays counts, saves or restores them. */
typedef struct {
    char *to;
    const char *from;
    size_t size;
} Tape;

static void pass_bytes(Tape *tape, void *bytes, size_t size) {
    if (tape->to) {
        memcpy(tape->to + tape->size, bytes, size);
    } else if (tape->from) {
        memcpy(bytes, tape->from + tape->size, size);
    }
    tape->size += size;
}

static void pass_indices(Tape *tape, Index **indices, Count count, Pool *pool) {
    if (tape->from) {
        *indices = POOL_NEW(pool, Index, count);
    }
    pass_bytes(tape, *indices, (size_t)count * sizeof(Index));
}

/* The input's own cells have a count of 0. */
static Reconnected pass_cells(Tape *tape, const Mesh *mesh, const Changed *changed) {
    Reconnected made = changed ? changed->made : (Reconnected){0};
    pass_bytes(tape, &made.cells.count, sizeof made.cells.count);
    if (made.cells.count > 0) {
        made.facets.dim = mesh->space - 1;
        pass_bytes(tape, &made.facets.count, sizeof made.facets.count);
        pass_indices(tape, &made.cells.corners, made.cells.count * (mesh->dim + 1), &made.pool);
        pass_indices(tape, &made.cells.region, made.cells.count, &made.pool);
        pass_indices(tape, &made.facets.vertex, made.facets.count * mesh->space, &made.pool);
        pass_indices(tape, &made.facets.foot, made.facets.count, &made.pool);
        pass_indices(tape, &made.facets.cover, mesh->vertex_count, &made.pool);
    }
    return made;
}

static void pass_grading(Tape *tape, const Mover *mover) {
    const Mesh *mesh = &mover->level.model.mesh;
    pass_bytes(tape, mover->freedom->grading,
               (size_t)(mesh->vertex_count * sym_size(mesh->space)) * sizeof(double));
}

size_t freedom_save(const Mover *mover, char *to) { /* NOLINT(readability-non-const-parameter) */
    Tape tape = {.to = to};
    pass_grading(&tape, mover);
    pass_cells(&tape, &mover->level.model.mesh, mover->freedom->start);
    pass_cells(&tape, &mover->level.model.mesh, mover->changed);
    return tape.size;
}

void freedom_restore(Mover *mover, const char *from) {
    const Level *first = &mover->level;
    Tape tape = {.from = from};
    pass_grading(&tape, mover);
    const Reconnected start = pass_cells(&tape, &first->model.mesh, NULL);
    if (start.cells.count > 0) {
        freedom_take_cells(mover, start, first->start);
        freedom_note_start(mover);
    }
    freedom_take_cells(mover, pass_cells(&tape, &first->model.mesh, NULL), first->coords.x);
}
