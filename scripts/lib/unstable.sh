# shellcheck shell=bash
# A root folder of Debian unstable with its engines, kept in the user's cache. Delete the cache to get newer ones.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/hoosegow/engines
unstable=$cache/root

# What to put before an engine's command, for run_engine to run it there.
# shellcheck disable=SC2034
in_unstable=(unshare --mount --pid --fork --kill-child "$PWD/scripts/lib/enter-root.sh" "$unstable")

debian_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p
}

bootstrap_unstable() {
    local mirror
    need_packages debootstrap debian-archive-keyring
    [ -n "$(debian_mirror)" ] || as_root apt-get update -qq
    mirror=$(debian_mirror)
    [ -n "$mirror" ] || fail "apt knows no mirror of Debian, which the newer engines come from. Run this on Debian."

    say "Making a root folder of Debian unstable in $cache. This takes a few minutes, once."
    as_root rm -rf "$unstable.new"
    as_root unshare --mount debootstrap --variant=minbase sid "$unstable.new" "$mirror" >"$cache/log" 2>&1 ||
        fail "debootstrap failed: $(tail -n 5 "$cache/log")"
    as_root mv "$unstable.new" "$unstable"
}

is_in_unstable() {
    [ "$(dpkg-query --admindir "$unstable/var/lib/dpkg" -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]
}

install_in_unstable() {
    say "Installing in that root folder: $*"
    # Its apt reaches the mirror in the way that this machine's does.
    apt-config dump Acquire::{http,https,Check-Date,Check-Valid-Until} |
        as_root tee "$unstable/etc/apt/apt.conf.d/50host" >/dev/null
    # shellcheck disable=SC2016
    as_root unshare --mount --pid --fork --kill-child bash -ec '
        cd "$0"
        printf "#!/bin/sh\nexit 101\n" >usr/sbin/policy-rc.d
        chmod +x usr/sbin/policy-rc.d
        cp --remove-destination /etc/resolv.conf etc/
        mount -t proc proc proc
        mount --rbind /dev dev
        export DEBIAN_FRONTEND=noninteractive LC_ALL=C TMPDIR=/tmp
        chroot . dpkg --configure --pending
        chroot . apt-get update
        chroot . apt-get install -y --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "$@"
        chroot . apt-get clean' "$unstable" "$@" >"$cache/log" 2>&1 || fail "apt-get failed: $(tail -n 5 "$cache/log")"
}

# Runs a command while no other script changes the cache.
with_cache_lock() {
    mkdir -p "$cache"
    (
        flock 8
        "$@"
    ) 8>"$cache/lock"
}

complete_unstable() {
    local package missing=()
    [ -d "$unstable" ] || bootstrap_unstable
    for package in "$@"; do
        is_in_unstable "$package" || missing+=("$package")
    done
    [ ${#missing[@]} = 0 ] || install_in_unstable "${missing[@]}"
}

# Makes the root folder if there is none, and installs those of the packages that it lacks.
need_unstable() { with_cache_lock complete_unstable "$@"; }

# write_launcher FILE PROGRAM ARGUMENT... makes a program of the root folder run on this machine, with its own libraries.
write_launcher() {
    local libraries loader
    libraries=$unstable/usr/lib/$(uname -m)-linux-gnu
    loader=$(printf '%s\n' "$libraries"/ld-linux*.so.*)
    mkdir -p "$(dirname "$1")"
    printf '#!/usr/bin/env bash\nexec %s"$@"\n' \
        "$(printf '%q ' "$loader" --library-path "$libraries" "$unstable$2" "${@:3}")" >"$1"
    chmod +x "$1"
}

# Puts the engines' own command lines first on the PATH, aimed at the private engine and with settings of their own.
use_unstable_clients() {
    export DOCKER_CONFIG=${engine_dir:?}/docker PATH=$engine_dir/bin:$PATH
    unset DOCKER_CONTEXT DOCKER_TLS_VERIFY DOCKER_CERT_PATH
    write_launcher "$engine_dir/bin/docker" /usr/bin/docker
    write_launcher "$DOCKER_CONFIG/cli-plugins/docker-buildx" /usr/libexec/docker/cli-plugins/docker-buildx
    write_launcher "$engine_dir/bin/podman" /usr/bin/podman --remote --url "$DOCKER_HOST"
}
