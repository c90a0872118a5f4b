"""A throwaway machine: its own network, processes, host name, /run and root file system."""

import json
import os
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

from paths import PEERS, STAGE
from process import TIMEOUT, Process, child_of, inside, start, until

NAME = "org.civicd.Location1"
PATH = "/org/civicd/Location1"
HOOK = "/usr/libexec/civicd/civicd-hook"

TENTATIVE = 0x40  # IFA_F_TENTATIVE
ENVIRONMENT = {"LANG": "C.UTF-8", "HOME": "/root", "PATH": "/usr/sbin:/usr/bin"}

# Starting processes is most of what the tests cost, so these scripts start few.
OVERLAY = """
    mount -t tmpfs tmpfs "$1"; cd "$1"; mkdir -p upper/peers upper/old work root
    mount -t overlay overlay -o "lowerdir=$2,upperdir=upper,workdir=work" root
    mount --bind -o ro "$3" root/peers
"""

# /sys is read-only, which tells the network managers that there is no udev to wait for.
START = OVERLAY + """
    printf '%s\\n' 'proc root/proc proc rw' 'sysfs root/sys sysfs ro' \\
        'tmpfs root/run tmpfs mode=755' 'tmpfs root/dev tmpfs mode=755' >fstab
    mount --all --fstab fstab; cd root
    cp -a --parents /dev/null /dev/zero /dev/full /dev/random /dev/urandom /dev/net/tun /dev/fd .
    pivot_root . old; umount -l /old
    ip link set lo up; echo lab >/proc/sys/kernel/hostname; echo ready
    exec bash -c 'read -r _'  # reaps orphans, and ends everything when the test does
"""


def as_user(user, *groups):
    membership = f"--groups={','.join(groups)}" if groups else "--clear-groups"
    return ["setpriv", f"--reuid={user}", "--regid=nogroup", membership]


