"""Only what the network has said in this stay counts. These hold the simulator to reality."""

import contextlib
import json
import os
import signal

import pytest

from host import cities_seen
from network import (dhclient, dhcpcd, kea_options, networkd, request_in_dhclient_conf,
                     static_address, udhcpc)
from observe import link_status, next_message, warns
from process import until
from relay import kea_subnet
from samples import place
from switches import BRIDGE, Switch, capabilities, frame, tlv
from test_moves import restart
from test_reach import ROUTINGS

OSLO, BERGEN = place("Oslo"), place("Bergen")
HOOKS_ONLY = "[Query]\nMode=off\n"
GATEWAY = "02:00:00:00:00:01"


def overflow(host):
    host.daemon.freeze()
    host.flood_netlink()
    host.daemon.thaw()
    host.daemon.expect("Missed some network events")


def city_once_settled(host):
    host.run("civicctl", "refresh", "--wait", check=False)
    return host.city()


def blip(network, port, host):
    network.unplug(port)
    host.await_city(None)
    network.connect(port)


def advertise(network, prefix):
    """So rarely that civicd has to ask."""
    network.write("/etc/radvd.conf", "interface lan { AdvSendAdvert on; MinRtrAdvInterval 400;"
                  f"MaxRtrAdvInterval 600; prefix {prefix} {{}}; }};")
    network.spawn("radvd", "--nodaemon", "--logmethod=stderr").expect("started")


@pytest.mark.parametrize("forget", [restart, overflow])
@pytest.mark.parametrize("subnet", ["8.8.4.0/24", "2001:4860:1::/64"])
def test_an_old_address_does_not_bring_its_row_back(host, new_network, subnet, forget):
    office, elsewhere = new_network(prefix="8.8.4"), new_network(prefix="198.51.100")
    port = office.plug(host)
    host.start_daemon()
    host.install_table(f"subnet,country,city,street\n{subnet},NO,Oslo,Storgata\n")
    if ":" in subnet:
        advertise(office, subnet)
        advertise(elsewhere, "2001:4860:2::/64")
    else:
        office.dnsmasq()
        dhclient(host)
    host.await_city("Oslo")
    office.hand_over(port, elsewhere)
    host.await_city(None)
    forget(host)
    assert subnet.split("/")[0].rstrip("0:") in host.sh("ip address show eth0")
    assert city_once_settled(host) is None


def test_a_prefix_from_before_the_start_is_asked_for(host, network, port):
    advertise(network, "2001:4860:1::/64")
    until(lambda: "2001:4860:1:" in host.sh("ip address show eth0 -tentative"))
    host.start_bus()
    host.install_table("subnet,country,city,street\n2001:4860:1::/64,NO,Oslo,Storgata\n")
    host.start_daemon()
    until(lambda: host.city() == "Oslo", timeout=10)


class Floors:
    """One Kea for both, and no router between. So a reply to an old address does arrive."""

    def __init__(self, network, port):
        self.network, self.port = network, port
        network.sh("""ip -4 address flush lan; ip address add 10.0.1.1/24 dev lan
            ip link add upstairs up type bridge; ip address add 10.0.2.1/24 dev upstairs
            ip link add idle master upstairs up type veth peer name idle-end
            ip link set idle-end arp off up""")
        until(lambda: "state UP" in network.sh("ip link show upstairs"))
        self.serve()

    def serve(self):
        self.server = self.network.kea(server={
            "interfaces-config": {"interfaces": ["lan", "upstairs"]}, "authoritative": False,
            "subnet4": [kea_subnet(1, 4, kea_options(4, civic=OSLO), **{"valid-lifetime": 7200}),
                        kea_subnet(2, 4, kea_options(4, civic=BERGEN))]})

    def go_upstairs(self, keep_carrier=False):
        if not keep_carrier:
            self.network.unplug(self.port)
        self.network.ip(f"link set {self.port} master upstairs up")


@pytest.fixture
def floors(network, port):
    return Floors(network, port)


@pytest.mark.parametrize("forget", [restart, overflow])
def test_an_old_address_does_not_fetch_its_place_again(host, floors, forget):
    host.start_daemon()
    manager = networkd(host)
    host.await_city("Oslo")
    manager.stop(signal.SIGKILL)  # so that the address stays
    floors.go_upstairs()
    host.await_city(None)
    forget(host)
    assert city_once_settled(host) != "Oslo"


def test_nor_does_one_without_a_lifetime_behind_another_switch(host, network, port, floors):
    switch = Switch(network, port)
    host.start_daemon()
    udhcpc(host)
    host.await_city("Oslo")
    switch.send(frame(capabilities(BRIDGE)))
    until(lambda: "SwitchId" in link_status(host))
    floors.go_upstairs(keep_carrier=True)
    switch.send(frame(capabilities(BRIDGE), switch="sw2"))
    until(lambda: link_status(host).get("SwitchId") != "sw1")
    assert city_once_settled(host) != "Oslo"


