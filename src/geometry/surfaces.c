#include "geometry/surfaces.h"

#include "base/parallel.h"

#include <stdlib.h>

/* How far a vertex may be off a surface that is claimed for it, in edge lengths; and off one that
 * it is to find for itself, in units of the domain's size. */
static const double CLAIMED_GAP = 0.05, FOUND_GAP = 1e-6;

/* How a vertex stands to a surface. */
typedef struct {
    double gap; /* An estimate of the distance; negative when the vertex is not chosen. */
    Vec normal;
} Contact;

static void touch_batch(const Surfaces *surfaces, Index surface, const Pieces *pieces,
                        const Points *points, Count first, Contact *contacts) {
    const bool *chosen = surfaces->claims[surface].chosen;
    const Count count = count_min(EXACT_BATCH, pieces->vertex_count - first);
    Probe probes[EXACT_BATCH];
    for (Count i = 0; i < count; i++) {
        const bool wanted = pieces_round(pieces, first + i) > 0 && (!chosen || chosen[first + i]);
        probes[i] =
            (Probe){.surface = wanted ? surface : NO_SURFACE, .x = point_at(points, first + i)};
    }
    exact_probe(&surfaces->exact, probes, count, true);
    for (Count i = 0; i < count; i++) {
        /* The second term gives the distance where the gradient vanishes. */
        const double size = fabs(probes[i].value);
        const double slope =
            real_max(sqrt(size * sym_norm(probes[i].hessian)) / 2, vec_norm(probes[i].gradient));
        const double gap = size == 0 ? 0 : isfinite(size) ? size / slope : INFINITY;
        contacts[first + i] =
            (Contact){probes[i].surface == NO_SURFACE ? -1 : gap, vec_unit(probes[i].gradient)};
    }
}

typedef enum { FIT_APART, FIT_ON, FIT_OFF } Fit;

/* A piece can have all its vertices on a surface and yet span it, as a cylinder's cap does. */
static bool lies_along(const Pieces *pieces, const Points *points, const Contact *contacts,
                       Count piece) {
    const Index *vertex = piece_vertices(pieces, piece);
    const Vec base = point_at(points, vertex[0]), edge = vec_sub(point_at(points, vertex[1]), base);
    const Vec direction = vec_unit(
        pieces->dim == 1 ? edge : vec_cross(edge, vec_sub(point_at(points, vertex[2]), base)));
    for (int c = 0; c <= pieces->dim; c++) {
        const Vec normal = contacts[vertex[c]].normal;
        const double tilt = pieces->dim == 1 ? fabs(vec_dot(direction, normal))
                                             : vec_norm(vec_cross(direction, normal));
        if (!(tilt > 0.9)) {
            return true;
        }
    }
    return false;
}

static Index farthest_vertex(const Pieces *pieces, const Contact *contacts, Count piece) {
    const Index *vertex = piece_vertices(pieces, piece);
    Index farthest = vertex[0];
    for (int c = 1; c <= pieces->dim; c++) {
        farthest = contacts[vertex[c]].gap > contacts[farthest].gap ? vertex[c] : farthest;
    }
    return farthest;
}

static Fit fit_of(const SurfaceClaim *claim, const Pieces *pieces, const Points *points,
                  const Contact *contacts, Count piece) {
    const Index *vertex = piece_vertices(pieces, piece);
    double longest = 0;
    for (int c = 0; c <= pieces->dim; c++) {
        if (contacts[vertex[c]].gap < 0) {
            return FIT_APART;
        }
        const Vec next = point_at(points, vertex[c == pieces->dim ? 0 : c + 1]);
        longest = real_max(longest, vec_norm(vec_sub(next, point_at(points, vertex[c]))));
    }
    const double gap = contacts[farthest_vertex(pieces, contacts, piece)].gap;
    if (gap > points->noise + (claim->if_on ? FOUND_GAP : CLAIMED_GAP * longest)) {
        return claim->if_on ? FIT_APART : FIT_OFF;
    }
    const bool everywhere = !claim->chosen && !claim->if_on;
    return everywhere || lies_along(pieces, points, contacts, piece) ? FIT_ON : FIT_APART;
}

