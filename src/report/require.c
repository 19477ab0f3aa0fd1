/* The job's `require`, held against the report. */
#include "report/report.h"

typedef struct {
    const char *name;
    double value, limit; /* A limit that is NAN was not given. */
    bool is_floor;
} Limit;

Status report_check(const Report *report, Log *log) {
    const Requirements *require = &report->job->require;
    const Quality *last =
        report->result->adapted ? &report->result->after : &report->result->before;
    const Limit limits[] = {
        {"q_eq", last->q_eq.rms, require->q_eq, false},
        {"q_ali", last->q_ali.rms, require->q_ali, false},
        {"q_geo", last->q_geo.rms, require->q_geo, false},
        {"q_shape", last->q_shape.rms, require->q_shape, false},
        {"min_angle", last->min_angle, require->min_angle, true},
        {"max_angle", last->max_angle, require->max_angle, false},
        {"min_volume", last->min_volume, require->min_volume, true},
        {"min_jacobian", last->min_jacobian, require->min_jacobian, true},
        {"inverted", (double)last->inverted, require->inverted, false},
        {"error", last->error.l2, require->error, false},
        {"max_distance", report->result->max_distance, require->max_distance, false},
        {"max_drift", report->result->max_drift, require->max_drift, false},
    };
    Pool pool = {0};
    const char *misses = "";
    if (require->converged && report->result->adapted && !report->result->solver.converged) {
        misses = pool_format(&pool, "converged is false (%s)", report->result->solver.stop);
    }
    for (Count i = 0; i < COUNT_OF(limits); i++) {
        const Limit *limit = &limits[i];
        const bool met =
            limit->is_floor ? limit->value >= limit->limit : limit->value <= limit->limit;
        if (!met && !isnan(limit->limit)) {
            misses = pool_format(&pool, "%s%s%s is %.7g, %s %.7g", misses,
                                 misses[0] ? ", and " : "", limit->name, limit->value,
                                 limit->is_floor ? "under" : "over", limit->limit);
        }
    }
    const bool missed = misses[0];
    if (missed) {
        const char *remedy = "improve the mesh or relax the limit";
        if (last->min_angle < require->min_angle || last->max_angle > require->max_angle) {
            remedy = "'require' only judges: state the angles under 'limits' to have the solver "
                     "hold them, or relax the limit";
        } else if (report->result->max_distance > require->max_distance) {
            remedy = "'require' only judges: state boundary.tolerance to have the solver hold it";
        }
        log_error(log, "%s: 'require' is not met: %s; %s",
                  require->place ? require->place : "the job", misses, remedy);
    }
    pool_free(&pool);
    return missed ? STATUS_REQUIRE : STATUS_OK;
}
