/* The forms that programs read: the report as JSON, and the history as CSV. */
#include "report/report.h"

#include "base/number.h"

enum { SCHEMA = 1 };

static Node *add_map(Pool *pool, Node *parent, const char *key) {
    return node_add(parent, key, node_new(pool, NODE_MAP));
}

static void add_summary(Pool *pool, Node *parent, const char *key, QualitySummary summary) {
    Node *map = add_map(pool, parent, key);
    node_add(map, "rms", node_number(pool, summary.rms));
    node_add(map, "max", node_number(pool, summary.max));
    node_add(map, "worst_cell", node_integer(pool, summary.worst_cell));
}

static void add_inverted(Pool *pool, Node *parent, const InvertedCells *inverted) {
    Node *list = node_add(parent, "inverted_cells", node_new(pool, NODE_LIST));
    for (Count i = 0; i < inverted->count; i++) {
        Node *entry = add_map(pool, list, NULL);
        node_add(entry, "number", node_integer(pool, inverted->cell[i].number));
        Node *place = node_add(entry, "place", node_new(pool, NODE_LIST));
        for (int k = 0; k < 3; k++) {
            node_add(place, NULL, node_number(pool, inverted->cell[i].place[k]));
        }
    }
}

static void add_quality(Pool *pool, Node *parent, const char *key, Count cells,
                        const Quality *quality, const InvertedCells *inverted) {
    Node *map = add_map(pool, parent, key);
    node_add(map, "cells", node_integer(pool, cells));
    node_add(map, "energy", node_number(pool, quality->energy));
    node_add(map, "measure", node_number(pool, quality->measure));
    node_add(map, "min_volume", node_number(pool, quality->min_volume));
    node_add(map, "min_angle", node_number(pool, quality->min_angle));
    node_add(map, "max_angle", node_number(pool, quality->max_angle));
    node_add(map, "min_jacobian", node_number(pool, quality->min_jacobian));
    node_add(map, "inverted", node_integer(pool, quality->inverted));
    add_inverted(pool, map, inverted);
    add_summary(pool, map, "q_eq", quality->q_eq);
    add_summary(pool, map, "q_ali", quality->q_ali);
    add_summary(pool, map, "q_geo", quality->q_geo);
    add_summary(pool, map, "q_shape", quality->q_shape);
    if (quality->error.known) {
        Node *error = add_map(pool, map, "error");
        node_add(error, "l2", node_number(pool, quality->error.l2));
        node_add(error, "h1", node_number(pool, quality->error.h1));
        node_add(error, "max", node_number(pool, quality->error.max));
    }
}

static void add_kinds(Pool *pool, Node *parent, const MoverResult *result) {
    Node *map = add_map(pool, parent, "kinds");
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const KindCount *kind = &result->kinds[shape];
        if (kind->count > 0) {
            Node *entry = add_map(pool, map, shape_name(shape));
            node_add(entry, "order", node_integer(pool, kind->order));
            node_add(entry, "count", node_integer(pool, kind->count));
            if (result->adapted) {
                node_add(entry, "not_moved", node_integer(pool, kind->not_moved));
            }
        }
    }
}

static void add_held(Pool *pool, Node *list, const HeldBack *held) {
    Node *map = add_map(pool, list, NULL);
    node_add(map, "guard", node_string(pool, breach_name(held->guard)));
    if (held->local) {
        node_add(map, "count", node_integer(pool, held->count));
        node_add(map, "vertex", node_integer(pool, held->vertex));
        Node *place = node_add(map, "place", node_new(pool, NODE_LIST));
        for (int k = 0; k < 3; k++) {
            node_add(place, NULL, node_number(pool, held->place[k]));
        }
    }
}

static void add_heights(Pool *pool, Node *parent, const char *key, HeightRange heights) {
    Node *map = add_map(pool, parent, key);
    node_add(map, "min", node_number(pool, heights.min));
    node_add(map, "median", node_number(pool, heights.median));
    node_add(map, "max", node_number(pool, heights.max));
}

static void add_boundary(Pool *pool, Node *parent, const MoverResult *result) {
    Node *map = add_map(pool, parent, "boundary");
    node_add(map, "max_distance", node_number(pool, result->max_distance));
    node_add(map, "max_drift", node_number(pool, result->max_drift));
    Node *list = node_add(map, "groups", node_new(pool, NODE_LIST));
    for (Count g = 0; g < result->group_count; g++) {
        const WallGroup *group = &result->groups[g];
        Node *entry = add_map(pool, list, NULL);
        const char *name =
            group->name ? group->name : pool_format(pool, "%lld", (long long)group->tag);
        node_add(entry, "name", node_string(pool, name));
        node_add(entry, "tag", node_integer(pool, group->tag));
        node_add(entry, "max_distance", node_number(pool, group->max_distance));
        Node *height = add_map(pool, entry, "height");
        add_heights(pool, height, "before", group->before);
        add_heights(pool, height, "after", group->after);
    }
}

