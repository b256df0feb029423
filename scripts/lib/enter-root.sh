#!/usr/bin/env bash
# enter-root.sh ROOT COMMAND... runs an engine in a throwaway copy of ROOT that shares /tmp with this machine,
# and has ROOT's parent at /mnt.
# It starts in the engine's folder, as the first process of new mount and pid namespaces, so nothing outlives it.
set -euo pipefail
lower=$1
shift

# /proc is still the machine's, so this is the number that stops the engine from outside.
read -r pid _ </proc/self/stat
echo "$pid" >pid

mkdir root upper work
mount -t overlay overlay -o "lowerdir=$lower,upperdir=upper,workdir=work" root
mount -t proc proc root/proc
mount --rbind /sys root/sys
mount --rbind /dev root/dev
mount --bind /tmp root/tmp
mount --bind -o ro "$(dirname "$lower")" root/mnt
mount -t tmpfs tmpfs root/run
mount -t tmpfs tmpfs root/dev/shm

# gVisor is this machine's, if it has one: unstable's build of it crashes at random, whatever it runs.
[ ! -e /usr/bin/runsc ] || cp /usr/bin/runsc root/usr/bin/runsc
# Both engines know it as runsc. Its own network stack cannot start in a container that has no network.
printf '#!/bin/sh\nexec /usr/bin/runsc --network=none "$@"\n' >root/usr/local/bin/runsc
chmod +x root/usr/local/bin/runsc
mkdir -p root/etc/containers
cat >root/etc/containers/containers.conf <<CONF
[engine.runtimes]
runsc = ["/usr/local/bin/runsc"]

# For a build, Podman would otherwise add a bridge to this machine's network.
[containers]
netns = "host"
# And it would ask for higher limits than a machine that is itself a container may grant.
default_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]
CONF

folder=$PWD
mkdir root/old
pivot_root root root/old
cd "$folder"
hash -r
umount --lazy /old
mount --make-rshared /
exec env --ignore-environment PATH=/usr/local/bin:/usr/bin:/usr/sbin HOME=/root catatonit -- "$@"
