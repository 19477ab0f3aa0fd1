/* Follows a front across the unit square with libmmadapt, and carries a field along.
 *
 *     cc front.c $(pkg-config --cflags --libs mmadapt) -lm -o front && ./front
 */
#include <math.h>
#include <mmadapt.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 32, VERTICES = (N + 1) * (N + 1), CELLS = 2 * N * N, STEPS = 10 };

static double points[VERTICES][2], u[VERTICES], dye[VERTICES];
static int32_t cells[CELLS][3];

static void check(mma_mover *mover, int status) {
    if (status != MMA_OK) {
        fprintf(stderr, "front: %s\n", mma_error(mover));
        exit(status);
    }
}

static void make_square(void) {
    for (int j = 0, v = 0, c = 0; j <= N; j++) {
        for (int i = 0; i <= N; i++, v++) {
            points[v][0] = (double)i / N;
            points[v][1] = (double)j / N;
            dye[v] = points[v][0] + points[v][1];
            for (int half = 0; half < 2 && i < N && j < N; half++, c++) {
                cells[c][0] = v;
                cells[c][1] = half ? v + N + 2 : v + 1;
                cells[c][2] = half ? v + N + 1 : v + N + 2;
            }
        }
    }
}

static double past_front(const double *point, int step) {
    return point[0] - 0.3 - 0.04 * step - 0.1 * sin(6 * point[1]);
}

int main(void) {
    make_square();
    mma_mover *mover = mma_create();
    check(mover, mma_set_points(mover, points[0], VERTICES, 2));
    check(mover, mma_add_elements(mover, MMA_TRIANGLE, cells[0], CELLS, 3, NULL));
    check(mover, mma_set_job(mover, "metric: {type: hessian, u: {name: u}}"));

    for (int step = 0; step < STEPS; step++) {
        for (int v = 0; v < VERTICES; v++) {
            u[v] = tanh(25 * past_front(points[v], step)); /* Your solver goes here. */
        }
        check(mover, mma_set_field(mover, "u", MMA_AT_VERTICES, u, VERTICES, 1));
        check(mover, mma_adapt(mover));
        check(mover, mma_get_points(mover, points[0], VERTICES, 2));
        check(mover, mma_transfer(mover, "dye", MMA_AT_VERTICES, dye, VERTICES, dye, VERTICES, 1));

        int near = 0;
        double error = 0;
        for (int v = 0; v < VERTICES; v++) {
            near += fabs(past_front(points[v], step)) < 0.05;
            error = fmax(error, fabs(dye[v] - points[v][0] - points[v][1]));
        }
        printf("step %d: %d%% of the vertices are in the tenth of the square round the front; "
               "the dye is off by %.0e\n",
               step, 100 * near / VERTICES, error);
    }
    mma_destroy(mover);
    return 0;
}