@pytest.mark.parametrize("keep_carrier", [False, True])
def test_a_new_lease_beside_an_old_and_longer_one(host, floors, keep_carrier):
    host.start_daemon()
    client = dhclient(host)
    host.await_city("Oslo")
    client.stop()
    floors.go_upstairs(keep_carrier)
    dhclient(host, 4, "-lf", "/run/other.leases").expect("^bound to 10.0.2.")
    assert "10.0.1." in host.sh("ip address show eth0")
    assert city_once_settled(host) == "Bergen"
    restart(host)
    assert city_once_settled(host) == "Bergen"


def test_a_desk_switch_that_goes_there_and_back(host, network, port):
    def arrive(city, name):
        network.dnsmasq(civic=place(city))
        switch.send(frame(capabilities(BRIDGE), switch=name))
        host.await_city(city)
    switch = Switch(network, port)
    static_address(host)
    host.start_daemon()
    arrive("Oslo", "sw1")
    until(lambda: "SwitchId" in link_status(host))
    arrive("Bergen", "sw2")
    arrive("Oslo", "sw1")


def test_an_unanswered_request_is_no_lease(host, network, floors):
    host.start_daemon()
    client = udhcpc(host)
    host.await_city("Oslo")
    floors.server.stop()
    floors.go_upstairs()
    host.await_city(None)
    until(lambda: "state UP" in host.sh("ip link show eth0"))
    client.send(signal.SIGUSR1)
    client.expect("broadcasting renew")
    client.freeze()
    floors.serve()
    assert city_once_settled(host) != "Oslo"
    client.thaw()


def test_a_stored_lease_is_no_lease(host, floors):
    host.write("/usr/bin/ping", "#!/bin/sh\n")  # as if the old router answered, which it would
    host.sh("chmod +x /usr/bin/ping; echo 'timeout 2; reboot 1;' >>/etc/dhcp/dhclient.conf")
    host.start_daemon()
    client = dhclient(host)
    client.expect("^bound to")
    host.await_city("Oslo")
    host.run("dhclient", "-x", "eth0")
    floors.server.stop()
    floors.go_upstairs()
    client = dhclient(host)
    client.expect("Trying recorded lease")
    client.expect("^bound")
    client.stop()
    floors.serve()
    assert "10.0.1." in host.sh("ip address show eth0") and city_once_settled(host) != "Oslo"


@pytest.mark.parametrize("client, hooks", [(dhclient, "/etc/dhcp/dhclient-exit-hooks.d"),
                                           (dhcpcd, "/usr/lib/dhcpcd/dhcpcd-hooks")])
def test_a_move_while_an_earlier_hook_runs(host, network, port, new_network, client, hooks):
    def open_gate(path):
        """Once a hook waits at it. Closing it lets that go on."""
        def attempt():
            with contextlib.suppress(OSError):
                return open(os.open(host.file(path), os.O_WRONLY | os.O_NONBLOCK), "w")
        return until(attempt)
    network.kea(civic=OSLO)
    request_in_dhclient_conf(host)
    host.sh("cat /usr/share/civicd/dhcpcd.conf >>/etc/dhcpcd.conf; echo noarp >>/etc/dhcpcd.conf;"
            "mkfifo /run/before /run/after")
    host.write(f"{hooks}/10-slow", '[ "$reason" != BOUND ] || cat /run/before\n')
    host.write(f"{hooks}/zz-last", '[ "$reason" != BOUND ] || cat /run/after\n')
    host.start_daemon(HOOKS_ONLY)
    client(host)
    with open_gate("/run/before"):
        network.hand_over(port, new_network())
        until(lambda: "state UP" in host.sh("ip link show eth0"))
    with open_gate("/run/after"):
        assert OSLO.hex() in host.sh("cat /run/civicd/leases/*") and host.city() is None


def reserve_desk(network, identifier):
    network.kea(civic=place("Bodø"), subnet={"reservations": [
        {"client-id": identifier, "option-data": kea_options(4, civic=OSLO)}]})


@pytest.mark.parametrize("daemon_is_first", [True, False])
def test_a_reserved_desk_after_a_blip(host, network, port, daemon_is_first):
    """dhclient says nothing then. A daemon that missed its request has the server's echo."""
    reserve_desk(network, "01:02:03")
    host.sh("echo 'send dhcp-client-identifier 1:2:3;' >>/etc/dhcp/dhclient.conf")
    host.start_bus()
    if daemon_is_first:
        host.start_daemon()
    dhclient(host).expect("^bound to")
    if not daemon_is_first:
        host.start_daemon()
    host.await_city("Oslo")
    watcher = host.watch()
    blip(network, port, host)
    watcher.expect("Oslo|Bodø")
    restart(host)
    assert city_once_settled(host) == "Oslo" and "Bodø" not in cities_seen(watcher)


