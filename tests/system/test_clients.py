"""Real DHCP clients against real servers. docs/networks.md has these results as a table."""

import json
import signal

import pytest

from host import cities_seen
from network import dhclient, dhcpcd, network_manager, networkd, request_in_dhclient_conf, udhcpc
from observe import raw_sockets
from process import until
from samples import (HARBOUR, HARBOUR_ELEMENTS, assert_valid, coordinates, elements_of, example,
                     example_bytes, labels, padded, payload, place)

OSLO, BERGEN = place("Oslo"), place("Bergen")
HOOKS_ONLY = "[Query]\nMode=off\n"
UDHCPC_FLAGS = ("-O", "99", "-s", "/usr/libexec/civicd/udhcpc-script")
CLIENTS = {dhclient: "dhclient", dhcpcd: "dhcpcd", udhcpc: "udhcpc", networkd: "systemd-networkd",
           network_manager: "NetworkManager"}
RENEWED = {("dnsmasq", 4): "DHCPREQUEST", ("dnsmasq", 6): "DHCPRENEW",
           ("kea", 4): "DHCP4_LEASE_ALLOC", ("kea", 6): "DHCP6_LEASE_RENEW"}


@pytest.mark.parametrize("client, server, family", [
    pytest.param(client, server, family,
                 marks=[pytest.mark.waits] if (server, family) == ("dnsmasq", 6) else [])
    for client in CLIENTS for server in ("dnsmasq", "kea")
    for family in (4, 6) if (client, family) != (udhcpc, 6)])
def test_stock_client(host, network, port, client, server, family):
    log = getattr(network, server)(family, renew=4, civic=HARBOUR, lost=labels("example.org"),
                                   geoloc=coordinates(69.65, 18.96))
    if family == 6:
        network.advertise()
    host.start_daemon()
    process = client(host, family)

    location = host.await_city("Tromsø")
    assert (location["source"], location["lost_server"]) == (f"dhcpv{family}", "example.org")
    assert location["latitude"] == pytest.approx(69.65)
    assert elements_of(host.call("GetPidfLo", "a{sv}", 0)) == HARBOUR_ELEMENTS
    assert location["warnings"] == []
    # A router advertisement is enough for civicd to ask, so the client may not have started yet.
    named = f"eth0, DHCPv{family}\n     Client: {CLIENTS[client]}\n"
    until(lambda: named in host.sh("civicctl doctor"))

    # The client renews with our questions in between, and keeps its lease.
    def leased():
        return host.sh(f"ip -{family} -brief address show eth0 scope global").split()[2:3]
    address, generation = until(leased), host.property("Generation")
    log.skip_output()
    for _ in range(1 if (server, family) == ("dnsmasq", 6) else 2):
        host.run("civicctl", "refresh")
        if client is udhcpc:
            # It ignores the server's renewal time, and drops its lease if told to renew twice.
            process.expect("lease of .* obtained")
            process.send(signal.SIGUSR1)
        log.expect(RENEWED[server, family], timeout=90)
    assert (leased(), host.property("Generation")) == (address, generation)


