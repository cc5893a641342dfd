#!/bin/busybox sh
# The guest's first process: makes a root of the shared folders, and powers off after the session.
/bin/busybox --install -s /bin
export PATH=/bin
for module in $(cat /modules/order); do insmod "/modules/$module"; done
mkdir /guest && cd /guest && mkdir usr kernel work dev proc sys tmp etc
for folder in bin sbin lib lib64; do ln -s "usr/$folder" "$folder"; done
for share in usr kernel work; do
    mount -t 9p -o trans=virtio,msize=524288,cache=loose "$share" "$share"
done
mount -t devtmpfs none dev
mount -t proc none proc
mount -t sysfs none sys
chroot . /bin/bash /work/session.sh
sync
poweroff -f
