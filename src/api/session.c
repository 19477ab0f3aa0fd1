#include "api/session.h"

#include "api/mesh.h"

/* Calls `check` on each field that the job asks for. */
static Status check_requests(const Job *job, Status (*check)(const FieldRequest *request, Log *log),
                             Log *log) {
    for (const MetricOptions *entry = job->metrics; entry < job->metrics + job->metric_count;
         entry++) {
        if (entry->type != METRIC_IDENTITY && entry->type != METRIC_CURVATURE &&
            entry->source.size == 0) {
            TRY(check(&entry->source.request, log));
        }
    }
    for (Count r = 0; r < job->boundary.rule_count; r++) {
        const FieldRule *entry = &job->rules[r];
        if (entry->rule.mode == BOUNDARY_MOVE && entry->rule.displacement_count == 0) {
            TRY(check(&entry->displacement, log));
        }
    }
    return STATUS_OK;
}

static Status refuse_file(const char *path, Log *log) {
    return !path
               ? STATUS_OK
               : FAIL(log, STATUS_USAGE,
                      "the job names the file %s, but the library opens none; give fields and the "
                      "reference as arrays, and leave out `coarse`",
                      path);
}

static Status refuse_field_file(const FieldRequest *request, Log *log) {
    return refuse_file(request->file ? request->file : request->mesh, log);
}

/* `mesh` and `output` are ignored, so that one job can serve the command too. */
Status session_parse_job(Job *job, const char *text, Log *log) {
    TRY(job_parse(job, "the job", text, log));
    TRY(refuse_file(job->coarse, log));
    TRY(refuse_file(job->reference.file, log));
    TRY(refuse_file(job->fields.file_count > 0 ? job->fields.files[0].input : NULL, log));
    return check_requests(job, refuse_field_file, log);
}

static Status refuse_missing(const FieldRequest *request, Log *log) {
    return FAIL(log, STATUS_USAGE,
                "the job asks for the field \"%.200s\", but none has been given since the mesh "
                "last moved; give its values on the present mesh",
                request->name ? request->name : "");
}

Status session_check_fields(const Session *session, const Given *fields, Log *log) {
    return fields ? STATUS_OK : check_requests(&session->job, refuse_missing, log);
}

static Status create_mover(mma_mover *handle, Session *session, const Checkpoint *checkpoint) {
    const MeshArrays mesh = document_arrays(&session->document);
    MeshArrays reference = mesh;
    reference.name = "the reference";
    reference.x = handle->reference;
    if (handle->reference) {
        session->job.reference = (JobReference){REFERENCE_FILE, "(an array)"};
    }
    const MoverOptions options = job_mover_options(&session->job);
    const MoverInput input = {.mesh = &mesh,
                              .reference = &reference,
                              .options = &options,
                              .watch = &session->watch,
                              .in_loop = true};
    TRY(mover_create(&session->mover, &input, &handle->log));
    session->solved = checkpoint != NULL;
    return session->solved ? mover_restore(&session->mover, checkpoint, &handle->log) : STATUS_OK;
}

Status session_open(mma_mover *handle, const Snapshot *mesh) {
    if (handle->session) {
        return STATUS_OK;
    }
    if (!mesh->elements) {
        return FAIL(&handle->log, STATUS_USAGE, "the mover has no mesh; give it points and cells");
    }
    Session *session = handle->session = NEW(Session, 1);
    session->watch = stopwatch_start();
    document_from_given(&session->document, handle, &handle->first);
    TRY(session_parse_job(&session->job, handle->job ? handle->job : "{}", &handle->log));
    return create_mover(handle, session, mesh->checkpoint);
}

static DataKind kind_of_field(int components, int space) {
    return components == 1                 ? DATA_SCALAR
           : components == space           ? DATA_VECTOR
           : components == sym_size(space) ? DATA_SYMMETRIC
           : components == space * space   ? DATA_MATRIX
                                           : DATA_OTHER;
}

/* A field has a row for each vertex, or for each cell, shape after shape. */
static int64_t *numbers_of_rows(const Given *field, const Document *document, Pool *pool) {
    int64_t *number = POOL_NEW(pool, int64_t, field->rows);
    if (field->type == MMA_AT_VERTICES) {
        return COPY(number, document->vertex_number, field->rows);
    }
    Count row = 0;
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &document->elements[shape];
        if (shape_dim(shape) == document_dim(document)) {
            COPY(number + row, elements->number, elements->count);
            row += elements->count;
        }
    }
    return number;
}

static Data data_of(const Given *field, const Document *document, Pool *pool) {
    return (Data){.name = field->name,
                  .site = field->type == MMA_AT_CELLS ? DATA_AT_ELEMENTS : DATA_AT_VERTICES,
                  .kind = kind_of_field(field->width, document->space),
                  .components = field->width,
                  .row_count = field->rows,
                  .number = numbers_of_rows(field, document, pool),
                  .values = field->values};
}

void start_mesh_create(StartMesh *start, const Session *session, const Level *level,
                       const Given *fields, double *points) {
    *start = (StartMesh){.document = session->document, .model = level->model};
    Document *document = &start->document;
    document->x_read = document->x = points;
    COPY(document->elements, level->model.arrays.elements, SHAPE_COUNT);
    for (const Given *field = fields; field; field = field->next) {
        document->data_count++;
    }
    Data *data = document->data = POOL_NEW(&start->pool, Data, document->data_count);
    for (const Given *field = fields; field; field = field->next) {
        *data++ = data_of(field, document, &start->pool);
    }

    start->model.arrays.x = points;
    start->model.mesh.x = (double *)level->start;
    if (level->model.curved) {
        start->curved = *level->model.curved;
        start->curved.x = start->model.mesh.x;
        start->model.curved = &start->curved;
    }
    start->fields = fields_create(document, &start->model, NULL);
}

void start_mesh_free(StartMesh *start) {
    fields_free(start->fields);
    pool_free(&start->pool);
    start->fields = NULL;
}
