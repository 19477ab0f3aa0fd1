/* One V-cycle of hypre's BoomerAMG for each component, with its defaults, which are symmetric. */
#include "bench/poisson.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <stdlib.h>

typedef struct {
    HYPRE_IJVector values;
    HYPRE_ParVector object;
} Vector;

struct Poisson {
    Index count;
    int width;
    HYPRE_IJMatrix entries;
    HYPRE_ParCSRMatrix matrix;
    HYPRE_Solver solver;
    Vector b, x;
    double *component; /* [vertex] */
};

void poisson_start(void) {
    /* A process that runs alone needs no daemon and no network. */
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    MPI_Init(NULL, NULL);
    HYPRE_Init();
}

void poisson_stop(void) {
    HYPRE_Finalize();
    MPI_Finalize();
}

static Vector vector_create(Index count) {
    Vector vector;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, count - 1, &vector.values);
    HYPRE_IJVectorSetObjectType(vector.values, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector.values);
    HYPRE_IJVectorAssemble(vector.values);
    HYPRE_IJVectorGetObject(vector.values, (void **)&vector.object);
    return vector;
}

static void set_matrix(Poisson *poisson, const Sparse *a) {
    const Index n = poisson->count;
    Index *rows = NEW(Index, n);
    Index *lengths = NEW(Index, n);
    Index *none = NEW(Index, n);
    for (Index i = 0; i < n; i++) {
        rows[i] = i;
        lengths[i] = a->start[i + 1] - a->start[i];
    }
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, n - 1, 0, n - 1, &poisson->entries);
    HYPRE_IJMatrixSetObjectType(poisson->entries, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(poisson->entries, lengths, none);
    HYPRE_IJMatrixInitialize(poisson->entries);
    HYPRE_IJMatrixSetValues(poisson->entries, n, lengths, rows, a->column, a->value);
    HYPRE_IJMatrixAssemble(poisson->entries);
    HYPRE_IJMatrixGetObject(poisson->entries, (void **)&poisson->matrix);
    free(rows);
    free(lengths);
    free(none);
}

Poisson *poisson_create(Sparse *laplacian, const bool *held, int width) {
    Sparse a = poisson_matrix(laplacian, held);
    const Index n = (Index)a.rows;
    Poisson *poisson = NEW(Poisson, 1);
    *poisson = (Poisson){n, width, .b = vector_create(n), .x = vector_create(n),
                         .component = NEW(double, n)};
    set_matrix(poisson, &a);
    sparse_free(&a);
    HYPRE_BoomerAMGCreate(&poisson->solver);
    HYPRE_BoomerAMGSetMaxIter(poisson->solver, 1);
    HYPRE_BoomerAMGSetTol(poisson->solver, 0);
    HYPRE_BoomerAMGSetup(poisson->solver, poisson->matrix, poisson->b.object, poisson->x.object);
    return poisson;
}

void poisson_free(Poisson *poisson) {
    HYPRE_BoomerAMGDestroy(poisson->solver);
    HYPRE_IJMatrixDestroy(poisson->entries);
    HYPRE_IJVectorDestroy(poisson->b.values);
    HYPRE_IJVectorDestroy(poisson->x.values);
    free(poisson->component);
    free(poisson);
}

void poisson_apply(Poisson *poisson, const double *b, double *x) {
    for (int c = 0; c < poisson->width; c++) {
        for (Count v = 0; v < poisson->count; v++) {
            poisson->component[v] = b[v * poisson->width + c];
        }
        HYPRE_IJVectorSetValues(poisson->b.values, poisson->count, NULL, poisson->component);
        HYPRE_ParVectorSetConstantValues(poisson->x.object, 0);
        HYPRE_BoomerAMGSolve(poisson->solver, poisson->matrix, poisson->b.object,
                             poisson->x.object);
        HYPRE_IJVectorGetValues(poisson->x.values, poisson->count, NULL, poisson->component);
        for (Count v = 0; v < poisson->count; v++) {
            x[v * poisson->width + c] = poisson->component[v];
        }
    }
}
