/* The fields that a run carries to the moved mesh. */
#include "base/spelling.h"
#include "field/curved_transfer.h"
#include "io/unread.h"
#include "model/marks.h"
#include "run/fields_choose.h"
#include "run/fields_rewire.h"

#include <stdlib.h>

static TransferMode mode_of(const TransferOptions *options, View view) {
    TransferMode mode = view.first->is_tag ? TRANSFER_KEEP : options->mode;
    for (int i = 0; i < options->rule_count; i++) {
        mode = view_answers_to(view, options->rules[i].name) ? options->rules[i].mode : mode;
    }
    return mode != TRANSFER_AUTO ? mode : view_is_whole(view) ? TRANSFER_NEAREST : TRANSFER_LINEAR;
}

/* Data in the mesh's own file that does not fit is no cause to refuse the mesh: the job has not
 * asked for it. */
static Status place_all(Fields *fields, const Document *file, Log *log) {
    const Document *mesh = holds_mesh(file) ? file : fields->document;
    Count count = 0;
    const View *views = views_of(file, &count, &fields->pool);
    fields->placements =
        memory_resize(fields->placements, fields->placement_count + count, sizeof(Placement));
    for (Count i = 0; i < count; i++) {
        const bool unasked = file == fields->document;
        if (unasked && mode_of(fields->options, views[i]) == TRANSFER_KEEP) {
            continue;
        }
        const Status status = placement_create(views[i], mesh, fields->model, &fields->pool,
                                               &fields->placements[fields->placement_count], log);
        if (status == STATUS_OK) {
            fields->placement_count++;
        } else if (unasked) {
            log_warn(log, "%s (it is copied as it is, and not transferred)", log->error);
        } else {
            return status;
        }
    }
    return STATUS_OK;
}

static Status check_rule(const Fields *fields, const TransferRule *rule, Log *log) {
    Spelling spelling = spelling_of(rule->name);
    for (int f = -1; f < fields->options->file_count; f++) {
        const Document *file = f < 0 ? fields->document : &fields->carried[f];
        for (Data *data = file->data; file->data && data < file->data + file->data_count; data++) {
            if (view_answers_to((View){file, .first = data}, rule->name)) {
                return !fields->options->cells_are_free || rule->mode != TRANSFER_KEEP ||
                               data->site == DATA_AT_VERTICES
                           ? STATUS_OK
                           : FAIL(log, STATUS_USAGE,
                                  "%s: \"%.200s\" is on cells, which `connectivity: free` "
                                  "replaces, so it cannot be kept as it is; use transfer: nearest",
                                  rule->place, rule->name);
            }
            spelling_offer(&spelling, data->name);
        }
    }
    log_error(log, "%s: no field that is carried is named \"%.200s\"", rule->place, rule->name);
    return spelling.nearest
               ? FAIL(log, STATUS_USAGE, "%s; did you mean \"%s\"?", log->error, spelling.nearest)
               : FAIL(log, STATUS_USAGE, "%s; those with no name are field_1, field_2 and so on",
                      log->error);
}

Status fields_prepare(Fields *fields, const TransferOptions *options, Log *log) {
    fields->options = options;
    fields->carried = POOL_NEW(&fields->pool, Document, options->file_count);
    for (int i = 0; i < options->file_count; i++) {
        Document *file = &fields->carried[i];
        TRY(fields->read(file, options->files[i].input, log));
        TRY(unread_check(file, NULL, log));
        if (file->data_count == 0) {
            return FAIL(
                log, STATUS_DATA,
                "%s: holds no field to transfer; list a .sol, .solb or .csv, or a mesh with data",
                file->name);
        }
        if (holds_mesh(file) && !same_mesh(file, fields->document)) {
            return FAIL(
                log, STATUS_DATA,
                "%s: its mesh is not that of %s; only data on the input mesh is transferred",
                file->name, fields->document->name);
        }
        document_lay_on(file, fields->document, log);
        TRY(place_all(fields, file, log));
    }
    for (int i = 0; i < options->rule_count; i++) {
        TRY(check_rule(fields, &options->rules[i], log));
    }
    return place_all(fields, fields->document, log);
}

