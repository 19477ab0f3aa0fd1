#include "run/fields_rewire.h"

#include "io/rewire.h"

#include <assert.h>

/* A document that holds the mesh, as it was and with the maps from its new elements. */
typedef struct {
    Document before;
    const Document *after;
    ElementMap origin, under;
} Renewal;

/* A cell that has a copy for each of its groups has its first under it, so the others keep their
 * origins. */
static const Index *elements_under(Fields *fields, const Model *to, const Renewal *renewal,
                                   Transfer *transfer) {
    const Model *from = fields->model;
    const Shape simplex = (Shape)from->mesh.dim;
    const Elements *elements = &renewal->after->elements[simplex];
    const Index *sample = transfer_sources(transfer);
    Index *under = POOL_COPY(&fields->pool, Index, renewal->origin.of[simplex], elements->count);
    for (Count e = 0; e < elements->count; e++) {
        const Index cell = from->input_cell[sample_owner(&from->mesh, sample[to->working_cell[e]])];
        if (cell < renewal->before.elements[simplex].count &&
            renewal->before.elements[simplex].label[cell] == elements->label[e]) {
            under[e] = cell;
        }
    }
    return under;
}

static Renewal renew(Fields *fields, Document *document, const Model *to, const Rewired *rewired,
                     Transfer *transfer, Log *log) {
    Renewal renewal = {*document, .after = document};
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        renewal.origin.of[shape] = rewired->origin[shape];
    }
    document_rewire(document, &to->arrays, &renewal.origin, &fields->pool, log);
    if (rewired->dropped > 0) {
        log_warn(log, "%s: dropped %td listed edges or faces of cells that have changed",
                 document->name, rewired->dropped);
    }
    renewal.under = renewal.origin;
    if (fields->placement_count > 0) {
        renewal.under.of[to->mesh.dim] = elements_under(fields, to, &renewal, transfer);
    }
    return renewal;
}

/* Another file with the same cells may have other numbers, labels and facets. */
static Renewal renew_twin(Fields *fields, Document *file, const Changed *changed,
                          const Index *region, Transfer *transfer, Log *log) {
    Model twin = *fields->model;
    twin.arrays = document_arrays(file);
    Model to;
    const Rewired rewired = model_rewire(&twin, region, &changed->made.cells, &to);
    const Renewal renewal = renew(fields, file, &to, &rewired, transfer, log);
    mesh_free(&to.mesh);
    for (Count b = 0; b < to.pool.count; b++) {
        pool_adopt(&fields->pool, to.pool.blocks[b]);
        to.pool.blocks[b] = NULL;
    }
    pool_free(&to.pool);
    return renewal;
}

/* A tag stays with its element's number. */
static void renew_rows(Fields *fields, const Document *file, const Renewal *renewal) {
    for (Count d = 0; d < file->data_count; d++) {
        Data *data = &file->data[d];
        if (data->site != DATA_AT_VERTICES) {
            data_rewire(data, &renewal->before, renewal->after,
                        data->is_tag ? &renewal->origin : &renewal->under, &fields->pool);
        }
    }
}

static View copy_of(View view, Pool *pool) {
    view.section = POOL_COPY(pool, Data *, view.section, view.count);
    for (Count s = 0; s < view.count; s++) {
        view.section[s] = POOL_COPY(pool, Data, view.section[s], 1);
    }
    view.first = view.section[0];
    return view;
}

const Placement *fields_rewire(Fields *fields, const Changed *changed, const Index *region,
                               Transfer *transfer, Log *log) {
    const Model *model = &changed->level.model;
    Placement *to = POOL_NEW(&fields->pool, Placement, fields->placement_count);
    for (Count p = 0; p < fields->placement_count; p++) {
        to[p] = fields->placements[p];
        fields->placements[p].view = copy_of(to[p].view, &fields->pool);
    }
    const Renewal own = renew(fields, fields->document, model, &changed->rewired, transfer, log);
    renew_rows(fields, fields->document, &own);
    for (int i = 0; i < fields->options->file_count; i++) {
        Document *file = &fields->carried[i];
        const Renewal renewal =
            holds_mesh(file) ? renew_twin(fields, file, changed, region, transfer, log) : own;
        renew_rows(fields, file, &renewal);
    }
    for (Count p = 0; p < fields->placement_count; p++) {
        const View view = to[p].view;
        if (view.first->site != DATA_AT_VERTICES) {
            const Document *mesh = holds_mesh(view.file) ? view.file : fields->document;
            Model twin = *model;
            COPY(twin.arrays.elements, mesh->elements, SHAPE_COUNT);
            if (placement_create(view, mesh, &twin, &fields->pool, &to[p], log) != STATUS_OK) {
                assert(!"rows that fitted the old cells fit the new");
            }
        }
    }
    return to;
}