static Status assign_one(Surfaces *surfaces, Index surface, Pieces *pieces, const Points *points,
                         Contact *contacts, Log *log) {
    SurfaceClaim *claim = &surfaces->claims[surface];
    PARALLEL_FOR(pieces->count > PARALLEL_GRAIN)
    for (Count first = 0; first < pieces->vertex_count; first += EXACT_BATCH) {
        touch_batch(surfaces, surface, pieces, points, first, contacts);
    }
    const bool room_for_two = pieces->dim + 2 == points->space;
    Count first_off = pieces->count, taken = 0;
#pragma omp parallel for reduction(min : first_off) reduction(+ : taken) if (pieces->count > PARALLEL_GRAIN)
    for (Count piece = 0; piece < pieces->count; piece++) {
        const Fit fit = fit_of(claim, pieces, points, contacts, piece);
        if (fit == FIT_ON) {
            SurfacePair *pair = &pieces->surfaces[piece];
            *pair = (SurfacePair){surface, room_for_two ? pair->first : NO_SURFACE};
            taken++;
        } else if (fit == FIT_OFF) {
            first_off = count_min(first_off, piece);
        }
    }
    claim->used = claim->used || taken > 0;
    if (first_off == pieces->count) {
        return STATUS_OK;
    }
    const Index vertex = farthest_vertex(pieces, contacts, first_off);
    const Frame *frame = &surfaces->exact.frame;
    double at[3];
    frame_to_world(frame, points->x + (Count)vertex * points->space, at);
    return FAIL(log, STATUS_USAGE,
                "%s: vertex %lld at (%g, %g, %g) lies about %.2g off the surface \"%s\"; give an "
                "expression that is zero on the mesh, or leave `surface` out",
                claim->place, (long long)mesh_vertex_number(surfaces->mesh, vertex), at[0], at[1],
                at[2], contacts[vertex].gap * frame->scale,
                expr_text(surfaces->exact.surface[surface]));
}

static void cut_between_surfaces(Pieces *pieces) {
    for (Count piece = 0; piece < pieces->count; piece++) {
        const SurfacePair here = pieces->surfaces[piece];
        for (int side = 0; side <= pieces->dim; side++) {
            const Index next = pieces->across[piece * (pieces->dim + 1) + side];
            if (next > piece && (pieces->surfaces[next].first != here.first ||
                                 pieces->surfaces[next].second != here.second)) {
                pieces_cut(pieces, piece, side);
            }
        }
    }
}

Status surfaces_assign(Surfaces *surfaces, Pieces *pieces, const Points *points, Pool *pool,
                       Log *log) {
    if (surfaces->exact.count == 0 || pieces->count == 0) {
        return STATUS_OK;
    }
    pieces->surfaces = POOL_NEW(pool, SurfacePair, pieces->count);
    for (Count piece = 0; piece < pieces->count; piece++) {
        pieces->surfaces[piece] = (SurfacePair){NO_SURFACE, NO_SURFACE};
    }
    Contact *contacts = NEW(Contact, pieces->vertex_count);
    Status status = STATUS_OK;
    for (Index surface = 0; surface < surfaces->exact.count && status == STATUS_OK; surface++) {
        status = assign_one(surfaces, surface, pieces, points, contacts, log);
    }
    free(contacts);
    cut_between_surfaces(pieces);
    return status;
}

Status surfaces_check(const Surfaces *surfaces, Log *log) {
    /* A straight line has no boundary to slide on, whatever surface it lies in. */
    for (Count i = 0; i < surfaces->exact.count && surfaces->mesh->space > 1; i++) {
        if (!surfaces->claims[i].used) {
            return FAIL(log, STATUS_USAGE,
                        "%s: no side of %s lies on the surface \"%s\"; give an expression that is "
                        "zero on the boundary, or leave `surface` out",
                        surfaces->claims[i].place,
                        surfaces->claims[i].chosen ? "what the rule selects" : "the mesh",
                        expr_text(surfaces->exact.surface[i]));
        }
    }
    return STATUS_OK;
}
