/* MSH 2 gives an element one group and repeats it for more; MSH 4 gives an entity any number, and
 * all its elements share them; Medit has one reference for both entity and group. */
#include "io/convert/conversion.h"

#include <stdlib.h>

/* What an element is in: its original label's entity and a set of groups. */
typedef struct {
    Conversion *conversion;
    KeyTable sets; /* The original label, then its groups: ~group for one that reverses it. */
    Index *set;    /* [element of any shape]; -1 for a copy that an earlier element stands for. */
    KeyTable made; /* MSH 4: dimension, entity and tags of each of the result's labels. */
    int64_t last_entity[4];
    bool any_group;
} Sorter;

static int64_t plain_group(int64_t group) {
    return group < 0 ? ~group : group;
}

/* The groups follow the order of the physical tags, less their zeros and repeats. */
static void add_label_set(Sorter *sorter, Index label) {
    const Document *from = sorter->conversion->from;
    const IndexList groups = from->labels[label].groups, tags = from->source->entities[label].tags;
    const bool signs = from->format.family == FORMAT_GMSH && from->format.version != MSH_22;
    int64_t *key = NEW(int64_t, 1 + groups.count);
    key[0] = label;
    for (Count g = 0, t = 0; g < groups.count; g++) {
        while (signs && t < tags.count && abs(tags.at[t]) != from->groups[groups.at[g]].tag) {
            t++;
        }
        key[1 + g] = signs && t < tags.count && tags.at[t] < 0 ? ~groups.at[g] : groups.at[g];
    }
    keys_add(&sorter->sets, key, 1 + groups.count);
    free(key);
}

/* [label]: whether another has the same entity and another group, and so may repeat its elements.
 */
static bool *find_shared_entities(const Document *from) {
    KeyTable entities = {0};
    Index *first_group = NEW(Index, from->label_count);
    bool *mixed = NEW(bool, from->label_count);
    bool *shared = NEW(bool, from->label_count);
    for (int pass = 0; pass < 2; pass++) {
        for (Count l = 0; l < from->label_count; l++) {
            const Label *label = &from->labels[l];
            const Index entity = keys_add(&entities, (int64_t[]){label->dim, label->entity}, 2);
            if (label->groups.count > 0) {
                first_group[entity] =
                    first_group[entity] ? first_group[entity] : label->groups.at[0] + 1;
                mixed[entity] |= first_group[entity] != label->groups.at[0] + 1;
                shared[l] = mixed[entity];
            }
        }
    }
    keys_free(&entities);
    free(first_group);
    free(mixed);
    return shared;
}

/* Adds the copy's group to the set of the element that it repeats, unless it is there already. */
static void join_copy(Sorter *sorter, Count first, Count copy, Index group, bool reversed) {
    Count length = 0;
    const int64_t *key = keys_get(&sorter->sets, sorter->set[first], &length);
    for (Count i = 1; i < length; i++) {
        if (plain_group(key[i]) == group) {
            return;
        }
    }
    if (length < MAX_ELEMENT_TAGS) {
        int64_t longer[MAX_ELEMENT_TAGS];
        COPY(longer, key, length);
        longer[length] = reversed ? ~group : group;
        sorter->set[first] = keys_add(&sorter->sets, longer, length + 1);
        sorter->set[copy] = -1;
    }
}

/* Whether two lines or faces with the same corners run opposite ways. */
static bool are_opposed(Shape shape, const Index *a, const Index *b) {
    const int corners = shape_corners(shape);
    int start = 0;
    while (b[start] != a[0]) {
        start++;
    }
    return shape == SHAPE_LINE ? start != 0
                               : shape_dim(shape) == 2 && b[(start + 1) % corners] != a[1];
}

/* Gmsh writes a copy backwards when its physical tag is negative, so corners count in any order. */
static void merge_copies(Sorter *sorter, Shape shape, const bool *shared) {
    const Document *from = sorter->conversion->from;
    const Elements *elements = &from->elements[shape];
    const Count base = document_first_element(from, shape), corners = shape_corners(shape);
    KeyTable seen = {0};
    Index *first = NEW(Index, elements->count);
    for (Count e = 0; e < elements->count; e++) {
        if (!shared[elements->label[e]]) {
            continue;
        }
        const Label *label = &from->labels[elements->label[e]];
        int64_t key[1 + MAX_CORNERS] = {label->entity};
        for (Count k = 1; k <= corners; k++) {
            key[k] = elements->vertices[e * corners + k - 1];
            for (Count j = k; j > 1 && key[j] < key[j - 1]; j--) {
                SWAP(int64_t, key[j], key[j - 1]);
            }
        }
        const Count known = seen.count;
        const Index place = keys_add(&seen, key, 1 + corners);
        if (place == known) {
            first[place] = (Index)e;
        } else {
            join_copy(sorter, base + first[place], base + e, label->groups.at[0],
                      are_opposed(shape, elements->vertices + first[place] * corners,
                                  elements->vertices + e * corners));
        }
    }
    keys_free(&seen);
    free(first);
}

