"""An upgrade from the last release's own Debian packages, on a host that is in use."""

import pytest

import roots
from builds import VERSION, Builds, is_in_history
from container import Container
from host import as_user
from network import dhclient, request_in_dhclient_conf
from process import until
from samples import place
from telephony import DOMAIN, HOME, parts_of
from test_package import use_networkd
from wire import Line, request

COMMIT, RELEASED = "01e9073", "0.2.0"

pytestmark = [pytest.mark.container, pytest.mark.xdist_group("container"), pytest.mark.may_skip,
              pytest.mark.skipif(not is_in_history(COMMIT), reason=f"git's history lacks {COMMIT}")]

TABLE = "subnet,gateway-mac,country,city,street\n192.0.2.0/24,02:00:00:00:00:01,NO,Moss,Elm\n"
STORED = f"/etc/civicd/* {HOME}/.config/civicd/sip.conf"


@pytest.fixture
def builds(privileges, tmp_path_factory):
    return Builds(tmp_path_factory)


@pytest.fixture
def system(builds, machines, network):
    """With the release installed, on a network whose server gives Oslo."""
    released = builds.released(COMMIT)
    builds.debian(roots.HOST_SUITE)
    network.dnsmasq(civic=place("Oslo"))
    container = machines(Container(roots.HOST_SUITE))
    container.install(released, "civicd-sip")
    assert RELEASED in container.sh("civicd --version")
    network.plug(container)
    return container


def upgrade(system, builds):
    before = system.main_pid()
    system.sh("rm -r /packages")
    system.install(builds.debian(roots.HOST_SUITE), "civicd-sip")
    assert system.main_pid() not in (before, None)
    assert VERSION in system.sh("/proc/$(systemctl show --value -p MainPID civicd)/exe --version")
    assert system.sh("find /etc -name '*.dpkg-*'") == ""


def cities(system):
    return {located["source"]: element["value"] for located in system.candidates()
            for element in located["elements"] if element["name"] == "A3"}


def test_settings_stay_and_the_network_restates_the_location(system, builds, machines):
    use_networkd(system)
    system.configure("[Access]\nGroup=users, games\n")
    system.run("systemctl", "reload", "civicd")
    system.install_table(TABLE)
    system.run("civicctl", "set", "country=NO", "city=Bergen", "street=Bryggen")
    everywhere = {"manual": "Bergen", "dhcpv4": "Oslo", "site": "Moss"}
    until(lambda: cities(system) == everywhere)
    user, line = system.log_in("games", HOME), machines(Line(system))
    system.run(*user, "civicd-sip", "setup", "--provider", f"sip:{DOMAIN}:5060",
               "--listen", "127.0.0.1:5065", "--numbers", "4711")
    line.server.accept()[0].close()  # its check
    stored = system.sh(f"sha256sum {STORED}")

    upgrade(system, builds)
    assert system.city() == "Bergen"
    until(lambda: cities(system) == everywhere)
    assert system.sh(f"sha256sum {STORED}") == stored
    assert system.error_of("GetLocation", user=as_user("nobody", "users")) == ""
    assert "AccessDenied" in system.error_of("GetLocation", user=as_user("nobody", "civic"))

    system.run(*user, "systemctl", "--user", "restart", "civicd-sip")  # as NEWS says
    phone = line.connect()
    phone.send(request(uri=f"sip:4711@{DOMAIN}"))
    assert "Bergen" in parts_of(line.accept().receive())["location"]
    assert system.run(*user, "systemctl", "--user", "is-enabled", "civicd-sip", "civicd-notify",
                      check=False).stdout.split() == ["enabled", "disabled"]


def test_a_lease_that_cannot_be_asked_for_again_stays(system, builds, network):
    system.configure("[Query]\nMode=off\n")
    system.run("systemctl", "reload", "civicd")
    request_in_dhclient_conf(system)
    client = dhclient(system)
    expires = system.await_city("Oslo")["expires"]

    upgrade(system, builds)
    assert system.city() == "Oslo"
    assert system.location()["expires"] == pytest.approx(expires, abs=10**6)

    # The new hooks work where the old ones did.
    client.stop()
    network.dnsmasq(civic=place("Alta"))
    dhclient(system)
    system.await_city("Alta")
