"""Debian's own kernel in QEMU, for what a namespace cannot show: bonds, VLANs, Wi-Fi and sleep.

A test takes the fixture `vm`, in a module with `pytest_plugins = ["vm"]` and `pytestmark = MARKS`.
All tests share one boot, and each has namespaces of its own in the guest. The guest lives in RAM,
and holds only PROGRAMS, MODULES and BusyBox. Its cards are cabled to each other, and to nothing
outside. (PYTEST_DONT_REWRITE, since it is imported before it becomes a plugin.)
"""

import contextlib
import json
import shlex
import shutil
import socket
import time

import pytest

import roots
from host import Host, city_of
from paths import SOURCE
from process import TIMEOUT, Process, until

MARKS = [pytest.mark.vm, pytest.mark.unsanitized, pytest.mark.xdist_group("vm")]
PROGRAMS = """civicd civicctl bash sh busybox dbus-daemon ip bridge setpriv unshare nsenter modprobe
    insmod dnsmasq dhclient dhclient-script run-parts hostapd wpa_supplicant wpa_cli iw wg lldpd
    lldpcli teamnl"""
MODULES = """virtio_pci virtio_net button veth bridge 8021q macvlan bonding dummy wireguard vxlan
    team_mode_activebackup mac80211_hwsim
    ccm ctr cmac gcm ghash-generic seqiv drbg jitterentropy_rng sha512_generic"""
CARDS = (1, 2)


def pack(directory):
    builder = Host(f"{roots.lab()}:{roots.guest()}")
    try:
        shutil.copytree(SOURCE / "tests/system/guest", builder.file("/guest"))
        builder.run("/guest/pack.sh", " ".join(PROGRAMS.split()), " ".join(MODULES.split()),
                    timeout=300)
        return shutil.copy(builder.file("/image.cpio"), directory)
    finally:
        builder.close()


class Qemu:
    def __init__(self, directory):
        self.directory = directory
        self.console = directory / "console"
        self.image = pack(directory)
        self.process = None

    def boot(self):
        (kernel,) = roots.guest().glob("boot/vmlinuz-*")
        cables = [word for n in CARDS for end in (f"eth{n}", f"port{n}") for word in (
            "-netdev", f"hubport,id=to-{end},hubid={n}",
            "-device", f"virtio-net-pci,id={end},netdev=to-{end},romfile=,speed=1000,"
            "duplex=full")]
        self.process = Process("qemu", [
            "setpriv", "--pdeathsig=KILL", "qemu-system-x86_64",
            # Always emulated: some cloud machines have a /dev/kvm on which a stock kernel hangs.
            "-accel", "tcg", "-cpu", "qemu64,+rdrand",
            "-m", "640", "-nodefaults", "-display", "none", "-no-reboot", *cables,
            "-kernel", kernel, "-initrd", self.image, "-append",
            "console=ttyS0 quiet no_console_suspend panic=-1 mitigations=off cryptomgr.notests "
            "nokaslr no_timer_check civicd_test_vm",
            "-serial", f"file:{self.console}", "-serial", "stdio",
            "-qmp", f"unix:{self.directory}/monitor,server=on,wait=off"])
        self.process.expect("^@ready$", timeout=300)

    def monitor(self, command, **arguments):
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(f"{self.directory}/monitor")
            connection.sendall(json.dumps({"execute": "qmp_capabilities"}).encode()
                               + json.dumps({"execute": command, "arguments": arguments}).encode())
            replies = (reply for reply in map(json.loads, connection.makefile())
                       if "return" in reply or "error" in reply)
            next(replies)
            return next(replies)["return"]

    def close(self):
        if self.process:
            self.process.popen.kill()
            self.process.wait()
            self.process = None


