#!/bin/sh
# Installs from the tarball, the .deb and a git clone, removes each checkout, and runs the examples.
. tests/checks/common.sh

make_in() {
    quietly env -u BUILD make -C "$@"
}

# With each library, which must agree. pkg-config is told the prefix, as a .deb is unpacked elsewhere.
# shellcheck disable=SC2046
use_library() (
    export PKG_CONFIG_PATH="$1/lib/pkgconfig" PYTHONPATH="$1/lib/python3/dist-packages"
    example=$1/share/mmadapt/configs/library/front.c
    flags="pkg-config --define-prefix --cflags --libs mmadapt"
    quietly cc "$example" $($flags) -lm -o shared
    quietly cc "$example" $($flags --static | sed 's/-lmmadapt/-l:libmmadapt.a/') -o static
    LD_LIBRARY_PATH=$1/lib ./shared >shared.txt
    ./static | cmp - shared.txt
    grep -q '^step 9: [2-9][0-9]%' shared.txt || fail "the mesh does not follow the front"
    quietly "${PYTHON:-/usr/bin/python3}" -c \
        'import mmadapt; mmadapt.Mover([0, 0.2, 1], [[0, 1], [1, 2]]).adapt()'
)

run_installed() {
    mkdir "$scratch/user"
    (cd "$scratch/user" &&
        quietly "$1/bin/mmadapt" "$1/share/mmadapt/configs/demo.yaml" -o a.msh --plot a.svg)
    (cd "$scratch/user" && use_library "$1")
    cmp "$scratch/user/a.msh" "$scratch/expected.msh"
    rm -r "$scratch/user"
    for file in man/man1/mmadapt.1 man/man3/mmadapt.3 man/man5/mmadapt-job.5 \
        bash-completion/completions/mmadapt; do
        [ -s "$1/share/$file" ] || [ -s "$1/share/$file.gz" ] || fail "$1 lacks $file"
    done
    pass
}

quietly mmadapt configs/demo.yaml -o "$scratch/expected.msh"

copy_tree "$scratch/tree"
make_in "$scratch/tree" dist deb
tar -xzf "$scratch"/tree/build/mmadapt-*.tar.gz -C "$scratch"
dpkg-deb --extract "$scratch"/tree/build/mmadapt_*.deb "$scratch/deb"
rm -rf "$scratch/tree"
run_installed "$scratch/deb/usr"

mv "$scratch"/mmadapt-* "$scratch/unpacked"
lend_objects "$scratch/unpacked"
make_in "$scratch/unpacked" install DESTDIR="$scratch/a stage" PREFIX=/opt/mmadapt
make_in "$scratch/unpacked" uninstall DESTDIR="$scratch/a stage" PREFIX=/opt/mmadapt
[ -z "$(find "$scratch/a stage" ! -type d)" ] || fail "uninstall leaves files behind"
pass
make_in "$scratch/unpacked" install PREFIX="$scratch/from-tarball"
rm -rf "$scratch/unpacked"
run_installed "$scratch/from-tarball"

if [ -e .git ]; then
    quietly git clone . "$scratch/clone"
    lend_objects "$scratch/clone"
    make_in "$scratch/clone" install PREFIX="$scratch/from-clone"
    rm -rf "$scratch/clone"
    run_installed "$scratch/from-clone"
fi
finish
