#!/bin/bash
# The guest's first process. It gives each test new namespaces, and a shell on the second port.
export PATH=/usr/sbin:/usr/bin:/applets
(($$ == 1)) && mount -t proc proc /proc && grep -qw civicd_test_vm /proc/cmdline || exit 99
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
ln -s /proc/self/fd /dev/fd
touch /outside # the network in which drivers put new devices
mount --bind /proc/self/ns/net /outside
exec </dev/ttyS1 >/dev/ttyS1 2>&1
stty raw -echo
while true; do
	unshare --net --mount --pid --fork --mount-proc bash /guest/shell.sh
done
