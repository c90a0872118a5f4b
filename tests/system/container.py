"""A host that boots real systemd, and the Debian packages to install in it."""

import os
import re
import shutil
import signal
from pathlib import Path

import roots
from host import OVERLAY, Host, as_user
from paths import PEERS
from process import Process, child_of, until

# nspawn gets a private /run and a cgroup of its own, and takes over the network made here.
BOOT = OVERLAY + """
    mount -t tmpfs tmpfs /run; umount -R /sys/fs/cgroup; mount -t cgroup2 none /sys/fs/cgroup
    sh -ec "$5"
    export SYSTEMD_NSPAWN_API_VFS_WRITABLE=network
    touch net; mount --bind /proc/self/ns/net net; ip link set lo up
    echo ready
    boots=0 status=133  # what nspawn says when the container wants to reboot
    while [ "$status" = 133 ]; do
        mkdir "/sys/fs/cgroup/${4##*/}/$((boots += 1))"
        sh -c 'echo $$ >"$0/cgroup.procs"; exec "$@"' "/sys/fs/cgroup/${4##*/}/$boots" \
            unshare --net systemd-nspawn --quiet --boot --directory=root --machine="${4##*/}" \
            --register=no --keep-unit --console=pipe --link-journal=no --resolv-conf=off \
            --timezone=off --network-namespace-path="$PWD/net" --bind-ro="$3:/peers" \
            --capability=CAP_NET_ADMIN,CAP_NET_RAW,CAP_NET_BROADCAST && status=0 || status=$?
        echo stopped
    done
"""
BUSES = {"dbus-daemon": "disable", "dbus-broker": "enable"}


class Container(Host):
    def __init__(self, suite, bus="dbus-daemon", beneath=None):
        """beneath is another root, which supplies the files that the suite's lacks."""
        self.prepare = f"systemctl --quiet --root=root {BUSES[bus]} dbus-broker.service"
        layers = [roots.system(suite), *filter(None, [beneath])]
        super().__init__(":".join(map(str, layers)), with_civicd=False)
        self.has_bus = True

    def _boot(self, layers):
        cgroups = roots.output("findmnt", "-n", "-t", "cgroup2", "-o", "TARGET").split()[0]
        self.cgroup = Path(cgroups, Path(self.directory).name.replace("_", "0"))
        self.cgroup.mkdir()
        self.holder = Process("nspawn", ["unshare", "--mount", "--net", "sh", "-ec", BOOT, "sh",
                                         self.directory, layers, PEERS, self.cgroup, self.prepare])
        self.holder.expect("^ready$")
        self.await_boot()

    def await_boot(self):
        self.init = until(lambda: (nspawn := child_of(self.holder.pid))
                          and child_of(nspawn, "systemd"))
        until(lambda: self.run("systemctl", "is-system-running", "--wait", check=False,
                               timeout=90).stdout.strip() in ("running", "degraded"))

    def reboot(self):
        """The network namespace outlives the boot, as a card outlives one."""
        self.run("systemctl", "reboot", check=False)
        self.holder.expect("^stopped$")
        self.await_boot()

    def _halt(self):
        print(self.sh("journalctl -n 40 -u civicd -u polkit -u dbus -u dbus-broker", check=False))
        os.kill(self.init, signal.SIGKILL)

    def close(self):
        super().close()
        for directory, _, _ in os.walk(self.cgroup, topdown=False):
            os.rmdir(directory)

    def install(self, packages, *more):
        shutil.copytree(packages, self.file("/packages"), dirs_exist_ok=True)
        self.sh("DEBIAN_FRONTEND=noninteractive apt-get install -y --reinstall "
                "/packages/civicd_*.deb /packages/libcivic0_*.deb /packages/libcivic-dev_*.deb"
                + "".join(f" /packages/{name}_*.deb" for name in more), timeout=120)

    def log_in(self, user, home):
        """An active local login. Returns the wrapper that runs a command as that user."""
        self.sh(f"install -d -o {user} {home}; usermod -d {home} {user}")
        uid = self.sh(f"id -u {user}").strip()
        self.run("systemd-run", f"--uid={user}", "-pPAMName=login", "-EXDG_SEAT=seat0",
                 "-EXDG_SESSION_TYPE=wayland", "-EXDG_SESSION_CLASS=user", "sleep", "infinity")
        until(lambda: "State=active" in self.sh(f"loginctl show-user {user} || true"))
        return [*as_user(user), "env", f"HOME={home}", f"XDG_RUNTIME_DIR=/run/user/{uid}"]

    def journal(self):
        """For showing that something is not logged, so the daemon's own lines must be there."""
        return until(lambda: re.search(r"civicd\[\d+\]: .* is ready", log := self.sh("journalctl"))
                     and log)

    def unit(self, name):
        return self.sh(f"systemctl show --value -p {name} civicd").strip()

    def main_pid(self):
        """The daemon's process, as this machine numbers it."""
        return child_of(self.init, "civicd")
