/* A tree as JSON or as YAML. Both keep a short run of scalars on one line. */
#include "job/tree.h"

#include "base/text.h"

typedef enum { SYNTAX_JSON, SYNTAX_YAML } Syntax;

enum { LINE_ITEMS = 4, LINE_TEXT = 72 };

/* The escapes are those that JSON and YAML share. A byte that is not UTF-8 is taken as Latin-1. */
static void put_quoted(const char *text, FILE *stream) {
    fputc('"', stream);
    while (*text) {
        const int length = text_character_length(text);
        unsigned code = (unsigned char)*text & (length > 1 ? 0x7fU >> length : 0xffU);
        for (int i = 1; i < length; i++) {
            code = code << 6 | ((unsigned char)text[i] & 0x3fU);
        }
        const bool unprintable = code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x2028 ||
                                 code == 0x2029 || (code >= 0xfffe && code <= 0xffff);
        if (code == '"' || code == '\\') {
            fprintf(stream, "\\%c", *text);
        } else if (length == 0 || unprintable) {
            fprintf(stream, "\\u%04x", code);
        } else {
            fwrite(text, 1, (size_t)length, stream);
        }
        text += length > 0 ? length : 1;
    }
    fputc('"', stream);
}

/* Whether every YAML reader takes the text, without quotes, for this same string. */
static bool is_bare_word(const char *text) {
    static const char *const reserved[] = {"true", "false", "yes", "no", "on", "off", "null"};
    static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ/_";
    for (Count i = 0; i < COUNT_OF(reserved); i++) {
        if (strcasecmp(text, reserved[i]) == 0) {
            return false;
        }
    }
    for (const char *c = text; *c; c++) {
        if (!strchr(letters, *c) && (c == text || !strchr("0123456789.-", *c))) {
            return false;
        }
    }
    return text[0];
}

static void put_string(const char *text, Syntax syntax, FILE *stream) {
    if (syntax == SYNTAX_YAML && is_bare_word(text)) {
        fputs(text, stream);
    } else {
        put_quoted(text, stream);
    }
}

/* YAML 1.1 readers take 1e-05 for a string, and 1.0e-05 for a number. */
static void put_plain(const char *text, Syntax syntax, FILE *stream) {
    const int digits = (int)strspn(text, "-0123456789");
    if (syntax == SYNTAX_YAML && digits > 0 && text[digits] == 'e') {
        const char *exponent = text + digits + 1;
        fprintf(stream, "%.*s.0e%s%s", digits, text, strchr("+-", *exponent) ? "" : "+", exponent);
    } else {
        fputs(text, stream);
    }
}

static bool fits_on_a_line(const Node *node) {
    size_t length = 0;
    FOR_CHILDREN (child, node) {
        if (!node_is_scalar(child)) {
            return false;
        }
        length += strlen(child->text) + (child->key ? strlen(child->key) : 0);
    }
    return node->count <= LINE_ITEMS && length <= LINE_TEXT;
}

/* With brackets and commas. YAML comes here only for what fits on a line. */
static void put_flow(const Node *node, Syntax syntax, int indent, FILE *stream) {
    if (node_is_scalar(node)) {
        (node->kind == NODE_PLAIN ? put_plain : put_string)(node->text, syntax, stream);
        return;
    }
    const bool broken = !fits_on_a_line(node);
    fputc(node->kind == NODE_MAP ? '{' : '[', stream);
    FOR_CHILDREN (child, node) {
        if (broken) {
            fprintf(stream, "\n%*s", indent + 2, "");
        }
        if (node->kind == NODE_MAP) {
            put_string(child->key, syntax, stream);
            fputs(": ", stream);
        }
        put_flow(child, syntax, indent + 2, stream);
        if (child->next) {
            fputs(broken ? "," : ", ", stream);
        }
    }
    if (broken) {
        fprintf(stream, "\n%*s", indent, "");
    }
    fputc(node->kind == NODE_MAP ? '}' : ']', stream);
}

void tree_write_json(const Node *root, FILE *stream) {
    put_flow(root, SYNTAX_JSON, 0, stream);
    fputc('\n', stream);
}

/* A line a child. The first one's indent is already written. */
static void put_block(const Node *node, int indent, FILE *stream) {
    FOR_CHILDREN (child, node) {
        const bool block = !fits_on_a_line(child) || (child->kind == NODE_MAP && child->count > 0);
        fprintf(stream, "%*s", child == node->first ? 0 : indent, "");
        if (node->kind == NODE_MAP) {
            put_string(child->key, SYNTAX_YAML, stream);
            fprintf(stream, ":%c%*s", block ? '\n' : ' ', block ? indent + 2 : 0, "");
        } else {
            fputs("- ", stream);
        }
        if (block) {
            put_block(child, indent + 2, stream);
        } else {
            put_flow(child, SYNTAX_YAML, 0, stream);
            fputc('\n', stream);
        }
    }
}

void tree_write_yaml(const Node *root, FILE *stream) {
    put_block(root, 0, stream);
}
