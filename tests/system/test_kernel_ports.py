"""Switch ports and access points on a real kernel, in a building whose DHCP gives no location."""

import pytest

from switches import lldpd_settings
from test_kernel import await_active, pull_cable, stack
from vm import MARKS, bssid

pytest_plugins = ["vm"]
pytestmark = MARKS


@pytest.fixture
def floors(vm):
    vm.add_floor(1)
    vm.add_floor(2)


def start_switch(vm, floor, city):
    vm.write(f"lldpd{floor}.conf", lldpd_settings(city, f"port{floor}", floor))
    vm.spawn(f"lldpd{floor}", f"ip netns exec floor{floor} lldpd -ddd -M 4 -I port{floor} "
             f"-u /run/lldpd{floor}.socket -O /run/lldpd{floor}.conf", ready="resume operations")


def neighbours(vm, floor):
    return vm.sh(f"lldpcli -u /run/lldpd{floor}.socket -f keyvalue show neighbors details")


def await_announcement(vm, floor):
    vm.sh(f"""heard() {{ lldpcli -u /run/lldpd{floor}.socket show neighbors details |
        grep 'Class I'; }}; await heard""")


def await_link(vm, interface):
    vm.sh(f"shown() {{ civicctl status | grep 'LLDP-MED on {interface}'; }}; await shown")
    assert len(vm.sh("civicctl list | grep ' lldp:'").split("lldp:")) == 2
    return vm.location()


def test_a_bond_fails_over_beneath_a_vlan(vm, floors):
    vm.start_daemon()
    top = stack(vm, "bond-vlan")
    vm.sh(f"ip address add 198.51.100.7/24 dev {top}")
    start_switch(vm, 1, "Oslo")
    start_switch(vm, 2, "Bergen")
    location = vm.await_city("Oslo")
    assert (location["interface"], location["switch_port"], location["warnings"]) == (
        top, "port1", [])
    await_announcement(vm, 1)
    assert "chassis" not in neighbours(vm, 2)

    pull_cable(vm)
    assert vm.city() != "Oslo"
    assert vm.await_city("Bergen")["switch_port"] == "port2"
    vm.set_carrier("eth1", True)
    await_active(vm, "eth1")
    assert vm.await_city("Oslo")["switch_port"] == "port1"


# Neither switch speaks LACP, so the bond takes each port for an aggregator, and uses the first.
AGGREGATES = {
    "team": """modprobe team_mode_activebackup; ip link add top type team
        teamnl top setoption mode activebackup; ip link set top up; civicctl list
        ip link set eth1 master top; ip link set eth2 master top
        teamnl top setoption activeport $(</sys/class/net/eth1/ifindex)""",
    "802.3ad": """modprobe bonding max_bonds=0; ip link add top up type bond mode 802.3ad miimon 100
        ip link set eth1 master top; await grep active /sys/class/net/eth1/bonding_slave/state
        ip link set eth2 master top""",
}


@pytest.mark.parametrize("kind", AGGREGATES)
def test_a_spare_port_neither_speaks_nor_is_believed(vm, floors, kind):
    vm.add_cards()
    vm.start_daemon()
    vm.sh(AGGREGATES[kind] + "\nip address add 192.0.2.7/24 dev top")
    start_switch(vm, 2, "Bergen")
    start_switch(vm, 1, "Oslo")
    await_announcement(vm, 1)
    location = await_link(vm, "top")
    assert (vm.city(), location["switch_port"], location["warnings"]) == ("Oslo", "port1", [])
    assert "chassis" not in neighbours(vm, 2)

    vm.set_carrier("eth1", False)
    if kind == "team":  # as teamd would
        vm.sh("teamnl top setoption activeport $(</sys/class/net/eth2/ifindex)")
    assert vm.city() != "Oslo"
    vm.sh("lldpcli -u /run/lldpd2.socket update")
    assert vm.await_city("Bergen")["switch_port"] == "port2"


def test_a_port_without_an_address_and_then_beneath_a_bridge_with_a_guest(vm, floors):
    vm.add_cards()
    vm.start_daemon()
    vm.sh("ip link set eth1 up")
    start_switch(vm, 1, "Oslo")
    assert vm.await_city("Oslo")["interface"] == "eth1"

    vm.sh("""ip netns add floor3; ip link add bridge0 up type bridge group_fwd_mask 0x4000
        ip link set eth1 master bridge0; ip address add 192.0.2.7/24 dev bridge0
        ip link add guest0 up master bridge0 type veth peer name port3 netns floor3
        ip -n floor3 link set port3 up""")
    start_switch(vm, 3, "Bergen")
    # The guest's frame has crossed the bridge once the switch has it.
    vm.sh("heard() { lldpcli -u /run/lldpd1.socket show neighbors | grep port3; }; await heard")
    assert await_link(vm, "bridge0")["switch_port"] == "port1" and vm.city() == "Oslo"


def test_a_xen_guests_port_is_not_taken_for_a_cable(vm, floors):
    """Only its fixed MAC address tells it from a card, so a card with that address stands in."""
    vm.add_cards()
    vm.sh("ip link set eth1 address fe:ff:ff:ff:ff:ff")
    vm.start_daemon()
    vm.sh("ip link set eth1 up; ip link set eth2 up")
    start_switch(vm, 1, "Oslo")
    start_switch(vm, 2, "Bergen")
    assert await_link(vm, "eth2")["warnings"] == [] and vm.city() == "Bergen"
    await_announcement(vm, 2)
    assert "chassis" not in neighbours(vm, 1)

    vm.sh("""ip link set eth2 down; ip link set eth1 down
        ip link set eth1 address 02:00:00:00:00:50; civicctl list; ip link set eth1 up""")
    assert vm.await_city("Oslo")["interface"] == "eth1"


def test_the_site_table_follows_a_laptop_across_roams(vm, floors):
    def assert_on(floor, location):
        assert (location["source"], location["access_point"]) == ("site", bssid(floor))
        assert f"Floor {floor}" in location["formatted"]
    vm.add_radios(keep_carrier=True)
    vm.write("/etc/civicd/site.csv", "bssid,country,city,floor\n"
             f"{bssid(1)},NO,Oslo,1\n{bssid(2)},NO,Bergen,2\n")
    vm.start_access_point(1)
    vm.join(1)
    vm.start_daemon()
    vm.lease("wlan0")
    assert_on(1, vm.await_city("Oslo"))
    vm.start_access_point(2)
    vm.roam(2)
    assert_on(2, vm.await_city("Bergen"))

    vm.stop("civicd")
    vm.start_daemon()
    assert_on(2, vm.location())
    vm.stop("civicd")
    vm.roam(1)
    vm.start_daemon()
    assert_on(1, vm.location())
    assert f"access point {bssid(1)}" in vm.sh("civicctl status")
