"""A laptop's own places: "here", "places", "forget", State, and what "set" says after a move."""

import json
import os
import re
import shutil
import signal
import time

import pytest

from host import NAME, PATH, as_user, cities_seen
from network import dhclient, network_manager
from observe import warns
from paths import SOURCE
from process import until
from release import digest
from samples import payload, place
from switches import Switch, frame
from trips import CABIN, HOME, Laptop, set_router

STATE = "/var/lib/civicd"


@pytest.fixture
def home(network):
    network.dnsmasq()
    return network


@pytest.fixture
def hotel(new_network):
    """The same subnet and gateway address as at home."""
    network = set_router(new_network(), "02:00:00:00:00:02")
    network.dnsmasq()
    return network


@pytest.fixture
def laptop(host, home):
    laptop = Laptop(host, home)
    host.start_daemon()
    return laptop


def files(host):
    return sorted(host.file(STATE).iterdir())


def restart(host, number=signal.SIGTERM):
    host.stop_daemon(number)
    host.start_daemon()


def test_two_homes_with_the_same_subnet(laptop, host, home, hotel):
    laptop.await_state("unknown-network")
    said = laptop.here("--name", "Home", "country=USA", "state=NV", "city=Reno", "street=Elm",
                       "number=12", "apt=4", "elin=+17755550100", "place-id=home-1")
    assert said.stderr == "" and "Emergency calls use: Unit 4, 12 Elm, Reno, NV, US" in said.stdout
    location = host.location()
    assert [location[key] for key in ("source", "place_name", "elin", "place_id", "warnings")] == [
        "remembered", "Home", "+17755550100", "home-1", []]
    assert "method>Manual<" in host.sh("civicctl get --format pidf")

    watcher = host.watch()
    laptop.move_to(hotel)
    assert laptop.city() is None
    laptop.await_state("unknown-network")
    laptop.here(*CABIN)
    laptop.move_to(home)
    watcher.expect("Geilo")
    watcher.expect("Reno")
    assert cities_seen(watcher) == ["Reno", None, "Geilo", None, "Reno"]
    assert {name: each["chosen"] for name, each in laptop.places().items()} == {
        "Home": True, "Geilo": False}
    assert "192.0.2.0/24 via 02:00:00:00:00:02" in host.sh("civicctl places")
    assert not any(word in host.daemon.output for word in ("Reno", "Home", "02:00:00"))

    host.stop_daemon(signal.SIGKILL)
    laptop.move_to(hotel)
    host.start_daemon()
    assert laptop.city() == "Geilo"
    host.run("civicctl", "forget", "geilo")
    assert host.city() is None and list(laptop.places()) == ["Home"]
    assert "no place named" in host.run("civicctl", "forget", "Geilo", check=False).stderr
    assert [oct(path.stat().st_mode & 0o777) for path in (host.file(STATE), *files(host))] == [
        "0o700", "0o600"]


def test_names(laptop, home, hotel):
    laptop.here("--name", "Hotel", *HOME)
    assert "another address" in laptop.here("--name", "Hotel", "--once", *CABIN, status=1).stderr
    laptop.move_to(hotel)
    assert "another address" in laptop.here("--name", "Hotel", *CABIN, status=1).stderr
    assert "no place named" in laptop.here("--name", "Motel", status=1).stderr
    assert "name" in laptop.here("--name", "\033[2J", *CABIN, status=1).stderr
    assert "country=" in laptop.here("12 Elm St, Reno NV 89501", status=1).stderr
    assert laptop.city() is None
    laptop.here("--name", "hotel")
    assert laptop.city() == "Oslo" and len(laptop.places()["Hotel"]["networks"]) == 2

    assert "other networks" in laptop.here("--name", "Hotel", *CABIN).stderr
    laptop.move_to(home)
    assert laptop.city() is None
    laptop.await_state("confirm")
    assert "here --name" in laptop.host.sh("civicctl doctor | grep -m1 'Next step'")


def test_an_answer_about_an_earlier_stay_is_refused(laptop, host, hotel):
    laptop.here("--name", "Home", *HOME)
    stay = laptop.stay()["Stay"]
    laptop.move_to(hotel)
    laptop.stay()
    for call in (["RememberPlace", "ta{sv}", stay, 1, "name", "s", "Home"],
                 ["RejectPlace", "t", stay]):
        refusal = host.busctl("call", NAME, PATH, NAME, *call, check=False).stderr
        assert "changed networks" in refusal
    assert host.city() is None and len(laptop.places()["Home"]["networks"]) == 1


def test_once(laptop, host, home):
    laptop.here("--once", *HOME)
    assert host.city() == "Oslo"
    restart(host, signal.SIGKILL)
    assert laptop.city() == "Oslo"
    laptop.move_to(home)
    assert laptop.city() is None and files(host) == []


