"""How long a host is without a location after a blip and after a move, with each DHCP client."""

import contextlib
import datetime
import re
import time

import roots
from host import Host
from network import (Network, dhclient, dhcpcd, network_manager, networkd,
                     request_in_dhclient_conf, udhcpc)
from samples import place

CARRIER_LOST = 1  # second
RUNS = 2


def dhclient_that_asks(host):
    request_in_dhclient_conf(host)
    return dhclient(host)


CLIENTS = {"dhclient": dhclient, "dhclient that asks": dhclient_that_asks, "dhcpcd": dhcpcd,
           "udhcpc": udhcpc, "networkd": networkd, "NetworkManager": network_manager}


def last_new_address(lines):
    """When the client put an address back that it had taken away, or 0."""
    deleted, added = False, 0
    for stamp, deletion in re.findall(r"^\[(.*?)\] (Deleted)?.*inet ", "\n".join(lines), re.M):
        if deleted and not deletion:
            added = datetime.datetime.fromisoformat(stamp + "+00:00").timestamp()
        deleted = bool(deletion)
    return added


def delay(host, watcher, monitor, port, old, new, city):
    """Seconds from the carrier, or from the client's address if that is later."""
    seen = len(monitor.lines)
    old.unplug(port)
    watcher.expect("error")
    time.sleep(CARRIER_LOST)
    if new is not old:
        old.ip_outside("link", "set", port, "netns", new.init)
    carrier = time.time()
    new.connect(port)
    watcher.expect(city)
    located = time.time()
    time.sleep(4)  # for the packet limit, and for a client that has yet to notice
    watcher.skip_output()
    address = last_new_address(monitor.lines[seen:])
    return located - max(carrier, address if address < located else 0)


def delays(client):
    """The worst blip, and the worst move. Both networks have the same subnet."""
    with contextlib.ExitStack() as stack:
        host, here, there = (stack.enter_context(contextlib.closing(kind(roots.lab())))
                             for kind in (Host, Network, Network))
        cities = {here: "Oslo", there: "Bergen"}
        for network, city in cities.items():
            network.dnsmasq(civic=place(city))
        port = here.plug(host)
        host.start_daemon()
        watcher, monitor = host.watch(), host.spawn("ip", "-4", "-tshort", "monitor", "address")
        client(host)
        watcher.expect("Oslo")
        blips, moves = [], []
        for _ in range(RUNS):
            blips.append(delay(host, watcher, monitor, port, here, here, cities[here]))
            moves.append(delay(host, watcher, monitor, port, here, there, cities[there]))
            here, there = there, here
        return max(blips), max(moves)


def measure(report):
    for name, client in CLIENTS.items():
        for event, seconds in zip(("Blip", "Move"), delays(client)):
            report.absolute(f"{event}, {name}", seconds, "s", 1.5)
