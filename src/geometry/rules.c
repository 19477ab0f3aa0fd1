#include "geometry/rules.h"

#include "base/parallel.h"

#include <stdio.h>
#include <stdlib.h>

/* Writes "the groups are inlet (tag 1, dim 1), ..." into text. */
static void list_groups(const Marks *marks, char *text, size_t room) {
    size_t used = (size_t)snprintf(
        text, room, "%s", marks->group_count ? "the groups are" : "the mesh has no groups");
    for (Count g = 0; g < marks->group_count; g++) {
        const MarkGroup *group = &marks->groups[g];
        const char *comma = g > 0 ? "," : "";
        if (used + 160 > room) {
            snprintf(text + used, room - used, " and %td more", marks->group_count - g);
            return;
        }
        used +=
            (size_t)(group->name ? snprintf(text + used, room - used, "%s %.80s (tag %lld, dim %d)",
                                            comma, group->name, (long long)group->tag, group->dim)
                                 : snprintf(text + used, room - used, "%s %lld (dim %d)", comma,
                                            (long long)group->tag, group->dim));
    }
}

static Status refuse(const BoundaryRule *rule, const Marks *marks, const char *group, Log *log) {
    char groups[LOG_LINE * 3 / 4], narrowed[32] = "";
    list_groups(marks, groups, sizeof groups);
    if (!group) {
        return FAIL(log, STATUS_USAGE, "%s: the rule selects no vertex; widen it or remove it (%s)",
                    rule_place(rule), groups);
    }
    if (rule->dim >= 0) {
        snprintf(narrowed, sizeof narrowed, " of dim %d", rule->dim);
    }
    return FAIL(log, STATUS_USAGE, "%s: the mesh has no group \"%.200s\"%s; %s", rule_place(rule),
                group, narrowed, groups);
}

/* Flags the groups of this name, or else of this tag, or else the vertices of this reference.
 * Returns a bit for each one's dimension. */
static unsigned match_groups(const Marks *marks, const char *text, int dim, bool *wanted) {
    char *end = NULL;
    const long long tag = strtoll(text, &end, 10);
    const bool is_tag = end != text && *end == '\0';
    unsigned dims = 0;
    for (int by_tag = 0; by_tag <= 2 * is_tag && dims == 0; by_tag++) {
        for (Count g = 0; g < marks->group_count; g++) {
            const MarkGroup *group = &marks->groups[g];
            if ((dim < 0 || group->dim == dim) && group->of_vertices == (by_tag == 2) &&
                (by_tag ? group->tag == tag : group->name && strcmp(group->name, text) == 0)) {
                wanted[g] = true;
                dims |= 1U << group->dim;
            }
        }
    }
    return dims;
}

static void choose_simplices(const MarkList *list, int dim, const bool *label_wanted,
                             bool *chosen) {
    for (Count i = 0; i < list->count; i++) {
        for (int c = 0; c <= dim && label_wanted[list->label[i]]; c++) {
            chosen[list->vertices[i * (dim + 1) + c]] = true;
        }
    }
}

static Status choose_group(const BoundaryRule *rule, const char *text, const Mesh *mesh,
                           const Marks *marks, bool *chosen, Log *log) {
    Pool pool = {0};
    bool *wanted = POOL_NEW(&pool, bool, marks->group_count);
    bool *label_wanted = POOL_NEW(&pool, bool, marks->label_count);
    const unsigned dims = match_groups(marks, text, rule->dim, wanted);
    for (Count l = 0; l < marks->label_count; l++) {
        const MarkLabel *label = &marks->labels[l];
        for (Count i = 0; i < label->group_count; i++) {
            label_wanted[l] = label_wanted[l] || wanted[label->groups[i]];
        }
    }
    for (int dim = 0; dim < mesh->dim; dim++) {
        choose_simplices(&marks->simplices[dim], dim, label_wanted, chosen);
    }
    if (marks->cell_label && dims >> mesh->dim) {
        const MarkList cells = {mesh->cell_count, mesh->cells, marks->cell_label};
        choose_simplices(&cells, mesh->dim, label_wanted, chosen);
        if (dims & (1U << (mesh->dim - 1)) & ~1U) {
            log_warn(log,
                     "%s: group %.200s names both cells and sides, and the rule takes both; add "
                     "`dim: %d` for the sides alone",
                     rule_place(rule), text, mesh->dim - 1);
        }
    }
    pool_free(&pool);
    return dims ? STATUS_OK : refuse(rule, marks, text, log);
}

static void world_point(const Mesh *mesh, const Frame *frame, const Marks *marks, Count vertex,
                        double *world) {
    if (marks->file_x) {
        COPY(world, marks->file_x + (Count)marks->file_vertex[vertex] * 3, 3);
    } else {
        frame_to_world(frame, mesh->x + vertex * mesh->space, world);
    }
}

static void narrow_where(const Expr *where, const Mesh *mesh, const Frame *frame,
                         const Marks *marks, bool *chosen) {
    enum { BATCH = 256 };
    const Frame world = frame_identity(3);
    PARALLEL_FOR(mesh->vertex_count > PARALLEL_GRAIN)
    for (Count first = 0; first < mesh->vertex_count; first += BATCH) {
        const Count count = count_min(BATCH, mesh->vertex_count - first);
        double x[BATCH * 3], value[BATCH];
        for (Count i = 0; i < count; i++) {
            world_point(mesh, frame, marks, first + i, x + 3 * i);
        }
        expr_evaluate(where, (ExprPoints){&world, count, x, NULL}, (ExprValues){.value = value});
        for (Count i = 0; i < count; i++) {
            chosen[first + i] = chosen[first + i] && fabs(value[i]) > 0;
        }
    }
}

/* Of vertices that are as near as each other but for rounding, the first in the file is taken. */
static void narrow_near(const double *near, const Mesh *mesh, const Frame *frame, bool *chosen) {
    double goal[3] = {0}, least = INFINITY;
    frame_from_world(frame, near, goal);
    Count nearest = -1;
    for (Count v = 0; v < mesh->vertex_count; v++) {
        if (!chosen[v]) {
            continue;
        }
        chosen[v] = false;
        const double distance = small_distance(mesh->space, goal, mesh->x + v * mesh->space);
        if (nearest < 0 || distance < least * (1 - 1e-9) ||
            (distance < least * (1 + 1e-9) &&
             mesh_vertex_number(mesh, v) < mesh_vertex_number(mesh, nearest))) {
            least = distance;
            nearest = v;
        }
    }
    if (nearest >= 0) {
        chosen[nearest] = true;
    }
}

Status rule_select(const BoundaryRule *rule, const Mesh *mesh, const Frame *frame,
                   const Marks *marks, bool *chosen, Log *log) {
    memset(chosen, rule->group_count == 0, (size_t)mesh->vertex_count);
    for (Count i = 0; i < rule->group_count; i++) {
        TRY(choose_group(rule, rule->groups[i], mesh, marks, chosen, log));
    }
    if (rule->where) {
        narrow_where(rule->where, mesh, frame, marks, chosen);
    }
    if (rule->near_count > 0) {
        narrow_near(rule->near, mesh, frame, chosen);
    }
    return memchr(chosen, true, (size_t)mesh->vertex_count) ? STATUS_OK
                                                            : refuse(rule, marks, NULL, log);
}
