# shellcheck shell=bash
# The engines that the project is tried on, by name. Each is private, and stops when the script exits.
# shellcheck source=scripts/lib/unstable.sh
. scripts/lib/unstable.sh
# shellcheck source=scripts/lib/machine.sh
. scripts/lib/machine.sh

engine_packages=(catatonit crun docker-buildx docker-cli docker.io iproute2 iptables podman procps runc)

# A rootless engine can enforce limits only with cgroup v2 and systemd, which this machine may lack.
emulated_engines=(docker-cgroup2 podman-cgroup2 docker-rootless podman-rootless)
engines=(docker podman gvisor "${emulated_engines[@]}")

is_among() {
    local item
    for item in "${@:2}"; do
        [ "$item" != "$1" ] || return 0
    done
    return 1
}

is_emulated() { is_among "$1" "${emulated_engines[@]}"; }

check_engine_name() {
    is_among "$1" "${engines[@]}" || fail "there is no engine named '$1'. Choose from: ${engines[*]}"
}

start_newer_docker() {
    need_unstable "${engine_packages[@]}"
    start_quiet_dockerd "${in_unstable[@]}" dockerd --feature containerd-snapshotter=true \
        --add-runtime runsc=/usr/local/bin/runsc
}

start_newer_podman() {
    need_unstable "${engine_packages[@]}"
    start_podman "${in_unstable[@]}" podman
}

start_engine() {
    check_engine_name "$1"
    unset HOOSEGOW_TEST_RUNTIME HOOSEGOW_TEST_SLOWNESS
    case $1 in
        docker) start_newer_docker ;;
        podman) start_newer_podman ;;
        gvisor)
            need_packages runsc
            start_newer_docker
            export HOOSEGOW_TEST_RUNTIME=runsc
            ;;
        *)
            start_machine "$1"
            export HOOSEGOW_TEST_SLOWNESS=5
            ;;
    esac
    use_unstable_clients
}
