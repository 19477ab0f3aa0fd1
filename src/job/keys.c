/* Every key of the job. These tables drive reading, --set, --print-job, the report's `job` and the
 * suggestions for a misspelt key; a test holds the manual to them. */
#include "job/values.h"

#include <math.h>

#define KEY(text, kind, holder, member)                                                            \
    .name = (text), .type = &value_##kind, .offset = offsetof(holder, member)
/* For a value that fills several members of its section's struct. */
#define WIDE_KEY(text, kind) .name = (text), .type = &value_##kind

#define BIT(choice) (1U << (choice))
#define WORD(text, value) .word = (text), .word_value = (value)
#define POSITIVE .range = {0, INFINITY, true, "above 0"}
#define AT_LEAST(least) .range = {least, INFINITY, false, "at least " #least}
#define BETWEEN(least, most) .range = {least, most, false, "from " #least " to " #most}
#define WHOLE(least, most) .range = {least, most, false, "a whole number from " #least " to " #most}

/* Each list is in the order of its enum. */
static const char *const functionals[] = {"huang",         "winslow",          "harmonic",
                                          "huang-russell", "kolasinski-huang", NULL};
static const char *const references[] = {"input", "equilateral", "graded", "auto", NULL};
static const char *const objectives[] = {"metric", "error", NULL};
static const char *const connectivities[] = {"keep", "free", NULL};
static const char *const integrators[] = {"backward-euler", "rk45", "li-tang-zhang", NULL};
static const char *const formulations[] = {"auto", "xi", "x", NULL};
static const char *const axes[] = {"x", "y", "z", NULL};
static const char *const norms[] = {"L2", "H1", NULL};
static const char *const alpha_rules[] = {"auto", "hkr15", NULL};
static const char *const recoveries[] = {"exact", "least-squares", NULL};
static const char *const default_modes[] = {"slide", "fixed", NULL};
static const char *const rule_modes[] = {"slide", "fixed", "move", NULL};
static const char *const shapes[] = {"smooth", "facets", NULL};
static const char *const layer_modes[] = {"keep", "free", NULL};
static const char *const transfers[] = {"auto", "linear", "conservative", "keep", "nearest", NULL};

enum {
    WITH_THETA = BIT(FUNCTIONAL_HUANG) | BIT(FUNCTIONAL_HUANG_RUSSELL),
    WITH_P = WITH_THETA | BIT(FUNCTIONAL_KOLASINSKI_HUANG),
    WITH_VALUE = BIT(METRIC_SCALAR) | BIT(METRIC_SIZE) | BIT(METRIC_TENSOR),
    WITH_HESSIAN = BIT(METRIC_HESSIAN),
    WITH_SLOPE = BIT(METRIC_GRADIENT) | BIT(METRIC_ARCLENGTH),
};

/* A field */

static const Key field_keys[] = {
    {KEY("file", path, FieldRequest, file)},
    {KEY("name", text, FieldRequest, name)},
    {KEY("index", int, FieldRequest, index), WHOLE(1, 1000000)},
    {KEY("component", int, FieldRequest, component), WHOLE(1, 1000000), .choices = axes},
    {KEY("mesh", path, FieldRequest, mesh)},
    {0},
};

static void start_field(void *item, const char *place) {
    *(FieldRequest *)item = (FieldRequest){.place = place};
}

static Status finish_field(const Reader *reader, const Node *map, void *item) {
    const FieldRequest *field = item;
    if (!field->file && !field->name && !field->index) {
        return READ_FAIL(reader, map, "'%s' names no field; give its 'name' or its 'file'",
                         reader->name);
    }
    return STATUS_OK;
}

static const Section field_section = {field_keys, .start = start_field, .finish = finish_field};

/* An entry of `metric` */

static const Key metric_keys[] = {
    {KEY("type", choice, MetricOptions, type), .choices = metric_type_names, .selects = true},
    {WIDE_KEY("u", source), .section = &field_section, .only = WITH_HESSIAN | WITH_SLOPE,
     .required = true},
    {WIDE_KEY("value", source), .section = &field_section, .only = WITH_VALUE, .required = true},
    {KEY("norm", choice, MetricOptions, norm), .choices = norms, .only = WITH_HESSIAN},
    {WIDE_KEY("alpha", alpha), .choices = alpha_rules, POSITIVE, .only = WITH_HESSIAN},
    {KEY("recovery", choice, MetricOptions, recovery), .choices = recoveries, .only = WITH_HESSIAN},
    {KEY("c", real, MetricOptions, c), AT_LEAST(0), .only = WITH_SLOPE},
    {KEY("anisotropic", boolean, MetricOptions, anisotropic), .only = BIT(METRIC_CURVATURE)},
    {KEY("smoothing", int, MetricOptions, smoothing), WHOLE(0, 1000)},
    {KEY("max_aspect", real, MetricOptions, max_aspect), AT_LEAST(1), WORD("none", INFINITY)},
    {KEY("max_size_ratio", real, MetricOptions, max_size_ratio), AT_LEAST(1),
     WORD("none", INFINITY)},
    {0},
};

