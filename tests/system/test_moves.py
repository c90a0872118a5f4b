"""Signs of a move other than the carrier, and that a stay which has ended stays ended."""

import signal

import pytest

from host import cities_seen
from network import dhclient, kea_options, request_in_dhclient_conf
from observe import link_status
from process import until
from relay import Site, kea_subnet
from samples import place

OSLO, BERGEN = place("Oslo"), place("Bergen")
HOOKS_ONLY = "[Query]\nMode=off\n"


def add(address, preferred=3600):
    return (f"ip address replace {address} dev eth0 valid_lft 3600 preferred_lft {preferred}"
            + (" nodad;" if ":" in address else ";"))


def remove(address):
    return f"ip address delete {address} dev eth0;"


def lease(host, family, civic):
    if family == 4:
        host.lease(civic)
    else:
        host.hook("dhclient", interface="eth0", reason="BOUND6", new_max_life=3600,
                  requested_dhcp6_geoconf_civic=1, new_dhcp6_geoconf_civic=civic.hex(":"))


def restart(host):
    """Without a chance to save anything."""
    host.stop_daemon(signal.SIGKILL)
    host.start_daemon()


OLD4, NEW4 = "192.0.2.50/24", "198.51.100.50/24"
OLD6, NEW6 = "2001:db8:1::50/64", "2001:db8:2::50/64"
# The family whose record has to end is the one in which nothing happens.
MOVES = {
    "subnet": (6, remove(OLD4) + add(NEW4)),
    "subnet-added-first": (6, add(NEW4) + remove(OLD4)),
    "prefix": (4, remove(OLD6) + add(NEW6)),
    "prefix-deprecated": (4, add(NEW6) + add(OLD6, preferred=0)),
}
NO_MOVES = {
    "second-prefix": add(NEW6),
    "second-prefix-gone-again": add(NEW6) + remove(NEW6),
    "second-subnet": add(NEW4),
    "temporary-address": add("2001:db8:1::abcd/64") + add(OLD6, preferred=0),
    "another-address-in-the-subnet": remove(OLD4) + add("192.0.2.51/24"),
    "renewal": add(OLD4) + add(OLD6),
}


@pytest.fixture
def addressed(served):
    served.reload(HOOKS_ONLY)
    served.sh(add(OLD4) + add(OLD6))
    return served


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_a_new_network_ends_the_stay_for_both_families(addressed, move, daemon_is_down):
    family, commands = MOVES[move]
    lease(addressed, family, OSLO)
    assert addressed.city() == "Oslo"
    if daemon_is_down:
        addressed.stop_daemon()
    addressed.sh(commands)
    if daemon_is_down:
        addressed.start_daemon()
    assert addressed.city() is None

    # The old numbers may be those of yet another network.
    addressed.sh("ip address flush eth0 scope global;" + add(OLD4) + add(OLD6))
    restart(addressed)
    assert addressed.city() is None
    lease(addressed, family, BERGEN)
    assert addressed.city() == "Bergen"


@pytest.mark.parametrize("change", NO_MOVES)
def test_what_is_no_move(addressed, change):
    lease(addressed, 6, OSLO)
    assert addressed.city() == "Oslo"
    addressed.sh(NO_MOVES[change])
    assert addressed.city() == "Oslo"
    restart(addressed)
    assert addressed.city() == "Oslo"


@pytest.mark.parametrize("family, first, second", [(4, OLD4, OLD6), (6, OLD6, OLD4)])
def test_the_other_familys_first_address_is_no_move(served, family, first, second):
    served.reload(HOOKS_ONLY)
    served.sh(add(first))
    lease(served, family, OSLO)
    assert served.city() == "Oslo"
    served.sh(add(second))
    assert served.city() == "Oslo"


