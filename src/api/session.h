/* A handle's mover, and what it is made from. The heap owns it all: see handle_drop_session. */
#pragma once

#include "api/handle.h"
#include "job/job.h"
#include "run/fields.h"

/* The mesh that a solve starts or started from, with some of the caller's fields on it. */
typedef struct {
    Document document;
    Model model;
    CurvedMesh curved;
    Fields *fields;
    Pool pool;
} StartMesh;

struct Session {
    Job job;
    Document document; /* The first mesh. */
    Mover mover;
    Stopwatch watch;
    bool solved;     /* The mover is at the end of a solve. */
    StartMesh start; /* It has no fields unless this session made that solve. */
};

/* Refuses what only the command can do. */
Status session_parse_job(Job *job, const char *text, Log *log);

/* Gives the handle a session, at that mesh, unless it has one. */
Status session_open(mma_mover *handle, const Snapshot *mesh);

/* Fails if the job asks for a field and the caller has given none. */
Status session_check_fields(const Session *session, const Given *fields, Log *log);

/* `points` are the world coordinates of the level's start. The result must not be moved. */
void start_mesh_create(StartMesh *start, const Session *session, const Level *level,
                       const Given *fields, double *points);
void start_mesh_free(StartMesh *start);
