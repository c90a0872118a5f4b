"""civicd's question looks like the client's own, and tells the network nothing more."""

import pytest

from host import Host, cities_seen
from network import (dhclient, dhcpcd, kea_options, networkd, request_in_dhclient_conf,
                     static_address, udhcpc)
from observe import link_status, messages, next_message, raw_sockets, warns
from process import until
from samples import place

OSLO, BERGEN, DEFAULT = place("Oslo"), place("Bergen"), place("Bodø")
TRAITS = {"dhcp-client-identifier": 61, "vendor-class-identifier": 60, "user-class": 77,
          "host-name": 12}


def serve_phones(network, code, civic, family=4, **keywords):
    """Whoever sends "phone" at the end of that option gets this place, and others the default."""
    return network.kea(family, civic=DEFAULT, **keywords, server={"client-classes": [
        {"name": "phones", "test": f"substring(option[{code}].hex, -5, all) == 'phone'",
         "option-data": kea_options(family, civic=civic)}]})


def dhclient_as_phone(host, trait):
    host.sh("sed -i /^send.host-name/d /etc/dhcp/dhclient.conf;"
            f"""echo 'send {trait} "phone";' >>/etc/dhcp/dhclient.conf""")
    client = dhclient(host)
    client.expect("^bound to")
    return client


@pytest.mark.parametrize("trait, code", TRAITS.items())
def test_a_refresh_asks_as_the_client_did(host, network, port, trait, code):
    serve_phones(network, code, OSLO)
    sniffer = network.peer("questions")
    request_in_dhclient_conf(host)
    host.start_daemon()
    dhclient_as_phone(host, trait)
    host.await_city("Oslo")
    watcher = host.watch()

    serve_phones(network, code, BERGEN)
    sniffer.skip_output()
    host.run("civicctl", "refresh")
    watcher.expect("Bergen|Bodø")
    assert cities_seen(watcher) == ["Oslo", "Bergen"]
    ours, theirs = next_message(sniffer, "inform"), messages(sniffer, "lease")[-1]
    for option in map(str, TRAITS.values()):
        assert ours["options"].get(option) == theirs["options"].get(option)


@pytest.mark.parametrize("family, code, start", [
    (4, 60, lambda host: udhcpc(host, 4, "-V", "phone")),
    (4, 60, lambda host: networkd(host, 4, "[DHCPv4]\nVendorClassIdentifier=phone\n")),
    (6, 15, lambda host: networkd(host, 6, "[DHCPv6]\nUserClass=phone\n")),
    (6, 16, lambda host: networkd(host, 6, "[DHCPv6]\nVendorClass=phone\n")),
], ids=["udhcpc", "networkd", "networkd-user-class-6", "networkd-vendor-class-6"])
def test_a_client_that_does_not_ask_gets_the_place_of_its_class(host, network, port, family, code,
                                                                start):
    serve_phones(network, code, OSLO, family)
    if family == 6:
        network.advertise()
    host.start_daemon()
    watcher = host.watch()
    start(host)
    # The kernel may take a router's advertisement, and civicd ask, before any client has spoken.
    assert "Oslo" in watcher.expect("A3" if family == 4 else "Oslo")


def test_the_hooks_answer_stands_where_civicd_missed_the_request(host, network, port):
    serve_phones(network, 60, OSLO)
    request_in_dhclient_conf(host)
    host.start_bus()
    dhclient_as_phone(host, "vendor-class-identifier")
    host.start_daemon()
    host.run("civicctl", "refresh", "--wait")
    assert host.city() == "Oslo" and warns(host.location(), "different location")


def test_a_real_change_arrives_where_civicd_missed_the_request(host, network, port):
    serve_phones(network, 60, OSLO, renew=4)
    request_in_dhclient_conf(host)
    host.start_bus()
    dhclient_as_phone(host, "vendor-class-identifier")
    host.start_daemon()
    watcher = host.watch()
    serve_phones(network, 60, BERGEN, renew=4)
    watcher.expect("Bergen")
    assert set(cities_seen(watcher)) == {"Oslo", "Bergen"}


