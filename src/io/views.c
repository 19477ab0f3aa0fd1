#include "io/views.h"

#include "io/lookup.h"

#include <math.h>
#include <stdlib.h>

/* The place in the table of all that the sections of one field share. */
static Index add_key(KeyTable *keys, const Data *data) {
    enum { HEAD = 4 };
    const size_t size = strlen(data->name);
    const Count length = HEAD + (Count)(size / sizeof(int64_t)) + 1;
    const double time = data->time + 0.0; /* -0 becomes 0. */
    int64_t *key = NEW(int64_t, length);
    key[0] = data->step;
    key[1] = data->site;
    key[2] = data->components;
    memcpy(&key[3], &time, sizeof time);
    memcpy(key + HEAD, data->name, size + 1);
    const Index place = keys_add(keys, key, length);
    free(key);
    return place;
}

/* Rows that go by order, and those with the same numbers again, are a field of their own. */
static bool continues(const Data *first, const Data *data) {
    return first && first->number && data->number &&
           (first->row_count == 0 || first->row_count != data->row_count ||
            memcmp(first->number, data->number, (size_t)data->row_count * sizeof(int64_t)) != 0);
}

View *views_of(const Document *file, Count *count, Pool *pool) {
    View *views = POOL_NEW(pool, View, file->data_count);
    Count *owner = NEW(Count, file->data_count);
    Count *latest = NEW(Count, file->data_count); /* [key]: its last view. */
    KeyTable keys = {0};
    *count = 0;
    for (Count i = 0; i < file->data_count; i++) {
        const Count known = keys.count;
        const Index key = add_key(&keys, &file->data[i]);
        if (key == known || !continues(views[latest[key]].first, &file->data[i])) {
            latest[key] = (*count)++;
            views[latest[key]] = (View){.file = file, .first = &file->data[i]};
        }
        owner[i] = latest[key];
        views[owner[i]].count++;
    }
    Data **sections = POOL_NEW(pool, Data *, file->data_count);
    for (Count v = 0; v < *count; v++) {
        views[v].section = sections;
        sections += views[v].count;
        views[v].count = 0;
    }
    for (Count i = 0; i < file->data_count; i++) {
        views[owner[i]].section[views[owner[i]].count++] = &file->data[i];
    }
    keys_free(&keys);
    free(latest);
    free(owner);
    return views;
}

static Data join(View view, Pool *pool) {
    Count rows = 0, tuples = 0;
    for (Count s = 0; s < view.count; s++) {
        rows += view.section[s]->row_count;
        tuples += data_tuple_count(view.section[s]);
    }
    Data whole = *view.first;
    whole.tags = NULL;
    whole.number = POOL_NEW(pool, int64_t, rows);
    whole.start = whole.start ? POOL_NEW(pool, Count, rows + 1) : NULL;
    whole.values = POOL_NEW(pool, double, (tuples * whole.components));
    whole.row_count = 0;
    for (Count s = 0; s < view.count; s++) {
        const Data *part = view.section[s];
        const Count first = data_tuple_count(&whole);
        COPY(whole.number + whole.row_count, part->number, part->row_count);
        COPY(whole.values + first * whole.components, part->values,
             data_tuple_count(part) * whole.components);
        for (Count row = 1; whole.start && row <= part->row_count; row++) {
            whole.start[whole.row_count + row] = first + part->start[row];
        }
        whole.row_count += part->row_count;
    }
    return whole;
}

Document views_joined(const Document *file, Pool *pool) {
    Document joined = *file;
    const View *views = views_of(file, &joined.data_count, pool);
    joined.data = POOL_NEW(pool, Data, joined.data_count);
    for (Count v = 0; v < joined.data_count; v++) {
        joined.data[v] = views[v].count == 1 ? *views[v].first : join(views[v], pool);
    }
    return joined;
}

bool view_is_whole(View view) {
    bool any = false;
    for (Count s = 0; s < view.count; s++) {
        const Data *data = view.section[s];
        for (Count i = 0; i < data_tuple_count(data) * data->components; i++) {
            if (isfinite(data->values[i]) && data->values[i] != floor(data->values[i])) {
                return false;
            }
            any = any || isfinite(data->values[i]);
        }
    }
    return any;
}
