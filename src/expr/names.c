#include "expr/names.h"

#include "base/spelling.h"

#include <stdio.h>

enum { SHOWN = 64, NOT_FOUND = -1 };

static const char *const variables[] = {"x", "y", "z", "kappa"};
static const Constant numbers[] = {{"pi", M_PI}, {"e", M_E}};

/* The names of values in turn: the variables, then the job's constants, then ours. */
static Count value_count(Constants constants) {
    return COUNT_OF(variables) + constants.count + COUNT_OF(numbers);
}

static Constant value_at(Constants constants, Count place) {
    const Count constant = place - COUNT_OF(variables);
    return constant < 0                 ? (Constant){variables[place], 0}
           : constant < constants.count ? constants.items[constant]
                                        : numbers[constant - constants.count];
}

static Count find_value(Token name, Constants constants, Count from,
                        bool (*matches)(Token, const char *)) {
    for (Count place = from; place < value_count(constants); place++) {
        if (matches(name, value_at(constants, place).name)) {
            return place;
        }
    }
    return NOT_FOUND;
}

static const ExprFunction *find_function(Token name) {
    Count place = 0;
    while (function_at(place) && !token_is_any_case(name, function_at(place)->name)) {
        place++;
    }
    return function_at(place);
}

static Status unknown_value(Token name, Constants constants, Log *log) {
    char word[SHOWN];
    snprintf(word, sizeof word, "%.*s", name.length, name.start);
    if (find_function(name)) {
        return FAIL(log, STATUS_USAGE, "'%s' is a function; write %s(...)", word, word);
    }
    Spelling spelling = spelling_of(word);
    for (Count place = 0; place < value_count(constants); place++) {
        spelling_offer(&spelling, value_at(constants, place).name);
    }
    if (spelling.nearest) {
        return FAIL(log, STATUS_USAGE, "unknown name '%s'; did you mean '%s'?", word,
                    spelling.nearest);
    }
    return FAIL(log, STATUS_USAGE,
                "unknown name '%s'; use x, y, z or pi, or define it under `constants`", word);
}

Status names_value(Token name, Constants constants, Graph *graph, Index *node, Log *log) {
    Count place = find_value(name, constants, 0, token_is);
    if (place == NOT_FOUND) {
        place = find_value(name, constants, 0, token_is_any_case);
        if (place == NOT_FOUND) {
            return unknown_value(name, constants, log);
        }
        const Count rival = find_value(name, constants, place + 1, token_is_any_case);
        const char *first = value_at(constants, place).name;
        if (rival != NOT_FOUND && strcmp(first, value_at(constants, rival).name) != 0) {
            return FAIL(log, STATUS_USAGE, "'%.*s' could be '%s' or '%s'; write one of them",
                        name.length, name.start, first, value_at(constants, rival).name);
        }
    }
    *node = place < COUNT_OF(variables) ? graph_variable(graph, (int)place)
                                        : graph_constant(graph, value_at(constants, place).value);
    return STATUS_OK;
}

static Status unknown_function(Token name, Constants constants, Log *log) {
    char word[SHOWN];
    snprintf(word, sizeof word, "%.*s", name.length, name.start);
    if (find_value(name, constants, 0, token_is_any_case) != NOT_FOUND) {
        return FAIL(log, STATUS_USAGE, "'%s' is not a function; for a product write %s*(...)", word,
                    word);
    }
    Spelling spelling = spelling_of(word);
    char known[LOG_LINE / 2] = "";
    for (Count place = 0; function_at(place); place++) {
        spelling_offer(&spelling, function_at(place)->name);
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, " %s", function_at(place)->name);
    }
    if (spelling.nearest) {
        return FAIL(log, STATUS_USAGE, "unknown function '%s'; did you mean '%s'?", word,
                    spelling.nearest);
    }
    return FAIL(log, STATUS_USAGE, "unknown function '%s'; use one of%s", word, known);
}

Status names_function(Token name, Constants constants, const ExprFunction **function, Log *log) {
    *function = find_function(name);
    return *function ? STATUS_OK : unknown_function(name, constants, log);
}

Status expr_check_name(const char *name, Log *log) {
    const Token token = token_scan(name);
    if (token.kind != TOKEN_NAME || !token_is(token, name)) {
        return FAIL(
            log, STATUS_USAGE,
            "'%.64s' cannot name a constant; use letters, digits and _, with no digit first", name);
    }
    const Count place = find_value(token, (Constants){0}, 0, token_is);
    if (place != NOT_FOUND && place < COUNT_OF(variables)) {
        return FAIL(log, STATUS_USAGE, "'%s' is a variable; give the constant another name", name);
    }
    return STATUS_OK;
}
