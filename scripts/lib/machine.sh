# shellcheck shell=bash
# An emulated machine that boots the root folder with systemd and cgroup v2. It has no way out: its one connection
# is the engine's socket.

machine_packages=(
    dbus dbus-user-session initramfs-tools kmod libpam-systemd linux-image-cloud-amd64 qemu-system-x86
    rootlesskit slirp4netns socat systemd uidmap
)

# The disk is a copy of the root folder, so it is made again when the packages there change.
complete_disk() {
    local disk=${cache:?}/disk
    [ ! "$disk" -nt "${unstable:?}/var/lib/dpkg/status" ] || return 0
    need_packages e2fsprogs
    say "Making the emulated machine's disk"
    as_root rm -f "$disk.new"
    as_root mke2fs -q -t ext4 -O ^has_journal -d "$unstable" "$disk.new" 8G >/dev/null
    as_root mv "$disk.new" "$disk"
}

need_machine() {
    [ "$(uname -m)" = x86_64 ] || fail "the emulated machine needs an x86-64 host."
    need_unstable "${engine_packages[@]:?}" "${machine_packages[@]}"
    with_cache_lock complete_disk
}

# Runs its arguments behind the engine's socket, in a network namespace. QEMU could listen there itself, but then it
# spins, and stalls the machine, for as long as the guest holds a connection that the client has closed.
# shellcheck disable=SC2016
behind_socket='
    ip link set lo up
    socat -t 86400 -b 65536 UNIX-LISTEN:engine.sock,fork,backlog=128 TCP:127.0.0.1:2375,nodelay &
    exec "$@"'

# start_machine NAME boots it with that engine. What it writes to its disk is thrown away.
start_machine() {
    need_machine
    make_engine_dir
    # The script is the second disk, so that changing it does not cost a new first one.
    cp scripts/lib/guest.sh "${engine_dir:?}/guest"
    local kernel_options=(
        root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off net.ifnames=0 init=/usr/lib/systemd/systemd
        systemd.firstboot=off systemd.mask=systemd-udev-trigger.service "systemd.run=\"/bin/sh /dev/vdb $1\""
    )
    say "Booting an emulated machine for $1"
    # An old processor, since QEMU emulates the newer vector instructions more slowly than the code that they replace.
    engine_start_seconds=600 run_engine unshare --net "${in_unstable[@]:?}" sh -ec "$behind_socket" sh \
        qemu-system-x86_64 -nodefaults -display none -no-reboot -serial stdio \
        -accel tcg,thread=multi -cpu Nehalem -smp 2 -m 3072 \
        -kernel /vmlinuz -initrd /initrd.img -append "${kernel_options[*]}" \
        -drive file=/mnt/disk,format=raw,if=virtio,snapshot=on \
        -drive file=guest,format=raw,if=virtio,readonly=on \
        -nic user,model=virtio-net-pci,restrict=on,ipv6=off,hostfwd=tcp:127.0.0.1:2375-:2375
}
