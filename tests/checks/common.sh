# shellcheck shell=sh
# What the checks share. Make runs each from the top directory, with $BUILD and $SOURCE_TREE set.
set -eu

top=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PATH=$BUILD:$PATH
unset MAKEFLAGS MAKELEVEL MFLAGS # A make that is run here is a user's, not a part of ours.
passed=0

fail() {
    echo "$0: $*" >&2
    exit 1
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    "$@" >"$scratch/log" 2>&1 </dev/null || {
        tail -n 40 "$scratch/log" >&2
        fail "this failed: $*"
    }
}

pass() {
    passed=$((passed + 1))
}

finish() {
    echo "$(basename "$0" .sh): $passed passed, 0 failed"
}

# Gives a copy of the tree the objects that are already compiled. It still links its own list of
# sources, and a header that it lacks still stops its build.
lend_objects() {
    mkdir -p "$1/build"
    cp -R "$BUILD/src" "$1/build/"
    find "$1/build" -name '*.d' -exec sed -i "s|^.*/\(src/.*\.o:\)|build/\1|" {} +
}

# Copies the source tree to a new directory.
copy_tree() {
    mkdir "$1"
    # shellcheck disable=SC2086
    (cd "$top" && cp -R $SOURCE_TREE "$1")
    lend_objects "$1"
}
