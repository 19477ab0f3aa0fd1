/* The report that people read. */
#include "report/report.h"

static const char *name_of(Shape shape, Count count) {
    static const char *const one[SHAPE_COUNT] = {"point",       "segment",       "triangle",
                                                 "tetrahedron", "quadrilateral", "pyramid",
                                                 "prism",       "hexahedron"};
    return count == 1 ? one[shape] : shape == SHAPE_LINE ? "segments" : shape_name(shape);
}

static bool is_mixed(const MoverResult *result) {
    int kinds = 0;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        kinds += result->kinds[shape].count > 0;
    }
    return kinds > 1;
}

const char *report_cell_name(const Report *report) {
    const MoverResult *result = report->result;
    for (Shape shape = 0; shape < SHAPE_COUNT && !is_mixed(result); shape++) {
        if (result->kinds[shape].count > 0) {
            return name_of(shape, result->cells);
        }
    }
    return "cells";
}

/* A file's name must not steer the terminal. */
static void put_name(const char *name, FILE *stream) {
    for (const char *c = name; *c; c++) {
        fputc((unsigned char)*c < ' ' ? '?' : *c, stream);
    }
}

static void put_heading(const Report *report, FILE *stream) {
    fprintf(stream, "%td %s and %td vertices in %dD\n", report->result->cells,
            report_cell_name(report), report->result->vertices, report->result->embedding);
    const char *separator = "";
    for (Shape shape = 0; shape < SHAPE_COUNT && is_mixed(report->result); shape++) {
        const Count count = report->result->kinds[shape].count;
        if (count > 0) {
            fprintf(stream, "%s%td %s", separator, count, name_of(shape, count));
            separator = ", ";
        }
    }
    fputs(separator[0] ? "\n" : "", stream);
    Pool pool = {0};
    const Node *job = job_describe(report->job, NULL, &pool);
    const Node *metric = node_find(job, "metric");
    fputs("metric ", stream);
    for (const Node *entry = metric->kind == NODE_LIST ? metric->first : metric; entry;) {
        fputs(node_find(entry, "type")->text, stream);
        entry = metric->kind == NODE_LIST ? entry->next : NULL;
        fputs(entry ? " and " : "", stream);
    }
    fprintf(stream, ", functional %s, reference ", node_find(job, "functional")->text);
    put_name(node_find(job, "reference")->text, stream);
    fputs("\n\n", stream);
    pool_free(&pool);
}

typedef struct {
    const Report *report;
    FILE *stream;
} Table;

static void put_cells(const Table *table, const char *label, int digits, double before,
                      double after) {
    fprintf(table->stream, "%-16s %14.*g", label, digits, before);
    if (table->report->result->adapted) {
        fprintf(table->stream, " %14.*g", digits, after);
    }
}

static void put_row(const Table *table, const char *label, int digits, double before,
                    double after) {
    put_cells(table, label, digits, before, after);
    fputc('\n', table->stream);
}

static void put_summary(const Table *table, const char *name, QualitySummary before,
                        QualitySummary after) {
    char label[32];
    snprintf(label, sizeof label, "%-7s rms", name);
    put_row(table, label, 5, before.rms, after.rms);
    put_cells(table, "        max", 5, before.max, after.max);
    fprintf(table->stream, "   in cell %lld\n",
            (long long)(table->report->result->adapted ? after : before).worst_cell);
}

static void put_table(const Report *report, FILE *stream) {
    static const char *const measures[] = {"length", "area", "volume"};
    const Table table = {report, stream};
    const Quality *before = &report->result->before;
    const Quality *after = &report->result->after;
    if (report->result->adapted) {
        fprintf(stream, "%-16s %14s %14s\n", "", "before", "after");
    }
    if (report->result->adapted && report->job->connectivity == CONNECTIVITY_FREE) {
        put_row(&table, "cells", 12, (double)report->result->cells,
                (double)report->result->cells_after);
    }
    put_summary(&table, "Q_eq", before->q_eq, after->q_eq);
    put_summary(&table, "Q_ali", before->q_ali, after->q_ali);
    put_summary(&table, "Q_geo", before->q_geo, after->q_geo);
    put_summary(&table, "Q_shape", before->q_shape, after->q_shape);
    if (before->error.known) {
        put_row(&table, "error   L2", 4, before->error.l2, after->error.l2);
        put_row(&table, "        H1", 4, before->error.h1, after->error.h1);
        put_row(&table, "        max", 4, before->error.max, after->error.max);
    }
    put_row(&table, "angle   min", 4, before->min_angle, after->min_angle);
    put_row(&table, "        max", 4, before->max_angle, after->max_angle);
    char label[32];
    snprintf(label, sizeof label, "%-7s min", measures[report->result->dimension - 1]);
    put_row(&table, label, 4, before->min_volume, after->min_volume);
    put_row(&table, "        total", 8, before->measure, after->measure);
    /* In a simplex of first order the determinant is constant. */
    const KindCount *simplices = &report->result->kinds[report->result->dimension];
    if (simplices->count < report->result->cells || simplices->order > 1) {
        put_row(&table, "Jacobian ratio", 4, before->min_jacobian, after->min_jacobian);
    }
    put_row(&table, "inverted cells", 12, (double)before->inverted, (double)after->inverted);
    put_row(&table, "energy", 6, before->energy, after->energy);
}

static void put_inverted(const char *when, const InvertedCells *inverted, Count total,
                         FILE *stream) {
    enum { SHOWN = 10 };
    const Count shown = count_min(inverted->count, SHOWN);
    if (shown > 0) {
        fprintf(stream, "\ninverted cells%s:\n", when);
    }
    for (Count i = 0; i < shown; i++) {
        const double *place = inverted->cell[i].place;
        fprintf(stream, "  %lld at (%.6g, %.6g, %.6g)\n", (long long)inverted->cell[i].number,
                place[0], place[1], place[2]);
    }
    if (shown > 0 && total > shown) {
        fprintf(stream, "  and %td more; --report lists up to %d\n", total - shown,
                MAX_INVERTED_CELLS);
    }
}

static void put_held(const HeldBack *held, FILE *stream) {
    fprintf(stream, "held back by the %s guard", breach_name(held->guard));
    if (held->local) {
        fprintf(stream, " in %td place%s, as at vertex %lld (%.6g, %.6g, %.6g)", held->count,
                held->count == 1 ? "" : "s", (long long)held->vertex, held->place[0],
                held->place[1], held->place[2]);
    }
    fputc('\n', stream);
}

void report_write_text(const Report *report, FILE *stream) {
    put_heading(report, stream);
    put_table(report, stream);
    const MoverResult *result = report->result;
    put_inverted(result->adapted ? " before" : "", &result->inverted_before,
                 result->before.inverted, stream);
    put_inverted(" after", &result->inverted_after, result->after.inverted, stream);
    if (report->result->adapted) {
        const FlowResult *solver = &report->result->solver;
        fprintf(stream, "\n%s (%s) after %td step%s and %td linear iteration%s\n",
                solver->converged ? "converged" : "NOT converged", solver->stop, solver->steps,
                solver->steps == 1 ? "" : "s", solver->linear_iterations,
                solver->linear_iterations == 1 ? "" : "s");
        for (Count i = 0; i < report->result->held_count; i++) {
            put_held(&report->result->held[i], stream);
        }
        fprintf(stream, "wall distance at most %.3g, boundary drift at most %.3g\n",
                report->result->max_distance, report->result->max_drift);
    }
}
