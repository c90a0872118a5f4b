"""Moves that only a real kernel shows. Each starts in Oslo, on floor 1, and ends in Bergen."""

import pytest

from host import HOOK
from samples import place
from vm import MARKS

pytest_plugins = ["vm"]
pytestmark = MARKS

OSLO, BERGEN = place("Oslo"), place("Bergen")
HOOKS_ONLY = "[Query]\nMode=off\n"


@pytest.fixture
def floors(vm):
    vm.add_floor(1, OSLO)
    vm.add_floor(2, BERGEN)


def await_active(vm, card):
    vm.sh(f"await grep {card} /sys/class/net/bond0/bonding/active_slave")


def stack(vm, layers, monitor="miimon 100"):
    """Builds the layers from the cards upwards, and returns the name of the top one."""
    vm.add_cards()
    # Or a card answers ARP for its macvlan.
    vm.sh("echo 1 >/proc/sys/net/ipv4/conf/all/arp_ignore")
    lower = "eth1"
    for layer in layers.split("-"):
        vm.sh({
            "bond": f"""modprobe bonding max_bonds=0
                ip link add bond0 up type bond mode active-backup {monitor}
                ip link set eth1 master bond0; ip link set eth2 master bond0
                ip link set bond0 type bond primary eth1""",
            "vlan": f"ip link set {lower} up; ip link add vlan0 up link {lower} type vlan id 7",
            "macvlan": f"ip link set {lower} up; ip link add macvlan0 up link {lower} type macvlan",
            # A guest's port keeps the bridge's carrier up.
            "bridge": f"""ip link add bridge0 up type bridge; ip link set {lower} master bridge0 up
                ip netns add guest; ip link add guest0 up master bridge0 type veth peer netns guest
                ip -n guest link set veth0 up"""}[layer])
        if layer == "bond":
            await_active(vm, "eth1")
        lower = layer + "0"
    return lower


def settle_in_oslo(vm, interface, settings=""):
    vm.start_daemon(settings)
    vm.lease(interface)
    assert vm.await_city("Oslo")["interface"] == interface


def replug(vm):
    vm.set_carrier("eth1", False)
    vm.sh("ip -n floor1 link set port1 netns floor2; ip -n floor2 link set port1 master lan up")
    vm.set_carrier("eth1", True)


def pull_cable(vm):
    vm.set_carrier("eth1", False)
    await_active(vm, "eth2")


def switch_by_hand(vm):
    vm.sh("ip link set bond0 type bond active_slave eth2")


def case(layers, move):
    return pytest.param(layers, move, id=f"{layers}-{move.__name__}")


@pytest.mark.parametrize("layers, move", [
    case("vlan", replug),
    case("macvlan", replug),
    case("bridge", replug),
    case("bridge-vlan", replug),
    case("bond", pull_cable),
    case("bond-vlan", pull_cable),
    case("bridge-vlan-macvlan", replug),
    case("bond-bridge", pull_cable),
    case("bond-vlan-bridge", pull_cable),
    case("bond", switch_by_hand),
])
def test_a_stack_moves_with_its_cable(vm, floors, layers, move):
    settle_in_oslo(vm, stack(vm, layers))
    move(vm)
    vm.await_city("Bergen")


def test_a_bond_whose_arp_monitor_finds_the_uplink_dead(vm, floors):
    # On a silent floor 2 the backup port would count as down, and the bond's own carrier drop.
    vm.spawn("chatter", "ip netns exec floor2 ping -q -i 0.2 192.0.2.255")
    settle_in_oslo(vm, stack(vm, "bond", "arp_interval 1000 arp_ip_target 192.0.2.1"))
    await_active(vm, "eth1")
    vm.sh("ip -n floor1 link set port1 down")
    await_active(vm, "eth2")
    vm.await_city("Bergen")


def test_a_bond_that_returns_to_its_primary_after_a_delay(vm, floors):
    bond = stack(vm, "bond", "miimon 100 updelay 5000")
    vm.set_carrier("eth2", False)
    vm.sh("""await grep down /sys/class/net/eth2/bonding_slave/mii_status
        ip link set bond0 type bond primary eth2""")
    settle_in_oslo(vm, bond)
    vm.set_carrier("eth2", True)
    await_active(vm, "eth2")
    vm.await_city("Bergen")


def test_a_failover_while_the_daemon_is_stopped(vm, floors):
    settle_in_oslo(vm, stack(vm, "bond-vlan-bridge"), HOOKS_ONLY)
    vm.stop("civicd")
    vm.start_daemon(HOOKS_ONLY)
    assert vm.city() == "Oslo"
    vm.stop("civicd")
    switch_by_hand(vm)
    vm.start_daemon(HOOKS_ONLY)
    assert vm.city() is None


