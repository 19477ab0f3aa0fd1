/* The report that people read. */
#include "report/report.h"

const char *report_cell_name(const Report *report) {
    static const char *const names[3][2] = {
        {"segment", "segments"}, {"triangle", "triangles"}, {"tetrahedron", "tetrahedra"}};
    return names[report->result->dimension - 1][report->result->cells != 1];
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
    put_row(&table, "inverted cells", 12, (double)before->inverted, (double)after->inverted);
    put_row(&table, "energy", 6, before->energy, after->energy);
}

void report_write_text(const Report *report, FILE *stream) {
    put_heading(report, stream);
    put_table(report, stream);
    if (report->result->adapted) {
        const FlowResult *solver = &report->result->solver;
        fprintf(stream, "\n%s (%s) after %td step%s and %td linear iteration%s\n",
                solver->converged ? "converged" : "NOT converged", solver->stop, solver->steps,
                solver->steps == 1 ? "" : "s", solver->linear_iterations,
                solver->linear_iterations == 1 ? "" : "s");
        fprintf(stream, "boundary drift at most %.3g\n", report->result->max_drift);
    }
}