static void start_metric(void *item, const char *place) {
    ((MetricOptions *)item)->place = place;
}

enum { SMOOTHING_UNSTATED = -1 }; /* Until finish_job knows whether the shape is exact. */

static void choose_metric(void *item) {
    MetricOptions *entry = item;
    const char *place = entry->place;
    *entry = metric_default(entry->type);
    entry->place = place;
    entry->smoothing = entry->type == METRIC_CURVATURE ? SMOOTHING_UNSTATED : entry->smoothing;
}

static Status finish_metric(const Reader *reader, const Node *map, void *item) {
    MetricOptions *entry = item;
    if (entry->type == METRIC_HESSIAN && entry->source.size == 0) {
        const Node *recovery = section_given(map, "recovery");
        if (recovery && entry->recovery == RECOVERY_EXACT) {
            log_warn(reader->log, "%s: a field has no exact Hessian, so least-squares is used",
                     node_place(reader->scratch, recovery));
        }
        entry->recovery = RECOVERY_LEAST_SQUARES;
    }
    return STATUS_OK;
}

static const Section metric_section = {metric_keys, sizeof(MetricOptions), start_metric,
                                       choose_metric, finish_metric};

/* `boundary` and its rules */

static const Key rule_keys[] = {
    {KEY("group", groups, FieldRule, rule)},
    {KEY("dim", int, FieldRule, rule.dim), WHOLE(0, 3)},
    {KEY("near", near, FieldRule, rule)},
    {KEY("where", expression, FieldRule, rule.where)},
    {KEY("mode", choice, FieldRule, rule.mode), .choices = rule_modes, .selects = true},
    {KEY("surface", expression, FieldRule, rule.surface)},
    {KEY("tolerance", tolerance, FieldRule, rule.tolerance), POSITIVE, WORD("none", INFINITY)},
    {WIDE_KEY("displacement", displacement), .section = &field_section, .only = BIT(BOUNDARY_MOVE),
     .required = true},
    {0},
};

static void start_rule(void *item, const char *place) {
    ((FieldRule *)item)->rule = (BoundaryRule){.place = place, .dim = -1, .mode = BOUNDARY_SLIDE};
}

static Status finish_rule(const Reader *reader, const Node *map, void *item) {
    BoundaryRule *rule = &((FieldRule *)item)->rule;
    if (!rule->group_count && !rule->near_count && !rule->where) {
        return READ_FAIL(reader, map, "the rule selects nothing; add 'group', 'near' or 'where'");
    }
    if (rule->dim >= 0 && !rule->group_count) {
        return READ_FAIL(reader, map, "'dim' narrows a 'group', and the rule has none; remove it");
    }
    if (!section_given(map, "mode") && !rule->surface) {
        if (rule->tolerance == 0) {
            return READ_FAIL(reader, map, "the rule has no 'mode'; add slide, fixed or move");
        }
        rule->mode = BOUNDARY_UNSTATED;
    }
    return STATUS_OK;
}

static const Section rule_section = {rule_keys, sizeof(FieldRule), start_rule, NULL, finish_rule};

static const Key boundary_keys[] = {
    {KEY("default", choice, Job, boundary.mode), .choices = default_modes},
    {KEY("feature_angle", real, Job, boundary.feature_angle), BETWEEN(0, 180)},
    {KEY("geometry", choice, Job, boundary.shape), .choices = shapes},
    {KEY("tolerance", tolerance, Job, boundary.tolerance), POSITIVE, WORD("none", INFINITY)},
    {KEY("layers", choice, Job, guard.layers), .choices = layer_modes},
    {WIDE_KEY("rules", rules), .section = &rule_section},
    {0},
};

static const Section boundary_section = {.keys = boundary_keys};

/* `limits` */

static const Key limits_keys[] = {
    {KEY("min_angle", real, GuardOptions, min_angle), BETWEEN(0, 90), WORD("auto", NAN)},
    {KEY("max_angle", real, GuardOptions, max_angle), BETWEEN(60, 180), WORD("auto", NAN)},
    {0},
};

static const Section limits_section = {.keys = limits_keys};

