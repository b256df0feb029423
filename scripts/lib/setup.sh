# shellcheck shell=bash
# Shared by the scripts: finds or installs what they need, and stops what it started when they exit.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
PATH=$PATH:/usr/sbin:/sbin
export DOTNET_NOLOGO=1 MSBUILDDISABLENODEREUSE=1
engine_dir=

say() { printf '==> %s\n' "$*" >&2; }
fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }
can_install() { command -v apt-get >/dev/null && { [ "$(id -u)" = 0 ] || command -v sudo >/dev/null; }; }

# Installs the Debian packages that are missing, without letting them start system services.
need_packages() {
    local package missing=()
    for package in "$@"; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    can_install || fail "this needs Debian or Ubuntu with root or sudo, or these packages already installed: ${missing[*]}"
    say "Installing with apt-get: ${missing[*]}"
    # shellcheck disable=SC2016
    as_root bash -ec '
        policy=/usr/sbin/policy-rc.d
        if [ ! -e $policy ]; then
            trap "rm -f $policy" EXIT
            printf "#!/bin/sh\nexit 101\n" >$policy
            chmod +x $policy
        fi
        export DEBIAN_FRONTEND=noninteractive
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends "$@"' install "${missing[@]}" >/dev/null
}

need_dockerd() { command -v dockerd >/dev/null || need_packages docker.io; }

# 0 if an engine answers on the unix socket, 2 if this user may not use it, and 1 otherwise.
probe() {
    [ -S "$1" ] || return 1
    [ -w "$1" ] || return 2
    command -v curl >/dev/null || need_packages curl
    curl --silent --fail --max-time 5 --unix-socket "$1" http://engine/_ping >/dev/null || return 1
}

stop_engine() {
    [ -n "$engine_dir" ] || return 0
    say "Stopping the private engine"
    # shellcheck disable=SC2016
    as_root bash -c '
        if pid=$(cat "$0/pid" 2>/dev/null) && kill "$pid" 2>/dev/null; then
            for _ in {1..300}; do [ -e "/proc/$pid/exe" ] && sleep 0.1; done
        fi
        grep -o " $0/[^ ]*" /proc/mounts | sort -r | xargs -r umount -l
        rm -rf "$0"' "$engine_dir"
}

has_engine_ended() { [ -s "$engine_dir/pid" ] && [ ! -d "/proc/$(cat "$engine_dir/pid")" ]; }

# Runs a command as a private engine that listens on $engine_dir/engine.sock, until the script exits.
run_engine() {
    # In its own folder: on cgroup v1, Podman's monitor leaves a file named oom where it runs.
    # shellcheck disable=SC2016
    as_root setsid --fork bash -c 'cd "$0"; echo $$ >pid; exec "$@" >"$0/log" 2>&1 </dev/null' "$engine_dir" "$@"
    export DOCKER_HOST=unix://$engine_dir/engine.sock
    local deadline=$((SECONDS + ${engine_start_seconds:-60}))
    while [ $SECONDS -lt $deadline ] && ! has_engine_ended; do
        as_root chown "$(id -u)" "$engine_dir/engine.sock" 2>/dev/null && probe "$engine_dir/engine.sock" && return
        sleep 0.2
    done
    fail "the private engine did not start: $(tail -n 30 "$engine_dir/log")"
}

make_engine_dir() {
    # Under /tmp whatever TMPDIR says, because the path of a socket has to be short.
    engine_dir=$(mktemp -d /tmp/hoosegow.XXXXXX)
    trap stop_engine EXIT
    trap 'exit 130' INT TERM
}

# Takes the command that runs dockerd, and adds the flags that keep it apart from any other engine.
start_dockerd() {
    make_engine_dir
    echo '{}' >"$engine_dir/daemon.json"
    run_engine "$@" --host "unix://$engine_dir/engine.sock" --config-file "$engine_dir/daemon.json" \
        --data-root "$engine_dir/data" --exec-root "$engine_dir/run" --pidfile "$engine_dir/dockerd.pid" --containerd-namespace "${engine_dir##*/}"
}

