#!/bin/sh
# Runs the README and the pages of docs/ as written, each in a copy of the tree with mmadapt on the
# PATH. What happens to a fenced block depends on the words after its opening fence:
#
#   sh               It is run. The blocks of a page share one shell, which stops at a failure.
#   sh slow          It is not run: it takes long, needs root, or needs the reader's own files.
#   LANGUAGE A.EXT   It is saved as A.EXT, for the blocks after it.
#   yaml             With or without a name, it must be a valid job.
. tests/checks/common.sh

script_of() {
    awk -v spare="$scratch/block.yaml" '
        !open && /^ *```/ {
            open = 1
            indent = index($0, "`") - 1
            sub(/^ *```/, "")
            is_job = $1 == "yaml"
            file = $2 ~ /\./ ? $2 : is_job ? spare : ""
            runs = $1 == "sh" && NF == 1
            if (file || runs) print "echo \"at " FILENAME ":" FNR "\""
            if (file) print "cat >\"" file "\" <<\\END_OF_BLOCK"
            next
        }
        open && /^ *```/ {
            open = 0
            if (file) print "END_OF_BLOCK"
            if (is_job) print "mmadapt \"" file "\" --print-job >/dev/null"
            next
        }
        open && (file || runs) { print substr($0, indent + 1) }
    ' "$1"
}

for page in ${PAGES:-README.md docs/*.md}; do
    script_of "$page" >"$scratch/page.sh"
    [ -s "$scratch/page.sh" ] || continue
    copy_tree "$scratch/tree"
    cp "$BUILD/libparts.a" "$scratch/tree/build/"
    cp "$BUILD/mmadapt" "$scratch/tree/build/"
    (cd "$scratch/tree" && quietly env -u BUILD sh -e "$scratch/page.sh") ||
        fail "$(grep '^at .*\.md:' "$scratch/log" | tail -n 1): the block fails"
    passed=$((passed + $(grep -c '^at .*\.md:' "$scratch/log")))
    rm -rf "$scratch/tree"
done
finish
