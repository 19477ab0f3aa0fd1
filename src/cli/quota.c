#include "cli/quota.h"

#include "base/number.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

/* The `index`th of the integers that a file starts with, or 0. */
static int64_t read_integer(const char *folder, const char *name, int index) {
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    char line[64] = "";
    FILE *file = fopen(path, "r");
    if (file) {
        line[fread(line, 1, sizeof line - 1, file)] = '\0';
        fclose(file);
    }
    int64_t number = 0;
    const char *end = number_parse_integer(line, &number);
    for (int i = 0; i < index && end; i++) {
        end = *end ? number_parse_integer(end + 1, &number) : NULL;
    }
    return end ? number : 0;
}

static int64_t tighter(int64_t a, int64_t b) {
    return a == 0 || (b != 0 && b < a) ? b : a;
}

static int64_t own_quota(const char *folder, bool unified) {
    const int64_t time = read_integer(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (time <= 0) {
        return 0;
    }
    const int64_t period =
        unified ? read_integer(folder, "cpu.max", 1) : read_integer(folder, "cpu.cfs_period_us", 0);
    return period > 0 ? (time - 1) / period + 1 : 0;
}

/* Version 2 has one tree, and version 1 a tree for each controller. A container may see only its
 * own part of the tree, at the mount, so folders on the way up need not exist. */
static int64_t inherited_quota(const char *mount, bool unified, const char *group) {
    int64_t least = 0;
    for (const char *end = strchr(group, '\0'); end;
         end = memrchr(group, '/', (size_t)(end - group))) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s%s%.*s", mount, unified ? "" : "/cpu",
                 (int)(end - group), group);
        least = tighter(least, own_quota(folder, unified));
    }
    return least;
}

static bool lists_cpu(char *controllers) {
    while (controllers) {
        if (strcmp(strsep(&controllers, ","), "cpu") == 0) {
            return true;
        }
    }
    return false;
}

int64_t quota_cpus(const char *membership, const char *mount) {
    FILE *file = fopen(membership, "r");
    if (!file) {
        return tighter(inherited_quota(mount, true, ""), inherited_quota(mount, false, ""));
    }
    int64_t least = 0;
    char line[PATH_MAX];
    while (fgets(line, sizeof line, file)) { /* "ID:CONTROLLERS:GROUP" */
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        const bool unified = group && !controllers[0];
        if (group && (unified || lists_cpu(controllers))) {
            least = tighter(least, inherited_quota(mount, unified, group));
        }
    }
    fclose(file);
    return least;
}
