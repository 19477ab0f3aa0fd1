#include "guard/thin.h"

#include "geometry/vec.h"
#include "mesh/locate_cell.h"
#include "mesh/whole.h"

#include <stdlib.h>

/* A cell is thin above this Q_geo, which is that of a right triangle with sides of 1 and 2.8. */
static const double THIN_SHAPE = 1.8;

/* The least cosine between the tensors of two cells that are thin alike. */
static const double ALIKE = 0.95;

/* Fewer cells than this in one sheet are an accident. */
enum { LEAST_SHEET = 12 };

typedef struct {
    const Mesh *mesh;
    const double *x;
    int sides;
    const Index *across;
    uint8_t *state; /* [whole cell] */
    uint8_t *alike; /* [whole cell]: a bit for each side with such a neighbour. */
    Index *queue;
} Sheets;

enum { PLAIN, THIN, SEEN };

/* The sums of e e' over the edges and of g g' over the hat gradients, each of norm one. The first
 * shows the way of a needle, and the second that of a flake. */
static void cell_tensors(const Sheets *sheets, Count cell, double tensor[2][6]) {
    const Mesh *mesh = sheets->mesh;
    const Index *corner = mesh->cells + whole_first(mesh, cell) * (mesh->dim + 1);
    const Matrix gradients = simplex_gradients(mesh->dim, mesh->space, sheets->x, corner);
    memset(tensor, 0, 12 * sizeof(double));
    for (int j = 0; j < mesh->dim; j++) {
        const Vec edge = vec_sub(vec_load(mesh->space, sheets->x, corner[j + 1]),
                                 vec_load(mesh->space, sheets->x, corner[0]));
        const Vec gradient = vec_load(mesh->space, gradients.at[j], 0);
        sym_add_outer(tensor[0], 1, edge, edge);
        sym_add_outer(tensor[1], 1, gradient, gradient);
    }
    for (int t = 0; t < 2; t++) {
        const double norm = sym_norm(tensor[t]);
        for (int e = 0; e < 6; e++) {
            tensor[t][e] /= norm;
        }
    }
}

static double sym_dot(const double *a, const double *b) {
    return a[0] * b[0] + a[2] * b[2] + a[5] * b[5] + 2 * (a[1] * b[1] + a[3] * b[3] + a[4] * b[4]);
}

static uint8_t alike_sides(const Sheets *sheets, Count cell) {
    double own[2][6];
    cell_tensors(sheets, cell, own);
    unsigned bits = 0;
    for (int s = 0; s < sheets->sides; s++) {
        const Index other = sheets->across[cell * sheets->sides + s];
        if (other >= 0 && other != cell && sheets->state[other] == THIN) {
            double theirs[2][6];
            cell_tensors(sheets, other, theirs);
            const bool alike =
                real_max(sym_dot(own[0], theirs[0]), sym_dot(own[1], theirs[1])) > ALIKE;
            bits |= (unsigned)alike << s;
        }
    }
    return (uint8_t)bits;
}

/* A cell needs two neighbours that are thin alike; the boundary may stand for one. */
static bool is_supported(const Sheets *sheets, Count cell) {
    int neighbours = 0;
    bool boundary = false;
    for (int s = 0; s < sheets->sides; s++) {
        const Index other = sheets->across[cell * sheets->sides + s];
        boundary = boundary || other < 0;
        neighbours += (sheets->alike[cell] >> s & 1) && sheets->state[other] == THIN;
    }
    return neighbours + boundary >= 2;
}

/* Takes away the cell if it lacks support, and those that then do. */
static void erode(const Sheets *sheets, Index cell) {
    if (sheets->state[cell] != THIN || is_supported(sheets, cell)) {
        return;
    }
    sheets->state[cell] = PLAIN;
    sheets->queue[0] = cell;
    for (Count count = 1; count > 0;) {
        const Count gone = sheets->queue[--count];
        for (int s = 0; s < sheets->sides; s++) {
            const Index other = sheets->across[gone * sheets->sides + s];
            if (other >= 0 && sheets->state[other] == THIN && !is_supported(sheets, other)) {
                sheets->state[other] = PLAIN;
                sheets->queue[count++] = other;
            }
        }
    }
}

/* Lists the sheet of a cell in the queue, and returns its size. */
static Count gather_sheet(const Sheets *sheets, Index cell) {
    Count count = 0;
    sheets->state[cell] = SEEN;
    sheets->queue[count++] = cell;
    for (Count head = 0; head < count; head++) {
        const Count at = sheets->queue[head];
        for (int s = 0; s < sheets->sides; s++) {
            const Index other = sheets->across[at * sheets->sides + s];
            if ((sheets->alike[at] >> s & 1) && sheets->state[other] == THIN) {
                sheets->state[other] = SEEN;
                sheets->queue[count++] = other;
            }
        }
    }
    return count;
}

void thin_mark(const Mesh *mesh, const double *x, const float *shape, bool *marked) {
    const Count count = whole_count(mesh);
    const Count corners = mesh->dim + 1;
    Pool pool = {0};
    const Sheets sheets = {mesh,
                           x,
                           mesh->whole ? mesh->whole->facet_width : mesh->dim + 1,
                           mesh->whole ? mesh->whole->across : mesh->across,
                           POOL_NEW(&pool, uint8_t, count),
                           POOL_NEW(&pool, uint8_t, count),
                           POOL_NEW(&pool, Index, count)};
    for (Count c = 0; c < count; c++) {
        bool thin = true;
        for (Count s = whole_first(mesh, c); s < whole_first(mesh, c + 1); s++) {
            thin = thin && shape[s] > THIN_SHAPE;
        }
        sheets.state[c] = thin ? THIN : PLAIN;
    }
    for (Count c = 0; c < count; c++) {
        sheets.alike[c] = sheets.state[c] == THIN ? alike_sides(&sheets, c) : 0;
    }
    for (Index c = 0; c < count; c++) {
        erode(&sheets, c);
    }
    for (Index c = 0; c < count; c++) {
        const Count size = sheets.state[c] == THIN ? gather_sheet(&sheets, c) : 0;
        for (Count k = 0; k < size && size >= LEAST_SHEET; k++) {
            const Count end = whole_first(mesh, sheets.queue[k] + 1) * corners;
            for (Count i = whole_first(mesh, sheets.queue[k]) * corners; i < end; i++) {
                marked[mesh->cells[i]] = true;
            }
        }
    }
    pool_free(&pool);
}