class Host:
    def __init__(self, root, with_civicd=True):
        self.processes = []
        self.directory = tempfile.mkdtemp(prefix="civicd-test-")
        self.daemon = None
        self.has_bus = False
        self.init = None
        self._boot(f"{STAGE}:{root}" if with_civicd else str(root))

    def _boot(self, layers):
        self.holder = Process("host", [
            "unshare", "--net", "--mount", "--uts", "--ipc", "--pid", "--kill-child",
            "sh", "-ec", START, "sh", self.directory, layers, PEERS])
        self.holder.expect("^ready$")
        self.init = child_of(self.holder.pid)

    def _halt(self):
        os.kill(self.init, signal.SIGKILL)

    def close(self):
        """Ends everything. civicd must leave cleanly, which is also its leak check."""
        if self.daemon:
            self.daemon.thaw()
        status = self.daemon.stop() if self.daemon else 0
        self._halt()
        for process in [*self.processes, self.holder]:
            process.wait()
            print(f"--- {process.name}\n" + "\n".join(process.lines[-60:]))
        os.rmdir(self.directory)
        assert status == 0, "civicd did not exit cleanly"

    def _start(self, command, **keywords):
        return inside(self.init, lambda: start(command, env=ENVIRONMENT, **keywords))

    def run(self, *command, check=True, input="", timeout=TIMEOUT):
        with self._start(command, stderr=subprocess.PIPE) as process:
            try:
                stdout, stderr = process.communicate(input, timeout)
            finally:
                process.kill()
        assert not check or process.returncode == 0, f"{command}: {stdout}{stderr}"
        return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)

    def sh(self, script, **keywords):
        return self.run("sh", "-ec", script, **keywords).stdout

    def spawn(self, *command):
        self.processes.append(Process(" ".join(map(str, command))[:200], command, self._start))
        return self.processes[-1]

    def peer(self, script, *arguments, user=()):
        """Starts one of the programs in peers/, and waits until it is ready."""
        process = self.spawn(*user, "python3", "-Bu", f"/peers/{script}.py", *arguments)
        process.expect("^ready$")
        return process

    def file(self, path):
        return Path(f"/proc/{self.init}/root{path}")

    def write(self, path, text):
        self.file(path).parent.mkdir(parents=True, exist_ok=True)
        self.file(path).write_text(text)

    def ip_outside(self, *words):
        """Runs ip in this host's network, where it can name other hosts by process."""
        inside(self.init, lambda: subprocess.run(["ip", *map(str, words)], check=True), ["net"])

    def ip(self, commands):
        """One command on each line."""
        self.run("ip", "-batch", "-", input=commands)

    def flood_netlink(self):
        """More news of a new link, "noise", than a socket holds. Flaps would stall other tests."""
        self.ip("link add noise type veth peer name noise-end\n"
                + "link set noise mtu 1400\nlink set noise mtu 1500\n" * 2000)

    def sysctl(self, *settings):
        for name, value in (setting.split("=") for setting in settings):
            inside(self.init, lambda: Path("/proc/sys", *name.split(".")).write_text(value))

    def await_link_local(self, interface="eth0"):
        def is_ready(address, index, length, scope, flags, name):
            return (name, address[:4]) == (interface, "fe80") and not int(flags, 16) & TENTATIVE
        addresses = Path(f"/proc/{self.init}/net/if_inet6")
        until(lambda: any(is_ready(*line.split()) for line in addresses.read_text().splitlines()))

    # ---- civicd and its bus ----

    def start_bus(self):
        if self.has_bus:
            return
        self.sh(f"echo {uuid.uuid4().hex} >/etc/machine-id; systemd-sysusers; mkdir -p /run/dbus;"
                "systemd-tmpfiles --create civicd.conf;"
                "rm -f /usr/share/dbus-1/system-services/*")  # nothing starts behind a test's back
        self.bus = self.spawn("dbus-daemon", "--system", "--nofork", "--nopidfile", "--nosyslog",
                              "--print-address")
        self.bus.expect("^unix:")
        self.has_bus = True

    def configure(self, settings):
        self.write("/etc/civicd/civicd.conf", settings)

    def start_daemon(self, settings=None, capable=True, wrapper=()):
        """Runs civicd as its unit does: as its own user, with one capability."""
        self.start_bus()
        if settings is not None:
            self.configure(settings)
        capability = "+net_raw" if capable else "-net_raw"
        self.daemon = self.spawn(*wrapper, "setpriv", "--reuid=civicd", "--regid=civicd",
                                 "--clear-groups", f"--inh-caps={capability}",
                                 f"--ambient-caps={capability}", "civicd")
        self.daemon.expect("is ready$")
        return self.daemon

    def stop_daemon(self, number=signal.SIGTERM):
        daemon, self.daemon = self.daemon, None
        assert daemon.stop(number) == 0 or number == signal.SIGKILL

    def reload(self, settings):
        self.configure(settings)
        self.daemon.send(signal.SIGHUP)
        self.daemon.expect("Settings reloaded")

    def install_table(self, text):
        self.write("/tmp/site.csv", text)
        self.run("civicctl", "site", "install", "/tmp/site.csv")

    def busctl(self, *words, user=(), check=True):
        return self.run(*user, "busctl", "--json=short", *words, check=check)

    def call(self, method, *arguments):
        reply = self.busctl("call", NAME, PATH, NAME, method, *arguments).stdout
        return json.loads(reply)["data"][0] if reply else None

    def error_of(self, method, *arguments, user=()):
        """The error's name and message, or "" if the call succeeds."""
        return self.run(*user, "python3", "-B", "/peers/call.py", method,
                        *arguments).stdout.strip()

    def property(self, name):
        return json.loads(self.busctl("get-property", NAME, PATH, NAME, name).stdout)["data"]

    def location(self, *options):
        result = self.run("civicctl", "get", "--format", "json", *options, check=False)
        assert result.returncode in (0, 3), result.stderr
        return json.loads(result.stdout) if result.returncode == 0 else None

    def city(self, *options):
        return city_of(self.location(*options))

    def why(self):
        return self.run("civicctl", "get", check=False).stderr

    def candidates(self):
        return json.loads(self.run("civicctl", "list", "--format", "json").stdout)

    def watch(self):
        """Every location from now on, one JSON line each. Returns once it is subscribed."""
        watcher = self.spawn("civicctl", "watch", "--format", "json")
        watcher.expect("^{")
        return watcher

    def await_city(self, city):
        """Waits for the signal that brings this city, or None for no location."""
        watcher = self.spawn("civicctl", "watch", "--format", "json")
        while city_of(location := json.loads(watcher.expect("^{"))) != city:
            pass
        watcher.stop()
        self.processes.remove(watcher)
        return location

    def hook(self, client, *arguments, **environment):
        variables = [f"{name}={value}" for name, value in environment.items() if value is not None]
        return self.run("env", *variables, HOOK, client, *arguments)

    def lease(self, payload, interface="eth0", reason="BOUND", **more):
        """Runs the hook as dhclient would for a DHCPv4 lease."""
        return self.hook("dhclient", **{
            "interface": interface, "reason": reason, "requested_geoconf_civic": 1,
            "new_dhcp_lease_time": 3600, "new_geoconf_civic": payload and payload.hex(":"), **more})


def city_of(location):
    if not location or "error" in location:
        return None
    return next((e["value"] for e in location["elements"] if e["name"] == "A3"), "")


def cities_seen(watcher):
    """Without a location, watch also prints when the reason changes. That is no other city."""
    cities = [city_of(json.loads(line)) for line in watcher.lines]
    return [city for before, city in zip(["", *cities], cities) if (before, city) != (None, None)]
