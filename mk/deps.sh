#!/bin/sh
# Installs those of the named Debian packages that are missing, as root or through sudo.
set -eu

if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or a relative. Install the like of: $*"
    exit 0
fi

missing=
for package; do
    case $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) in
    installed*) ;;
    *) missing="$missing $package" ;;
    esac
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
    set -- env
elif command -v sudo >/dev/null; then
    set -- sudo env
else
    echo "There is no sudo. As root, run: apt-get install$missing" >&2
    exit 1
fi

# One source that cannot be reached need not stop the install.
"$@" apt-get -q update || true
# shellcheck disable=SC2086
"$@" DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=120 \
    --no-install-recommends install $missing