@pytest.mark.parametrize("family", [4, 6])
def test_dhclient_from_lease_to_release(host, network, port, family):
    network.kea(family, renew=2, civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    watcher = host.watch()
    dhclient(host, family)
    watcher.expect("Oslo")
    received = host.location()["received"]
    until(lambda: host.location()["received"] > received)

    for option, news in ((BERGEN, "Bergen"), (None, "not offered"), (OSLO, "Oslo")):
        network.kea(family, renew=2, civic=option)
        watcher.expect(news)
    host.run("dhclient", f"-{family}", "-r", "eth0")
    watcher.expect("released")
    assert cities_seen(watcher) == [None, "Oslo", "Bergen", None, "Oslo", None]


@pytest.mark.parametrize("family", [4, 6])
def test_a_lease_from_before_the_daemon_expires(host, network, port, family):
    network.kea(family, lifetime=12, civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_bus()
    client = dhclient(host, family)
    until(lambda: "state=bound" in host.sh("cat /run/civicd/leases/*", check=False))
    client.stop()  # SIGTERM runs no hook
    host.start_daemon(HOOKS_ONLY)
    assert host.city() == "Oslo"
    assert "expired" in host.await_city(None)["error"]


def test_stateless_dhclient(host, network, port):
    network.dnsmasq(6, civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    dhclient(host, 6, "-S")
    location = host.await_city("Oslo")
    assert location["expires"] - location["received"] == 3660_000_000


@pytest.mark.parametrize("server, family", [("kea", 4), ("dnsmasq", 6)])
def test_rfc6848_figure_5_arrives_whole(host, network, port, server, family):
    getattr(network, server)(family, civic=example_bytes("rfc6848-fig4.hex"))
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    dhclient(host, family)
    assert len(host.await_city("")["payload"]) == 2 * 302
    xml = host.call("GetPidfLo", "a{sv}", 0)
    assert elements_of(xml) == elements_of(example("rfc6848-fig4.xml").read_text())
    assert_valid(xml)


@pytest.mark.parametrize("family", [4, 6])
def test_dhcpcd_with_the_shipped_definitions(host, network, port, family):
    network.kea(family, civic=padded("Oslo", 600), lost=labels("example.org"))
    network.advertise()
    host.sh("cat /usr/share/civicd/dhcpcd.conf >>/etc/dhcpcd.conf")
    host.start_daemon(HOOKS_ONLY)
    dhcpcd(host, family)
    location = host.await_city("Oslo")
    assert (location["payload"], location["lost_server"]) == (
        padded("Oslo", 600).hex(), "example.org")


def test_udhcpc_with_the_shipped_script(host, network, port):
    network.dnsmasq(civic=OSLO)
    host.start_daemon(HOOKS_ONLY)
    client = udhcpc(host, 4, *UDHCPC_FLAGS)
    assert host.await_city("Oslo")["warnings"] == []
    assert "192.0.2." in host.sh("ip address show eth0")
    client.send(signal.SIGUSR2)
    host.await_city(None)


# udhcpc loses what dhcpd spills into the file field. Here that is exactly the last element.
CUT = padded("Oslo", 280)
WHOLE = CUT + payload("", (28, "Room 12"))[1:]


def test_an_address_that_udhcpc_may_have_cut_is_flagged_and_completed(host, network, port):
    server = network.dhcpd(4, f"option geoconf-civic {WHOLE.hex(':')};")
    host.start_daemon(HOOKS_ONLY)
    client = udhcpc(host, 4, *UDHCPC_FLAGS)
    location = host.await_city("Oslo")
    assert location["payload"] == CUT.hex() and "may have cut" in location["warnings"][0]

    host.reload("")
    until(lambda: host.location()["payload"] == WHOLE.hex())
    assert "may have cut" not in str(host.location()["warnings"])

    generation = host.property("Generation")
    server.expect("DHCPINFORM")
    client.send(signal.SIGUSR1)
    server.expect("DHCPREQUEST")
    server.expect("DHCPINFORM")
    until(lambda: raw_sockets(host) == 0)
    assert host.property("Generation") == generation


def test_udhcpc_never_cuts_an_address_unnoticed(host, network, port):
    """Where it cuts depends on the other options."""
    cut_sizes = set()
    for servers in (1, 8, 25, 40):
        network.dhcpd(4, f"""option geoconf-civic {WHOLE.hex(":")}; option domain-name "a.example";
            option domain-name-servers {", ".join(["192.0.2.1"] * servers)};""")
        host.run("udhcpc", "-f", "-q", "-n", "-i", "eth0", *UDHCPC_FLAGS)
        record = dict(line.split("=") for line in
                      host.sh("grep = /run/civicd/leases/eth0.dhcpv4").splitlines())
        assert record["may-be-cut"] == "yes" and WHOLE.hex().startswith(record["civic"])
        cut_sizes.add(len(record["civic"]))
    assert len(cut_sizes) == 4


def test_an_answer_for_someone_else_completes_nothing(host, network, port):
    """civicd has missed udhcpc's vendor class, so its own question gets the subnet's address."""
    server = network.dhcpd(4, f"""if exists vendor-class-identifier {{
        option geoconf-civic {WHOLE.hex(":")}; }} else {{
        option geoconf-civic {BERGEN.hex(":")}; }}""")
    host.start_daemon(HOOKS_ONLY)
    udhcpc(host, 4, *UDHCPC_FLAGS)
    host.await_city("Oslo")
    host.reload("")
    server.expect("DHCPINFORM")
    until(lambda: raw_sockets(host) == 0)
    assert host.city() == "Oslo" and "may have cut" in host.location()["warnings"][0]


def test_networkd_dispatcher_asks_in_manual_mode(host, network, port):
    network.dnsmasq(civic=OSLO)
    host.start_daemon("[Query]\nMode=manual\n")
    networkd(host).expect("DHCPv4 address")
    until(lambda: "not asked" in host.why())
    host.sh("ln -s /usr/libexec/civicd/networkd-dispatcher-hook "
            "/etc/networkd-dispatcher/routable.d/civicd")
    host.spawn("networkd-dispatcher", "--run-startup-triggers")
    host.await_city("Oslo")


@pytest.mark.parametrize("client", [dhclient, dhcpcd])
def test_dhcpv6_confirm_does_not_bring_the_old_place_back(host, network, port, client):
    network.kea(6, civic=OSLO)
    network.advertise()
    request_in_dhclient_conf(host)
    host.sh("cat /usr/share/civicd/dhcpcd.conf >>/etc/dhcpcd.conf")
    host.start_daemon()
    process = client(host, 6)
    until(lambda: "civic=" in host.sh("cat /run/civicd/leases/*6", check=False))
    until(lambda: host.sh("grep -ls lease6 /var/lib/dhcp/* || ls /var/lib/dhcpcd/*6", check=False))
    process.kill_with_helpers()  # dhcpcd 9.4 sometimes hangs on SIGTERM

    network.unplug(port)
    host.await_city(None)
    watcher = host.watch()
    network.kea(6, civic=BERGEN)
    network.connect(port)
    hook_ran = host.file("/run/hook-ran")
    for directory in ("/etc/dhcp/dhclient-exit-hooks.d", "/usr/lib/dhcpcd/dhcpcd-hooks"):
        host.write(f"{directory}/zz", 'case $reason in BOUND6|REBOOT6) '
                   'echo "$new_dhcp6_geoconf_civic" >/run/hook-ran; esac\n')
    client(host, 6).expect("(?i)confirm")
    replayed = until(lambda: hook_ran.exists() and hook_ran.read_text())
    assert "Oslo" in host.run("civicctl", "decode", input=replayed).stdout
    host.await_city("Bergen")
    assert "Oslo" not in cities_seen(watcher)


@pytest.mark.parametrize("family", [4, 6])
@pytest.mark.parametrize("server", ["dnsmasq", "kea", "dhcpd"])
def test_generated_configuration_comes_back(host, network, port, server, family):
    largest = {("dnsmasq", 4): 255, ("dnsmasq", 6): 334}.get((server, family), 700)
    pairs = [*HARBOUR_ELEMENTS, "lang=nb"]
    while missing := largest - len(host.run("civicctl", "encode", *pairs).stdout) // 2:
        pairs.insert(-1, "{urn:x}y=" + "z" * (missing - 10 if missing < 250 else 200))
    lines = host.run("civicctl", "encode", "--format", server, *["-6"][:family == 6], *pairs,
                     "latitude=69.65", "longitude=18.96").stdout
    if server == "kea":
        network.kea(family, server=json.loads("{" + lines + "}"))
    elif server == "dnsmasq":
        network.dnsmasq(family, extra=lines)
    else:
        network.dhcpd(family, lines)

    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    dhclient(host, family)
    assert host.await_city("Tromsø")["latitude"] == pytest.approx(69.65)
    assert elements_of(host.call("GetPidfLo", "a{sv}", 0)) == pairs[:-1]
