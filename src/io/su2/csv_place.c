/* Finds the vertices that a table's rows belong to. */
#include "io/su2/layout.h"

#include <math.h>
#include <stdlib.h>

/* The greatest distance along an axis between a row and its vertex, as a part of the greatest
 * coordinate. `vertex` is [the row's PointID], of `count`. */
static double misfit(const Document *table, const Document *mesh, const Index *vertex,
                     Count count) {
    const CsvLayout *layout = table->source->layout;
    const int64_t *ids = table->data[0].number;
    double gap = 0, size = 0;
    for (int k = 0; k < 3; k++) {
        for (Count row = 0; layout->axis[k] && row < layout->row_count; row++) {
            const Count id = ids ? ids[row] : row;
            if (id < count) {
                const double x = mesh->x_read[3 * (Count)vertex[id] + k];
                gap = real_max(fabs(layout->axis[k][row] - x), gap);
                size = real_max(fabs(x), size);
            }
        }
    }
    return gap > 0 ? gap / size : 0;
}

/* SU2 writes a solution for each zone. Narrows `vertex` to the zone that fits the rows best. */
static void choose_zone(const Document *table, const Document *mesh, Index **vertex, Count *count) {
    const Su2Layout *zones = mesh->source->layout;
    Index *all = *vertex;
    double best = INFINITY;
    for (const Su2Part *part = zones->parts; part < zones->parts + zones->part_count; part++) {
        if (part->content == SU2_POINTS &&
            (table->data[0].number || part->count == table->data[0].row_count)) {
            const double own = misfit(table, mesh, all + part->first_vertex, part->count);
            if (own < best) {
                best = own;
                *vertex = all + part->first_vertex;
                *count = part->count;
            }
        }
    }
}

/* A mesh that went to SU2 has lost the vertices that no cell uses. */
static void skip_unused(const Document *table, const Document *mesh, Index *vertex, Count *count) {
    Count used = 0;
    Index *point = su2_used_vertices(mesh, &used);
    if (table->data[0].number || table->data[0].row_count == used) {
        for (Index v = 0; v < mesh->vertex_count; v++) {
            if (point[v] >= 0) {
                vertex[point[v]] = v;
            }
        }
        *count = used;
    }
    free(point);
}

void csv_lay_on(Document *table, const Document *mesh, Log *log) {
    enum { FEWEST_DIGITS = 5 };
    CsvLayout *layout = table->source->layout;
    if (layout->placed) {
        return;
    }
    Index *all = NEW(Index, mesh->vertex_count), *vertex = all;
    Count count = mesh->vertex_count;
    for (Index v = 0; v < count; v++) {
        all[v] = v;
    }
    const int64_t *ids = table->data[0].number;
    if (mesh->format.family == FORMAT_SU2) {
        choose_zone(table, mesh, &vertex, &count);
    } else {
        skip_unused(table, mesh, vertex, &count);
    }
    if (ids || count == layout->row_count) { /* Any other count is data_locate's to refuse. */
        if (misfit(table, mesh, vertex, count) > pow(10, -FEWEST_DIGITS)) {
            log_warn(log,
                     "%s: its coordinates are not those of %s; the rows go to the vertices by "
                     "number, so check that the solution was made on this mesh",
                     table->name, mesh->name);
        }
        int64_t *numbers = POOL_NEW(&table->pool, int64_t, layout->row_count);
        for (Count row = 0; row < layout->row_count; row++) {
            const Count id = ids ? ids[row] : row;
            numbers[row] = id < count ? document_vertex_number(mesh, vertex[id]) : INT64_MIN;
        }
        for (Count d = 0; d < table->data_count; d++) {
            table->data[d].number = numbers;
            table->data[d].from_zero = format_counts_from_zero(mesh->format);
        }
        layout->placed = true;
    }
    free(all);
}