static void carry(Transfer *transfer, const CurvedTransfer *curved, const Placement *placement,
                  const Placement *onto) {
    const Data *data = placement->view.first;
    double *values = NEW(double, count_max(placement->item_count, onto->item_count));
    for (int component = 0; component < data->components; component++) {
        placement_get(placement, component, values);
        if (data->site == DATA_AT_ELEMENTS) {
            curved->mesh ? curved_transfer_cells(curved, values)
                         : transfer_cell_data(transfer, values);
        } else if (data->site == DATA_AT_VERTICES) {
            curved->mesh ? curved_transfer_nodes(curved, values)
                         : transfer_vertex_data(transfer, values);
        } else {
            curved->mesh ? curved_transfer_cell_nodes(curved, values)
                         : transfer_corner_data(transfer, values);
        }
        placement_put(onto, component, values);
    }
    free(values);
}

static bool has_loose_elements(const Placement *placement) {
    for (Count s = 0; placement->view.first->site != DATA_AT_VERTICES && s < placement->view.count;
         s++) {
        for (Count row = 0; row < placement->view.section[s]->row_count; row++) {
            if (placement->item[s][row] < 0) {
                return true;
            }
        }
    }
    return false;
}

void fields_transfer(Fields *fields, const double *x, const Changed *changed, Log *log) {
    const Mesh *mesh = &fields->model->mesh;
    const size_t bytes = (size_t)model_coordinate_count(fields->model) * sizeof *x;
    changed = changed && changed_differs(changed, fields->model) ? changed : NULL;
    if (!changed && (fields->placement_count == 0 ||
                     memcmp((const void *)x, (const void *)mesh->x, bytes) == 0)) {
        return;
    }
    for (int i = 0; i < fields->options->file_count; i++) {
        Document *file = &fields->carried[i];
        if (holds_mesh(file)) {
            document_begin_move(file);
            model_write_back(fields->model, x, file->x_read, file->x);
        }
    }
    Marks marks = marks_create(fields->model);
    const Index *region =
        changed ? pool_adopt(&marks.pool, model_regions(fields->model)) : marks.cell_label;
    Transfer transfer =
        fields->placement_count > 0 ? transfer_create(mesh, x, region, false) : (Transfer){0};
    const Placement *onto = fields->placements;
    if (changed) {
        transfer_onto(&transfer, &changed->level.model.mesh, changed->rewired.region);
        onto = fields_rewire(fields, changed, region, &transfer, log);
    }
    const CurvedTransfer curved =
        fields->model->curved
            ? curved_transfer_create(fields->model->curved, mesh->x, &transfer, &marks.pool)
            : (CurvedTransfer){0};
    for (const Placement *p = fields->placements; p < fields->placements + fields->placement_count;
         p++) {
        const TransferMode mode = mode_of(fields->options, p->view);
        if (mode != TRANSFER_KEEP) {
            transfer_use(&transfer, mode);
            carry(&transfer, &curved, p, &onto[p - fields->placements]);
        }
        if (mode == TRANSFER_CONSERVATIVE && has_loose_elements(p)) {
            log_warn(log,
                     "%s: data on elements other than the cells, such as boundary facets, "
                     "rides with them, and its integral may change",
                     p->view.file->name);
        }
    }
    transfer_free(&transfer);
    marks_free(&marks);
}

void fields_transfer_between(const Fields *from, const Index *from_region, const Fields *to,
                             const Index *to_region) {
    Transfer transfer = transfer_create(&from->model->mesh, to->model->mesh.x, from_region, false);
    transfer_onto(&transfer, &to->model->mesh, to_region);
    for (Count p = 0; p < from->placement_count; p++) {
        const TransferMode mode = mode_of(from->options, from->placements[p].view);
        transfer_use(&transfer, mode);
        carry(&transfer, &(CurvedTransfer){0}, &from->placements[p], &to->placements[p]);
    }
    transfer_free(&transfer);
}

Status fields_write(const Fields *fields, int file, Format mesh_format, FILE *stream, Log *log) {
    const Document *carried = &fields->carried[file];
    const TransferFile *paths = &fields->options->files[file];
    Format format;
    TRY(format_choose(&format, (FormatRequest){0}, paths->output, carried->format, paths->input,
                      log));
    const WriteOptions options = {.mesh = holds_mesh(carried) ? NULL : fields->document,
                                  .mesh_format = &mesh_format};
    return document_write(carried, format, options, stream, log);
}
