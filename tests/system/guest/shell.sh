#!/bin/bash
# Runs each script that arrives, up to a NUL. An empty one ends the test, and all that it started.
grep -qw civicd_test_vm /proc/cmdline || exit 99

# await COMMAND...
await() {
	local deadline=$((SECONDS + 40))
	until "$@" &>/dev/null; do
		((SECONDS < deadline)) || { echo "timed out: $*" && return 1; }
		sleep 0.2
	done
}

outside() { nsenter --net=/outside "$@"; }

mount -t sysfs sysfs /sys
mount -t tmpfs -o mode=755 tmpfs /run
cp -a /skeleton/* /run
mkdir -p /etc/civicd && mount -t tmpfs -o mode=755 tmpfs /etc/civicd
ip link set lo up
cd /run || exit
echo "@ready"
while read -r -d '' script && [[ $script ]]; do
	(set -e; eval "$script") </dev/null
	printf '\n@status %d\n' $?
done