def test_networkd_without_its_lease_file(host, network, port):
    """As from systemd 261. This one goes on writing it, so it is hidden from civicd alone."""
    network.kea(civic=OSLO)
    networkd(host).expect("DHCPv4 address")
    host.start_daemon(wrapper=["unshare", "--mount", "sh", "-ec",
                               'mount -t tmpfs tmpfs /run/systemd/netif/leases; exec "$@"', "sh"])
    assert warns(host.await_city("Oslo"), "client identifier is unknown")
    host.sh("networkctl reconfigure eth0")
    until(lambda: (host.location() or {}).get("warnings") == [])


@pytest.mark.parametrize("settings, outcome", [("", "Bergen"), (HOOKS_ONLY, None)])
def test_a_hook_that_cannot_write(host, network, port, settings, outcome):
    network.kea(renew=3, civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_daemon(settings)
    dhclient(host).expect("^bound to")
    host.await_city("Oslo")
    host.sh("mount --bind /run/civicd /run/civicd; mount -o remount,bind,ro /run/civicd")
    network.kea(renew=3, civic=BERGEN)
    host.await_city(outcome)
    assert outcome or "can it write in /run/civicd" in host.why()
    restart(host)
    assert city_once_settled(host) == outcome


def test_a_deleted_nexthop_takes_its_route_along(served):
    served.ip("""address add 192.0.2.50/24 dev eth0
        address add 198.51.100.50/24 dev eth1
        nexthop add id 7 via 192.0.2.1 dev eth0
        route add default nhid 7 metric 10
        route add default via 198.51.100.1 metric 20""")
    served.lease(OSLO)
    served.lease(BERGEN, interface="eth1")
    assert served.city() == "Oslo"
    served.ip("nexthop delete id 7")
    assert served.city() == "Bergen"


def test_the_same_address_with_another_prefix_length(host, network, port):
    network.dnsmasq(civic=OSLO)
    static_address(host)
    host.start_daemon()
    host.await_city("Oslo")
    host.ip("address add 192.0.2.50/23 dev eth0\naddress delete 192.0.2.50/24 dev eth0")
    assert city_once_settled(host) == "Oslo"


def test_a_static_subnet_that_is_swapped_beside_a_lease(served):
    served.reload(HOOKS_ONLY)
    served.ip("address add 192.0.2.50/24 dev eth0 valid_lft 3600 preferred_lft 3600\n"
              "address add 198.51.100.50/24 dev eth0")
    served.lease(OSLO)
    assert served.city() == "Oslo"
    served.ip("address delete 198.51.100.50/24 dev eth0\naddress add 203.0.113.50/24 dev eth0")
    assert served.city() == "Oslo"


@pytest.mark.parametrize("rows, city", [
    ("stack,Gi1/0/7,Oslo", "Oslo"), ("new,Gi1/0/7,Oslo", "Oslo"), ("old,Gi1/0/7,Oslo", None),
    ("old,Gi1/0/7,Oslo\nnew,Gi1/0/7,Oslo", "Oslo"), ("old,Gi1/0/7,Oslo\nnew,Gi1/0/7,Moss", None)])
def test_a_stack_that_changes_its_chassis_id(host, network, port, rows, city):
    switch = Switch(network, port)
    static_address(host)
    host.start_daemon(HOOKS_ONLY)
    host.install_table("switch,port,city,country,street\n"
                       + "".join(f"{row},NO,Storgata\n" for row in rows.splitlines()))
    for chassis in ("old", "new"):
        switch.send(frame(tlv(5, b"stack"), capabilities(BRIDGE), switch=chassis))
        until(lambda: link_status(host).get("SwitchId") == chassis)
    assert host.city() == city


@pytest.mark.parametrize("daemon_is_first", [True, False])
def test_a_gateway_that_a_vpn_hides(host, network, port, daemon_is_first):
    host.ip("address add 198.51.100.50/24 dev eth0")  # which is not the gateway's
    static_address(host)
    host.peer("tap", "tap0", "server")
    host.start_bus()
    host.install_table(
        f"subnet,gateway-mac,country,city,street\n192.0.2.0/24,{GATEWAY},NO,Oslo,Elm\n")
    if daemon_is_first:
        host.start_daemon()
    host.sh(ROUTINGS["replaced"])
    if daemon_is_first:
        host.ip("route delete 203.0.113.9")
        host.stop_daemon()
    host.start_daemon()
    assert city_once_settled(host) == "Oslo"
    assert json.loads(host.sh("civicctl doctor --format json"))["site_keys"]["eth0"] == {
        "subnet": "192.0.2.0/24", "gateway-mac": GATEWAY}


def test_a_caller_brings_a_request_forward(host, network, port):
    """Here civicd would give networkd five seconds to name its DUID."""
    network.dnsmasq(6, civic=OSLO)
    sniffer = network.peer("questions")
    networkd(host)
    host.await_link_local()
    host.start_daemon("[Log]\nLevel=debug\n")
    host.sh("ip -6 route add default via fe80::1 dev eth0")
    host.daemon.expect(r"dhcpv6\): idle -> asking")
    assert "Oslo" in str(host.call("GetLocation", "a{sv}", 1, "fresh", "t", 3000))
    next_message(sniffer, "inform6")
