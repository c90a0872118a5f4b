"""A site whose server is behind a relay, and knows a desk by its circuit ID."""

import time

import pytest

from host import cities_seen
from network import dhclient, dhcpcd, kea_options, request_in_dhclient_conf
from observe import warns
from process import until
from relay import Site, dhcpd_subnet, dnsmasq_range, kea_subnet
from samples import place

HOOKS_ONLY = "[Query]\nMode=off\n"


@pytest.fixture
def site(machines, lab_root):
    return machines(Site(lab_root))


def serve(site, server, desks, default=None, renew=1800, lifetime=3600):
    """Gives each port in desks its city, and anyone else the default."""
    desks = {port: place(city) for port, city in desks.items()}
    default = default and place(default)
    if server == "kea":
        # A subnet's option would outrank a class's, so the default is global.
        classes = [{"name": port, "test": f"relay4[1].hex == '{port}'",
                    "option-data": kea_options(4, civic=option)} for port, option in desks.items()]
        return site.kea({
            "renew-timer": renew, "valid-lifetime": lifetime,
            "subnet4": [kea_subnet(1), kea_subnet(2)],
            "option-data": kea_options(4, civic=default),
            **({"client-classes": classes} if classes else {})})
    if server == "dnsmasq":
        return site.dnsmasq(
            f"{dnsmasq_range(1)}{dnsmasq_range(2)}dhcp-authoritative\n"
            f"dhcp-option=option:T1,{renew}\n"
            + (f"dhcp-option=99,{default.hex(':')}\n" if default else "")
            + "".join(f"dhcp-circuitid=set:{port},{port}\n"
                      f"dhcp-option=tag:{port},99,{option.hex(':')}\n"
                      for port, option in desks.items()))
    # With stash-agent-options, dhcpd would remember the circuit ID for renewals.
    return site.dhcpd(
        f"authoritative; option dhcp-renewal-time {renew};\n"
        f"stash-agent-options false; min-lease-time 1; default-lease-time {lifetime};\n"
        + (f"option geoconf-civic {default.hex(':')};\n" if default else "")
        + "".join(f'if option agent.circuit-id = "{port}" '
                  f"{{ option geoconf-civic {option.hex(':')}; }}\n"
                  for port, option in desks.items())
        + dhcpd_subnet(1) + dhcpd_subnet(2))


@pytest.mark.parametrize("server", ["kea", "dhcpd", "dnsmasq"])
def test_from_desk_to_desk(host, site, server):
    """dnsmasq answers a DHCPINFORM through the relay, which passes it on addressed to 0.0.0.0."""
    serve(site, server, {"desk1a": "Oslo", "desk1b": "Bergen"}, "Bodø")
    cable = site.plug(host, "desk1a")
    host.start_daemon()
    dhclient(host)
    host.await_city("Oslo")
    site.move(cable, "desk1b")
    host.await_city("Bergen")


@pytest.mark.parametrize("server", ["kea", "dhcpd", "dnsmasq"])
def test_a_floor_through_the_dhcpv6_relay(host, site, server):
    oslo = place("Oslo")
    if server == "kea":
        site.kea({"subnet6": [kea_subnet(1, 6), kea_subnet(2, 6, kea_options(6, civic=oslo))]}, 6)
    elif server == "dnsmasq":
        site.dnsmasq(f"{dnsmasq_range(1, 6)}{dnsmasq_range(2, 6)}"
                     f"dhcp-option=tag:floor2,option6:36,{oslo.hex(':')}", 6)
    else:
        site.dhcpd("option dhcp6.civic code 36 = string;" + dhcpd_subnet(1, 6)
                   + dhcpd_subnet(2, 6, f"option dhcp6.civic {oslo.hex(':')};"), 6)
    site.plug(host, "desk2a")
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    dhclient(host, 6)
    assert host.await_city("Oslo")["source"] == "dhcpv6"


def sit_down_in_oslo(host, site, client=dhclient, settings=""):
    """With a client that asks for the location itself. Returns a watcher."""
    site.plug(host, "desk1a")
    request_in_dhclient_conf(host)
    host.sh("cat /usr/share/civicd/dhcpcd.conf >>/etc/dhcpcd.conf; echo noarp >>/etc/dhcpcd.conf")
    host.start_daemon(settings)
    watcher = host.watch()
    client(host)
    watcher.expect("Oslo")
    return watcher


def await_renewals(log, count):
    log.skip_output()
    for _ in range(count):
        log.expect("DHCP4_LEASE_ALLOC|DHCPREQUEST")


def cities_since_oslo(watcher):
    """A change in the warnings alone is no new place."""
    seen = cities_seen(watcher)
    return [city for before, city in zip([None, *seen], seen) if city != before]


