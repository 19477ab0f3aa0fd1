/* --set KEY=VALUE, applied to a job's tree before it is read. */
#pragma once

#include "job/tree.h"

/* KEY is names with dots between them. On a list, a number picks an item, from 0, or adds one at
 * the end, and a name goes to every item. `root` is a map. A failure is STATUS_USAGE. */
Status setting_apply(Node *root, const char *setting, Pool *pool, Log *log);
