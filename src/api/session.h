/* A handle's mover, and what it is made from. The heap owns it all: see handle_drop_session. */
#pragma once

#include "api/handle.h"
#include "job/job.h"
#include "run/fields.h"

struct Session {
    Job job;
    Document document; /* The first mesh. */
    Mover mover;
    Stopwatch watch;
    bool solved; /* The mover is at the end of a solve. */

    /* The mesh that a solve starts from, with the caller's fields on it. */
    Document start;
    Model start_model;
    Fields *fields;
    TransferOptions transfer;
    Pool field_pool;
};

/* Refuses what only the command can do. */
Status session_parse_job(Job *job, const char *text, Log *log);

/* Gives the handle a session, where its checkpoint says, unless it has one. */
Status session_open(mma_mover *handle);

/* Fails if the job asks for a field and the caller has given none. */
Status session_check_fields(mma_mover *handle);

/* Puts a list of fields on the mesh that the mover's solve starts or started from, whose world
 * coordinates are `points`, in place of any before. The mover must be done with those. */
void session_lay_fields(mma_mover *handle, const Given *fields, double *points);