/* At first each label has a set of its own, with the same number. */
static void find_sets(Sorter *sorter) {
    const Document *from = sorter->conversion->from;
    const Format target = sorter->conversion->to->format;
    for (Index l = 0; l < from->label_count; l++) {
        const Label *label = &from->labels[l];
        add_label_set(sorter, l);
        sorter->any_group |= label->groups.count > 0 && from->groups[label->groups.at[0]].tag != 0;
        const int64_t entity = llabs(label->entity);
        sorter->last_entity[label->dim] = count_max(sorter->last_entity[label->dim], entity);
    }
    sorter->set = NEW(Index, document_first_element(from, SHAPE_COUNT));
    bool *shared = find_shared_entities(from);
    const bool merging = from->format.family == FORMAT_GMSH && from->format.version == MSH_22 &&
                         !same_labels(from->format, target);
    for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
        const Elements *elements = &from->elements[shape];
        if (elements->count > 0) {
            COPY(sorter->set + document_first_element(from, shape), elements->label,
                 elements->count);
        }
        /* Medit can list a facet once for each group, but a cell that is there twice is a fault. */
        if (merging && (target.family == FORMAT_GMSH || shape_dim(shape) == document_dim(from))) {
            merge_copies(sorter, shape, shared);
        }
    }
    free(shared);
}

bool *convert_find_repeats(const Document *document) {
    bool *shared = find_shared_entities(document);
    const bool possible = document->format.family == FORMAT_GMSH &&
                          document->format.version == MSH_22 &&
                          memchr(shared, true, (size_t)document->label_count);
    free(shared);
    if (!possible) {
        return NULL;
    }
    Document target = {.format = {FORMAT_GMSH, .version = MSH_41}};
    Sorter sorter = {.conversion = &(Conversion){.to = &target, .from = document}};
    find_sets(&sorter);
    const Count count = document_first_element(document, SHAPE_COUNT);
    bool *repeated = NEW(bool, count);
    for (Count e = 0; e < count; e++) {
        repeated[e] = sorter.set[e] < 0;
    }
    free(sorter.set);
    keys_free(&sorter.sets);
    return repeated;
}

/* A set, unpacked. */
typedef struct {
    const Label *label;
    const Entity *entity;
    const int64_t *groups;
    Count count;
} Membership;

static int64_t tag_of(const Sorter *sorter, Membership member, Count group) {
    return group < member.count
               ? sorter->conversion->from->groups[plain_group(member.groups[group])].tag
               : 0;
}

static bool reverses(const int64_t *groups, Count count, Count group) {
    return group < count && groups[group] < 0;
}

/* Gmsh's tags are not negative. */
static int64_t positive(const Sorter *sorter, int64_t tag) {
    if (tag < 0) {
        log_warn(sorter->conversion->log, "%s: negative references lose their sign in a Gmsh file",
                 sorter->conversion->from->name);
    }
    return llabs(tag);
}

static Index medit_label(const Sorter *sorter, Membership member) {
    const Conversion *conversion = sorter->conversion;
    if (member.count > 1) {
        log_warn(conversion->log,
                 "%s: Medit gives an element one reference, so those in several "
                 "physical groups keep only the first",
                 conversion->from->name);
    }
    const int64_t reference = sorter->any_group ? tag_of(sorter, member, 0) : member.label->entity;
    return document_label_of_reference(conversion->to, member.label->dim, reference);
}

static Index msh2_label(const Sorter *sorter, Membership member, Count group) {
    int64_t tags[MAX_ELEMENT_TAGS];
    Count count = 0;
    tags[count++] = positive(sorter, tag_of(sorter, member, group));
    tags[count++] = llabs(member.label->entity);
    const IndexList partitions = member.entity->partitions;
    if (partitions.count > 0 && partitions.count < MAX_ELEMENT_TAGS - count) {
        tags[count++] = partitions.count;
        for (Count i = 0; i < partitions.count; i++) {
            tags[count++] = partitions.at[i];
        }
    }
    return document_label_of_tags(sorter->conversion->to, member.label->dim, tags, count);
}

