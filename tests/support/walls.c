#include "support/walls.h"

#include "expr/expr.h"
#include "mesh/mesh.h"
#include "support/nodes.h"

#include <check.h>

static bool is_in_group(const Document *document, int dim, Count element, const char *name) {
    const IndexList groups = document->labels[document->elements[dim].label[element]].groups;
    for (Count i = 0; i < groups.count && name; i++) {
        const char *own = document->groups[groups.at[i]].name;
        if (own && strcmp(own, name) == 0) {
            return true;
        }
    }
    return !name;
}

static const bool *group_vertices(Document *document, const char *name) {
    bool *chosen = POOL_NEW(&document->pool, bool, document->vertex_count);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &document->elements[shape];
        const int width = elements_node_count(elements, shape);
        for (Count i = 0; i < elements->count * width; i++) {
            chosen[*elements_node(elements, shape, i / width, (int)(i % width))] |=
                is_in_group(document, (int)shape, i / width, name);
        }
    }
    ck_assert_ptr_nonnull(memchr(chosen, true, (size_t)document->vertex_count));
    return chosen;
}

static const double *evaluate(Document *document, const char *text) {
    const Frame frame = frame_identity(3);
    const Expr *expr = NULL;
    Log log = {0};
    ck_assert_int_eq(expr_parse(text, (Constants){0}, &document->pool, &expr, &log), STATUS_OK);
    double *value = POOL_NEW(&document->pool, double, document->vertex_count);
    expr_evaluate(expr, (ExprPoints){&frame, document->vertex_count, document->x, NULL},
                  (ExprValues){.value = value});
    return value;
}

double walls_worst(const char *path, const char *group, const char *expression) {
    Document document = nodes_read(path);
    const bool *chosen = group_vertices(&document, group);
    const double *value = evaluate(&document, expression);
    double worst = 0;
    for (Count v = 0; v < document.vertex_count; v++) {
        worst = chosen[v] ? real_max(worst, isnan(value[v]) ? INFINITY : fabs(value[v])) : worst;
    }
    document_free(&document);
    return worst;
}

double walls_moved(const char *before, const char *after, const char *group,
                   const char *const *shift) {
    Document first = nodes_read(before), second = nodes_read(after);
    const bool *chosen = group_vertices(&first, group);
    const double *added[3];
    for (int k = 0; k < 3; k++) {
        added[k] = evaluate(&first, shift ? shift[k] : "0");
    }
    double worst = 0;
    for (Count v = 0; v < first.vertex_count; v++) {
        const double *x = first.x + 3 * v;
        const double goal[3] = {x[0] + added[0][v], x[1] + added[1][v], x[2] + added[2][v]};
        worst = chosen[v] ? real_max(worst, small_distance(3, goal, second.x + 3 * v)) : worst;
    }
    document_free(&first);
    document_free(&second);
    return worst;
}

double walls_measure(const char *path, const char *group) {
    Document document = nodes_read(path);
    double sum = 0;
    for (int dim = 1; dim <= 3; dim++) {
        const Elements *elements = &document.elements[dim];
        for (Count e = 0; e < elements->count; e++) {
            if (is_in_group(&document, dim, e, group)) {
                sum +=
                    fabs(simplex_measure(dim, 3, document.x, elements->vertices + e * (dim + 1)));
            }
        }
    }
    document_free(&document);
    return sum;
}
