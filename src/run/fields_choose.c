#include "run/fields_choose.h"

#include "base/text.h"
#include "io/unread.h"

enum { NAMES_LISTED = 12 };

/* Mmg marks a view that is a metric by adding this to its name. */
static const char MARKER[] = ":metric";

const char *view_label(View view, Pool *pool) {
    if (view.first->name[0]) {
        return pool_format(pool, "%s: field \"%.200s\"", view.file->name, view.first->name);
    }
    return pool_format(pool, "%s: field %td", view.file->name, view.first - view.file->data + 1);
}

int tensor_size(const Data *data) {
    for (int n = 1; n <= 3; n++) {
        if (data->kind == DATA_SYMMETRIC ? data->components == sym_size(n)
                                         : n > 1 && data->components == n * n) {
            return n;
        }
    }
    return 0;
}

static bool suits(const Data *data, const FieldRequest *request, FieldRole role) {
    if (role == ROLE_TENSOR) {
        return tensor_size(data) > 0;
    }
    if (role == ROLE_VECTOR) {
        return data->components <= 3 && data->kind != DATA_SYMMETRIC && data->components > 1;
    }
    return request->component > 0 ? request->component <= data->components : data->components == 1;
}

static bool is_named(const Data *data, const char *name, bool exactly) {
    if (!name || strcmp(data->name, name) == 0) {
        return true;
    }
    const char *marker = strstr(data->name, MARKER);
    return !exactly && (text_spells(data->name, (Count)strlen(data->name), name) ||
                        (marker && text_spells(data->name, marker - data->name, name)));
}

bool view_answers_to(View view, const char *name) {
    char title[64];
    snprintf(title, sizeof title, "field_%td", view.first - view.file->data + 1);
    return view.first->name[0] ? is_named(view.first, name, false) : strcasecmp(title, name) == 0;
}

/* Moves the views of that name to the front, and returns how many there are. */
static Count keep_named(View *views, Count count, const char *name) {
    Count kept = 0;
    for (int exactly = 1; exactly >= 0 && kept == 0; exactly--) {
        for (Count i = 0; i < count; i++) {
            if (is_named(views[i].first, name, exactly)) {
                views[kept++] = views[i];
            }
        }
    }
    return kept;
}

static Status refuse_name(const View *views, Count count, const char *name, Pool *pool, Log *log) {
    const char *list = NULL;
    for (Count i = 0, listed = 0; i < count && listed < NAMES_LISTED; i++) {
        const char *quoted = pool_format(pool, "\"%.100s\"", views[i].first->name);
        if (views[i].first->name[0] && (!list || !strstr(list, quoted))) {
            list = list ? pool_format(pool, "%s, %s", list, quoted) : quoted;
            listed++;
        }
    }
    return FAIL(log, STATUS_USAGE, "%s has no field named \"%.200s\"; %s%s", views[0].file->name,
                name, list ? "it has " : "its fields have no names, so choose one by `index`",
                list ? list : "");
}

static Status refuse_kind(View view, const FieldRequest *request, FieldRole role, Pool *pool,
                          Log *log) {
    const int components = view.first->components;
    const char *what = pool_format(pool, "%s has %d component%s", view_label(view, pool),
                                   components, components == 1 ? "" : "s");
    if (role == ROLE_TENSOR) {
        return FAIL(log, STATUS_DATA, "%s and is no tensor; %s", what,
                    components == 1 ? "use type: size if it holds edge lengths, or type: scalar"
                                    : "choose a tensor field by `name` or `index`");
    }
    if (role == ROLE_VECTOR) {
        return FAIL(log, STATUS_DATA,
                    "%s and is no vector; choose a vector field by `name` or `index`", what);
    }
    const bool metric = role == ROLE_POSITIVE && tensor_size(view.first) > 0;
    return FAIL(log, request->component > 0 ? STATUS_USAGE : STATUS_DATA,
                "%s; %sset `component` to a number from 1 to %d", what,
                metric ? "use type: tensor, or " : "", components);
}

/* How well a view serves a job that has not said which it wants. */
static int merit(const Data *data, const FieldRequest *request, FieldRole role) {
    if (!suits(data, request, role)) {
        return 0;
    }
    const bool wants_metric = role == ROLE_POSITIVE || role == ROLE_TENSOR;
    const bool marked = strstr(data->name, MARKER) != NULL;
    return 1 + (marked == wants_metric) + 2 * (request->component > 0 && data->components > 1);
}

static View best_view(const View *views, Count count, const FieldRequest *request, FieldRole role,
                      Pool *pool, Log *log) {
    Count best = 0;
    Count rivals = 0;
    for (Count i = 1; i < count; i++) {
        const Data *data = views[i].first;
        const int lead = merit(data, request, role) - merit(views[best].first, request, role);
        const bool later = data->name[0] && strcmp(data->name, views[best].first->name) == 0;
        rivals = lead > 0 ? 0 : rivals + (lead == 0);
        best = lead > 0 || (lead == 0 && later) ? i : best;
    }
    if (rivals > 0 && suits(views[best].first, request, role)) {
        log_warn(log, "%s is used, index %td of %td; give `name` or `index` to choose",
                 view_label(views[best], pool), best + 1, count);
    }
    return views[best];
}

Status choose_view(const Document *file, const FieldRequest *request, FieldRole role, Pool *pool,
                   View *view, Log *log) {
    TRY(unread_check(file, request->name, log));
    Count all = 0;
    View *views = views_of(file, &all, pool);
    if (all == 0) {
        return FAIL(
            log, request->file ? STATUS_DATA : STATUS_USAGE,
            "%s holds no field%s%.200s; give as `file` a .sol, .solb or .csv, or a mesh with data",
            file->name, request->name ? ", so none named " : "",
            request->name ? request->name : "");
    }
    const Count count = keep_named(views, all, request->name);
    if (count == 0) {
        return refuse_name(views, all, request->name, pool, log);
    }
    if (request->index > count) {
        return FAIL(log, STATUS_USAGE,
                    "%s has %td field%s%s; set `index` to a number from 1 to %td", file->name,
                    count, count == 1 ? "" : "s", request->name ? " of that name" : "", count);
    }
    *view = request->index > 0 ? views[request->index - 1]
                               : best_view(views, count, request, role, pool, log);
    if (request->component > 0 && (role == ROLE_TENSOR || role == ROLE_VECTOR)) {
        return FAIL(log, STATUS_USAGE,
                    "`component` picks one number, but a whole %s is needed here; "
                    "leave it out",
                    role == ROLE_TENSOR ? "tensor" : "vector");
    }
    return suits(view->first, request, role) ? STATUS_OK
                                             : refuse_kind(*view, request, role, pool, log);
}
