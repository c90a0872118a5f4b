"""The answer arrives from a late server, through a firewall, and beside a VPN."""

import time

import pytest

from host import cities_seen
from network import dhclient, networkd, static_address
from observe import link_status, messages, next_message
from process import until
from samples import place

OSLO, BERGEN = place("Oslo"), place("Bergen")
DEFAULT_DENY = """table inet filter { chain input { type filter hook input priority 0; policy drop;
    iif lo accept; ct state established,related accept; }; }"""


@pytest.mark.waits
def test_a_server_that_is_50_seconds_late(host, network, port):
    static_address(host)
    host.start_bus()
    host.lease(BERGEN)
    network.unplug(port)
    sniffer = network.peer("questions")
    host.start_daemon()
    network.connect(port)
    start = next_message(sniffer, "inform")["time"]
    time.sleep(start + 50 - time.monotonic())
    state, reason = link_status(host)["State"], host.why()

    network.dnsmasq(civic=OSLO)
    host.watch().expect("Oslo", timeout=60)
    assert state == "unanswered" and "link down" not in reason
    until(lambda: messages(sniffer, "inform")[-1]["time"] - start > 50)  # the one that was answered
    sent = [message["time"] - start for message in messages(sniffer, "inform")]
    assert 7 <= len(sent) <= 10
    assert all(then - waited <= 1.1 * waited + 2 for waited, then in zip(sent, sent[1:]))


def test_a_server_without_the_option_is_not_asked_again(host, network, port):
    network.dnsmasq()
    sniffer = network.peer("questions")
    static_address(host)
    host.start_daemon()
    until(lambda: link_status(host)["State"] == "not-offered")
    asked = len(messages(sniffer, "inform"))
    time.sleep(8)  # in which silence would have brought three more
    assert len(messages(sniffer, "inform")) == asked


@pytest.mark.parametrize("server, client", [("dnsmasq", dhclient), ("kea", networkd)])
def test_a_firewall_that_denies_by_default(host, network, port, server, client):
    getattr(network, server)(civic=OSLO)
    host.run("nft", "-f", "-", input=DEFAULT_DENY)
    host.start_daemon()
    client(host)
    until(lambda: host.sh("ip -4 address show eth0"))
    host.await_city("Oslo")


def test_a_macvlans_reply_that_arrives_on_its_card(host, network, port):
    """By default the card answers ARP for the macvlan's address too. Here it has won that race."""
    network.dnsmasq(civic=OSLO)
    host.sh("ip link add upper link eth0 up type macvlan mode bridge")
    card = host.sh("cat /sys/class/net/eth0/address").strip()
    network.sh(f"ip neighbour add 192.0.2.50 lladdr {card} dev lan")
    static_address(host, "upper")
    host.start_daemon()
    assert host.await_city("Oslo")["interface"] == "upper"


VPN = "ip address add 10.8.0.2/24 dev tap0; ip link set tap0 up; ip link set server up;"
ROUTINGS = {
    "replaced": VPN + """ip route add 203.0.113.9 via 192.0.2.1; ip route delete default
        ip route add default via 10.8.0.1""",
    "outranked": VPN + """ip route add default via 10.8.0.1 table 100; ip rule add table 100
        sysctl -qw net.ipv4.conf.all.rp_filter=1""",
    "another-table": """ip route add default via 192.0.2.1 table 100; ip route delete default
        ip rule add from 192.0.2.50 table 100""",
}


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_static_host_whose_default_route_goes_elsewhere(host, network, port, routing):
    network.dnsmasq(civic=OSLO)
    static_address(host)
    host.peer("tap", "tap0", "server")
    host.start_daemon()
    host.await_city("Oslo")
    watcher = host.watch()
    host.sh(ROUTINGS[routing])
    assert host.city() == "Oslo"

    network.dnsmasq(civic=BERGEN)
    host.run("civicctl", "refresh")
    watcher.expect("Bergen")
    assert cities_seen(watcher) == ["Oslo", "Bergen"]
    host.stop_daemon()
    host.start_daemon()
    host.await_city("Bergen")


def test_a_default_route_in_another_table_for_dhcpv6(host, network, port):
    network.dnsmasq(6, civic=OSLO)
    host.await_link_local()
    host.sh("ip -6 route add default via fe80::1 dev eth0 table 100")
    host.start_daemon()
    host.await_city("Oslo")