@pytest.mark.parametrize("hooked", [False, True])
def test_a_port_that_is_put_into_another_network(host, machines, lab_root, hooked):
    """Only DHCPv6 has the location, and only the DHCPv4 client notices the move."""
    site = machines(Site(lab_root))
    site.kea({"subnet4": [kea_subnet(1), kea_subnet(2)]})
    site.kea({"subnet6": [kea_subnet(1, 6, kea_options(6, civic=OSLO)),
                          kea_subnet(2, 6, kea_options(6, civic=BERGEN))]}, 6)
    cable = site.plug(host, "desk1a")
    if hooked:
        request_in_dhclient_conf(host)
    host.start_daemon()
    client = dhclient(host, 4)
    client.expect("^bound to 10.0.1.")
    dhclient(host, 6).expect("Bound to lease")
    host.await_city("Oslo")

    site.patch(cable, "desk2a")
    client.stop()
    dhclient(host, 4).expect("^bound to 10.0.2.")
    assert host.city() != "Oslo"
    assert host.await_city("Bergen")["source"] == "dhcpv6"


def test_the_lease_that_shows_the_move_belongs_to_the_new_stay(host, network, port):
    network.kea(civic=OSLO)
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    client = dhclient(host)
    host.await_city("Oslo")
    client.stop()
    network.sh("ip -4 address flush lan; ip address add 198.51.100.1/24 dev lan")
    network.prefix = "198.51.100"
    network.kea(civic=BERGEN, subnet={"id": 2})
    watcher = host.watch()
    dhclient(host).expect("^bound to 198.51.100.")
    assert host.city() == "Bergen"
    assert "Oslo" not in cities_seen(watcher)[1:]
    restart(host)
    assert host.city() == "Bergen"


@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_a_link_made_again_with_the_same_index_and_count(served, daemon_is_down):
    numbers = "cat /sys/class/net/eth0/ifindex /sys/class/net/eth0/carrier_changes"
    before = served.sh(numbers).split()
    served.lease(OSLO)
    assert served.city() == "Oslo"
    if daemon_is_down:
        served.stop_daemon()
    served.sh(f"ip link delete eth0; ip link add eth0 index {before[0]} up type veth peer far0;"
              "ip link set far0 up")
    until(lambda: "state UP" in served.sh("ip link show eth0"))
    assert served.sh(numbers).split() == before
    if not daemon_is_down:
        assert served.city() is None
        served.stop_daemon(signal.SIGKILL)
    served.start_daemon()
    assert served.city() is None
    served.lease(BERGEN)
    assert served.city() == "Bergen"


def test_a_link_set_down_and_up_by_a_driver_that_does_not_count_it(served):
    served.sh("ip link add card link eth0 up type macvlan")
    count = served.sh("cat /sys/class/net/card/carrier_changes")
    served.lease(OSLO, interface="card")
    assert served.city() == "Oslo"
    served.sh("ip link set card down; ip link set card up")
    assert served.sh("cat /sys/class/net/card/carrier_changes") == count
    assert served.city() is None
    restart(served)
    assert served.city() is None
    served.lease(BERGEN, interface="card")
    restart(served)
    assert served.city() == "Bergen"


BRIDGE = "ip link add top up type bridge;"
OVER_TUNNELS = {
    "bridge": BRIDGE + "ip link set tap0 master top",
    "bridge-with-a-guest": BRIDGE + "ip link set tap0 master top; ip link set eth1 master top",
    "macvlan": "ip link add top link tap0 up type macvlan",
    "macvlan-bridge-vxlan": """ip link add br0 up type bridge
        ip link add vx0 master br0 up type vxlan id 7 dstport 4789 remote 192.0.2.9 dev eth0
        ip link add top link br0 up type macvlan""",
}


@pytest.mark.parametrize("layers", OVER_TUNNELS)
def test_a_link_whose_only_way_out_is_a_tunnel(served, layers):
    served.peer("tap", "tap0", "server")
    served.sh("ip link set tap0 up; ip link set server up;" + OVER_TUNNELS[layers])
    until(lambda: "LOWER_UP" in served.sh("ip link show top"))
    served.lease(OSLO, interface="top")
    assert served.city() is None
    assert link_status(served, "top")["State"] == "tunnel"
    served.reload("[Links]\nAllowTunnels=top\n")
    assert served.city() == "Oslo"


def test_a_bridge_with_a_card_and_a_virtual_machine_is_no_tunnel(served):
    served.peer("tap", "tap0", "guest")
    served.sh(BRIDGE + "ip link add card link eth0 master top up type macvlan")
    until(lambda: "state UP" in served.sh("ip link show top"))
    served.lease(OSLO, interface="top")
    served.sh("ip link set tap0 master top up")
    assert served.city() == "Oslo"
