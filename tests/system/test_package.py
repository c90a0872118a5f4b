"""The Debian package, under real systemd, polkit and both bus implementations."""

import json
import re
import shutil
import subprocess
import time

import pytest

import release
import roots
from builds import Builds
from container import BUSES, Container
from host import as_user
from network import request_in_dhclient_conf
from paths import SOURCE
from process import descriptors, kilobytes, until
from samples import coordinates, padded, place
from telephony import DOMAIN, HOME, Baresip, Provider, parts_of, phones_root
from wire import Line, request

# One worker runs them all, so that the others do not stand waiting for the packages.
pytestmark = [pytest.mark.container, pytest.mark.xdist_group("container")]

OSLO = place("Oslo")
SUITES = sorted({roots.HOST_SUITE, "trixie"})
RULE = "/etc/polkit-1/rules.d/civicd.rules"
PERMIT_GAMES = """polkit.addRule(function(action, subject) {
    if (action.id == "org.civicd.get-location" && subject.user == "games")
        return polkit.Result.YES;
});"""


@pytest.fixture(scope="session")
def packages(privileges, tmp_path_factory):
    return Builds(tmp_path_factory).debian


@pytest.fixture
def boot(machines, packages):
    def start(suite=roots.HOST_SUITE, bus="dbus-daemon", **keywords):
        built = packages(suite)
        container = machines(Container(suite, bus, **keywords))
        container.packages = built
        assert bus in container.sh("ps -o comm= -p $(systemctl show --value -p MainPID dbus)")
        return container
    return start


@pytest.fixture(params=[(suite, bus) for suite in SUITES for bus in BUSES], ids="-".join)
def system(request, boot):
    """Every combination, with the package installed and a location from the hook."""
    container = boot(*request.param)
    container.install(container.packages)
    container.sh("ip link add eth0 up type veth peer name far0; ip link set far0 up")
    container.lease(OSLO, new_geoloc=coordinates(59.9, 10.7).hex(":"))
    container.write(RULE, PERMIT_GAMES)
    return container


def use_networkd(container):
    container.write("/etc/systemd/network/lan.network", "[Match]\nName=eth0\n[Network]\nDHCP=yes\n")
    container.run("systemctl", "enable", "--now", "systemd-networkd")


