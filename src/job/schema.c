#include "job/schema.h"

#include "base/spelling.h"

Status reader_place(const Reader *reader, const Node *node) {
    log_place(reader->log, "%s", node_place(reader->scratch, node));
    return STATUS_USAGE;
}

const Node *section_given(const Node *map, const char *key) {
    const Node *child = node_find(map, key);
    return child && !node_is_null(child) ? child : NULL;
}

const char *choices_listed(Pool *pool, const char *const *choices, unsigned mask) {
    const char *list = NULL;
    const char *last = NULL;
    for (int i = 0; choices[i]; i++) {
        if (mask >> i & 1) {
            list = list ? pool_format(pool, "%s, %s", list, last) : last;
            last = choices[i];
        }
    }
    return list ? pool_format(pool, "%s or %s", list, last) : last;
}

static const Key *find_key(const Section *section, const char *name) {
    for (const Key *key = section->keys; key->name; key++) {
        if (strcasecmp(name, key->name) == 0) {
            return key;
        }
    }
    return NULL;
}

static const char *dotted(Pool *pool, const char *outer, const char *name) {
    return pool_format(pool, "%s%s%.80s", outer, outer[0] ? "." : "", name);
}

/* The full name of a key that is in this section or below it, or NULL. */
static const char *find_below(Pool *pool, const Section *section, const char *outer,
                              const char *name) {
    const Key *here = find_key(section, name);
    const char *found = here ? dotted(pool, outer, here->name) : NULL;
    for (const Key *key = section->keys; key->name && !found; key++) {
        if (key->section) {
            found = find_below(pool, key->section, dotted(pool, outer, key->name), name);
        }
    }
    return found;
}

static const char *unknown_remedy(Pool *pool, const Section *section, const Node *entry) {
    if (node_is_blank(entry) && strchr(entry->key, ':')) {
        return "put a space after the colon";
    }
    if (node_is_blank(entry) && strchr("0123456789", entry->key[0]) && !strchr(entry->key, ')')) {
        return "write a number with a decimal point, not a comma";
    }
    if (strpbrk(entry->key, "()")) {
        return "put an expression that has a comma in quotes";
    }
    const char *elsewhere = find_below(pool, &job_section, "", entry->key);
    if (elsewhere) {
        return pool_format(pool, "did you mean '%s'%s?", elsewhere,
                           strchr(elsewhere, '.') ? "" : ", at the top level");
    }
    Spelling spelling = spelling_of(entry->key);
    const char *known = "the keys here are";
    for (const Key *key = section->keys; key->name; key++) {
        spelling_offer(&spelling, key->name);
        known = pool_format(pool, "%s%s %s", known, key == section->keys ? "" : ",", key->name);
    }
    return spelling.nearest ? pool_format(pool, "did you mean '%s'?", spelling.nearest) : known;
}

static Status check_keys(const Reader *reader, const Section *section, const Node *map) {
    FOR_CHILDREN (entry, map) {
        if (!find_key(section, entry->key)) {
            return READ_FAIL(reader, entry, "unknown key '%s'; %s",
                             dotted(reader->scratch, reader->name, entry->key),
                             unknown_remedy(reader->scratch, section, entry));
        }
        const Node *first = node_find(map, entry->key);
        if (first != entry) {
            return READ_FAIL(reader, entry, "'%s' is given twice, first on line %td; keep one",
                             entry->key, first->line);
        }
    }
    return STATUS_OK;
}

static int choice_of(const Key *selector, const void *item) {
    int choice = 0;
    memcpy(&choice, (const char *)item + selector->offset, sizeof choice);
    return choice;
}

static bool applies(const Key *key, const Key *selector, const void *item) {
    return !key->only || !selector || (key->only >> choice_of(selector, item) & 1);
}

/* A key of the file that --set has made idle only warns, so that one job serves a sweep over the
 * functionals or the metrics. */
static Status refuse_idle(const Reader *reader, const Key *key, const Key *selector,
                          const Node *map, const void *item) {
    const Node *node = node_find(map, key->name);
    const Node *choice = node_find(map, selector->name);
    const char *chosen = selector->choices[choice_of(selector, item)];
    if (choice && choice->origin->is_option && !node->origin->is_option) {
        log_warn(reader->log, "%s: '%s' is ignored with %s %s", node_place(reader->scratch, node),
                 reader->name, selector->name, chosen);
        return STATUS_OK;
    }
    return READ_FAIL(reader, node, "'%s' does not go with %s %s; remove it, or choose %s %s",
                     reader->name, selector->name, chosen, selector->name,
                     choices_listed(reader->scratch, selector->choices, key->only));
}

Status section_read(const Reader *reader, const Section *section, const Node *map, void *item) {
    if (map->kind != NODE_MAP && !node_is_blank(map)) {
        return READ_FAIL(reader, map, "'%s' must be a map of keys; write it as {%s: ...}",
                         reader->name, section->keys[0].name);
    }
    TRY(check_keys(reader, section, map));
    if (section->start) {
        section->start(item,
                       pool_format(&reader->job->pool, "%s", node_place(reader->scratch, map)));
    }
    const Key *selector = NULL;
    for (const Key *key = section->keys; key->name; key++) {
        const Node *node = section_given(map, key->name);
        Reader inner = *reader;
        inner.name = dotted(reader->scratch, reader->name, key->name);
        if (!applies(key, selector, item)) {
            TRY(node ? refuse_idle(&inner, key, selector, map, item) : STATUS_OK);
        } else if (node) {
            TRY(key->type->read(&inner, key, node, (char *)item + key->offset));
        } else if (key->required) {
            return READ_FAIL(reader, map, "'%s' is missing; add it", inner.name);
        }
        if (key->selects) {
            selector = key;
            if (section->chosen) {
                section->chosen(item);
            }
        }
    }
    return section->finish ? section->finish(reader, map, item) : STATUS_OK;
}

Node *section_write(const Writer *writer, const Section *section, const void *item) {
    Node *map = node_new(writer->pool, NODE_MAP);
    const Key *selector = NULL;
    for (const Key *key = section->keys; key->name; key++) {
        if (applies(key, selector, item)) {
            node_add(map, key->name,
                     key->type->write(writer, key, (const char *)item + key->offset));
        }
        selector = key->selects ? key : selector;
    }
    return map;
}

Status section_read_list(const Reader *reader, const Section *section, const Node *node,
                         void **items, Count *count) {
    const bool is_list = node->kind == NODE_LIST;
    *count = is_list ? node->count : !node_is_blank(node);
    *items = pool_new(&reader->job->pool, *count, section->size);
    const Node *map = is_list ? node->first : node;
    for (Count i = 0; i < *count; i++, map = map->next) {
        TRY(section_read(reader, section, map, (char *)*items + (size_t)i * section->size));
    }
    return STATUS_OK;
}

Node *section_write_list(const Writer *writer, const Section *section, const void *items,
                         Count count) {
    Node *list = node_new(writer->pool, NODE_LIST);
    for (Count i = 0; i < count; i++) {
        const void *item = (const char *)items + (size_t)i * section->size;
        node_add(list, NULL, section_write(writer, section, item));
    }
    return list;
}
