/* VTK has no groups, so programs keep tags in arrays. Such an array belongs to its cells or points,
 * wherever they go, and one of them may say which region each cell is in. */
#include "io/names.h"
#include "io/vtk/file.h"

#include <math.h>

/* Ours, meshio's and Gmsh's. The first in a file gives the regions, unless the job names another.
 */
static const char *const REGION_NAMES[] = {"group",  "gmsh:physical",    "medit:ref",    "su2:tag",
                                           "entity", "gmsh:geometrical", "CellEntityIds"};
static const char *const TAG_NAMES[] = {"cell_number",         "vertex_number",
                                        "gmsh:dim_tags",       "vtkGhostType",
                                        "vtkOriginalPointIds", "vtkOriginalCellIds"};

static bool is_among(const char *name, const char *const *names, Count count) {
    for (Count i = 0; i < count; i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool holds_cell_tags(const Data *data) {
    bool whole = data->site == DATA_AT_ELEMENTS && data->components == 1;
    for (Count row = 0; whole && row < data->row_count; row++) {
        whole =
            fabs(data->values[row]) <= INT32_MAX && data->values[row] == trunc(data->values[row]);
    }
    return whole;
}

/* Whether integers take at least `count` values. */
static bool has_values(const Data *data, Count count) {
    KeyTable seen = {0};
    for (Count row = 0; seen.count < count && seen.count + data->row_count - row >= count; row++) {
        int64_t key;
        memcpy(&key, &data->values[row], sizeof key);
        keys_add(&seen, &key, 1);
    }
    const bool enough = seen.count >= count;
    keys_free(&seen);
    return enough;
}

static void take_regions(Document *document, Data *data) {
    Source *source = document->source;
    const Run *runs = source->runs;
    const Count run_count = source->run_count;
    keys_free(&source->label_keys);
    keys_free(&source->group_keys);
    source->runs = NULL;
    source->run_count = document->label_count = document->group_count = 0;
    for (Count r = 0; r < run_count; r++) {
        const Elements *elements = &document->elements[runs[r].shape];
        Index label = -1;
        for (Count e = runs[r].first; e < runs[r].first + runs[r].count; e++) {
            const int64_t tag = (int64_t)data->values[elements->number[e]];
            if (label < 0 || document->labels[label].entity != tag) {
                label = document_label_of_reference(document, shape_dim(runs[r].shape), tag);
            }
            elements->label[e] = label;
            document_extend_runs(document, runs[r].shape, label, e, 1);
        }
    }
    data->is_tag = true;
}

static Data *find_cell_array(const Document *document, const char *name) {
    for (Count d = 0; d < document->data_count; d++) {
        if (document->data[d].site == DATA_AT_ELEMENTS &&
            strcmp(document->data[d].name, name) == 0) {
            return &document->data[d];
        }
    }
    return NULL;
}

void vtk_find_tags(Document *document, const VtkFile *file) {
    for (Count d = 0; d < document->data_count; d++) {
        Data *data = &document->data[d];
        const VtkArray *array = &file->arrays[file->array_of_data[d]];
        const Count places =
            data->site == DATA_AT_VERTICES ? document->vertex_count : data->row_count;
        data->is_tag =
            is_among(data->name, TAG_NAMES, COUNT_OF(TAG_NAMES)) ||
            (array->type < VTK_FLOAT32 &&
             is_among(data->name, REGION_NAMES, COUNT_OF(REGION_NAMES))) ||
            array->attribute >= VTK_GLOBAL_IDS ||
            (array->type < VTK_FLOAT32 && data->components == 1 && has_values(data, places));
    }
    Data *chosen = NULL; /* One that tells cells apart, before one that does not. */
    for (Count i = COUNT_OF(REGION_NAMES) - 1; i >= 0; i--) {
        Data *data = find_cell_array(document, REGION_NAMES[i]);
        if (data && holds_cell_tags(data) &&
            (!chosen || has_values(data, 2) || !has_values(chosen, 2))) {
            chosen = data;
        }
    }
    if (chosen) {
        take_regions(document, chosen);
    }
}

/* The cell arrays that could be regions, or with `varied` those that are not yet tags and would
 * make a difference. NULL for none. */
static const char *list_candidates(const Document *document, bool varied, Pool *pool) {
    enum { MOST = 8 };
    const VtkFile *file = document->source->layout;
    const char *list = NULL;
    for (Count d = 0, listed = 0; d < document->data_count && listed < MOST; d++) {
        const Data *data = &document->data[d];
        const bool integer = file->arrays[file->array_of_data[d]].type < VTK_FLOAT32;
        if (holds_cell_tags(data) &&
            (!varied || (integer && !data->is_tag && has_values(data, 2)))) {
            list = pool_format(pool, "%s%s'%.60s'", list ? list : "", list ? ", " : "", data->name);
            listed++;
        }
    }
    return list;
}

static bool has_regions(const Document *document) {
    for (Count l = 1; l < document->label_count; l++) {
        if (document->labels[l].entity != document->labels[0].entity) {
            return true;
        }
    }
    return false;
}

Status document_set_regions(Document *document, const char *name, Log *log) {
    if (!format_is_vtk(document->format)) {
        return !name ? STATUS_OK
                     : FAIL(log, STATUS_USAGE,
                            "regions: %s is no VTK file, and its regions are its own groups; leave "
                            "the key out",
                            document->name);
    }
    Data *data = name ? find_cell_array(document, name) : NULL;
    if (data && holds_cell_tags(data)) {
        take_regions(document, data);
        return STATUS_OK;
    }
    const char *list = list_candidates(document, !name, &document->pool);
    if (name) {
        return FAIL(log, data ? STATUS_DATA : STATUS_USAGE, "regions: %s has %s '%.200s'%s; %s%s",
                    document->name, data ? "the cell array" : "no cell array", name,
                    data ? ", but it is not one whole number of 32 bits for each cell" : "",
                    list ? "these would serve: " : "it has none of whole numbers",
                    list ? list : "");
    }
    if (list && !has_regions(document)) {
        log_warn(log,
                 "%s: the mesh is taken as one region; if the cell array %s marks materials or "
                 "boundaries, name it as `regions` to keep their borders",
                 document->name, list);
    }
    return STATUS_OK;
}