class Guest:
    """One test's view of the machine. Scripts are Bash, start in /run, and may use the functions of
    guest/shell.sh. A floor is a network namespace, floorN, whose switch is the bridge "lan"."""

    def __init__(self, qemu):
        self.qemu = qemu
        self.busy = False
        if not qemu.process:
            qemu.boot()

    def close(self):
        """After a script that never ended, the next test gets a new boot."""
        print(self.qemu.console.read_text(errors="replace")[-2000:])
        if self.busy:
            self.qemu.close()
            return
        print(self.sh("tail -n 40 *.log", check=False))
        self._send("")
        self.qemu.process.expect("^@ready$")

    def _send(self, script):
        self.busy = True
        print(script, end="\0", file=self.qemu.process.popen.stdin, flush=True)

    def _finish(self, check=True):
        shell = self.qemu.process
        start = shell.cursor
        status = shell.expect(r"^@status \d+$", timeout=3 * TIMEOUT)
        self.busy = False
        output = "\n".join(shell.lines[start:shell.cursor - 1])
        assert not check or status == "@status 0", output
        return output

    def sh(self, script, check=True):
        self._send(script)
        return self._finish(check)

    def write(self, path, text):
        self.sh(f"printf %s {shlex.quote(text)} >{path}")

    def spawn(self, name, command, ready=None):
        """Its output goes to NAME.log, where `ready` is waited for. It replaces its namesake."""
        self.stop(name)
        self.sh(f": >{name}.log; {command} &>>{name}.log & echo $! >{name}.job\n"
                + (f"await grep {shlex.quote(ready)} {name}.log" if ready else ""))

    def stop(self, name):
        self.sh(f"""[[ -e {name}.job ]] || exit 0
            job=$(<{name}.job); rm {name}.job; kill $job; await test ! -e /proc/$job""")

    # ---- civicd ----

    def start_daemon(self, settings=""):
        self.write("/etc/civicd/civicd.conf", settings)
        self.sh("[[ -e dbus/pid ]] || dbus-daemon --system --fork --nosyslog &>dbus.log")
        self.spawn("civicd", "setpriv --reuid=civicd --regid=civicd --clear-groups "
                   "--inh-caps=+net_raw --ambient-caps=+net_raw civicd", ready="is ready$")

    def location(self):
        output = self.sh("civicctl get --format json 2>/dev/null || (($? == 3))")
        return json.loads(output) if output.strip() else None

    def city(self):
        return city_of(self.location())

    def await_city(self, city):
        """Returns the location. It listens and does not call, so it never prompts the daemon."""
        self.spawn("watch", "civicctl watch --format json")
        wanted = shlex.quote(f'"{city}"' if city else '"error"')
        return json.loads(self.sh(f"await grep {wanted} watch.log; grep -m1 {wanted} watch.log"))

    # ---- floors, cards and radios ----

    def add_floor(self, floor, civic=None):
        """All floors have the same subnets, untagged and on VLAN 7, and the same gateway."""
        self.sh(f"""ip netns add floor{floor}; ip -n floor{floor} -batch - <<END
            link add lan up address 02:00:00:00:ff:01 type bridge
            link add lan.7 up link lan type vlan id 7
            address add 192.0.2.1/24 dev lan
            address add 198.51.100.1/24 dev lan.7\nEND""")
        self.serve(floor, civic)

    def serve(self, floor, civic):
        option = f"--dhcp-option=99,{civic.hex(':')}" if civic else ""
        self.spawn(f"dnsmasq{floor}", f"ip netns exec floor{floor} dnsmasq --no-daemon --port=0 "
                   "--leasefile-ro --no-ping --dhcp-authoritative --dhcp-range=192.0.2.50,"
                   f"192.0.2.99,1h --dhcp-range=198.51.100.50,198.51.100.99,1h {option}",
                   ready="IP range")

    def add_cards(self):
        """Ethernet cards eth1 and eth2, still down. Card N's cable ends in portN on floor N."""
        for n in CARDS:
            self.qemu.monitor("set_link", name=f"eth{n}", up=True)
        self.sh("modprobe -r virtio_net; modprobe -a virtio_pci virtio_net\n" + "".join(f"""
            outside ip link set eth{2 * n - 2} netns $$ name eth{n}
            outside ip link set eth{2 * n - 1} netns floor{n} name port{n}
            ip -n floor{n} link set port{n} master lan up""" for n in CARDS))

    def set_carrier(self, card, up):
        self.qemu.monitor("set_link", name=card, up=up)
        self.sh(f"await grep {int(up)} /sys/class/net/{card}/carrier")

    def add_radios(self, keep_carrier=False):
        """wlan0, and a radio on each of floors 1 and 2, whose BSSID is bssid(floor)."""
        self.sh(f"""modprobe -r mac80211_hwsim mac80211; modprobe -a cfg80211 libarc4
            {"insmod /guest/steady-mac80211.ko" if keep_carrier else ""}
            modprobe mac80211_hwsim radios=3
            phy() {{ outside iw dev wlan$1 info | sed -n 's/.*wiphy /phy#/p'; }}
            outside iw "$(phy 0)" set netns $$
            for n in 1 2; do outside iw "$(phy $n)" set netns name floor$n; done""")

    def start_access_point(self, floor, settings=""):
        self.write(f"ap{floor}.conf", "\n".join([
            f"interface=wlan{floor}", "bridge=lan", "ssid=office", f"channel={5 * floor - 4}",
            "hw_mode=g", f"nas_identifier=ap{floor}", *settings.split(), ""]))
        self.spawn(f"ap{floor}", f"ip netns exec floor{floor} hostapd ap{floor}.conf", "AP-ENABLED")

    def join(self, floor, settings="key_mgmt=NONE"):
        """That floor's access point must be the only one yet."""
        self.write("wpa.conf", "\n".join([
            "ctrl_interface=/run/wpa", "network={", 'ssid="office"', "scan_freq=2412 2437",
            *settings.split(), "}", ""]))
        self.spawn("wpa", "wpa_supplicant -i wlan0 -c wpa.conf", f"Connection to {bssid(floor)}")

    def roam(self, floor):
        self.sh(f"""wpa() {{ wpa_cli -p /run/wpa -i wlan0 "$@"; }}
            : >wpa.log; found() {{ wpa scan_results | grep {bssid(floor)}; }}
            # A busy machine's access point may miss one scan.
            heard() {{ wpa scan TYPE=ONLY freq=2412,2437; sleep 1; found; }}; await heard
            arrived() {{ grep 'Connection to {bssid(floor)}' wpa.log; }}
            # A roam is refused while a scan is running, or right after another.
            try() {{ arrived || {{ wpa roam {bssid(floor)}; sleep 2; arrived; }}; }}; await try""")

    def lease(self, interface):
        """From a dhclient that asks for the location. Returns once its hook has run."""
        self.write("dhclient.conf", 'include "/etc/dhcp/civicd.conf";\n')
        self.spawn("dhclient", f"dhclient -d -cf dhclient.conf -lf /run/leases {interface}",
                   ready="^bound to")

    def suspend(self, state, then):
        """Sleeps in "mem" or "freeze". Returns the output of `then`, run right after the resume."""
        seen = len(self.qemu.console.read_bytes())
        self._send(f"""modprobe button; dmesg -n 8; echo 1 >/sys/power/pm_debug_messages
            echo {state} >/sys/power/state; {then}; dmesg -n 4""")
        if state == "mem":
            until(lambda: self.qemu.monitor("query-status")["status"] == "suspended")
        else:
            until(lambda: b"PM: suspend-to-idle" in self.qemu.console.read_bytes()[seen:])
        time.sleep(3)  # the sleep itself: the guest's clock counts it in whole seconds
        self.qemu.monitor("system_wakeup" if state == "mem" else "system_powerdown")
        return self._finish()


def bssid(floor):
    return f"02:00:00:00:{floor:02x}:00"


@pytest.fixture(scope="session")
def qemu(privileges, tmp_path_factory):
    with contextlib.closing(Qemu(tmp_path_factory.mktemp("vm"))) as machine:
        yield machine


@pytest.fixture
def vm(qemu):
    with contextlib.closing(Guest(qemu)) as guest:
        yield guest
