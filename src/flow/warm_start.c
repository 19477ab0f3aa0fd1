#include "flow/warm_start.h"

#include "linear/vector.h"

#include <stdlib.h>

System warm_start_system(WarmStart *warm, const Mesh *mesh) {
    Assembly assembly = {0};
    if (warm) {
        SWAP(Assembly, assembly, warm->assembly);
    }
    return assembly.parts ? system_create_with(mesh, assembly) : system_create(mesh);
}

/* During the run, `move` holds the coordinates that it started from. */
Status warm_start_begin(WarmStart *warm, State *state, bool predict) {
    const Count length = state->system.length;
    double *last = warm->move;
    warm->move = NEW(double, length);
    COPY(warm->move, state->now.x, length);
    state->most_promised = warm->most_promised;
    Verdict verdict;
    const Status status = last && predict ? state_try_x(state, 1, last, &verdict) : STATUS_OK;
    free(last);
    return status;
}

void warm_start_end(WarmStart *warm, State *state) {
    System *system = &state->system;
    vector_add(system->length, state->now.x, -1, warm->move, warm->move);
    warm->most_promised = state->most_promised;
    SWAP(Assembly, warm->assembly, system->assembly);
    if (system->multigrid_lasts) {
        SWAP(Multigrid *, warm->multigrid, system->multigrid);
    }
}

void warm_start_free(WarmStart *warm) {
    free(warm->move);
    assembly_free(&warm->assembly);
    multigrid_free(warm->multigrid);
    *warm = (WarmStart){0};
}
