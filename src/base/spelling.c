#include "base/spelling.h"

#include <string.h>

enum { LONGEST = 64 };

static bool same_letter(char a, char b) {
    return a == b || ((a ^ b) == ' ' && (a | ' ') >= 'a' && (a | ' ') <= 'z');
}

int spelling_distance(const char *a, const char *b) {
    const Count rows = (Count)strnlen(a, LONGEST);
    const Count columns = (Count)strnlen(b, LONGEST);
    Count cost[LONGEST + 1][LONGEST + 1]; /* Between the first i bytes of a and the first j of b. */
    for (Count i = 0; i <= rows; i++) {
        for (Count j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = count_min(count_min(cost[i - 1][j], cost[i][j - 1]) + 1,
                                   cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1])) {
                cost[i][j] = count_min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return (int)cost[rows][columns];
}

Spelling spelling_of(const char *word) {
    /* One slip in three letters, but not so many that nothing of the word is left. */
    const Count length = (Count)strnlen(word, LONGEST);
    return (Spelling){word, NULL, (int)count_min(length, (length + 2) / 3 + 1)};
}

void spelling_offer(Spelling *spelling, const char *name) {
    const int distance = spelling_distance(spelling->word, name);
    if (distance < spelling->distance) {
        spelling->distance = distance;
        spelling->nearest = name;
    }
}
