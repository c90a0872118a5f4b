"""The package beside Debian's own units for dhcpcd and nftables, with their sandboxes."""

import re
import shutil

import pytest

import roots
from process import until
from samples import place
from test_package import SUITES, boot, packages, pytestmark  # noqa: F401
from test_reach import DEFAULT_DENY

OSLO = place("Oslo")


@pytest.fixture
def install(boot):  # noqa: F811
    def start(suite):
        system = boot(suite)
        shutil.copytree(roots.archives(suite, "dhcpcd nftables"), system.file("/peers-packages"))
        system.sh("DEBIAN_FRONTEND=noninteractive apt-get install -y /peers-packages/*.deb",
                  timeout=240)
        system.sh("echo nodev >>/etc/dhcpcd.conf")  # a container has no udev to wait for
        system.install(system.packages)
        return system
    return start


def await_lease(system):
    until(lambda: "192.0.2." in system.sh("ip -4 address show eth0"))


@pytest.mark.parametrize("suite", SUITES)
def test_the_hook_under_dhcpcds_unit(install, network, suite):
    network.dnsmasq(civic=OSLO)
    system = install(suite)
    system.configure("[Query]\nMode=off\n")
    # The unit's ProtectSystem=strict asks for this, but in a container /run stays writable.
    system.write("/etc/systemd/system/dhcpcd.service.d/run.conf", "[Service]\nReadOnlyPaths=/run\n")
    system.sh("cat /usr/share/civicd/dhcpcd.conf >>/etc/dhcpcd.conf")
    network.plug(system)
    system.reboot()
    await_lease(system)
    assert system.sh("systemctl is-active dhcpcd") == "active\n"
    system.await_city("Oslo")


def test_a_firewall_that_denies_by_default(install, network):
    network.dnsmasq(civic=OSLO)
    system = install(roots.HOST_SUITE)
    system.write("/etc/nftables.conf", DEFAULT_DENY + "\n")
    system.run("systemctl", "enable", "nftables")
    network.plug(system)
    system.reboot()
    await_lease(system)
    assert "policy drop" in system.sh("nft list ruleset")
    system.await_city("Oslo")
    report = system.sh("systemd-analyze security civicd")
    assert float(re.search(r"exposure level for civicd.service: (\S+)", report)[1]) <= 1.7