WPA2 = "wpa=2 rsn_pairwise=CCMP wpa_passphrase=test-only"
SECURITY = {
    "open": ("", "key_mgmt=NONE"),
    "wpa2": (f"{WPA2} wpa_key_mgmt=WPA-PSK", 'key_mgmt=WPA-PSK psk="test-only"'),
    "fast-transition": (f"{WPA2} wpa_key_mgmt=FT-PSK mobility_domain=a1b2 ft_psk_generate_local=1",
                        'key_mgmt=FT-PSK psk="test-only"')}


def join_in_oslo(vm, security="open", settings=""):
    access_point, station = SECURITY[security]
    vm.start_access_point(1, access_point)
    vm.join(1, station)
    settle_in_oslo(vm, "wlan0", settings)
    vm.start_access_point(2, access_point)


@pytest.mark.parametrize("security", SECURITY)
def test_a_roam(vm, floors, security):
    vm.add_radios()
    join_in_oslo(vm, security)
    for floor, city in ((2, "Bergen"), (1, "Oslo")):
        vm.roam(floor)
        vm.await_city(city)


@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_a_roam_that_keeps_the_carrier(vm, floors, daemon_is_down):
    vm.add_radios(keep_carrier=True)
    join_in_oslo(vm)
    count = vm.sh("cat /sys/class/net/wlan0/carrier_changes")
    if daemon_is_down:
        vm.stop("civicd")
    vm.roam(2)
    assert vm.sh("cat /sys/class/net/wlan0/carrier_changes") == count
    if daemon_is_down:
        vm.start_daemon()
    assert vm.city() != "Oslo"
    vm.await_city("Bergen")


def plug_in_a_veth(vm):
    vm.sh("""ip link add eth0 up type veth peer port0 netns floor1
        ip -n floor1 link set port0 master lan up""")


def hook_says_bergen(vm, interface):
    vm.sh(f"interface={interface} reason=BOUND new_dhcp_lease_time=3600 "
          f"new_geoconf_civic={BERGEN.hex(':')} {HOOK} dhclient")


def test_wireguard_with_the_default_route(vm):
    vm.add_floor(1, OSLO)
    plug_in_a_veth(vm)
    settle_in_oslo(vm, "eth0")
    vm.sh("""ip link add wg0 up type wireguard; ip address add 10.8.0.2/24 dev wg0
        ip route replace default dev wg0""")
    hook_says_bergen(vm, "wg0")
    assert vm.city() == "Oslo"


@pytest.mark.parametrize("upper", [
    "ip link add top up type bridge; ip link set vx0 master top",
    "ip link add vx0.7 link vx0 up type vlan id 7; ip link add top link vx0.7 up type macvlan",
    "modprobe bonding max_bonds=0; ip link add top up mtu 1300 type bond mode 1 miimon 100;"
    "ip link set vx0 down; ip link set vx0 master top"], ids=["bridge", "vlan-macvlan", "bond"])
def test_a_stack_on_a_tunnel(vm, upper):
    vm.sh(f"""ip link add wg0 up type wireguard; ip address add 10.8.0.2/24 dev wg0
        ip link add vx0 up type vxlan id 7 dstport 4789 remote 10.8.0.1 dev wg0
        {upper}; await grep 1 /sys/class/net/top/carrier""")
    vm.start_daemon()
    hook_says_bergen(vm, "top")
    assert vm.city() is None
    assert "a tunnel" in vm.sh("civicctl list")


@pytest.mark.parametrize("state", ["mem", "freeze"])
def test_a_sleep_without_logind(vm, state):
    """A veth keeps its carrier through the sleep, so nothing else gives it away."""
    vm.add_floor(1, OSLO)
    plug_in_a_veth(vm)
    settle_in_oslo(vm, "eth0")
    vm.serve(1, BERGEN)
    assert "Oslo" not in vm.suspend(state, then="civicctl get || (($? == 3))")
    vm.await_city("Bergen")


def test_an_s2idle_while_the_daemon_is_stopped(vm):
    vm.add_floor(1, OSLO)
    plug_in_a_veth(vm)
    settle_in_oslo(vm, "eth0", HOOKS_ONLY)
    vm.stop("civicd")
    vm.suspend("freeze", then="true")
    vm.start_daemon(HOOKS_ONLY)
    assert vm.city() is None
