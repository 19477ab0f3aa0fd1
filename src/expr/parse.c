/* Recursive descent. After a failure the parser stands at the end of the text and makes zeros, so
 * that every level unwinds without a check of its own. */
#include "expr/parse.h"

#include "expr/names.h"
#include "expr/typeset.h"

typedef struct {
    Graph *graph;
    PlainText source;
    Constants constants;
    const Index *abcf; /* NULL but in a formula. */
    Token token;       /* The next one to take. */
    int depth;
    bool failed;
    Log *log; /* NULL in a formula, which cannot fail. */
} Parser;

typedef enum { LEVEL_OR, LEVEL_AND, LEVEL_COMPARE, LEVEL_SUM, LEVEL_PRODUCT, LEVEL_SIGN } Level;

typedef struct {
    const char *symbol;
    Level level;
    Operation op;
    bool swapped, negated;
} Infix;

static const Infix infixes[] = {
    {"+", LEVEL_SUM, .op = OP_ADD},
    {"-", LEVEL_SUM, .op = OP_SUBTRACT},
    {"*", LEVEL_PRODUCT, .op = OP_MULTIPLY},
    {"/", LEVEL_PRODUCT, .op = OP_DIVIDE},
    {"<", LEVEL_COMPARE, .op = OP_LESS},
    {">", LEVEL_COMPARE, OP_LESS, .swapped = true},
    {"<=", LEVEL_COMPARE, .op = OP_AT_MOST},
    {">=", LEVEL_COMPARE, OP_AT_MOST, .swapped = true},
    {"==", LEVEL_COMPARE, .op = OP_EQUAL},
    {"!=", LEVEL_COMPARE, OP_EQUAL, .negated = true},
    /* By De Morgan's laws, on the negated operands. */
    {"&&", LEVEL_AND, OP_MAX, .negated = true},
    {"||", LEVEL_OR, OP_MIN, .negated = true},
};

/* What people write from other languages. */
static const char *const advice[][2] = {
    {"=", "compare with =="},
    {"&", "write &&"},
    {"and", "write &&"},
    {"|", "write ||, or abs(...)"},
    {"or", "write ||"},
    {"%", "write mod(a, b)"},
    {"?", "write if(c, a, b)"},
    {"[", "use round brackets"},
    {"{", "use round brackets"},
    {",", "write decimals with a point"},
    {")", "it closes no bracket"},
};

/* Gives up, at a token, with the error that the log holds. */
static Index stop_at(Parser *parser, Token token) {
    log_place(parser->log, "column %d of the expression",
              parser->source.column[token.start - parser->source.text]);
    parser->failed = true;
    parser->token = token_scan("");
    return graph_constant(parser->graph, 0);
}

#define REFUSE(parser, token, ...)                                                                 \
    ((parser)->failed ? 0 : (log_error((parser)->log, __VA_ARGS__), stop_at(parser, token)))

static Token take(Parser *parser) {
    const Token token = parser->token;
    parser->token = token_scan(token.start + token.length);
    return token;
}

static bool accept(Parser *parser, const char *symbol) {
    const bool found = token_is(parser->token, symbol);
    if (found) {
        take(parser);
    }
    return found;
}

/* Refuses the next token, which follows a whole operand. */
static Index refuse_follower(Parser *parser) {
    const Token token = parser->token;
    const char *mend = token.kind != TOKEN_SYMBOL || token_is(token, "(")
                           ? "put an operator such as * before it"
                           : "the operators are + - * / ^ < <= > >= == != && || !";
    for (Count i = 0; i < COUNT_OF(advice); i++) {
        mend = token_is_any_case(token, advice[i][0]) ? advice[i][1] : mend;
    }
    return REFUSE(parser, token, "unexpected '%.*s'; %s", (int)count_min(token.length, 64),
                  token.start, mend);
}

static void close_bracket(Parser *parser, Token opening) {
    if (parser->token.kind == TOKEN_END) {
        REFUSE(parser, opening, "this '(' is never closed; add a ')'");
    } else if (!accept(parser, ")")) {
        refuse_follower(parser);
    }
}

static Index negate(Graph *graph, Index node) {
    return graph_binary(graph, OP_EQUAL, node, graph_constant(graph, 0));
}

static Index parse_level(Parser *parser, Level level);

static Index call(Graph *graph, const ExprFunction *function, const Index operands[4]) {
    return function->formula ? parse_formula(graph, function->formula, operands)
                             : graph_apply(graph, function->op, operands);
}

static Index parse_call(Parser *parser, Token name) {
    const ExprFunction *function;
    if (names_function(name, parser->constants, &function, parser->log) != STATUS_OK) {
        return stop_at(parser, name);
    }
    const Token opening = take(parser);
    Index operands[4] = {0};
    int count = 0;
    for (bool more = !token_is(parser->token, ")"); more; more = accept(parser, ",")) {
        if (function->variadic && count == 2) {
            operands[0] = call(parser->graph, function, operands);
            count = 1;
        }
        operands[count_min(count++, 3)] = parse_level(parser, LEVEL_OR);
    }
    close_bracket(parser, opening);
    if (count != function->arity) {
        return REFUSE(parser, name, "%s takes %d%s argument%s, not %d", function->name,
                      function->arity, function->variadic ? " or more" : "",
                      function->arity > 1 ? "s" : "", count);
    }
    return call(parser->graph, function, operands);
}