def test_lintian_finds_no_error(packages):
    (changes,) = packages(roots.HOST_SUITE).glob("*.changes")
    result = subprocess.run(["lintian", "--allow-root", "--fail-on=error,warning", changes],
                            capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_autopkgtest(boot):
    system = boot(beneath=roots.packagers_tools())
    shutil.copytree(roots.archives(roots.HOST_SUITE, "dnsmasq-base"), system.file("/dnsmasq"))
    system.sh("apt-get install -y /dnsmasq/*.deb", timeout=240)
    system.install(system.packages)
    system.sh("dpkg-source -x /packages/civicd_*.dsc /source")
    # The null runner cannot tell that it is in a container.
    said = system.sh("autopkgtest -B --ignore-restrictions=isolation-container /source/ -- null"
                     " 2>&1", timeout=240)
    assert re.search(r"^location +PASS$", said, re.MULTILINE) and "A3>Oslo<" in said, said


@pytest.mark.parametrize("folder", release.FOLDERS, ids=lambda folder: folder.name)
def test_an_upgrade_keeps_what_a_release_stored(boot, folder):
    """This needs no history, as test_upgrade.py does: today's package is the one replaced."""
    system = boot()
    system.install(system.packages)
    system.sh("systemctl stop civicd; rm -r /run/civicd/notes")  # 0.1.0 had no such directory
    release.put_stored_files(system, folder)
    system.install(system.packages)

    assert system.unit("SubState") == "running" and system.file("/run/civicd/notes").is_dir()
    for name in ("civicd.conf", "location.xml"):
        assert system.file(f"/etc/civicd/{name}").read_bytes() == (folder / name).read_bytes()
    released, today = json.loads((folder / "answers.json").read_text()), release.answers(system)
    assert {name: {key: today.get(name, {}).get(key) for key in row}
            for name, row in released.items()} == released
    assert system.error_of("GetLocation", user=as_user("nobody", "users")) == ""
    assert system.city() == "Montreal"
    system.run("civicctl", "clear")
    system.await_city("Tromsø")


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("bus", BUSES)
def test_from_install_to_purge_under_networkd(boot, network, suite, bus):
    network.dnsmasq(civic=OSLO)
    system = boot(suite, bus)
    network.plug(system)
    use_networkd(system)
    system.run("/lib/systemd/systemd-networkd-wait-online", "--interface=eth0:routable")
    system.install(system.packages)
    assert "Storgata 7, Oslo, NO" in system.sh("civicctl")
    assert system.location()["warnings"] == []
    assert system.unit("StatusText") == "Location from eth0 (dhcpv4)"
    assert not re.search("^(?!missing).", system.sh("dpkg --verify"), re.MULTILINE)
    for hooks in ("/etc/dhcp/dhclient-enter-hooks.d", "/usr/lib/dhcpcd/dhcpcd-hooks",
                  "/usr/libexec/dhcpcd-hooks"):
        assert system.sh(f"LC_ALL=C ls {hooks}").split()[0] == "00-civicd"

    status = open(f"/proc/{system.main_pid()}/status").read()
    assert re.findall(r"Cap(?:Eff|Bnd):\t0+(\w+)", status) == ["2000", "2000"]
    assert system.sh("ps -o user= -C civicd") == "civicd\n"
    exposure = re.search(r"level for civicd.service: ([\d.]+)",
                         system.sh("systemd-analyze security civicd"))
    print(exposure[0])
    assert float(exposure[1]) <= 1.6

    # The first call, which starts the service, already gets the location.
    system.run("systemctl", "stop", "civicd")
    assert (system.unit("Result"), system.city()) == ("success", "Oslo")

    system.run("systemctl", "kill", "--signal=KILL", "civicd")
    until(lambda: (system.unit("NRestarts"), system.unit("SubState")) == ("1", "running"))
    assert system.city() == "Oslo"
    assert "Oslo" not in system.journal()

    system.run("civicctl", "set", "country=NO", "city=Bergen")
    assert system.city() == "Bergen"
    system.write("/etc/civicd/site.csv", (SOURCE / "examples/site.csv").read_text())
    system.sh("ln -s /run/civicd/geoclue/location /etc/geolocation")
    system.sh("apt-get purge -y civicd libcivic0 libcivic-dev")
    assert system.sh("find /etc /run /usr -iname '*civic*' -not -path '/run/systemd/*'") == ""
    assert not system.file("/etc/geolocation").is_symlink()
    assert not system.main_pid()


@pytest.mark.parametrize("client", ["networkd", "dhclient"])
def test_booting_with_the_package(boot, network, client):
    network.dnsmasq(civic=OSLO)
    system = boot()
    system.install(system.packages)
    if client == "networkd":
        use_networkd(system)
    else:
        # Only the hook can supply the location, and it runs before the daemon.
        request_in_dhclient_conf(system)
        system.configure("[Query]\nMode=off\n")
        system.write("/etc/network/interfaces", "auto eth0\niface eth0 inet dhcp\n")
        system.write("/etc/systemd/system/civicd.service.d/late.conf",
                     "[Unit]\nAfter=networking.service\n")
    network.plug(system)
    system.reboot()
    assert system.unit("SubState") == "running"
    system.await_city("Oslo")


def test_restart_reload_and_upgrade_keep_the_lease(system):
    received = system.location()["received"] // 10**5
    system.run("systemctl", "restart", "civicd")
    restarted = system.unit("MainPID")
    system.install(system.packages)
    assert system.unit("MainPID") not in (restarted, "0")
    assert system.location()["received"] // 10**5 == pytest.approx(received, abs=1)

    system.configure("[Query]\nMode=maybe\n")
    assert system.run("systemctl", "reload", "civicd", check=False).returncode != 0
    system.configure("[GeoClue]\nEnable=yes\nUser=games\n")
    system.run("systemctl", "reload", "civicd")
    until(system.file("/run/civicd/geoclue/nmea").exists)
    assert "5954.0" in system.run(*as_user("games"), "python3", "-c", """import socket
s = socket.socket(socket.AF_UNIX)
s.connect("/run/civicd/geoclue/nmea")
print(s.recv(99))""").stdout
    assert system.unit("WatchdogUSec") == "5min"


def test_from_the_package_to_a_located_call_as_the_manual_says(boot, machines, tmp_path):
    page = (SOURCE / "docs/applications.md").read_text()
    command, line = (re.search(pattern, page, re.MULTILINE)[0]
                     for pattern in ("^civicd-sip setup .*", ";outbound=.*"))
    provider = machines(Provider()).start(tmp_path)
    system = boot(beneath=phones_root())
    provider.subscribe(system)
    system.write("/usr/lib/ssl/cert.pem", provider.authority.read_text())
    system.install(system.packages, "civicd-sip")
    system.lease(OSLO)
    system.await_city("Oslo")
    user = system.log_in("games", HOME)

    system.run(*user, "systemd-run", "--user", "-pType=oneshot",  # as from a desktop's terminal
               f"-pStandardOutput=file:{HOME}/said",
               *command.replace("provider.example", DOMAIN).split())
    said = system.file(f"{HOME}/said").read_text()
    assert re.search("Location: .*Oslo", said) and f"    {line}\n" in said, said
    phone = Baresip(system, said, user)
    phone.expect("registered")
    phone.do("dial", "933")
    phone.expect("ringing")
    for _ in ("challenged", "authorised"):
        assert "Oslo" in parts_of(provider.next_request("INVITE 933 by tls"))["location"]


@pytest.mark.parametrize("suite", SUITES)
def test_the_relays_unit(boot, machines, suite):
    def systemctl(*words):
        return system.run(*user, "systemctl", "--user", *words, "civicd-sip", check=False).stdout

    system = boot(suite)
    system.install(system.packages, "civicd-sip")
    system.run("civicctl", "set", "country=NO", "city=Bergen")
    user = system.log_in("games", HOME)
    assert (systemctl("is-enabled"), systemctl("is-active")) == ("disabled\n", "inactive\n")

    line = machines(Line(system))
    for port in (5066, 5065):
        system.run(*user, "civicd-sip", "setup", "--provider", f"sip:{DOMAIN}:5060",
                   "--listen", f"127.0.0.1:{port}")
        line.server.accept()[0].close()  # its check
    assert systemctl("is-enabled", "civicd-notify") == "enabled\n" * 2

    # A call that is dialled while the relay is dead waits for the next one.
    systemctl("kill", "--signal=KILL")
    until(lambda: systemctl("show", "--value", "-pSubState") == "auto-restart\n"
          or systemctl("show", "--value", "-pNRestarts") == "1\n")
    phone = line.connect()
    phone.send(request())
    assert "Bergen" in parts_of(line.accept().receive())["location"]
    until(lambda: "went out with the location" in system.journal())
    assert "Bergen" not in system.journal()

    systemctl("disable", "--now")
    assert system.sh("ss -Hltn src 127.0.0.1") == ""


def test_the_watchdog_replaces_a_hung_daemon(boot):
    system = boot()
    system.write("/etc/systemd/system/civicd.service.d/quick.conf",
                 "[Service]\nWatchdogSec=2\nWatchdogSignal=KILL\n")
    system.install(system.packages)
    first = system.unit("WatchdogTimestampMonotonic")
    until(lambda: system.unit("WatchdogTimestampMonotonic") != first)
    assert system.unit("NRestarts") == "0"
    system.run("systemctl", "kill", "--signal=STOP", "civicd")
    until(lambda: (system.unit("NRestarts"), system.unit("SubState")) == ("1", "running"))


def test_polkit(system):
    def denied(*user):
        return "AccessDenied" in system.error_of("GetPidfLo", user=as_user(*user))
    assert system.error_of("GetPidfLo", user=as_user("games")) == ""
    assert denied("nobody") and not denied("nobody", "civic")

    # Revoked: the open connection loses its grant within five seconds of polkit's change of mind.
    caller = system.peer("caller", user=as_user("games"))
    caller.tell("call")
    caller.expect("granted")
    system.sh(f"rm {RULE}")
    until(lambda: denied("games"))
    revoked = time.monotonic()
    while caller.tell("call") or (answer := caller.expect(r"^\d")).endswith("granted"):
        assert float(answer.split()[0]) < revoked + 5
    assert "AccessDenied" in answer

    # Hanging: its caller waits and is refused in the end, while others are served.
    system.write(RULE, PERMIT_GAMES)
    until(lambda: not denied("games"))
    system.run("systemctl", "kill", "--signal=STOP", "polkit")
    caller = system.peer("caller", user=as_user("games"))
    caller.tell("call")
    assert system.city() == "Oslo" and not denied("nobody", "civic") and caller.lines == ["ready"]
    assert "AccessDenied" in caller.expect(r"^\d")

    # Absent.
    system.sh("systemctl kill --signal=KILL polkit; systemctl mask --now polkit")
    assert denied("games") and not denied("nobody", "civic")


@pytest.mark.parametrize("suite", SUITES)
def test_polkit_admits_whoever_is_at_the_screen(boot, suite):
    def asks(user):
        """As a desktop starts its programs: from the user's own systemd."""
        system.run(*user, "systemd-run", "--user", "-pType=oneshot", "sh", "-c",
                   "civicctl get >~/said 2>&1", check=False)
        return system.run(*user, "sh", "-c", "cat ~/said; rm ~/said").stdout

    system = boot(suite)
    system.install(system.packages)
    system.run("civicctl", "set", "country=NO", "city=Bergen")
    assert "AccessDenied" in system.error_of("GetPidfLo", user=as_user("games"))
    first = system.log_in("games", HOME)
    assert "Bergen" in asks(first)

    # Another user takes the seat, which leaves the first logged in but inactive.
    second = system.log_in("man", "/home/second")
    assert "Bergen" in asks(second)
    until(lambda: "Bergen" not in asks(first))
    assert "sudo" in asks(first)


@pytest.mark.parametrize("polkit_hangs", [False, True])
def test_one_caller_cannot_starve_others_or_grow_the_daemon(system, polkit_hangs):
    assert system.error_of("GetPidfLo", user=as_user("games")) == ""
    if polkit_hangs:
        system.run("systemctl", "kill", "--signal=STOP", "polkit")
    pid, member = system.main_pid(), system.peer("caller", user=as_user("nobody", "civic"))
    memory, open_files = kilobytes(pid, "Anonymous"), len(descriptors(pid))

    for abuse in ("vanish 2000", "pad 100", "flood 150000", "stall 10000"):
        abuser = system.peer("caller", user=as_user("games"))
        abuser.tell(abuse)
        while "done" not in abuser.lines and not abuser.ended:
            member.tell("call")
            assert member.expect(r"^\d").endswith("granted")
    member.tell("call")
    assert member.expect(r"^\d").endswith("granted")
    print(f"anonymous memory: {memory} kB, then {kilobytes(pid, 'Anonymous')} kB")
    assert kilobytes(pid, "Anonymous") < memory + 1024
    assert len(descriptors(pid)) == open_files
    assert system.unit("NRestarts") == "0"


def test_a_caller_that_exhausts_the_buss_quota_blocks_nobody_for_long(system):
    system.lease(padded("Oslo", 30000))
    hoarder = system.peer("caller", user=as_user("games"))
    for _ in range(2):
        hoarder.tell("stall 6000")
        until(lambda: hoarder.ended or "done" in hoarder.lines[hoarder.cursor:])
        hoarder.skip_output()
        until(lambda: "Oslo" in system.run("civicctl", "get", check=False).stdout)
        if hoarder.ended:
            break  # dbus-broker disconnects it
    assert int(system.unit("NRestarts")) <= 1
