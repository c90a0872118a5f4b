#!/bin/bash
# pack.sh PROGRAMS MODULES: packs the guest's whole file system into /image.cpio. It runs in a
# throwaway host whose root holds the build under test, the peers and the kernel.
set -euo pipefail
read -ra programs <<<"$1"
read -ra modules <<<"$2"
kernel=$(basename /usr/lib/modules/*)

systemd-machine-id-setup
systemd-sysusers
systemd-tmpfiles --create civicd.conf
depmod "$kernel"

mkdir -p /image/{usr/{bin,sbin,lib,lib64},applets,dev,proc,sys,run,tmp,var,skeleton/dbus}
ln -s usr/{bin,sbin,lib,lib64} /image
ln -s /run /image/var/run
cp -a /run/civicd /image/skeleton
cp /guest/init.sh /image/init
mapfile -t paths < <(type -P "${programs[@]}")
((${#paths[@]} == ${#programs[@]})) || { echo "Not all of these exist: $1" && exit 1; }
{
	printf '%s\n' "${paths[@]}" /guest /etc/{passwd,group,machine-id,dhcp} /usr/libexec/civicd \
		/usr/share/civicd /usr/share/dbus-1/{system.conf,system.d/org.civicd.*} \
		/usr/lib/modules/*/modules.*
	{ ldd "${paths[@]}" 2>/dev/null || true; } | grep -oP '/\S+(?= \(0x)'
	modprobe -S "$kernel" --show-depends -a "${modules[@]}" | grep -oP '^insmod \K\S+'
} | sed 's|^/lib|/usr/lib|' | sort -u | xargs cp -RL --parents -t /image
for applet in $(busybox --list); do
	ln -s "$(type -P busybox)" "/image/applets/$applet"
done

# A stand-in for drivers that roam without losing the carrier: mac80211, calling netif_carrier_on()
# where it would call netif_carrier_off(). The last mention is the symbol table's.
python3 - "$(modinfo -k "$kernel" -n mac80211)" <<'END'
import lzma, sys
module = (lzma.open if sys.argv[1].endswith(".xz") else open)(sys.argv[1], "rb").read()
head, found, tail = module.rpartition(b"\0netif_carrier_off\0")
assert found
unsigned = tail.removesuffix(b"~Module signature appended~\n")
open("/image/guest/steady-mac80211.ko", "wb").write(head + b"\0netif_carrier_on\0\0" + unsigned)
END

cd /image
find . | busybox cpio -o -H newc >/image.cpio
