#!/bin/sh
# sysroot.sh ARCHITECTURE DIRECTORY PACKAGE...
# Unpacks Debian's packages for another architecture.
# The system's own packages and lists are left alone.
set -eu
architecture=$1
mkdir -p "$2/apt/lists/partial"
cd "$2/apt"
shift 2

apt() {
    apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o Dir::State::Lists="$PWD/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}
apt update
apt download "$@"
for package in ./*.deb; do
    dpkg-deb -x "$package" ..
done
cd ..
rm -r apt
find . -xtype l -delete # A library whose shared form was not asked for is then linked statically.