/* The first set on an entity keeps its tag; any other becomes an entity of its own. */
static Index msh4_label(Sorter *sorter, Membership member) {
    Document *to = sorter->conversion->to;
    const int dim = member.label->dim;
    int64_t key[2 + MAX_ELEMENT_TAGS];
    key[0] = dim;
    key[1] = member.label->entity;
    /* Where some elements have a group, meshio needs a tag on all, and 0 means none. */
    const Count count = count_max(member.count, sorter->any_group);
    const IndexList tags = {count, POOL_NEW(&to->pool, Index, count)};
    for (Count g = 0; g < count; g++) {
        const Index tag = (Index)positive(sorter, tag_of(sorter, member, g));
        key[2 + g] = tags.at[g] = reverses(member.groups, member.count, g) ? -tag : tag;
    }
    const Index made = keys_add(&sorter->made, key, 2 + count);
    Index tag = (Index)llabs(member.label->entity);
    while (made == to->label_count) {
        document_label_of_entity(to, dim, tag);
        tag = made == to->label_count ? (Index)(sorter->last_entity[dim]++ % INT32_MAX + 1) : tag;
    }
    to->source->entities[made].tags = tags;
    return made;
}

/* The result's labels for a set: none for what the format cannot hold, several for MSH 2. */
static IndexList labels_of(Sorter *sorter, Index set) {
    const Conversion *conversion = sorter->conversion;
    const Document *from = conversion->from;
    const Format target = conversion->to->format;
    Count length = 0;
    const int64_t *key = keys_get(&sorter->sets, set, &length);
    const Membership member = {&from->labels[key[0]], &from->source->entities[key[0]], key + 1,
                               length - 1};
    IndexList labels = {1, POOL_NEW(&conversion->to->pool, Index, length)};
    if (same_labels(from->format, target)) {
        labels.at[0] = set;
    } else if (label_is_cut(member.label)) {
        log_warn(conversion->log,
                 "%s: dropped the elements between partitions, which only MSH 4 "
                 "can tell from boundaries",
                 from->name);
        labels.count = 0;
    } else if (target.family == FORMAT_MEDIT) {
        labels.at[0] = medit_label(sorter, member);
    } else if (target.version == MSH_22) {
        labels.count = count_max(member.count, 1);
        for (Count g = 0; g < labels.count; g++) {
            labels.at[g] = msh2_label(sorter, member, g);
        }
    } else {
        labels.at[0] = msh4_label(sorter, member);
    }
    return labels;
}

static void pick_range(Sorter *sorter, IndexList *labels, Count first, Count count) {
    Conversion *conversion = sorter->conversion;
    for (Count origin = first; origin < first + count; origin++) {
        const Index set = sorter->set[origin];
        if (set >= 0 && !labels[set].at) {
            labels[set] = labels_of(sorter, set);
        }
    }
    const Format target = conversion->to->format;
    const bool signless = target.family != FORMAT_GMSH || target.version == MSH_22;
    /* Group by group, so that runs stay long. */
    for (Count repeat = 0, more = 1; more; repeat++) {
        more = 0;
        conversion->picks = document_grow(conversion->to, conversion->picks, conversion->pick_count,
                                          count, sizeof(Pick));
        for (Count origin = first; origin < first + count; origin++) {
            const Index set = sorter->set[origin];
            if (set >= 0 && repeat < labels[set].count) {
                Count length = 0;
                const int64_t *key = keys_get(&sorter->sets, set, &length);
                conversion->picks[conversion->pick_count++] =
                    (Pick){(Index)origin, labels[set].at[repeat], repeat > 0,
                           signless && reverses(key + 1, length - 1, repeat)};
                more |= repeat + 1 < labels[set].count;
            }
        }
    }
}

void conversion_pick(Conversion *conversion) {
    const Document *from = conversion->from;
    Sorter sorter = {.conversion = conversion};
    find_sets(&sorter);
    IndexList *labels = NEW(IndexList, sorter.sets.count);
    for (Count r = 0; r < from->source->run_count; r++) {
        const Run *run = &from->source->runs[r];
        pick_range(&sorter, labels, document_first_element(from, run->shape) + run->first,
                   run->count);
    }
    for (int dim = 0; dim < 4 && from->format.family == FORMAT_MEDIT; dim++) {
        for (Shape shape = 0; shape < SHAPE_COUNT; shape++) {
            const Count count = shape_dim(shape) == dim ? from->elements[shape].count : 0;
            pick_range(&sorter, labels, document_first_element(from, shape), count);
        }
    }
    free(labels);
    free(sorter.set);
    keys_free(&sorter.sets);
    keys_free(&sorter.made);
}