@pytest.mark.parametrize("server, default, client", [
    ("kea", "Bodø", dhclient), ("kea", None, dhclient), ("dhcpd", "Bodø", dhclient),
    ("dhcpd", None, dhclient), ("kea", "Bodø", dhcpcd)])
@pytest.mark.waits
def test_renewals_without_option_82_keep_the_desk(host, site, server, default, client):
    log = serve(site, server, {"desk1a": "Oslo"}, default, renew=4, lifetime=20)
    watcher = sit_down_in_oslo(host, site, client)
    first_lease_ends = time.monotonic() + 20
    while time.monotonic() < first_lease_ends:
        await_renewals(log, 1)
        assert cities_since_oslo(watcher) == ["Oslo"]
    assert host.location()["warnings"] == []


@pytest.mark.parametrize("server", ["kea", "dhcpd"])
def test_a_change_that_the_relay_confirms_counts(host, site, server):
    serve(site, server, {"desk1a": "Oslo"}, "Bodø", renew=4)
    watcher = sit_down_in_oslo(host, site)
    serve(site, server, {"desk1a": "Bergen"}, "Bodø", renew=4)
    assert "Bergen" in watcher.expect("Bergen|Bodø")
    serve(site, server, {}, renew=4)
    assert "not offered" in watcher.expect("error")
    assert cities_since_oslo(watcher) == ["Oslo", "Bergen", None]


def test_the_desk_stands_while_nothing_confirms_the_change(host, site):
    log = serve(site, "kea", {"desk1a": "Oslo"}, "Bodø", renew=4)
    watcher = sit_down_in_oslo(host, site)
    site.relay.stop()
    await_renewals(log, 3)
    assert cities_since_oslo(watcher) == ["Oslo"]


def test_a_restart_does_not_turn_the_desk_into_the_default(host, site):
    log = serve(site, "kea", {"desk1a": "Oslo"}, "Bodø", renew=4)
    sit_down_in_oslo(host, site)
    host.stop_daemon()
    await_renewals(log, 2)
    host.start_daemon()
    assert host.city() != "Bodø"
    host.await_city("Oslo")


def test_a_change_that_civicd_may_not_confirm_counts_with_a_warning(host, site):
    serve(site, "kea", {"desk1a": "Oslo"}, "Bodø", renew=4)
    sit_down_in_oslo(host, site, settings=HOOKS_ONLY)
    assert warns(host.await_city("Bodø"), "not confirmed")


def shared_network(**where):
    """Floor 1 has two subnets, and leases come from the second. Floor 2 is apart from them."""
    def located(number, city, **more):
        return kea_subnet(number, options=kea_options(4, civic=place(city)), **more)
    return {"subnet4": [located(2, "Bergen")], "shared-networks": [
        {"name": "first-floor", "subnet4": [located(1, "Bodø", pools=[]), located(101, "Oslo")],
         **where}]}


def follow_from_the_second_subnet(host, move):
    host.start_daemon()
    watcher = host.watch()
    client = dhclient(host)
    client.expect("^bound to 10.0.101.")
    assert "Oslo" in watcher.expect("A3")

    move()  # which dhclient does not notice, so the host keeps its old address
    host.run("civicctl", "refresh", "--wait", check=False, timeout=60)
    assert host.city() != "Oslo"
    client.stop()
    dhclient(host)
    watcher.expect("Bergen")
    assert cities_since_oslo(watcher) == ["Oslo", None, "Bergen"]


def test_the_second_subnet_of_a_shared_network(host, site):
    site.sh("ip address add 10.0.101.1/24 dev floor1")
    site.kea(shared_network(relay={"ip-addresses": ["10.0.1.1"]}))
    cable = site.plug(host, "desk1a")
    follow_from_the_second_subnet(host, lambda: site.move(cable, "desk2a"))


def test_the_second_subnet_with_the_server_on_both_floors(host, network, port):
    """With no router in between, an answer for the old address does reach the new floor."""
    network.sh("""ip -4 address flush lan; ip address add 10.0.1.1/24 dev lan
        ip address add 10.0.101.1/24 dev lan
        ip link add upstairs up type bridge; ip address add 10.0.2.1/24 dev upstairs
        ip link add idle master upstairs up type veth peer name idle-end
        ip link set idle-end arp off up""")
    until(lambda: "state UP" in network.sh("ip link show upstairs"))
    network.kea(server={"interfaces-config": {"interfaces": ["lan/10.0.1.1", "upstairs"]},
                        **shared_network(interface="lan")})
    follow_from_the_second_subnet(host, lambda: network.sh(
        f"ip link set {port} down; ip link set {port} master upstairs up"))
