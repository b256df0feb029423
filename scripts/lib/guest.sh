#!/bin/sh
# guest.sh NAME runs inside the emulated machine. It starts that engine under systemd, as Debian sets it up, and
# forwards QEMU's port to its socket. If it fails, it shows the user's log and the machine turns off.
set -eu
trap 'journalctl --no-pager --output cat --lines 25 _UID=1000' EXIT

as_user() { runuser -u user -- env XDG_RUNTIME_DIR=/run/user/1000 "$@"; }

log_user_in() {
    useradd --create-home --uid 1000 user
    systemctl start systemd-logind user@1000
}

systemctl start dbus
modprobe -a virtio_net overlay tun
chmod 666 /dev/net/tun
ip link set eth0 up
# The address that QEMU's own network expects of its guest.
ip address add 10.0.2.15/24 dev eth0

# Real swap, or a container that was allowed to use it would look like one that was not.
fallocate --length 1G /swap
chmod 600 /swap
mkswap --quiet /swap
swapon /swap

case $1 in
    docker-cgroup2)
        systemctl start docker
        socket=/run/docker.sock
        ;;
    podman-cgroup2)
        systemctl start podman.socket
        socket=/run/podman/podman.sock
        ;;
    docker-rootless)
        log_user_in
        modprobe nf_tables
        ln -s /usr/share/docker.io/contrib/dockerd-rootless*.sh /usr/bin/
        as_user dockerd-rootless-setuptool.sh install
        socket=/run/user/1000/docker.sock
        ;;
    podman-rootless)
        log_user_in
        as_user systemctl --user start podman.socket
        socket=/run/user/1000/podman/podman.sock
        ;;
esac

# With -t, the answer goes on after the client has closed its half of a connection.
exec socat -t 86400 -b 65536 TCP-LISTEN:2375,fork,nodelay,backlog=128 "UNIX-CONNECT:$socket"
