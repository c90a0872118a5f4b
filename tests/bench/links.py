"""What many links and many routes cost the daemon, in processor time."""

import contextlib
import statistics
from pathlib import Path

import roots
from host import Host
from samples import place

RUNS = 3


def batch(host, lines):
    host.run("ip", "-batch", "-", input="\n".join(lines) + "\n", timeout=600)


def cost(host, work):
    """In milliseconds. The daemon reads the kernel's events before it answers a call."""
    def spent():
        host.call("ListLocations")
        return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e6
    pid = host.daemon.pid
    before = spent()
    work()
    return spent() - before


@contextlib.contextmanager
def located_host():
    with contextlib.closing(Host(roots.lab())) as host:
        host.sh("""sysctl -qw net.ipv6.conf.default.disable_ipv6=1
            ip link add eth0 up type veth peer name far0; ip link set far0 up
            ip address add 192.0.2.50/24 dev eth0; ip route add default via 192.0.2.1""")
        yield host


def start(host):
    host.start_bus()
    host.lease(place("Oslo"))
    host.start_daemon()
    host.await_city("Oslo")


def appearing(count):
    """One by one, as containers start. In a batch the daemon would take many events at once."""
    with located_host() as host:
        start(host)
        return cost(host, lambda: host.sh(f"""for n in $(seq {count // 2}); do
            ip link add near$n up type veth peer name end$n; ip link set end$n up; done""",
                                          timeout=600))


def flapping(routes):
    with located_host() as host:
        batch(host, (f"route add 10.{n >> 16}.{n >> 8 & 255}.{n & 255} via 192.0.2.1"
                     for n in range(routes)))
        host.sh("""ip link add other up type veth peer name other-end; ip link set other-end up
            ip address add 198.51.100.50/24 dev other""")
        start(host)

        def flap():
            for state in 10 * ("down", "up"):
                host.sh(f"ip link set other {state}")
                host.call("ListLocations")
        return statistics.median(cost(host, flap) for _ in range(RUNS))


def measure(report):
    """Calls report(name, (subject, baseline), unit, limit) for each figure."""
    report("1000 / 100 links appearing",
           [statistics.median(appearing(count) for _ in range(RUNS)) for count in (1000, 100)],
           "ms", 12)
    report("Flaps, 100,000 / no routes", (flapping(100_000), flapping(0)), "ms", 1.5)
