/* Cuts a file into sections before any is read, since they may come in any order. */
#include "io/medit/keywords.h"

enum { BLOCK = 64, MAX_KEYWORD = 256 };

static void add_section(Document *document, Section section) {
    DOCUMENT_APPEND(document, document->source->sections, document->source->section_count, section);
}

static Status find_in_binary(Document *document, Log *log) {
    Source *source = document->source;
    Scanner scanner = medit_scanner(document, NULL, log);
    scanner.swapped = source->format.swapped = scan_integer(&scanner, INT32) != 1;
    source->format.version = (int)scan_between(&scanner, INT32, 1, 4, "the Medit version");
    const int width = medit_widths(source->format.version).position;
    while (scanner.at < scanner.end) {
        Section section = {.kind = scan_tag(&scanner, INT32)};
        const Keyword *keyword = medit_keyword_of_code(section.kind);
        scanner.section = section.name = keyword->name;
        if (keyword->role == ROLE_END) {
            add_section(document, section);
            break;
        }
        int64_t next = scan_integer(&scanner, width);
        next = next == 0 ? source->text.size : width == INT32 ? (uint32_t)next : next;
        if (next < scanner.at - source->text.bytes || next > source->text.size) {
            scan_fail(&scanner,
                      "the next keyword is said to be at byte %lld of %td; the file is "
                      "cut short or damaged",
                      (long long)next, source->text.size);
        }
        if (!scanner.failed) {
            section.body = (Span){scanner.at, source->text.bytes + next};
            scanner.at = section.body.end;
            add_section(document, section);
        }
    }
    return scan_status(&scanner);
}

/* Whether the block holds no keyword, comment or string. Compiles to vector instructions. */
static bool is_numeric(const char *block) {
    unsigned char others = 0;
    for (int i = 0; i < BLOCK; i++) {
        const unsigned char c = (unsigned char)block[i];
        others |= (unsigned char)(((c > '9') & ((c | ' ') != 'e')) | (c == '#') | (c == '"'));
    }
    return !others;
}

static bool is_letter(char c) {
    return (unsigned)((c | ' ') - 'a') < 26;
}

/* A word that no number could hold: not "E5", which is_numeric would pass over, nor "nan". */
static bool is_keyword(Token token) {
    if (!is_letter(*token.at) || token.length > MAX_KEYWORD) {
        return false;
    }
    bool lettered = false;
    for (const char *at = token.at; at < token.at + token.length; at++) {
        if (!is_letter(*at) && *at != '_' && (*at < '0' || *at > '9')) {
            return false;
        }
        lettered |= is_letter(*at) && (*at | ' ') != 'e';
    }
    double value = 0;
    return lettered && number_parse(token.at, &value) != token.at + token.length;
}

/* Empty at the end of the text. */
static Token next_keyword(Scanner *scanner) {
    while (scanner->at < scanner->end) {
        const char *from = scanner->at;
        while (scanner->end - scanner->at > BLOCK && is_numeric(scanner->at)) {
            scanner->at += BLOCK;
        }
        while (scanner->at > from && !scan_is_space(scanner->at[-1])) {
            scanner->at--;
        }
        for (from = scanner->at; scanner->at - from < BLOCK && scanner->at < scanner->end;) {
            const Token token = scan_token(scanner);
            if (is_keyword(token)) {
                return token;
            }
            if (*token.at == '"') {
                const char *quote = strpbrk(token.at + 1, "\"\n");
                scanner->at = quote ? quote + 1 : scanner->at;
            }
        }
    }
    return (Token){scanner->end, 0};
}

static bool at_number(Scanner *scanner) {
    scan_space(scanner);
    return *scanner->at == '-' || (*scanner->at >= '0' && *scanner->at <= '9');
}

/* Whether a keyword that we know stands here, with what follows it in a mesh. */
static bool at_section(Scanner scanner) {
    const Keyword *keyword = medit_keyword_of_name(scan_token(&scanner));
    const bool alone = scan_ends_line(&scanner);
    const bool counted = at_number(&scanner);
    return keyword->name && alone && (counted || scanner.at == scanner.end);
}

/* libMeshb's strings have no quotes and run to the end of their line, so any word may be among
 * them. An empty one leaves no trace, and there may then be fewer lines than rows. */
static void skip_strings(Scanner *scanner, int code) {
    enum { COMMENTS = 81, GROUPS = 94, REFERENCE_STRINGS = 199 };
    if ((code != COMMENTS && code != GROUPS && code != REFERENCE_STRINGS) || !at_number(scanner)) {
        return;
    }
    int64_t rows = 0;
    number_parse_integer(scan_token(scanner).at, &rows);
    for (; rows > 0 && scanner->at < scanner->end; rows--) {
        scanner->comments = code == REFERENCE_STRINGS; /* Elsewhere a string may open with '#'. */
        const bool numbered = at_number(scanner);
        scanner->comments = true;
        if (code == REFERENCE_STRINGS ? !numbered : at_section(*scanner) && *scanner->at != '#') {
            return;
        }
        scan_line(scanner);
        if (code == GROUPS &&
            at_number(scanner)) { /* The row's integers, on a line of their own. */
            scan_line(scanner);
        }
    }
}

static void find_in_text(Document *document) {
    Scanner scanner = medit_scanner(document, NULL, NULL);
    Token word = next_keyword(&scanner);
    if (word.at > document->source->text.bytes) { /* Opening comments. */
        add_section(document, (Section){0, "", .body = {document->source->text.bytes, word.at}});
    }
    while (word.length > 0) {
        const Keyword *keyword = medit_keyword_of_name(word);
        Section section = {keyword->code, keyword->name, .body.begin = scanner.at};
        if (!keyword->name) {
            section.name = pool_format(&document->pool, "%.*s", (int)word.length, word.at);
        }
        skip_strings(&scanner, keyword->code);
        word = keyword->role == ROLE_END ? (Token){scanner.end, 0} : next_keyword(&scanner);
        section.body.end = word.at;
        add_section(document, section);
    }
}

Status medit_find_sections(Document *document, Log *log) {
    if (document->source->format.binary) {
        return find_in_binary(document, log);
    }
    document->source->format.version = 2; /* Unless it says otherwise. */
    find_in_text(document);
    return STATUS_OK;
}
