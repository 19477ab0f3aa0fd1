#include "job/job.h"

#include "base/text.h"
#include "job/parse.h"
#include "job/schema.h"
#include "job/setting.h"

static Status load_tree(const char *path, Pool *pool, Node **root, Log *log) {
    const char *slash = path ? strrchr(path, '/') : NULL;
    NodeOrigin *origin = POOL_NEW(pool, NodeOrigin, 1);
    *origin = (NodeOrigin){.name = path ? path : "the job",
                           .directory =
                               slash ? pool_format(pool, "%.*s/", (int)(slash - path), path) : "",
                           .is_option = !path};
    if (!path) {
        return parse_yaml("", 0, origin, pool, root, log);
    }
    Text text = {0};
    Status status = text_load(&text, path, PARSE_MAX_BYTES, log);
    if (status == STATUS_OK) {
        status = text_decode(&text, path, log);
    }
    if (status == STATUS_OK) {
        status = parse_yaml(text.bytes, text.size, origin, pool, root, log);
    }
    text_free(&text);
    return status == STATUS_DATA ? STATUS_USAGE : status; /* A bad job is not a bad mesh. */
}

static Status read_tree(const Reader *reader, Node *root, const char *const *settings,
                        Count setting_count) {
    if (node_is_blank(root) || node_is_null(root)) {
        if (reader->job->path) { /* As a script that failed leaves it. */
            log_warn(reader->log,
                     "%s: the job is empty, so every default applies; write {} to mean that",
                     reader->job->path);
        }
        root->kind = NODE_MAP;
    }
    if (root->kind != NODE_MAP) {
        return READ_FAIL(reader, root,
                         "this is not a job; write lines of 'key: value', with a space after the "
                         "colon");
    }
    for (Count i = 0; i < setting_count; i++) {
        TRY(setting_apply(root, settings[i], reader->scratch, reader->log));
    }
    return section_read(reader, &job_section, root, reader->job);
}

Status job_load(Job *job, const char *path, const char *const *settings, Count setting_count,
                Log *log) {
    *job = (Job){.path = path};
    Pool scratch = {0};
    Node *root = NULL;
    Status status = load_tree(path, &scratch, &root, log);
    if (status == STATUS_OK) {
        status = read_tree(&(Reader){job, &scratch, log, ""}, root, settings, setting_count);
    }
    pool_free(&scratch);
    return status;
}

Status job_parse(Job *job, const char *name, const char *text, Log *log) {
    *job = (Job){.path = name};
    const Count size = (Count)strnlen(text, PARSE_MAX_BYTES + 1);
    if (size > PARSE_MAX_BYTES) {
        return FAIL(log, STATUS_USAGE, "%s: more than %d bytes; no job needs so many", name,
                    PARSE_MAX_BYTES);
    }
    Pool scratch = {0};
    Node *root = NULL;
    const NodeOrigin origin = {.name = name, .directory = ""};
    Status status = parse_yaml(text, size, &origin, &scratch, &root, log);
    if (status == STATUS_OK) {
        status = read_tree(&(Reader){job, &scratch, log, ""}, root, NULL, 0);
    }
    pool_free(&scratch);
    return status;
}

void job_free(Job *job) {
    pool_free(&job->pool);
    *job = (Job){0};
}

MoverOptions job_mover_options(const Job *job) {
    return (MoverOptions){.place = job->path ? job->path : "--set",
                          .functional = job->functional,
                          .reference = job->reference.kind,
                          .objective = job->objective,
                          .connectivity = job->connectivity,
                          .flow = job->flow,
                          .guard = job->guard,
                          .metrics = job->metrics,
                          .metric_count = job->metric_count,
                          .boundary = job->boundary,
                          .rules = job->rules};
}

void job_note_choices(Job *job, const MoverOptions *chosen) {
    job->reference.kind = chosen->reference;
    job->flow = chosen->flow;
}

const MetricOptions *job_function_metric(const Job *job) {
    return function_entry(job->metrics, job->metric_count);
}

Node *job_describe(const Job *job, const char *directory, Pool *pool) {
    return section_write(&(Writer){pool, directory}, &job_section, job);
}
