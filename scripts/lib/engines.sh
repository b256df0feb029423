# shellcheck shell=bash
# The engines that the project is tried on, by name. Each is private, and stops when the script exits.
# shellcheck source=scripts/lib/unstable.sh
. scripts/lib/unstable.sh

engines=(docker podman gvisor)

in_unstable=(unshare --mount --pid --fork --kill-child "$PWD/scripts/lib/enter-root.sh" "$unstable")

start_newer_docker() {
    need_unstable
    start_quiet_dockerd "${in_unstable[@]}" dockerd --feature containerd-snapshotter=true \
        --add-runtime runsc=/usr/local/bin/runsc
}

start_newer_podman() {
    need_unstable
    # In a network namespace of its own, because it makes a bridge for a build.
    start_podman unshare --net "${in_unstable[@]}" podman
}

check_engine_name() {
    [[ " ${engines[*]} " == *" $1 "* && $1 != *' '* ]] || fail "there is no engine named '$1'. Choose from: ${engines[*]}"
}

start_engine() {
    check_engine_name "$1"
    case $1 in
        docker) start_newer_docker ;;
        podman) start_newer_podman ;;
        gvisor)
            start_newer_docker
            export HOOSEGOW_TEST_RUNTIME=runsc
            ;;
    esac
    use_unstable_clients
}