/* `fields` */

static const Key file_keys[] = {
    {KEY("input", path, TransferFile, input), .required = true},
    {KEY("output", path, TransferFile, output), .required = true},
    {0},
};

static const Section file_section = {file_keys, .size = sizeof(TransferFile)};

static const Key transfer_rule_keys[] = {
    {KEY("name", text, TransferRule, name), .required = true},
    {KEY("transfer", choice, TransferRule, mode), .choices = transfers, .required = true},
    {0},
};

static void start_transfer_rule(void *item, const char *place) {
    ((TransferRule *)item)->place = place;
}

static const Section transfer_rule_section = {transfer_rule_keys, sizeof(TransferRule),
                                              .start = start_transfer_rule};

static const Key fields_keys[] = {
    {KEY("transfer", choice, TransferOptions, mode), .choices = transfers},
    {WIDE_KEY("files", files), .section = &file_section},
    {WIDE_KEY("rules", transfer_rules), .section = &transfer_rule_section},
    {0},
};

static const Section fields_section = {.keys = fields_keys};

/* `require` */

static const Key require_keys[] = {
    {KEY("converged", boolean, Requirements, converged)},
    {KEY("q_eq", real, Requirements, q_eq), POSITIVE},
    {KEY("q_ali", real, Requirements, q_ali), POSITIVE},
    {KEY("q_geo", real, Requirements, q_geo), POSITIVE},
    {KEY("q_shape", real, Requirements, q_shape), POSITIVE},
    {KEY("min_angle", real, Requirements, min_angle), BETWEEN(0, 180)},
    {KEY("max_angle", real, Requirements, max_angle), BETWEEN(0, 180)},
    {KEY("min_volume", real, Requirements, min_volume), AT_LEAST(0)},
    {KEY("min_jacobian", real, Requirements, min_jacobian), BETWEEN(0, 1)},
    {KEY("inverted", whole_real, Requirements, inverted), WHOLE(0, 1e9)},
    {KEY("error", real, Requirements, error), AT_LEAST(0)},
    {KEY("max_distance", real, Requirements, max_distance), AT_LEAST(0)},
    {KEY("max_drift", real, Requirements, max_drift), AT_LEAST(0)},
    {0},
};

static void start_require(void *item, const char *place) {
    *(Requirements *)item = (Requirements){.place = place};
    for (const Key *key = require_keys; key->name; key++) {
        if (key->type != &value_boolean) {
            memcpy((char *)item + key->offset, &(double){NAN}, sizeof(double));
        }
    }
}

static const Section require_section = {require_keys, .start = start_require};

/* The top level */

static const Key job_keys[] = {
    {KEY("mesh", path, Job, mesh)},
    {KEY("output", path, Job, output)},
    {KEY("regions", text, Job, regions)},
    {KEY("constants", constants, Job, constants)},
    {KEY("functional", choice, Job, functional.kind), .choices = functionals, .selects = true},
    {KEY("theta", theta, Job, functional), .only = WITH_THETA},
    {KEY("p", parameter, Job, functional.p), .only = WITH_P},
    {KEY("nu", parameter, Job, functional.nu), .only = BIT(FUNCTIONAL_HUANG_RUSSELL)},
    {KEY("reference", reference, Job, reference), .choices = references},
    {KEY("objective", choice, Job, objective), .choices = objectives},
    {KEY("connectivity", choice, Job, connectivity), .choices = connectivities},
    {KEY("integrator", choice, Job, flow.integrator), .choices = integrators},
    {KEY("formulation", choice, Job, flow.formulation), .choices = formulations},
    {KEY("tau", real, Job, flow.tau), POSITIVE},
    {KEY("t_end", real, Job, flow.t_end), AT_LEAST(0), WORD("steady", INFINITY)},
    {KEY("dt", real, Job, flow.dt), POSITIVE, WORD("auto", 0)},
    {KEY("tolerance", real, Job, flow.tolerance), POSITIVE, WORD("auto", 0)},
    {KEY("max_steps", count, Job, flow.max_steps), WHOLE(0, 1e9), WORD("auto", -1)},
    {KEY("time_limit", real, Job, flow.time_limit), AT_LEAST(0), WORD("none", INFINITY)},
    {KEY("limits", section, Job, guard), .section = &limits_section},
    {KEY("safeguards", boolean, Job, guard.safeguards)},
    {KEY("coarse", path, Job, coarse)},
    {WIDE_KEY("metric", metrics), .section = &metric_section},
    {KEY("surface", expression, Job, boundary.surface)},
    {WIDE_KEY("boundary", section), .section = &boundary_section},
    {KEY("fields", section, Job, fields), .section = &fields_section},
    {KEY("require", section, Job, require), .section = &require_section},
    {0},
};