def test_a_pools_place_is_not_replaced_by_the_subnets(host, network, port):
    """Kea gives a pool's options to leases only, however like the client's the question is."""
    network.kea(civic=DEFAULT, subnet={"pools": [
        {"pool": "192.0.2.100-192.0.2.199", "option-data": kea_options(4, civic=OSLO)}]})
    sniffer = network.peer("questions")
    request_in_dhclient_conf(host)
    host.start_daemon()
    watcher = host.watch()
    dhclient(host).expect("^bound to")
    next_message(sniffer, "inform")
    until(lambda: raw_sockets(host) == 0)
    assert host.location()["warnings"] == [] and "Bodø" not in cities_seen(watcher)

    host.stop_daemon()
    host.start_daemon()
    host.run("civicctl", "refresh", "--wait")
    assert host.city() == "Oslo" and warns(host.location(), "different location")


def test_a_restart_does_not_bring_back_what_a_refresh_replaced(host, network, port):
    network.kea(civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_daemon()
    dhclient(host).expect("^bound to")
    host.run("civicctl", "refresh", "--wait")
    server = network.kea(civic=BERGEN)
    host.run("civicctl", "refresh")
    host.await_city("Bergen")
    server.freeze()
    host.stop_daemon()
    host.start_daemon()
    assert host.city() is None
    server.thaw()
    host.await_city("Bergen")


def test_nothing_links_an_anonymous_hosts_addresses(host, network, port):
    network.dnsmasq(civic=OSLO)
    network.write("/etc/radvd.conf", "interface lan { AdvSendAdvert on; MinRtrAdvInterval 3;"
                  "MaxRtrAdvInterval 4; AdvDefaultLifetime 600; prefix 2001:db8::/64 {}; };")
    network.spawn("radvd", "--nodaemon", "--logmethod=stderr").expect("started")
    sniffer = network.peer("questions")
    host.start_daemon()
    identities = []
    for mac in ("02:11:11:11:11:11", "02:22:22:22:22:22"):
        host.sh(f"ip link set eth0 down; ip link set eth0 address {mac} up")
        manager = networkd(host, 4, "[DHCPv4]\nAnonymize=yes\n")
        host.await_city("Oslo")

        def sent(kind):
            return [each["options"] for each in messages(sniffer, kind) if each["mac"] == mac]
        until(lambda: sent("inform6"))
        identities.append({options.get(code) for kind, code in (
            ("inform6", "1"), ("inform", "61"), ("inform", "12")) for options in sent(kind)})
        manager.stop()
    assert messages(sniffer, "lease6") == []
    assert identities[0] & identities[1] <= {None}


@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_an_identity_stays_with_its_mac_address(host, network, port, new_network, daemon_is_down):
    network.kea(civic=OSLO)
    elsewhere = new_network()
    elsewhere.dnsmasq(civic=BERGEN)
    sniffer = elsewhere.peer("questions")
    host.start_daemon()
    client = dhclient_as_phone(host, "dhcp-client-identifier")
    host.await_city("Oslo")
    client.stop()
    if daemon_is_down:
        host.stop_daemon()
    network.unplug(port)
    host.sh("ip link set eth0 address 02:11:11:11:11:11")
    network.hand_over(port, elsewhere)
    if daemon_is_down:
        host.start_daemon()
    host.await_city("Bergen")
    next_message(sniffer, "inform")
    assert b"phone".hex() not in sniffer.output
    assert messages(sniffer, "lease") == []  # a DISCOVER or REQUEST could cost the host its lease


def test_a_neighbours_identity_is_not_ours(host, network, port, machines, lab_root):
    serve_phones(network, 60, BERGEN)
    static_address(host)
    host.start_daemon()
    host.await_city("Bodø")
    neighbour = machines(Host(lab_root, with_civicd=False))
    network.plug(neighbour)
    dhclient_as_phone(neighbour, "vendor-class-identifier")
    sniffer = network.peer("questions")
    host.run("civicctl", "refresh")
    assert "60" not in next_message(sniffer, "inform")["options"]


@pytest.mark.parametrize("client, identified", [
    (dhclient, True), (dhcpcd, True), (udhcpc, True), (static_address, False)])
def test_stock_dnsmasq_gives_no_warning(host, network, port, client, identified):
    """Stock dhclient sends no identifier, and civicd has seen that it does not."""
    network.dnsmasq(civic=OSLO)
    host.start_daemon()
    client(host)
    assert host.await_city("Oslo")["warnings"] == []
    assert link_status(host)["Identified"] == identified
