"""Debian 12's and 13's GeoClue with its stock settings, beside the package under real systemd."""

import json
import re
import shutil
import signal

import pytest

import roots
from host import as_user
from paths import SOURCE
from process import until
from samples import coordinates, place
from test_package import boot, packages  # noqa: F401

DEMOS = "/usr/libexec/geoclue-2.0/demos"
WHERE_AM_I = f"{DEMOS}/where-am-i"
FILE = "/run/civicd/geoclue/location"
FLAG = "/run/civicd/geoclue/changed"
SOCKET = "/run/civicd/geoclue/nmea"
COUNTRY, CITY, NEIGHBOURHOOD, STREET, EXACT = 1, 4, 5, 6, 8

READER = f"""import socket
feed = socket.socket(socket.AF_UNIX)
feed.connect("{SOCKET}")
for sentence in feed.makefile():
    print(sentence)
print("hung up")"""


def move(host, longitude, latitude=60, **keywords):
    """GeoClue blurs only the latitude, so the longitude names a place at every level."""
    host.lease(None, new_geoloc=coordinates(latitude, longitude, **keywords).hex(":"))


class Client:
    def __init__(self, system, level=EXACT):
        self.process = system.spawn("stdbuf", "-oL", WHERE_AM_I, "-t", 600, "-a", level)

    def sees(self, longitude):
        """Waits for that place, and returns its accuracy."""
        self.process.expect(rf"Longitude: +{longitude:.6f}")
        return float(self.process.expect("Accuracy:").split()[1])

    def longitudes(self):
        return {float(text) for text in re.findall(r"Longitude: +([\d.]+)", self.process.output)}


def doctor(system):
    report = json.loads(system.run("civicctl", "doctor", "--format", "json", check=False).stdout)
    assert len(report["geoclue"]["lines"]) <= 8
    return report["geoclue"]


def follow_the_doctor(system):
    """Does what the lines say, and returns them."""
    advice = "\n".join(doctor(system)["lines"])
    for step, block in re.findall(r"^  (\S.*)((?:\n    .*)*)", advice, re.MULTILINE):
        if block:
            with system.file(re.search(r"/etc/[^,]*", step)[0]).open("a") as settings:
                print(block.replace("    ", ""), file=settings)
        elif removal := re.match(r"remove (\S+) from ([^,]*)", step):
            system.run("sed", "-i", f"/^{removal[1]}=/d", removal[2])
        elif change := re.match(r"set (\S+) under (\S+) in ([^,]*)", step):
            system.sh(f"printf '%s\\n' '{change[2]}' {change[1]} >>{change[3]}")
        system.sh(re.search(r'run "(.*)"', step)[1])
    until(lambda: (report := doctor(system))["fed"] and len(report["lines"]) == 1)
    return advice


@pytest.fixture
def desktop(boot):  # noqa: F811
    def start(suite):
        system = boot(suite)
        shutil.copytree(roots.archives(suite, "geoclue-2.0 geoclue-2-demo"), system.file("/debs"))
        system.sh("DEBIAN_FRONTEND=noninteractive apt-get install -y /debs/*.deb", timeout=240)
        system.install(system.packages)
        system.sh("ip link add eth0 up type veth peer name far0; ip link set far0 up")
        move(system, 10)
        return system
    return start


def start_agent(system):
    system.spawn("dbus-run-session", f"{DEMOS}/agent")


def crash(system):
    system.run("systemctl", "reset-failed", "civicd")  # a fast machine would meet the start limit
    before = system.unit("MainPID")
    system.run("systemctl", "kill", "--signal=KILL", "civicd")
    until(lambda: system.unit("MainPID") not in (before, "0")
          and system.unit("SubState") == "running")


def follows_restarts(system, client):
    system.run("systemctl", "restart", "civicd")
    move(system, 11)
    client.sees(11)
    crash(system)
    move(system, 12)
    client.sees(12)
    Client(system).sees(12)


def follows_an_upgrade(system, client):
    system.install(system.packages)
    move(system, 13)
    client.sees(13)


def follows_a_leap_to_a_vaguer_place(system, client):
    move(system, 20)
    fine = client.sees(20)
    move(system, 20.03125, uncertainty=19)  # 1.7 km
    assert client.sees(20.03125) > fine


def await_level(system, available):
    """Until GeoClue has, or no longer has, an exact source."""
    until(lambda: available == (f"u {EXACT}" in system.sh(
        "busctl get-property org.freedesktop.GeoClue2 /org/freedesktop/GeoClue2/Manager "
        "org.freedesktop.GeoClue2.Manager AvailableAccuracyLevel")))


def in_the_manual(advice):
    return advice in (SOURCE / "docs/geoclue.md").read_text()


