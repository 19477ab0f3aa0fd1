/* The job: what to adapt, and how. It is a plain struct of the other parts' options. */
#pragma once

#include "job/tree.h"
#include "mover/options.h"

typedef struct {
    ReferenceKind kind; /* `auto` has been replaced by what it stands for. */
    const char *file;   /* For REFERENCE_FILE. */
} JobReference;

/* The limits of `require`. One that is not given is NAN. */
typedef struct {
    const char *place; /* "FILE:LINE", for messages; may be NULL. */
    bool converged;
    double q_eq, q_ali, q_geo, q_shape; /* The greatest rms. */
    double min_angle, max_angle, min_volume, min_jacobian, inverted;
    double error; /* The greatest L2 error. */
    double max_drift, max_distance;
} Requirements;

/* Paths are ready to open, and NULL when not given. */
typedef struct {
    const char *path; /* Of the job file. */
    const char *mesh, *output;
    const char *regions; /* The name of a VTK cell array. */
    Constants constants;

    Functional functional;
    JobReference reference;
    Objective objective;
    ConnectivityMode connectivity;
    FlowOptions flow;
    GuardOptions guard;
    const char *coarse;

    MetricOptions *metrics; /* At least one. */
    Count metric_count;

    BoundaryOptions boundary; /* With the top-level `surface`. */
    const FieldRule *rules;   /* [boundary.rule_count]: boundary.rules, with their fields. */

    TransferOptions fields;
    Requirements require;
    Pool pool;
} Job;

/* Reads the job file, or starts from the defaults when `path` is NULL, and applies each setting,
 * "KEY=VALUE". It opens no other file. STATUS_SYSTEM when the file cannot be read, and otherwise
 * STATUS_USAGE. Release the job after a failure too. */
Status job_load(Job *job, const char *path, const char *const *settings, Count setting_count,
                Log *log);

/* The same from YAML text, which `name` stands for in messages. */
Status job_parse(Job *job, const char *name, const char *text, Log *log);

void job_free(Job *job);

/* The part of the job that a mover needs. It points into the job. */
MoverOptions job_mover_options(const Job *job);

/* Writes into the job what a mover chose, where the job left it the choice. */
void job_note_choices(Job *job, const MoverOptions *chosen);

/* The first entry of `metric` that has a `u`, or NULL. */
const MetricOptions *job_function_metric(const Job *job);

/* The job with every default filled in, such that loading it gives the same run. Relative paths
 * are put after `directory`, unless that is NULL. */
Node *job_describe(const Job *job, const char *directory, Pool *pool);
