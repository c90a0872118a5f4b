"""Remembered places on a real kernel: a home with a mesh, and a VPN."""

import pytest

from vm import MARKS, bssid

pytest_plugins = ["vm"]
pytestmark = MARKS

HERE = "civicctl here --name Home"


@pytest.mark.parametrize("keep_carrier", [False, True])
def test_a_mesh(vm, keep_carrier):
    """The two floors have one subnet and one gateway."""
    vm.sh("mkdir -p /var/lib/civicd; mount -t tmpfs -o mode=777 tmpfs /var/lib/civicd")
    vm.add_floor(1)
    vm.add_floor(2)
    vm.add_radios(keep_carrier)
    vm.start_access_point(1)
    vm.join(1)
    vm.start_daemon()
    vm.lease("wlan0")
    assert bssid(1) in vm.sh(f"{HERE} country=NO city=Oslo street=Storgata number=7")
    vm.start_access_point(2)
    vm.roam(2)
    vm.sh("asks() { civicctl doctor | grep 'not this access point'; }; await asks")
    assert vm.city() is None
    vm.roam(1)
    assert vm.await_city("Oslo")["access_point"] == bssid(1)

    vm.sh(f"{HERE} --whole-network")
    vm.sh("""ip link add wg0 up type wireguard; ip address add 10.8.0.2/24 dev wg0
        ip route replace default dev wg0""")
    vm.roam(2)
    assert vm.await_city("Oslo")["access_point"] == bssid(2)

    # The same access point, behind another router.
    vm.sh("ip -n floor1 link set lan address 02:00:00:00:ff:02")
    vm.roam(1)
    vm.sh("asked() { civicctl doctor | grep 'Next step: run \"civicctl here\"'; }; await asked")
    assert vm.city() is None
    vm.sh("civicctl forget Home")
