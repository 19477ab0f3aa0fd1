#!/bin/sh
# No folder of src/ includes from one that docs/architecture.md lists above it.
set -eu
cd "$(dirname "$0")/../.."

order=$(sed -n '/^## Folders/,/^## Conventions/s/^| .\([a-z]*\). |.*/\1/p' docs/architecture.md | xargs)
grep -r '^#include "' src | awk -v order="$order" -F '[/"]' '
    BEGIN { for (n = split(order, names, " "); n > 0; n--) height[names[n]] = -n }
    {
        split($0, quoted, "\"")
        split(quoted[2], path, "/")
        if (!($2 in height) || !(path[1] in height) || height[path[1]] > height[$2]) {
            print "runs upward: " $0
            failed = 1
        }
    }
    END { print "layers: " 1 - failed " passed, " failed + 0 " failed"; exit failed }'