def test_a_place_for_one_stay_that_cannot_be_deleted(laptop, host, home):
    laptop.here("--once", *HOME)
    host.sh(f"chmod u-w {STATE}")
    laptop.move_to(home)
    assert laptop.city() is None
    host.daemon.expect("Cannot delete a remembered place.*Permission denied")
    host.sh(f"chmod u+w {STATE}")
    laptop.move_to(home)
    until(lambda: files(host) == [])
    assert host.daemon.output.count("Cannot delete") == 1


@pytest.mark.parametrize("prefix, mac, cause", [
    ("192.168.43", "02:00:00:00:00:01", "hotspot"), ("192.0.2", "00:00:5e:00:01:01", "virtual")])
def test_a_network_that_may_move_or_repeat(host, new_network, prefix, mac, cause):
    network = set_router(new_network(prefix=prefix), mac)
    laptop = Laptop(host, network)
    host.start_daemon()
    assert cause in laptop.here("--name", "Cabin", *CABIN).stderr
    assert host.city() == "Geilo"
    laptop.move_to(network)
    assert laptop.city() is None
    assert laptop.here("--name", "Cabin", "--fixed").stderr == ""
    laptop.move_to(network)
    assert laptop.city() == "Geilo"


def test_an_android_hotspot(host, network):
    network.dnsmasq(extra='dhcp-option-force=43,"ANDROID_METERED"')
    network.plug(host)
    host.start_daemon()
    dhclient(host).expect("^bound to")
    assert "hotspot" in host.run("civicctl", "here", *HOME).stderr


def test_a_dock_at_another_desk(laptop, host, home):
    def dock_at(port):
        laptop.move_to(home)
        assert laptop.city() is None
        until(lambda: switch.send(frame(port=port)) and port in laptop.stay()["Attachment"])

    switch = Switch(home, laptop.port)
    laptop.here("--name", "Desk", *HOME)  # before the switch has spoken
    switch.send(frame(port="Gi1/0/7"))
    until(lambda: "Gi1/0/7" in host.sh("civicctl places"))
    assert host.city() == "Oslo"
    dock_at("Gi1/0/8")
    assert host.city() is None
    laptop.await_state("confirm")
    dock_at("Gi1/0/7")
    assert host.city() == "Oslo"

    # The first port was not said to be on that floor.
    dock_at("Gi1/0/8")
    assert "has changed" in laptop.here("--name", "Desk", *HOME, "floor=3").stderr
    dock_at("Gi1/0/7")
    assert host.city() is None


def test_a_vpn_that_takes_the_default_route(laptop, host, home, hotel):
    laptop.here("--name", "Home", *HOME)
    host.ip("""tuntap add tun0 mode tun
               link set tun0 up
               address add 10.8.0.2/24 dev tun0
               route del default
               route add default dev tun0""")
    assert host.city() == "Oslo"
    laptop.move_to(hotel)
    assert laptop.city() is None
    laptop.move_to(home)
    assert laptop.city() == "Oslo"
    restart(host)
    assert laptop.city() == "Oslo"


@pytest.mark.long
def test_a_network_with_only_ipv6(host, home, hotel):
    for network in (home, hotel):
        network.write("/etc/radvd.conf",
                      "interface lan { AdvSendAdvert on; prefix 2001:db8::/64 {}; };")
        network.spawn("radvd", "--nodaemon", "--logmethod=stderr").expect("started")
    laptop = Laptop(host, home)
    host.ip("address flush dev eth0 to 0.0.0.0/0")
    host.start_daemon()
    until(lambda: host.sh("ip -6 address show eth0 scope global -tentative"))
    assert laptop.stay()["Gateways"] == ["2001:db8::/64 via 02:00:00:00:00:01"]
    laptop.here("--name", "Home", *HOME)
    laptop.move_to(hotel)
    assert laptop.city() is None
    laptop.move_to(home)
    assert laptop.city() == "Oslo"


@pytest.mark.parametrize("days, city", [(29, "Oslo"), (31, None)])
def test_a_long_absence(laptop, host, home, days, city):
    laptop.here("--name", "Home", *HOME)
    host.stop_daemon()
    (file,) = files(host)
    text = re.sub(r"seen=\d+", f"seen={int(time.time()) - days * 86400}",
                  file.read_text().partition("digest=")[0])
    file.write_text(f"{text}digest={digest(text.encode())}\n")
    laptop.move_to(home)
    host.start_daemon()
    assert laptop.city() == city
    if not city:
        laptop.await_state("confirm")
        laptop.here("--name", "Home")
    assert laptop.places()["Home"]["seen"] / 1e6 > time.time() - 3600 and host.city() == "Oslo"