static void start_job(void *item, const char *place) {
    (void)place;
    Job *job = item;
    job->reference.kind = REFERENCE_FILE; /* With no file, this is `auto`. */
    job->flow =
        (FlowOptions){.tau = 0.01, .t_end = INFINITY, .max_steps = -1, .time_limit = INFINITY};
    job->boundary = boundary_default();
    job->guard = guard_default();
    start_require(&job->require, NULL);
}

static void choose_functional(void *item) {
    Job *job = item;
    job->functional = functional_default(job->functional.kind);
}

/* A metric that states the wanted cells outright is met against regular ones. One that says where
 * to concentrate acts on top of the input's grading. A moving body takes its own layers along. */
static ReferenceKind automatic_reference(const Job *job) {
    ReferenceKind kind = REFERENCE_GRADED;
    for (Count i = 0; i < job->boundary.rule_count; i++) {
        kind = job->boundary.rules[i].mode == BOUNDARY_MOVE ? REFERENCE_INPUT : kind;
    }
    for (Count i = 0; i < job->metric_count; i++) {
        const MetricType type = job->metrics[i].type;
        if (type == METRIC_SIZE || type == METRIC_TENSOR || type == METRIC_CURVATURE) {
            return REFERENCE_EQUILATERAL;
        }
        kind = type == METRIC_IDENTITY ? kind : REFERENCE_INPUT;
    }
    return kind;
}

/* The vertices keep their numbers but not their neighbourhoods, so no data is right as it is. */
static Status check_free_cells(const Reader *reader, const Node *map, const Job *job) {
    const char *clash = NULL;
    if (job->fields.mode == TRANSFER_KEEP) {
        clash = "'fields.transfer: keep' would leave values on vertices that have gone elsewhere, "
                "and on cells that are no more; choose another transfer";
    } else if (job->reference.file) {
        clash = "a reference file gives the shape of each of the input's cells, and those are "
                "replaced; use 'reference: input'";
    } else if (job->coarse) {
        clash = "a mesh that follows a 'coarse' one keeps its cells; leave out 'coarse'";
    }
    return clash ? READ_FAIL(reader, node_find(map, "connectivity"),
                             "with 'connectivity: free', %s", clash)
                 : STATUS_OK;
}

/* A curvature that is fitted to the mesh is a recovered second derivative, and is smoothed like
 * one. Its noise peaks at the input's vertices, and would pin them there. */
static void choose_smoothing(Job *job) {
    for (Count i = 0; i < job->metric_count; i++) {
        if (job->metrics[i].smoothing == SMOOTHING_UNSTATED) {
            job->metrics[i].smoothing = job->boundary.surface ? 0 : 1;
        }
    }
}

static Status finish_job(const Reader *reader, const Node *map, void *item) {
    static const char needs_u[] = "needs a function; give a metric with a 'u', such as "
                                  "{type: hessian, u: ...}";
    Job *job = item;
    if (job->metric_count == 0) {
        job->metrics = POOL_NEW(&job->pool, MetricOptions, 1);
        job->metrics[job->metric_count++] = metric_default(METRIC_IDENTITY);
    }
    choose_smoothing(job);
    if (job->reference.kind == REFERENCE_FILE && !job->reference.file) {
        job->reference.kind = automatic_reference(job);
    }
    if (job->flow.integrator == INTEGRATOR_LI_TANG_ZHANG && !section_given(map, "functional") &&
        !section_given(map, "theta") && !section_given(map, "p")) {
        job->functional = functional_default(FUNCTIONAL_WINSLOW); /* LTZ02's own energy. */
    }
    if (job->boundary.surface) {
        job->boundary.surface_place =
            pool_format(&job->pool, "%s", node_place(reader->scratch, node_find(map, "surface")));
    }
    if (job->objective == OBJECTIVE_ERROR && !job_function_metric(job)) {
        return READ_FAIL(reader, node_find(map, "objective"), "'objective: error' %s", needs_u);
    }
    if (!isnan(job->require.error) && !job_function_metric(job)) {
        return READ_FAIL(reader, node_find(map, "require"), "'require.error' %s", needs_u);
    }
    if (job->connectivity == CONNECTIVITY_FREE) {
        job->fields.cells_are_free = true;
        TRY(check_free_cells(reader, map, job));
    }
    return functional_check(&job->functional, 0, reader->log);
}

const Section job_section = {job_keys, sizeof(Job), start_job, choose_functional, finish_job};
