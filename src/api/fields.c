/* The calls that take fields: for the job to read, and to be carried to the moved mesh. */
#include "api/mesh.h"
#include "api/session.h"
#include "mover/freedom.h"

#include <stdlib.h>

static Status check_field(mma_mover *handle, const Given *field, Count cells) {
    Log *log = &handle->log;
    if (field->type != MMA_AT_VERTICES && field->type != MMA_AT_CELLS) {
        return FAIL(log, STATUS_USAGE, "%d is no site; give MMA_AT_VERTICES or MMA_AT_CELLS",
                    field->type);
    }
    const bool on_cells = field->type == MMA_AT_CELLS;
    const Count rows = on_cells ? cells : handle->vertex_count;
    if (field->rows != rows || rows == 0) {
        return FAIL(log, STATUS_USAGE, "field \"%.200s\" has %td rows, and the mesh %td %s",
                    field->name, field->rows, rows, on_cells ? "cells" : "vertices");
    }
    return check_array(log, "the field", field->values, field->rows, field->width);
}

static bool same_name(const Given *a, const Given *b) {
    return strcmp(a->name, b->name) == 0;
}

static Status set_field(mma_mover *handle, const void *arguments) {
    const Given *field = arguments;
    if (!field->name || !field->name[0]) {
        return FAIL(&handle->log, STATUS_USAGE,
                    "a field needs a name, for the job to ask for it by");
    }
    TRY(check_field(handle, field, given_cells(handle_present(handle)->elements)));
    given_append(&handle->fields, given_keep(field, sizeof(double)), same_name);
    return STATUS_OK;
}

int mma_set_field(mma_mover *mover, const char *name, int site, const double *values, int64_t rows,
                  int components) {
    return handle_call(mover, set_field,
                       &(Given){.name = name,
                                .type = site,
                                .values = (void *)values,
                                .rows = rows,
                                .width = components});
}

typedef struct {
    Given from, to;
} Carrying;

/* The job's `fields`, with only the rules for this one: the others' fields come in other calls. */
static TransferOptions options_for(const TransferOptions *all, const char *name) {
    TransferOptions options = {.mode = all->mode};
    for (int i = 0; i < all->rule_count; i++) {
        if (strcasecmp(all->rules[i].name, name) == 0) {
            options.mode = all->rules[i].mode;
        }
    }
    return options;
}

/* The field on the start is `from`. The values go to another on the present cells. */
static Status carry_onto_other_cells(mma_mover *handle, const StartMesh *from,
                                     const TransferOptions *options, Given field) {
    const Mover *mover = &handle->session->mover;
    const Changed *start = mover->freedom->start;
    const Count length = field.rows * field.width;
    double *result = field.values;
    double *values = field.values = NEW(double, length);
    for (Count i = 0; i < length;
         i++) { /* What is not carried stays, or on new cells is missing. */
        values[i] = field.type == MMA_AT_VERTICES ? from->document.data->values[i] : NAN;
    }
    StartMesh to;
    start_mesh_create(&to, handle->session, mover_level(mover), &field, handle->present.points);
    TRY(fields_prepare(to.fields, options, &handle->log));
    fields_transfer_between(from->fields, start ? start->rewired.region : mover->freedom->region,
                            to.fields, mover->changed->rewired.region);
    COPY(result, values, length);
    start_mesh_free(&to);
    free(values);
    return STATUS_OK;
}

static Status carry(mma_mover *handle, const Carrying *asked) {
    TRY(session_open(handle, &handle->present));
    const Session *session = handle->session;
    const Count length = asked->from.rows * asked->from.width;
    Given field = asked->from;
    double *values = NEW(double, length);
    field.values = COPY(values, asked->from.values, length);
    StartMesh start;
    start_mesh_create(&start, session, freedom_start_level(&session->mover), &field,
                      handle->before.points);
    const TransferOptions options = options_for(&session->job.fields, field.name);
    TRY(fields_prepare(start.fields, &options, &handle->log));
    if (session->mover.changed) {
        TRY(carry_onto_other_cells(handle, &start, &options, asked->to));
    } else {
        fields_transfer(start.fields, session->mover.level.coords.x, NULL, &handle->log);
        COPY((double *)asked->to.values, start.document.data->values,
             asked->to.rows * asked->to.width);
    }
    start_mesh_free(&start);
    free(values);
    return STATUS_OK;
}

static Status transfer(mma_mover *handle, const void *arguments) {
    const Carrying *asked = arguments;
    if (!handle_has_adapted(handle)) {
        return FAIL(&handle->log, STATUS_USAGE,
                    "there is no moved mesh to transfer to; adapt the mesh first");
    }
    TRY(check_field(handle, &asked->from, given_cells(handle->before.elements)));
    TRY(check_field(handle, &asked->to, given_cells(handle->present.elements)));
    const Status status = carry(handle, asked);
    if (status != STATUS_OK) {
        handle_drop_session(handle);
    }
    return status;
}

int mma_transfer(mma_mover *mover, const char *name, int site, const double *from,
                 int64_t from_rows, double *to, int64_t to_rows, int components) {
    const Given field = {.name = name ? name : "", .type = site, .width = components};
    Carrying asked = {field, field};
    asked.from.values = (void *)from;
    asked.from.rows = from_rows;
    asked.to.values = to;
    asked.to.rows = to_rows;
    return handle_call(mover, transfer, &asked);
}
