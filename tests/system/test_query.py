"""civicd's own questions: who it says it is, what it believes, and how often it asks."""

import pytest

from host import cities_seen
from network import (dhclient, kea_options, network_manager, networkd, request_in_dhclient_conf,
                     static_address)
from observe import raw_sockets
from process import until
from samples import padded, place

OSLO, BERGEN = place("Oslo"), place("Bergen")
DEBUG = "[Log]\nLevel=debug\n"


def static(host, family):
    if family == 4:
        static_address(host)
    else:
        host.await_link_local()
        host.sh("ip -6 route add default via fe80::1 dev eth0")


def times(sniffer):
    return [float(line.split()[1]) for line in sniffer.lines[1:]]


@pytest.mark.parametrize("manager", [networkd, network_manager])
@pytest.mark.parametrize("family, key", [(4, "client-id"), (6, "duid")])
def test_a_reservation_by_the_managers_identifier(host, network, port, manager, family, key):
    # The identifier comes from the server's own log, not from where civicd looks for it.
    log = network.kea(family, civic=OSLO)
    network.advertise()
    process = manager(host, family)
    identifier = log.expect("LEASE_ALLOC").split("cid=[" if family == 4 else "duid=[")[1]
    process.stop()
    host.sh("ip address flush eth0 scope global; ip -6 route flush default")

    network.kea(family, civic=OSLO, subnet={"reservations": [
        {key: identifier.split("]")[0], "option-data": kea_options(family, civic=BERGEN)}]})
    host.start_daemon()
    watcher = host.watch()
    manager(host, family)
    assert host.await_city("Bergen")["warnings"] == []
    assert "Oslo" not in cities_seen(watcher)


@pytest.mark.parametrize("family, key, setting", [(4, "client-id", "ClientIdentifier"),
                                                  (6, "duid", "DUID")])
def test_an_unknown_identifier_can_be_set(host, network, port, family, key, setting):
    network.kea(family, civic=OSLO, subnet={"reservations": [
        {key: "00:04:aa:bb", "option-data": kea_options(family, civic=BERGEN)}]})
    static(host, family)
    host.start_daemon()
    assert host.await_city("Oslo")["warnings"] == []
    assert f"set {setting}= under [Link eth0]" in host.sh("civicctl doctor")
    host.reload(f"[Link eth0]\n{setting}=00:04:aa:bb\n")
    assert host.await_city("Bergen")["warnings"] == []


def test_a_location_for_the_switch_port_behind_a_relay(host, network, port, new_network):
    core = new_network(prefix="198.51.100")
    core.plug(network, "uplink")
    network.sh("ip address add 198.51.100.2/24 dev uplink; sysctl -qw net.ipv4.ip_forward=1")
    core.sh("ip route add 192.0.2.0/24 via 198.51.100.2")
    core.kea(subnet={"subnet": "192.0.2.0/24", "pools": [{"pool": "192.0.2.100-192.0.2.199"}],
                     "option-data": [{"name": "routers", "data": "192.0.2.1"}]},
             server={"client-classes": [{"name": "port", "test": "relay4[1].hex == 'lan'",
                                         "option-data": kea_options(4, civic=BERGEN)}]})
    network.spawn("dhcrelay", "-4", "-d", "-a", "-id", "lan", "-iu", "uplink",
                  "198.51.100.1").expect("Socket/fallback")
    host.start_daemon()
    networkd(host)
    assert host.await_city("Bergen")["warnings"] == []


@pytest.mark.parametrize("server, family", [("kea", 4), ("kea", 6), ("dhcpd", 4)])
def test_a_thousand_bytes_under_networkd(host, network, port, server, family):
    option = padded("Oslo", 1000)
    if server == "kea":
        network.kea(family, civic=option)
    else:
        network.dhcpd(family, f"option geoconf-civic {option.hex(':')};")
    network.advertise()
    host.start_daemon()
    networkd(host, family)
    assert host.await_city("Oslo")["payload"] == option.hex()


@pytest.mark.parametrize("family", [4, 6])
def test_a_renewal_brings_a_change_and_the_lease_ends_it(host, network, port, family):
    network.kea(family, renew=3, lifetime=30, civic=OSLO)
    if family == 6:
        network.advertise()
    host.start_daemon()
    manager = networkd(host, family)
    host.await_city("Oslo")
    network.kea(family, renew=3, lifetime=30, civic=BERGEN)
    location = host.await_city("Bergen")
    assert 0 < location["expires"] - location["received"] <= 30_000_000
    network.kea(family, renew=3, lifetime=30)
    assert "not offered" in host.await_city(None)["error"]
    if family == 4:  # in DHCPv6 the router's default route is reason enough to ask
        network.kea(family, renew=3, lifetime=30, civic=OSLO)
        host.await_city("Oslo")
        manager.stop()
        assert "no lease" in host.await_city(None)["error"]


@pytest.mark.parametrize("family", [4, 6])
def test_a_truncated_foreign_or_malformed_reply_changes_nothing(host, network, port, family):
    responder = network.peer("responder", family)
    static(host, family)
    responder.tell(f"good:{OSLO.hex()}")
    host.start_daemon(DEBUG)
    host.await_city("Oslo")
    watcher = host.watch()

    bad = ["cut", "overrun", "nak", "other-transaction", "other-client"]
    responder.tell(" ".join(f"{kind}:{BERGEN.hex()}" for kind in bad))
    responder.tell(f"good: good:{place('Bodø').hex()}")  # an empty reply first, as behind a relay
    host.run("civicctl", "refresh")
    watcher.expect("Bodø")
    assert cities_seen(watcher) == ["Oslo", "Bodø"]
    # The one with another transaction is not so much as read.
    assert host.daemon.output.count("ignoring a packet") == len(bad) - 1

    responder.tell(f"good:{OSLO[:-1].hex()}")
    host.run("civicctl", "refresh")
    assert "malformed" in watcher.expect("error")


