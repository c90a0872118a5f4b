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


def case(layers, move):
    return pytest.param(layers, move, id=f"{layers}-{move.__name__}")


@pytest.mark.parametrize("layers, move", [
    case("vlan", replug),
    case("macvlan", replug),
    case("bridge", replug),
    case("bridge-vlan", replug),
    case("bond", pull_cable),
    case("bond-vlan", pull_cable),
])
def test_a_stack_moves_with_its_cable(vm, floors, layers, move):
    settle_in_oslo(vm, stack(vm, layers))
    move(vm)
    vm.await_city("Bergen")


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


@pytest.mark.parametrize("state", ["mem"])
def test_a_sleep_without_logind(vm, state):
    """A veth keeps its carrier through the sleep, so nothing else gives it away."""
    vm.add_floor(1, OSLO)
    plug_in_a_veth(vm)
    settle_in_oslo(vm, "eth0")
    vm.serve(1, BERGEN)
    assert "Oslo" not in vm.suspend(state, then="civicctl get || (($? == 3))")
    vm.await_city("Bergen")