@pytest.mark.long
def test_a_link_that_network_manager_calls_metered(host, home):
    home.plug(host)
    host.start_daemon()
    network_manager(host)
    host.sh("nmcli connection add type ethernet ifname eth0 con-name phone connection.metered yes;"
            "nmcli connection up phone")
    assert "metered" in host.run("civicctl", "here", *HOME).stderr
    assert "until the link disconnects" in host.sh("civicctl places")


def test_the_networks_address_wins_unless_it_was_corrected(laptop, host, home):
    def serve(option):
        home.dnsmasq(civic=option)
        host.run("civicctl", "refresh", "--wait")

    laptop.here("--name", "Home", *HOME)
    serve(payload("NO", (3, "Viken")))
    until(lambda: len(host.candidates()) == 2)
    assert host.city() == "Oslo"
    serve(place("Bergen"))
    host.await_city("Bergen")
    assert "The network says: Storgata 7, Bergen" in laptop.here("--name", "Home").stdout
    assert (host.city(), host.location()["warnings"]) == ("Oslo", [])
    restart(host)
    until(lambda: len(host.candidates()) == 2)
    assert host.city() == "Oslo"
    serve(place("Bodø"))
    host.await_city("Bodø")


def test_a_damaged_file_costs_only_its_own_place(laptop, host, home, hotel):
    laptop.here("--name", "Home", *HOME)
    (damaged,) = files(host)
    laptop.move_to(hotel)
    laptop.here("--name", "Cabin", *CABIN)
    host.stop_daemon()
    damaged.write_text(damaged.read_text().replace(b"Oslo".hex(), b"Osle".hex()))
    host.write(f"{STATE}/.#place.0.41abcdef", "version=1\ncivic=02")
    assert "damaged" in host.start_daemon().output
    assert laptop.city() == "Geilo" and warns(host.location(), "cannot be read")
    assert "Home: its file cannot be read" in host.sh("civicctl places") and len(files(host)) == 2
    laptop.move_to(home)
    assert laptop.city() is None
    laptop.here("--name", "Home", *HOME)
    assert (host.city(), host.location()["warnings"]) == ("Oslo", [])


def test_a_full_disk(host, home):
    laptop = Laptop(host, home)
    host.sh(f"mkdir -p {STATE}; mount -t tmpfs -o size=16k tmpfs {STATE}")
    host.start_daemon()
    laptop.here("--name", "Home", *HOME)
    host.sh(f"! cat /dev/zero >{STATE}/filler")
    assert "No space left" in laptop.here("--name", "Home", *CABIN, status=1).stderr
    assert host.city() == "Oslo"
    restart(host, signal.SIGKILL)
    assert laptop.city() == "Oslo" and len(files(host)) == 2
    host.run("civicctl", "forget", "Home")
    assert host.city() is None


@pytest.mark.long
def test_a_kill_in_the_middle_of_writing(laptop, host):
    laptop.here("--name", "Home", *HOME)
    writer = host.spawn("sh", "-c", f"""while :; do civicctl here --name Home {' '.join(CABIN)}
        civicctl here --name Home {' '.join(HOME)}; done""")
    for _ in range(20):
        writer.skip_output()
        writer.expect("Emergency calls use")
        deadline = time.monotonic() + 2  # a spin, since the temporary file lasts a moment
        while len(os.listdir(host.file(STATE))) == 1 and time.monotonic() < deadline:
            pass
        restart(host, signal.SIGKILL)
        assert laptop.city() in ("Oslo", "Geilo") and host.location()["warnings"] == []
    writer.kill_with_helpers()
    restart(host)
    assert len(files(host)) == 1


def test_the_limits(laptop, host):
    long_address = [f"{{urn:example:x}}e{n}={'x' * 200}" for n in range(20)]
    assert "4096 bytes" in laptop.here(*HOME, *long_address, status=1).stderr
    stay = laptop.stay()["Stay"]
    refusal = host.run("python3", "-c", f"""if True:
        import dbus
        civicd = dbus.Interface(dbus.SystemBus().get_object("{NAME}", "{PATH}"), "{NAME}")
        address = dbus.ByteArray({place("Oslo")!r})
        for n in range(65):
            civicd.RememberPlace({stay}, {{"name": str(n), "address": address}})
        """, check=False).stderr
    assert "LimitsExceeded" in refusal and len(laptop.places()) == 64