@pytest.mark.parametrize("family, kind, warnings", [(4, "overload", 0), (6, "twice", 1)])
def test_parts_are_joined_in_dhcpv4_only(host, network, port, family, kind, warnings):
    network.peer("responder", family).tell(f"{kind}:{OSLO.hex()}")
    static(host, family)
    host.start_daemon()
    location = host.await_city("Oslo")
    assert (location["payload"], len(location["warnings"])) == (OSLO.hex(), warnings)


@pytest.mark.waits
def test_silence_means_backing_off(host, network, port):
    sniffer = network.peer("sniff")
    static_address(host)
    host.start_daemon()
    inform = bytes.fromhex(sniffer.expect("^v4").split()[2])
    assert inform[16:20] == b"\xff" * 4 and b"\x39\x02\x05\xc0" in inform[268:]
    assert "still asking" in host.why() and raw_sockets(host) == 1
    assert host.sh("ss -Hlun") == ""

    until(lambda: "no DHCP server answered" in host.why(), timeout=60)
    sent = times(sniffer)
    assert len(sent) == 6 and raw_sockets(host) == 0
    assert all(b - a > 0.8 * 2**n for n, (a, b) in enumerate(zip(sent, sent[1:])))
    assert "authoritative" in host.sh("civicctl doctor eth0")
    assert len(host.daemon.lines) == 2


@pytest.mark.parametrize("abuse", ["refresh", "flap"])
def test_nothing_makes_it_flood_the_network(host, network, port, abuse):
    network.dnsmasq(civic=OSLO)
    sniffer = network.peer("sniff")
    static_address(host)
    host.start_daemon("[Link eth0]\nClientIdentifier=01:02\n")
    if abuse == "refresh":
        caller = host.peer("caller")
        caller.tell("refresh 5000")
        caller.expect("done", timeout=300)
    else:
        network.sh(f"for n in $(seq 100); do ip link set {port} down; ip link set {port} up; done")
    network.dnsmasq(civic=BERGEN)
    host.run("civicctl", "refresh")
    host.await_city("Bergen")  # put off, but not dropped
    sent = times(sniffer)
    assert len(sent) <= 7 + (sent[-1] - sent[0]) / 3


def test_it_asks_only_where_it_should(host, network, port):
    network.dnsmasq(civic=OSLO)
    host.sh("ip address add 192.0.2.50/24 dev eth0")
    daemon = host.start_daemon(DEBUG)
    assert "no lease" in host.why()

    host.lease(BERGEN)
    host.sh("ip route add default via 192.0.2.1")
    assert host.city() == "Bergen"

    host.reload(DEBUG + "[Query]\nMode=off\n")
    host.lease(None, reason="RELEASE")
    assert "Mode=off" in host.run("civicctl", "refresh").stderr
    host.stop_daemon()
    assert "asking" not in daemon.output

    daemon = host.start_daemon(DEBUG + "[Query]\nMode=manual\n")
    assert host.location() is None and "asking" not in daemon.output
    host.run("civicctl", "refresh", "eth0")
    host.await_city("Oslo")
    assert "No such interface" in host.run("civicctl", "refresh", "eth9", check=False).stderr


def test_renewals_of_a_client_that_does_not_ask_withdraw_nothing(host, network, port):
    network.kea(renew=2, civic=OSLO)
    host.start_daemon()
    client = dhclient(host)
    host.await_city("Oslo")
    watcher = host.watch()
    for _ in range(3):
        client.expect("^bound to")
    assert cities_seen(watcher) == ["Oslo"]


def test_without_the_capability_hooks_still_work(host, network, port):
    network.dnsmasq(civic=OSLO)
    host.start_daemon(capable=False)
    client = dhclient(host)
    client.expect("^bound to")
    assert 'include "/etc/dhcp/civicd.conf";' in host.sh("civicctl doctor")
    client.stop()
    request_in_dhclient_conf(host)
    dhclient(host)
    host.await_city("Oslo")
    assert "Asked: yes, by the client" in host.sh("civicctl doctor")
    host.reload("")
    assert host.daemon.output.count("CAP_NET_RAW") == 1


def test_doctor_points_at_the_server(host, network, port):
    network.dnsmasq()
    host.start_daemon()
    networkd(host)
    until(lambda: "not offered" in host.why())
    shown = host.sh("civicctl doctor eth0").splitlines()
    assert shown[0] == "    Verdict: no location: eth0 (dhcpv4): not offered by the DHCP server"
    assert shown[3:8] == [
        "eth0, DHCPv4", "     Client: systemd-networkd", "      Asked: yes, by civicd",
        "     Result: not offered by the DHCP server",
        '  Next step: have the server send option 99; "civicctl encode --format dnsmasq|kea|dhcpd '
        'country=..." writes its configuration']


def test_it_asks_again_when_logind_reports_a_resume(host, network, port):
    network.dnsmasq(civic=OSLO)
    static_address(host)
    host.start_daemon()
    host.await_city("Oslo")
    network.dnsmasq(civic=BERGEN)
    host.run("python3", "-c", """import dbus, dbus.lowlevel
bus = dbus.SystemBus()
bus.request_name("org.freedesktop.login1")
woke = dbus.lowlevel.SignalMessage(
    "/org/freedesktop/login1", "org.freedesktop.login1.Manager", "PrepareForSleep")
woke.append(False)
bus.send_message(woke)
bus.get_name_owner("org.freedesktop.login1")""")
    host.await_city("Bergen")
