"""What a call, a lease and a resting daemon cost."""

import contextlib
import os
import re
import shutil
import statistics
import time
from pathlib import Path

import roots
from host import HOOK, Host, as_user
from network import Network, networkd
from paths import BUILD
from process import kilobytes, until
from samples import payload

POSTS, AIRPORT = "http://postsoftheworld.example.com/ns", "http://example.com/airport/5.0"
FIGURE_5 = payload("US", (0, "en-US"), (1, "CA"), *((40, value) for value in (
    f"{POSTS} lamp 2471", f"{POSTS} pylon AQ-374-4(c)", f"{AIRPORT} airport LAX",
    f"{AIRPORT} terminal Tom Bradley", f"{AIRPORT} concourse G", f"{AIRPORT} gate 36B")))
IDLE_SECONDS = 30
CONSTANT_POLICY = """<busconfig><policy user="root">
    <allow own="org.civicd.Constant1"/><allow send_destination="org.civicd.Constant1"/>
</policy></busconfig>"""


def install_probe(host):
    shutil.copy(BUILD / "tests/bench/.libs/probe", host.file("/probe"))


def probe(host, *arguments, wrapper=()):
    """The run whose ratio is the median of five."""
    runs = [tuple(map(float, host.run(*wrapper, "/probe", *arguments).stdout.split()))
            for _ in range(5)]
    return sorted(runs, key=lambda run: run[0] / run[1])[2]


def arrival(host, network, port):
    runs = []
    for _ in range(5):
        network.unplug(port)
        host.await_city(None)
        until(lambda: not host.sh("ip -4 address show eth0"))
        waiting = host.spawn("/probe", "arrival")
        waiting.expect("ready")
        network.connect(port)
        runs.append([float(word) / 1000 for word in waiting.expect(r"^\d").split()])
    return [*map(statistics.median, zip(*runs))]


def memory(host, report):
    host.write("/etc/geoclue/geoclue.conf", "[agent]\nwhitelist=\n" + "".join(
        f"[{source}]\nenable=false\n" for source in ("3g", "cdma", "modem-gps", "wifi", "compass")))
    geoclue = host.spawn(*as_user("geoclue"), "/usr/libexec/geoclue")
    until(lambda: "GeoClue2" in host.sh("busctl list --acquired"))
    os.sync()  # or the pages of a program that was just built count as dirty
    resident = [kilobytes(process.pid, "Rss") / 1024 for process in (host.daemon, geoclue)]
    dirty = kilobytes(host.daemon.pid, "Private_Dirty")
    geoclue.stop()
    report("Resident memory / GeoClue", resident, "MB", 0.75)
    report.absolute("Private dirty memory", dirty, "kB", 1000)


def wake_ups(host):
    status = Path(f"/proc/{host.daemon.pid}/status")

    def switches():
        return sum(map(int, re.findall(r"ctxt_switches:\s+(\d+)", status.read_text())))
    before = switches()
    time.sleep(IDLE_SECONDS)
    return switches() - before


def measure_on(host, network, report):
    install_probe(host)
    host.write("/etc/dbus-1/system.d/constant.conf", CONSTANT_POLICY)
    network.kea(civic=FIGURE_5)
    port = network.plug(host)
    host.start_daemon()
    networkd(host)
    host.await_city("")

    subject, baseline = arrival(host, network, port)
    report.absolute(f"Address to Available, less {baseline:.2f} ms", subject - baseline, "ms", 10)
    report("GetPidfLo / a constant reply", probe(host, "constant"), "us", 1.2)
    report("GetPidfLo / Ping", probe(host, "calls"), "us", None)
    memory(host, report)
    host.reload("[LLDP]\nMode=listen\n")  # lldp.py counts the announcements' wake-ups
    host.call("ListLinks")
    time.sleep(21)  # for the caller's grant to lapse, and the watch on the DHCP client to end
    report.absolute(f"Wake-ups in {IDLE_SECONDS} idle seconds", wake_ups(host), "", 0)

    host.stop_daemon()  # on one processor, its work on each record would count as the hook's
    lease = ["env", "interface=eth0", "reason=RENEW", "new_dhcp_lease_time=3600",
             f"new_geoconf_civic={FIGURE_5.hex(':')}", "LANG=C"]
    report("civicd-hook / true", probe(host, "process", HOOK, "dhclient", wrapper=lease), "us", 2)
    for mode, size in (("elements", 10), ("elements", 200), ("links", 2), ("links", 20)):
        report(f"{10 * size} / {size} {mode}", probe(host, mode, size), "us", 12)


def measure(report):
    with contextlib.closing(Host(roots.lab())) as host, \
            contextlib.closing(Network(roots.lab())) as network:
        measure_on(host, network, report)
