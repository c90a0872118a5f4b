"""Measures each figure beside its baseline, on one processor. scripts/bench runs this."""

import contextlib
import io
import os
import re
import shutil
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))

import roots  # noqa: E402
from host import HOOK, Host, as_user  # noqa: E402
from network import Network, networkd  # noqa: E402
from paths import BUILD  # noqa: E402
from process import kilobytes, until  # noqa: E402
from samples import payload  # noqa: E402

POSTS, AIRPORT = "http://postsoftheworld.example.com/ns", "http://example.com/airport/5.0"
FIGURE_5 = payload("US", (0, "en-US"), (1, "CA"), *((40, value) for value in (
    f"{POSTS} lamp 2471", f"{POSTS} pylon AQ-374-4(c)", f"{AIRPORT} airport LAX",
    f"{AIRPORT} terminal Tom Bradley", f"{AIRPORT} concourse G", f"{AIRPORT} gate 36B")))
IDLE_SECONDS = 30


def ratio(name, figures, unit, limit):
    subject, baseline = figures
    return (name, f"{subject:.1f} {unit}", f"{baseline:.1f} {unit}", f"{subject / baseline:.2f}x",
            f"{limit}x", subject <= limit * baseline)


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
    subject, baseline = map(statistics.median, zip(*runs))
    return ("Address to Available", f"{subject:.2f} ms", f"{baseline:.2f} ms",
            f"+{subject - baseline:.2f} ms", "+10 ms", subject - baseline <= 10)


def memory(host):
    host.write("/etc/geoclue/geoclue.conf", "[agent]\nwhitelist=\n" + "".join(
        f"[{source}]\nenable=false\n" for source in ("3g", "cdma", "modem-gps", "wifi", "compass")))
    geoclue = host.spawn(*as_user("geoclue"), "/usr/libexec/geoclue")
    until(lambda: "GeoClue2" in host.sh("busctl list --acquired"))
    os.sync()  # or the pages of a program that was just built count as dirty
    resident = [kilobytes(process.pid, "Rss") / 1024 for process in (host.daemon, geoclue)]
    dirty = kilobytes(host.daemon.pid, "Private_Dirty")
    geoclue.stop()
    return [ratio("Resident memory", resident, "MB", 0.75),
            ("Private dirty memory", f"{dirty} kB", "", "", "1000 kB", dirty < 1000)]


def wake_ups(host):
    status = Path(f"/proc/{host.daemon.pid}/status")

    def switches():
        return sum(map(int, re.findall(r"ctxt_switches:\s+(\d+)", status.read_text())))
    before = switches()
    time.sleep(IDLE_SECONDS)
    count = switches() - before
    return (f"Wake-ups in {IDLE_SECONDS} idle seconds", str(count), "", "", "0", count == 0)


def measure(host, network):
    shutil.copy(BUILD / "tests/bench/.libs/probe", host.file("/probe"))
    network.kea(civic=FIGURE_5)
    port = network.plug(host)
    host.start_daemon()
    networkd(host)
    host.await_city("")

    rows = [arrival(host, network, port),
            ratio("GetPidfLo / Ping", probe(host, "calls"), "us", 1.5),
            *memory(host), wake_ups(host)]
    host.stop_daemon()  # on one processor, its work on each record would count as the hook's
    lease = ["env", "interface=eth0", "reason=RENEW", "new_dhcp_lease_time=3600",
             f"new_geoconf_civic={FIGURE_5.hex(':')}", "LANG=C"]
    rows.append(ratio("civicd-hook / true", probe(host, "process", HOOK, "dhclient", wrapper=lease),
                      "us", 2))
    for mode, size in (("elements", 10), ("elements", 200), ("links", 2), ("links", 20)):
        rows.append(ratio(f"{10 * size} / {size} {mode}", probe(host, mode, size), "us", 12))
    return rows


def main():
    root = roots.lab()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with contextlib.redirect_stdout(io.StringIO()), contextlib.closing(Host(root)) as host, \
            contextlib.closing(Network(root)) as network:
        rows = measure(host, network)
    for *cells, met in [("Figure", "civicd", "Baseline", "Result", "Limit", True), *rows]:
        print("{:30}{:>11}{:>11}{:>11}{:>9}".format(*cells) + ("" if met else "  MISSED"))
    return not all(row[-1] for row in rows)


if __name__ == "__main__":
    sys.exit(main())