# The same, for a dockerd that leaves this machine's network as it is.
start_quiet_dockerd() {
    # An engine without a bridge deletes docker0. If another engine has one, this one gets a network namespace of its own.
    local apart=()
    [ ! -e /sys/class/net/docker0 ] || apart=(unshare --net)
    start_dockerd "${apart[@]}" "$@" --bridge=none --iptables=false --ip6tables=false --ip-forward=false --ip-masq=false
}

# Takes the command that runs podman, and serves its Docker-compatible socket apart from any other Podman.
start_podman() {
    make_engine_dir
    run_engine "$@" --root "$engine_dir/data" --runroot "$engine_dir/run" --tmpdir "$engine_dir/tmp" \
        --runtime runc --cgroup-manager cgroupfs --events-backend file \
        system service --time 0 "unix://$engine_dir/engine.sock"
}

# Uses the engine that DOCKER_HOST, a docker context or the usual socket offers. If there is none, starts a private one.
need_engine() {
    local socket status
    case ${DOCKER_HOST:-} in
        '') ;;
        unix://*) probe "${DOCKER_HOST#unix://}" && return || fail "no engine that this user may use answers at DOCKER_HOST=$DOCKER_HOST. Start it, or unset DOCKER_HOST." ;;
        *) return ;;
    esac

    local context
    context=$(docker context inspect --format '{{.Endpoints.docker.Host}}' 2>/dev/null) || context=
    [[ $context != tcp://* ]] || return 0
    for socket in "${context#unix://}" /var/run/docker.sock "${XDG_RUNTIME_DIR:-}/docker.sock"; do
        probe "$socket" && export DOCKER_HOST=unix://$socket && return || status=$?
        [ "$status" != 2 ] || fail "this user may not use $socket. Join the 'docker' group and log in again, or set DOCKER_HOST."
    done

    can_install || fail "no Docker engine is running. Install Docker Engine or Docker Desktop (https://docs.docker.com/get-docker/), start it, and run this again."
    say "No engine is running. Starting a private Docker engine as root, which stops when this script ends."
    need_dockerd
    start_quiet_dockerd dockerd
}

# What Native AOT links with. Without it the build makes the slower warden, which cannot run in every image.
need_native_toolchain() {
    command -v clang >/dev/null || command -v gcc >/dev/null || need_packages clang
    need_packages libc6-dev zlib1g-dev
}

# What test images are made of: the Python runner, data for a base, numpy, pip, busybox and a C compiler.
inmate_tools=(busybox-static ca-certificates python3-msgpack python3-numpy python3-pip tcc tzdata)

need_inmate_tools() {
    need_native_toolchain
    need_packages "${inmate_tools[@]}"
}

# Takes a folder with a package-lock.json.
need_npm_packages() {
    command -v npm >/dev/null || need_packages nodejs npm
    [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] ||
        (cd "$1" && npm ci --ignore-scripts --no-audit --no-fund --loglevel error >/dev/null) ||
        fail "npm could not install the packages of $1."
}

# Builds quietly, and shows the compiler's output only if it fails.
build() {
    local output
    output=$(dotnet build "$@" --verbosity quiet 2>&1) || fail "the build failed:"$'\n'"$output"
}

# count_tests FOLDER COUNTER sums a counter, such as passed, over the test reports in the folder.
count_tests() {
    find "$1" -maxdepth 1 -name '*.trx' -exec sed -n "s/.*<Counters .* $2=\"\([0-9]*\)\".*/\1/p" {} + |
        awk '{ sum += $1 } END { print sum + 0 }'
}

command -v dotnet >/dev/null || fail "this needs the .NET 10 SDK (https://dotnet.microsoft.com/download)."
