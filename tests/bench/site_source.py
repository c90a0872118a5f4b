"""What a large site table costs the daemon."""

import contextlib
import statistics

import roots
from daemon import install_probe, probe
from host import Host
from links import cost
from network import Network, static_address
from process import kilobytes
from samples import place
from site_table import table

OWN_ROW = "192.0.2.0/24,02:00:00:00:00:01,,,,,NO,,{},,,,\n"
RUNS = 5


def load(host, rows, city):
    """Returns the file's size."""
    text = table(rows) + OWN_ROW.format(city)
    host.write("/etc/site.csv", text)
    host.sh("mv /etc/site.csv /etc/civicd/site.csv")
    host.daemon.expect(f"has {rows + 1} rows")
    return len(text)


def longest_call(host, city):
    caller = host.spawn("/probe", "slowest", city)
    caller.expect("ready")
    load(host, 100_000, city)
    return float(caller.expect(r"^\d")) / 1000


def first_call(host):
    """From the start of a daemon that finds a large table, and has a location from a lease."""
    host.stop_daemon()
    host.lease(place("Bodø"))
    host.start_daemon()
    slowest = float(host.run("/probe", "slowest", "Bodø").stdout.split()[-1]) / 1000
    assert "rows" not in host.daemon.output, "the table was read too soon to tell"
    return slowest


def measure(report):
    with contextlib.closing(Host(roots.lab())) as host, \
            contextlib.closing(Network(roots.lab())) as network:
        install_probe(host)
        network.plug(host)
        static_address(host)
        host.start_daemon("[Query]\nMode=off\n")
        load(host, 0, "Oslo")
        host.await_city("Oslo")
        few = probe(host, "calls")

        runs = [[cost(host, lambda: load(host, rows, "Oslo")) for rows in (100_000, 10_000)]
                for _ in range(RUNS)]
        report("100,000 / 10,000 rows, load", [*map(statistics.median, zip(*runs))], "ms", 12)
        report.absolute("Longest call during a reload", statistics.median(
            longest_call(host, f"Bergen{run}") for run in range(RUNS)), "ms", 50)

        size = load(host, 100_000, "Oslo")
        many = probe(host, "calls")
        report("Private memory / the table's file",
               (kilobytes(host.daemon.pid, "Anonymous"), size / 1024), "kB", 2)
        # Each is set against its own Ping. The margin is for the noise that is left.
        report("GetPidfLo, 100,000 rows / 1", (many[0] / many[1] * few[1], few[0]), "us", 1.05)
        report.absolute("First call beside 100,000 unread rows",
                        statistics.median(first_call(host) for _ in range(RUNS)), "ms", 50)