@pytest.mark.container
@pytest.mark.xdist_group("container")
class TestUnderSystemd:
    def test_geoclue_2_6_keeps_the_socket_across_restarts(self, desktop):
        system = desktop("bookworm")
        assert in_the_manual(follow_the_doctor(system))
        start_agent(system)
        city, client = Client(system, CITY), Client(system)
        assert client.sees(10) == 50
        follows_restarts(system, client)
        follows_an_upgrade(system, client)
        follows_a_leap_to_a_vaguer_place(system, client)
        assert system.unit("NFileDescriptorStore") == "2"  # the socket, and GeoClue's connection
        assert not system.file("/etc/geolocation").is_symlink()

        # The limits that the manual states.
        assert city.longitudes() == set()
        system.lease(None, reason="RELEASE")
        system.await_city(None)
        Client(system).sees(20.03125)

        # A kept connection is no way around a change of the settings.
        reader = system.spawn(*as_user("geoclue"), "python3", "-uc", READER)
        reader.expect("GPGGA")
        system.configure("[GeoClue]\nEnable=yes\nUser=games\n")
        system.run("systemctl", "restart", "civicd")
        reader.expect("hung up")
        until(lambda: system.unit("NFileDescriptorStore") == "1")
        system.configure("")
        system.run("systemctl", "restart", "civicd")
        until(lambda: system.unit("NFileDescriptorStore") == "0")
        assert not system.file(SOCKET).exists()

    def test_geoclue_2_7_serves_every_level_and_no_ended_place(self, desktop):
        system = desktop("trixie")
        assert in_the_manual(follow_the_doctor(system))
        start_agent(system)
        Client(system, CITY).sees(10)

        # Whoever has set up the socket keeps it, and the doctor leads on from there.
        system.run("rm", "/etc/geolocation")
        system.write("/etc/geolocation", "# the administrator's\n")
        system.write("/etc/geoclue/conf.d/old.conf",
                     f"[network-nmea]\nnmea-socket={SOCKET}\n[static-source]\nenable=false\n")
        system.run("systemctl", "restart", "geoclue")
        client = Client(system)
        client.sees(10)
        follows_restarts(system, client)
        assert doctor(system)["fed"]
        assert system.sh("cat /etc/geolocation") == "# the administrator's\n"
        follow_the_doctor(system)
        assert system.sh("cat /etc/geolocation~") == "# the administrator's\n"

        client = Client(system)
        assert client.sees(12) == pytest.approx(15.2, abs=0.1)
        blurred = [Client(system, level) for level in (COUNTRY, CITY, NEIGHBOURHOOD, STREET)]
        assert all(each.sees(12) > 3000 for each in blurred)
        assert "Altitude" not in client.process.output
        follows_restarts(system, client)
        follows_an_upgrade(system, client)
        follows_a_leap_to_a_vaguer_place(system, client)
        for longitude in range(21, 41):  # faster than the link is renewed
            move(system, longitude)
        for each in (client, *blurred):
            each.sees(40)

        system.lease(None, reason="RELEASE")
        await_level(system, False)
        late = [Client(system), Client(system, CITY)]
        assert "Longitude" not in system.run(WHERE_AM_I, "-t", 3, check=False).stdout
        assert [each.longitudes() for each in late] == [set(), set()]
        move(system, 41)
        for each in (client, *late):
            each.sees(41)

        system.sh("systemctl stop civicd-geoclue.path")
        move(system, 44)
        until(system.file(FLAG).exists)
        system.run("touch", "-d", "-1 minute", FLAG)
        assert "civicd-geoclue.path" in follow_the_doctor(system)
        client.sees(44)

        # A crash that nothing follows, and then a boot with no orderly end before it.
        system.write("/run/systemd/system/civicd.service.d/no.conf", "[Service]\nRestart=no\n")
        system.sh("systemctl daemon-reload; systemctl kill --signal=KILL civicd")
        await_level(system, False)
        assert not system.file(FILE).exists()
        system.run("systemctl", "start", "civicd")
        await_level(system, True)
        system.run("systemctl", "reboot", "--force", "--force", check=False)
        system.holder.expect("^stopped$")
        system.await_boot()
        assert "No such file" in system.run("cat", "/etc/geolocation", check=False).stderr
        move(system, 42)
        start_agent(system)
        client = Client(system, CITY)
        client.sees(42)
        move(system, 43)
        client.sees(43)


def test_the_file_is_geoclues_alone_and_ends_with_the_coordinates(served):
    def read(*user):
        result = served.run(*as_user(*user), "cat", FILE, check=False)
        return result.stdout.split() or result.stderr

    move(served, -70.5, latitude=-33.25, uncertainty=0)
    assert "No such file" in read("geoclue")
    served.reload("[GeoClue]\nEnable=yes\n")
    assert read("geoclue") == [
        "-33.25000000", "-70.50000000", "-1.7976931348623157e+308", "300.000"]
    assert "Permission denied" in read("nobody", "civic", "civicd")
    assert served.run(*as_user("geoclue"), "test", "-w", FILE, check=False).returncode == 1

    served.reload("[GeoClue]\nEnable=yes\nUser=games\n")
    assert "Permission denied" in read("geoclue") and len(read("games")) == 4
    served.stop_daemon()
    assert "No such file" in read("games")

    served.start_daemon()
    assert len(read("games")) == 4
    served.lease(place("Oslo"))
    served.await_city("Oslo")
    assert "No such file" in read("games")

    move(served, 10)
    until(served.file(FILE).exists)
    served.stop_daemon(signal.SIGKILL)
    served.start_daemon("")
    assert "No such file" in read("games") and not served.file(SOCKET).exists()