static void add_solver(Pool *pool, Node *parent, const MoverResult *whole) {
    const FlowResult *result = &whole->solver;
    Node *map = add_map(pool, parent, "solver");
    node_add(map, "converged", node_boolean(pool, result->converged));
    node_add(map, "stop", node_string(pool, result->stop));
    node_add(map, "steps", node_integer(pool, result->steps));
    node_add(map, "linear_iterations", node_integer(pool, result->linear_iterations));
    node_add(map, "t", node_number(pool, result->t));
    node_add(map, "residual", node_number(pool, result->residual));
    Node *list = node_add(map, "held_back", node_new(pool, NODE_LIST));
    for (Count i = 0; i < whole->held_count; i++) {
        add_held(pool, list, &whole->held[i]);
    }
}

static void add_metrics(Pool *pool, Node *parent, const Report *report) {
    Node *list = node_add(parent, "metric", node_new(pool, NODE_LIST));
    for (Count i = 0; i < report->job->metric_count; i++) {
        Node *entry = add_map(pool, list, NULL);
        node_add(entry, "type", node_string(pool, metric_type_names[report->job->metrics[i].type]));
        if (report->job->metrics[i].type == METRIC_HESSIAN) {
            node_add(entry, "alpha", node_number(pool, report->result->alpha[i]));
        }
    }
}

static Node *seconds(Pool *pool, double value) {
    return node_number(pool, round(value * 1e6) / 1e6);
}

void report_write_json(const Report *report, FILE *stream) {
    Pool storage = {0};
    Pool *pool = &storage;
    Node *root = node_new(pool, NODE_MAP);
    node_add(root, "schema", node_integer(pool, SCHEMA));
    node_add(root, "version", node_string(pool, MMADAPT_VERSION));

    Node *mesh = add_map(pool, root, "mesh");
    node_add(mesh, "dimension", node_integer(pool, report->result->dimension));
    node_add(mesh, "embedding", node_integer(pool, report->result->embedding));
    node_add(mesh, "vertices", node_integer(pool, report->result->vertices));
    node_add(mesh, "cells", node_integer(pool, report->result->cells));
    add_kinds(pool, mesh, report->result);

    /* Two runs that differ only in where the mesh goes give the same report. */
    Job job = *report->job;
    job.output = NULL;
    node_add(root, "job", job_describe(&job, NULL, pool));

    add_metrics(pool, root, report);
    add_quality(pool, root, "before", report->result->cells, &report->result->before,
                &report->result->inverted_before);
    if (report->result->adapted) {
        add_quality(pool, root, "after", report->result->cells_after, &report->result->after,
                    &report->result->inverted_after);
        add_solver(pool, root, report->result);
        add_boundary(pool, root, report->result);
    }

    Node *warnings = node_add(root, "warnings", node_new(pool, NODE_LIST));
    for (Count i = 0; i < report->log->warning_count; i++) {
        node_add(warnings, NULL, node_string(pool, report->log->warnings[i]));
    }

    Node *timing = add_map(pool, root, "timing");
    for (int i = 0; i < report->timing->stage_count; i++) {
        node_add(timing, report->timing->stages[i].name,
                 seconds(pool, report->timing->stages[i].seconds));
    }
    node_add(timing, "total", seconds(pool, stopwatch_total(report->timing)));

    tree_write_json(root, stream);
    pool_free(pool);
}

void report_write_history(const Report *report, FILE *stream) {
    fputs("step,t,dt,energy,min_volume,residual,linear_iterations\n", stream);
    for (Count i = 0; i < report->result->solver.history_count; i++) {
        const FlowStep *row = &report->result->solver.history[i];
        const double reals[] = {row->t, row->dt, row->energy,
                                row->min_volume * report->result->volume_unit, row->residual};
        fprintf(stream, "%td", row->step);
        for (Count k = 0; k < COUNT_OF(reals); k++) {
            char text[NUMBER_ROOM];
            number_format(text, reals[k]);
            fprintf(stream, ",%s", text);
        }
        fprintf(stream, ",%td\n", row->linear_iterations);
    }
}