static Index parse_name(Parser *parser, Token name) {
    if (token_is(parser->token, "(")) {
        return parse_call(parser, name);
    }
    if (parser->abcf && name.length == 1) {
        return parser->abcf[count_min(*name.start - 'a', 3)];
    }
    Index node;
    const Status status = names_value(name, parser->constants, parser->graph, &node, parser->log);
    return status == STATUS_OK ? node : stop_at(parser, name);
}

static Index parse_operand(Parser *parser) {
    const Token token = take(parser);
    if (token.kind == TOKEN_NAME) {
        return parse_name(parser, token);
    }
    if (token.kind == TOKEN_NUMBER) {
        return isfinite(token.number)
                   ? graph_constant(parser->graph, token.number)
                   : REFUSE(parser, token, "this number is too large; stay under 1e308");
    }
    if (token_is(token, "(")) {
        const Index inner = parse_level(parser, LEVEL_OR);
        close_bracket(parser, token);
        return inner;
    }
    if (token.kind == TOKEN_END) {
        return REFUSE(parser, token, "it ends too soon; add a number or a name");
    }
    return REFUSE(parser, token, "unexpected '%.*s'; a number, a name or '(' belongs here",
                  token.length, token.start);
}

/* Signs and powers: -x^2 is -(x^2), and 2^-x and 2^3^2 group from the right. */
static Index parse_signed(Parser *parser) {
    Graph *graph = parser->graph;
    if (parser->depth > EXPR_MAX_DEPTH) {
        return REFUSE(parser, parser->token, "nested more than %d deep; flatten it",
                      EXPR_MAX_DEPTH);
    }
    parser->depth++;
    Index node;
    if (accept(parser, "+")) {
        node = parse_signed(parser);
    } else if (accept(parser, "-")) {
        node = parse_signed(parser);
        node = graph_binary(graph, OP_MULTIPLY, node, graph_constant(graph, -1));
    } else if (accept(parser, "!")) {
        node = negate(graph, parse_signed(parser));
    } else {
        node = parse_operand(parser);
        if (accept(parser, "^") || accept(parser, "**")) {
            node = graph_binary(graph, OP_POWER, node, parse_signed(parser));
        }
    }
    parser->depth--;
    return node;
}

static const Infix *accept_infix(Parser *parser, Level level) {
    for (Count i = 0; i < COUNT_OF(infixes); i++) {
        if (infixes[i].level == level && accept(parser, infixes[i].symbol)) {
            return &infixes[i];
        }
    }
    return NULL;
}

static Index combine(Graph *graph, const Infix *infix, Index a, Index b) {
    if (infix->level < LEVEL_COMPARE) {
        a = negate(graph, a);
        b = negate(graph, b);
    }
    const Index node = infix->swapped ? graph_binary(graph, infix->op, b, a)
                                      : graph_binary(graph, infix->op, a, b);
    return infix->negated ? negate(graph, node) : node;
}

static Index parse_level(Parser *parser, Level level) {
    if (level == LEVEL_SIGN) {
        return parse_signed(parser);
    }
    Index result = parse_level(parser, level + 1);
    Index previous = -1;
    for (const Infix *infix; (infix = accept_infix(parser, level)) != NULL;) {
        const Index next = parse_level(parser, level + 1);
        if (level == LEVEL_COMPARE && previous >= 0) { /* a < b < c is a < b && b < c. */
            const Index link = combine(parser->graph, infix, previous, next);
            result = graph_binary(parser->graph, OP_MULTIPLY, result, link);
        } else {
            result = combine(parser->graph, infix, result, next);
        }
        previous = next;
    }
    return result;
}

Status parse_expression(Graph *graph, const char *text, Constants constants, Index *root,
                        Log *log) {
    if (strlen(text) > EXPR_MAX_LENGTH) {
        return FAIL(log, STATUS_USAGE,
                    "the expression is longer than %d characters; shorten it, or use a field",
                    EXPR_MAX_LENGTH);
    }
    Pool pool = {0};
    const PlainText source = typeset_to_plain(text, &pool);
    Parser parser = {graph, source, constants, .token = token_scan(source.text), .log = log};
    if (parser.token.kind == TOKEN_END) {
        log_error(log, "the expression is empty; write a number or a formula");
        parser.failed = true;
    }
    *root = parse_level(&parser, LEVEL_OR);
    if (parser.token.kind != TOKEN_END) {
        refuse_follower(&parser);
    }
    pool_free(&pool);
    return parser.failed ? STATUS_USAGE : STATUS_OK;
}

Index parse_formula(Graph *graph, const char *formula, const Index abcf[4]) {
    Parser parser = {graph, {.text = formula}, .abcf = abcf, .token = token_scan(formula)};
    return parse_level(&parser, LEVEL_OR);
}
