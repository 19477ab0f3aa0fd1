/* Expressions, parsed, differentiated and evaluated. */
#include "base/text.h"
#include "expr/expr.h"
#include "fuzz/fuzz.h"

static void evaluate(const Expr *expr) {
    static const double places[] = {0, 1, -0.5, 1e-300, 1e300, 3};
    ExprBatch *batch = aligned_alloc(_Alignof(ExprBatch), sizeof(ExprBatch));
    for (size_t i = 0; i < sizeof batch->in / sizeof(double); i++) {
        memcpy((char *)batch->in + i * sizeof(double), &places[(i + i / 7) % COUNT_OF(places)],
               sizeof(double));
    }
    for (int order = 0; order <= 2; order++) {
        expr_evaluate_batch(expr, order, 1, batch);
    }
    free(batch);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const Constant constants[] = {{"R", 30}};
    Text text = text_copy(bytes, (Count)size);
    Pool pool = {0};
    Log log = {0};
    const Expr *expr = NULL;
    const Status status = expr_parse(text.bytes, (Constants){constants, 1}, &pool, &expr, &log);
    if (status == STATUS_OK) {
        evaluate(expr);
    } else {
        fuzz_forbid(status == STATUS_USAGE && log.error[0] ? NULL : "a wrong status or no message");
    }
    log_free(&log);
    pool_free(&pool);
    text_free(&text);
    return 0;
}