def test_the_group_may_read_but_not_say(laptop, host):
    laptop.here("--name", "Home", *HOME)
    reader = as_user("games", "civic")
    assert "Oslo" in host.run(*reader, "civicctl").stdout
    for words in (["here", *CABIN], ["places"], ["forget", "Home"]):
        assert host.run(*reader, "civicctl", *words, check=False).returncode == 4
    stay = laptop.stay()["Stay"]
    for call in (["RememberPlace", "ta{sv}", stay, 1, "name", "s", "Home"],
                 ["RejectPlace", "t", stay]):
        assert "denied" in host.busctl("call", NAME, PATH, NAME, *call, user=reader,
                                       check=False).stderr
    assert host.city() == "Oslo"


@pytest.mark.parametrize("country, order, answers, written", [
    ("usa", ["House number", "Street", "City", "Postal code"], "12|Elm St|Reno|NV|89501",
     "12 Elm St, Reno, NV 89501, US"),
    ("DE", ["Street", "House number", "Postal code", "City"], "Ringweg|3|80331|München|",
     "Ringweg 3, 80331 München, DE")])
def test_on_a_terminal_it_asks_field_by_field(laptop, host, country, order, answers, written):
    def interview(reply):
        lines = ["Atlantis", country, "", "", "", "", *answers.split("|"), "Home", reply, ""]
        return host.run("script", "-qec", "civicctl here", "/dev/null", input="\n".join(lines),
                        check=False)

    host.sh("mkdir /dev/pts; mount -t devpts devpts /dev/pts; ln -s pts/ptmx /dev/ptmx")
    declined = interview("n")
    assert declined.returncode == 1 and written in declined.stdout and host.city() is None
    assert sorted(order, key=lambda label: declined.stdout.index(label + ":")) == order
    assert interview("y").returncode == 0
    assert [host.location()[key] for key in ("formatted", "place_name")] == [written, "Home"]


def test_an_unknown_network_is_announced_and_its_user_advised(host, home):
    host.start_daemon()
    watcher = host.watch()
    assert host.property("State") == "offline"
    assert host.run("civicctl", "here", *HOME, check=False).returncode == 3
    home.plug(host)
    dhclient(host)
    watcher.expect("not offered")
    until(lambda: host.property("State") == "unknown-network")
    for command in ("status", "doctor"):
        advice = host.run("civicctl", command, check=False).stdout
        assert "civicctl here" in advice
        assert "civicctl set" not in advice and "server send" not in advice
    assert "server send" in host.sh("civicctl doctor eth0")


def test_set_warns_once_the_host_has_moved(laptop, host, home, hotel):
    assert "incomplete" in host.run("civicctl", "set", "country=NO").stderr
    assert "Set: Storgata 7, Oslo, NO" in host.run("civicctl", "set", *HOME).stdout
    received = host.await_city("Oslo")["received"]
    until(lambda: any("02:00:00:00:00:01" in path.read_text() for path in files(host)))
    laptop.move_to(home)
    laptop.stay()
    restart(host)
    assert (host.location()["received"], host.location()["warnings"]) == (received, [])

    host.stop_daemon()
    laptop.move_to(hotel)
    host.start_daemon()
    until(lambda: warns(host.location(), "another network"))
    assert "civicctl clear" in laptop.here(*CABIN).stderr and host.city() == "Oslo"
    laptop.move_to(home)
    restart(host)
    report = json.loads(host.sh("civicctl doctor --format json"))
    assert "civicctl clear" in report["next_step"] and "civicctl here" in report["next_step"]

    host.run("civicctl", "set", *HOME)
    until(lambda: host.location()["received"] > received)
    assert host.location()["warnings"] == []


@pytest.mark.long
def test_the_demo(host):
    shutil.copytree(SOURCE / "scripts", host.file("/civicd/scripts"))
    host.sh("""echo 'build() { :; }' >>/civicd/scripts/common.sh
        mkdir -p /civicd/build/demo; ln -s / /civicd/build/demo/stage""")
    state = "hostname; ip -br address; ls /run /tmp /var/lib"
    before = host.sh(state)
    shown = host.sh("/civicd/scripts/demo laptop 2>&1")
    assert re.findall("(?<=formatted\n).*(Reno|Angeles|no location)", shown) == [
        "no location", "Angeles", "Reno"]
    assert host.sh(state) == before


def test_what_could_not_be_opened_is_tried_again(laptop, host):
    def limit(descriptors):
        host.sh("setpriv --reuid=civicd --regid=civicd --clear-groups "
                f"prlimit --pid $(pidof civicd) --nofile={descriptors}:")

    laptop.here("--name", "Home", *HOME)
    limit(3)
    host.run("civicctl", "set", *CABIN)
    host.daemon.expect("Too many open files")
    assert "Too many open files" in laptop.here("--name", "Home", *CABIN, status=1).stderr
    limit(1024)
    host.await_city("Geilo")
    host.run("civicctl", "clear")
    host.await_city("Oslo")
