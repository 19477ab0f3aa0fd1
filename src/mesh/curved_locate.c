#include "mesh/curved_locate.h"

#include "element/cube.h"

enum { MOST_CELLS = 400, MOST_STEPS = 20 };

/* How far outside the reference cell its polynomials are followed, and what counts as inside. */
static const double FARTHEST = 0.5;
static const double INSIDE = 1e-9;

/* How far a reference point lies beyond a facet's plane. */
static double beyond_facet(const ShapeTable *table, int dim, int facet, const double *r) {
    const ShapeFacet *own = &table->facets[facet];
    const int *origin = table->reference[own->corner[0]];
    double first[3], last[3], offset[3], normal[3];
    for (int k = 0; k < 3; k++) {
        first[k] = table->reference[own->corner[1]][k] - origin[k];
        last[k] = dim == 2 ? k == 2 : table->reference[own->corner[2]][k] - origin[k];
        offset[k] = r[k] - origin[k];
    }
    small_cross(first, last, normal);
    return dim == 1 ? (facet ? offset[0] : -offset[0]) : small_dot(3, normal, offset);
}

static double beyond_cell(Shape shape, const double *r) {
    const ShapeTable *table = shape_table(shape);
    double most = -INFINITY;
    for (int f = 0; f < table->facet_count; f++) {
        most = real_max(most, beyond_facet(table, shape_dim(shape), f, r));
    }
    return most;
}

/* The change of r that best matches the offset; by least squares on a curve or surface. */
static void newton_step(int dim, int space, const Matrix *j, const double *offset, double *step) {
    Matrix a = *j;
    double b[3] = {offset[0], offset[1], offset[2]};
    for (int r = 0; dim < space && r < dim; r++) {
        b[r] = j->at[0][r] * offset[0] + j->at[1][r] * offset[1] + j->at[2][r] * offset[2];
        for (int c = 0; c < dim; c++) {
            a.at[r][c] =
                j->at[0][r] * j->at[0][c] + j->at[1][r] * j->at[1][c] + j->at[2][r] * j->at[2][c];
        }
    }
    const Matrix inverse = matrix_inverse(dim, &a);
    for (int r = 0; r < 3; r++) {
        step[r] = r < dim ? small_dot(3, inverse.at[r], b) : 0;
    }
}

/* Leaves in r the point's reference coordinates, or the last that were near enough to the cell. The
 * Newton step from there, which shows the way on, ends at `aim`. */
static void invert(const CurvedMesh *mesh, const double *x, Count cell, const double *point,
                   double *r, double *aim) {
    double own[MAX_NODES * 3];
    const Element *element = curved_gather(mesh, x, cell, own);
    const Shape shape = element->kind.shape;
    const int space = mesh->space;
    double t[3] = {0};
    for (int axis = 0; axis < mesh->dim; axis++) {
        t[axis] = 1.0 / (2 + cube_collapse_power(shape, axis));
    }
    cube_to_reference(shape, t, r);
    COPY(aim, r, 3);
    for (int turn = 0, cut = 0; turn < MOST_STEPS && cut < 3; turn++) {
        double values[MAX_NODES], gradients[MAX_NODES * 3], offset[3] = {0}, step[3];
        element_basis(element, r, values, gradients);
        for (int k = 0; k < space; k++) {
            offset[k] = point[k] - own[k];
            for (int n = 1; n < element->node_count; n++) {
                offset[k] -= values[n] * (own[n * space + k] - own[k]);
            }
        }
        const Matrix j = element_jacobian(mesh->dim, space, element->node_count, gradients, own);
        newton_step(mesh->dim, space, &j, offset, step);
        const double length = sqrt(small_dot(3, step, step));
        if (!isfinite(length)) {
            return;
        }
        /* An axis is held back alone, since a thin cell's others are still a good guide. */
        bool held = false;
        for (int k = 0; k < 3; k++) {
            aim[k] = r[k] + step[k];
            const double most = shape == SHAPE_PYRAMID && k == 2 ? 1 : 1 + FARTHEST;
            r[k] = real_min(real_max(aim[k], -FARTHEST), most);
            held |= r[k] != aim[k];
        }
        cut += held;
        if (length < 1e-9) {
            return;
        }
    }
}

/* The other cell that has all the facet's corners, or -1. */
static Index across_facet(const CurvedMesh *mesh, Index cell, const ShapeFacet *facet) {
    const Index *nodes = curved_nodes(mesh, cell);
    const Index first = nodes[facet->corner[0]];
    for (Count s = mesh->star_start[first]; s < mesh->star_start[first + 1]; s++) {
        const Index other = mesh->star[s];
        const int corners = shape_corners((Shape)mesh->shape[other]);
        int shared = 0;
        for (int i = 0; i < shape_corners(facet->shape) * corners; i++) {
            shared += nodes[facet->corner[i / corners]] == curved_nodes(mesh, other)[i % corners];
        }
        if (other != cell && shared == shape_corners(facet->shape)) {
            return other;
        }
    }
    return -1;
}

CurvedLocation curved_locate(const CurvedMesh *mesh, const double *x, const double *point,
                             Index cell, Passage *passage, const void *context) {
    CurvedLocation best = {.cell = cell};
    double least = INFINITY;
    Index visited[MOST_CELLS];
    for (int count = 0; cell >= 0 && count < MOST_CELLS && least > INSIDE;) {
        const Shape shape = (Shape)mesh->shape[cell];
        const ShapeTable *table = shape_table(shape);
        CurvedLocation here = {.cell = cell};
        visited[count++] = cell;
        double aim[3];
        invert(mesh, x, cell, point, here.reference, aim);
        if (beyond_cell(shape, aim) < least) {
            least = beyond_cell(shape, aim);
            best = here;
        }
        double most = INSIDE;
        cell = -1;
        for (int f = 0; f < table->facet_count; f++) {
            const double beyond = beyond_facet(table, mesh->dim, f, aim);
            Index next = beyond > most ? across_facet(mesh, here.cell, &table->facets[f]) : -1;
            for (int i = 0; i < count && next >= 0; i++) {
                next = visited[i] == next ? -1 : next;
            }
            if (next >= 0 && passage && passage(context, here.cell, next)) {
                most = beyond;
                cell = next;
            }
        }
    }
    return best;
}
