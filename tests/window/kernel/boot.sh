#!/bin/sh
# Boots the kernel that is unpacked in $1, with no network, and runs session.sh in it.
# The guest reads this machine's /usr, and writes only to the folder $2.
set -eu
kernel=$1 work=$2 scripts=$(dirname "$0")
PATH=$PATH:/usr/sbin:/sbin
release=$(ls "$kernel/lib/modules")
depmod --basedir "$kernel" "$release"

root=$work/initramfs
mkdir -p "$root/bin" "$root/modules"
busybox=$(command -v busybox)
cp "$busybox" "$root/bin/"
for library in $(ldd "$busybox" 2>/dev/null | grep -o '/[^ ]*'); do
    cp --parents --dereference "$library" "$root"
done
modprobe --dirname "$kernel" --set-version "$release" --show-depends --all virtio_pci 9pnet_virtio 9p |
    awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
        cp "$module" "$root/modules/"
        basename "$module" >>"$root/modules/order"
    done
install -m 755 "$scripts/init.sh" "$root/init"
cp "$scripts/session.sh" "$work/"
(cd "$root" && find . | cpio --quiet --create --format=newc) >"$work/initramfs.cpio"

share=security_model=none,multidevs=remap
exec timeout 900 qemu-system-x86_64 -cpu max -m 2048 -nic none -vga none -nographic -no-reboot \
    -kernel "$kernel/boot/vmlinuz-$release" -initrd "$work/initramfs.cpio" \
    -append "console=ttyS0 quiet panic=-1" \
    -virtfs "local,path=/usr,mount_tag=usr,readonly=on,$share" \
    -virtfs "local,path=$kernel,mount_tag=kernel,readonly=on,$share" \
    -virtfs "local,path=$work,mount_tag=work,$share" </dev/null
