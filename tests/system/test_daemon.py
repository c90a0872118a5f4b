"""The bus interface, access, settings and the manual address."""

import json
import re
import signal
import time
import xml.etree.ElementTree as ElementTree
from datetime import datetime

import pytest

from host import HOOK, NAME, PATH, as_user, cities_seen
from paths import SOURCE
from process import until
from samples import (BASE, EXT, GEOPRIV, HARBOUR, HARBOUR_ELEMENTS, addresses_in, assert_valid,
                     coordinates, elements_of, payload, place)

OSLO, BERGEN = place("Oslo"), place("Bergen")
METHODS = ["GetPidfLo", "GetCivicAddress", "GetLocation", "ListLocations", "ListLinks", "Refresh"]
RECORD = "/run/civicd/leases/eth0.dhcpv4"
MANUAL = "/etc/civicd/location.xml"


def test_introspection_matches_the_documented_interface(served):
    def members(root):
        return {(node.tag, *sorted(node.attrib.items()),
                 *(tuple(sorted(arg.attrib.items())) for arg in node))
                for node in root.find(f"interface[@name='{NAME}']")}
    live = served.run("busctl", "introspect", "--xml-interface", NAME, PATH).stdout
    documented = members(ElementTree.parse(SOURCE / f"dbus/{NAME}.xml"))
    assert members(ElementTree.fromstring(live)) == documented
    assert len(documented) == len(METHODS) + 5 + 3  # the methods for places, and the properties


def envelope(xml):
    root = ElementTree.fromstring(xml)
    rules = root.find(f".//{{{GEOPRIV}}}usage-rules")
    stamp = datetime.fromisoformat(root.findtext(".//{urn:ietf:params:xml:ns:pidf}timestamp"))
    expiry = datetime.fromisoformat(rules.findtext(f"{{{GEOPRIV}:basicPolicy}}retention-expiry"))
    return {"entity": root.get("entity"), "method": root.findtext(f".//{{{GEOPRIV}}}method"),
            "retransmission": rules.findtext(f"{{{GEOPRIV}:basicPolicy}}retransmission-allowed"),
            "retention": (expiry - stamp).total_seconds()}, stamp.timestamp()


def test_pidf_lo(served):
    served.lease(HARBOUR)
    first, second = (served.call("GetPidfLo", "a{sv}", 0) for _ in range(2))
    assert elements_of(first) == HARBOUR_ELEMENTS
    assert envelope(first)[0] == {"entity": "pres:anonymous@anonymous.invalid", "method": "DHCP",
                                  "retransmission": "false", "retention": 86400}
    assert time.time() - 30 < envelope(first)[1] < envelope(second)[1] <= time.time()
    assert envelope(second)[0] == envelope(first)[0]

    custom = served.call("GetPidfLo", "a{sv}", 4, "entity", "s", "sip:a&b@example.org", "future",
                         "ai", 1, 7, "retransmission-allowed", "b", "true", "retention", "t", 60)
    assert envelope(custom)[0] == {"entity": "sip:a&b@example.org", "method": "DHCP",
                                   "retransmission": "true", "retention": 60}
    assert envelope(served.call("GetPidfLo", "a{sv}", 0))[0] == envelope(first)[0]
    served.lease(OSLO)
    assert "A3=Oslo" in elements_of(served.call("GetPidfLo", "a{sv}", 0))
    assert_valid(first)


def test_location_as_data(served):
    served.lease(HARBOUR)
    location = served.call("GetLocation", "a{sv}", 0)
    assert {key: value["type"] for key, value in location.items()} == {
        "Source": "s", "Interface": "s", "What": "y", "Country": "s", "Languages": "as",
        "Elements": "a(ssss)", "Formatted": "s", "Payload": "ay", "Received": "t", "Expires": "t",
        "Warnings": "as"}
    assert bytes(location["Payload"]["data"]) == HARBOUR
    assert location["Elements"]["data"][4] == [EXT, "PN", "nb", "22-109"]
    assert served.call("GetCivicAddress", "a{sv}", 0).startswith("<civicAddress ")


def test_languages(served):
    served.lease(payload("BE", (0, "nl"), (3, "Brussel"), (19, "5"), (0, "fr"), (3, "Bruxelles")))
    assert (served.city(), served.city("--lang=de,fr-BE")) == ("Brussel", "Bruxelles")
    xml = served.call("GetPidfLo", "a{sv}", 2, "languages", "as", 1, "fr", "all-languages", "b", 1)
    assert [[child.text for child in address] for address in addresses_in(xml)] == [
        ["BE", "Bruxelles", "5"], ["BE", "Brussel", "5"]]


@pytest.mark.parametrize("options", [
    {"interface": 1}, {"interface": "a/b"}, {"languages": "en"}, {"languages": ["e n"]},
    {"languages": ["en"] * 33}, {"all-languages": "yes"}, {"entity": 'pres:"/><x'}, {"entity": ""},
    {"retention": -1}, {"retransmission-allowed": 1},
], ids=str)
def test_wrong_options(still_served, options):
    served = still_served
    error = served.error_of("GetPidfLo", json.dumps(options))
    assert "Error.InvalidArgs" in error and next(iter(options)) in error


def test_a_change_signals_once_and_a_renewal_not_at_all(served):
    watcher = served.watch()
    generation = served.property("Generation")
    served.lease(OSLO)
    watcher.expect("Oslo")
    expires = served.location()["expires"]
    served.lease(OSLO, reason="RENEW")
    assert served.location()["expires"] > expires
    served.lease(BERGEN, reason="RENEW")
    watcher.expect("Bergen")
    served.lease(None, reason="RELEASE")
    watcher.expect("released")
    assert cities_seen(watcher) == [None, "Oslo", "Bergen", None]
    assert (served.property("Generation"), served.property("Available")) == (generation + 3, False)
    assert served.error_of("GetPidfLo").startswith(f"{NAME}.Error.NoLocation: eth0")


def test_a_location_that_keeps_changing_does_not_fill_the_log(served):
    start = time.monotonic()
    served.sh(f"""for n in $(seq 25); do for option in {OSLO.hex(":")} {BERGEN.hex(":")}; do
        interface=eth0 reason=BOUND new_geoconf_civic=$option {HOOK} dhclient
        busctl get-property {NAME} {PATH} {NAME} Generation; done; done""", timeout=180)
    assert served.city() == "Bergen"
    assert 25 < served.daemon.output.count("Location from") <= 31 + (time.monotonic() - start) / 10


def test_a_restarted_daemon_has_the_location(served):
    served.lease(OSLO)
    generation = served.property("Generation")
    watcher = served.watch()
    served.stop_daemon(signal.SIGKILL)
    watcher.expect("has stopped")
    served.start_daemon()
    watcher.expect("Oslo")
    assert served.property("Generation") > generation


def test_an_unauthorised_user_learns_nothing(served):
    nobody = as_user("nobody")
    served.reload("[Log]\nLevel=debug\n")
    signals = served.spawn(*nobody, "dbus-monitor", "--system", "type=signal")
    signals.expect("NameAcquired")
    served.lease(HARBOUR + b"\x03\x06Narvik")  # with a warning that quotes a value
    signals.expect("Available")
    served.run("civicctl", "set", "country=NO", "city=Narvik")
    signals.expect("Available")
    served.write(MANUAL, "<civicAddress><A3>&Narvik;</A3>")
    served.daemon.expect("location.xml is malformed")

    seen = [served.error_of(method, user=nobody) for method in METHODS]
    assert all("Error.AccessDenied" in error for error in seen)
    for command in ("status", "get", "list", "watch", "doctor", "refresh", "clear"):
        result = served.run(*nobody, "civicctl", command, check=False)
        assert result.returncode == 4
        seen += [result.stdout, result.stderr]
    seen += [signals.output, served.daemon.output,
             served.busctl("call", NAME, PATH, "org.freedesktop.DBus.Properties", "GetAll", "s", "",
                           user=nobody).stdout,
             served.run(*nobody, "sh", "-c", "grep -rs '' /run/civicd /etc/civicd; true").stdout]
    assert not re.search(f"Narvik|Troms|gata|22-109|{HARBOUR.hex()[6:30]}", "\n".join(seen))


def test_groups_and_the_daemons_own_user_are_allowed(served):
    served.lease(OSLO)
    assert served.error_of("GetPidfLo", user=as_user("nobody", "civic")) == ""
    assert served.error_of("GetPidfLo", user=as_user("civicd")) == ""

    caller = served.peer("caller", user=as_user("nobody", "civic"))
    caller.tell("call")
    caller.expect("granted")
    served.reload("[Access]\nGroup=audio, staff # not civic\n")
    caller.tell("call")
    assert "AccessDenied" in caller.expect(r"^\d")
    assert served.error_of("GetPidfLo", user=as_user("nobody", "staff")) == ""


def test_a_malformed_option_withdraws_only_its_own_location(served):
    served.lease(OSLO)
    served.lease(BERGEN, interface="eth1")
    served.lease(OSLO[:-1], reason="RENEW")
    served.daemon.expect(r"eth0 \(dhcpv4\): option 99 is malformed: offset 19: .* overruns")
    assert served.city() == "Bergen"
    assert "malformed" in served.error_of("GetLocation", '{"interface": "eth0"}')


@pytest.mark.parametrize("damage, cause", [
    (f"sed -i s/^version=1/version=2/ {RECORD}", "version is not one"),
    (f"sed -i '$d' {RECORD}", "cut short"),
    (f"sed -i s/^civic=0/civic=x/ {RECORD}", "civic is not hex"),
    (f"sed -i /^expires/d {RECORD}", "expires is missing"),
    (f"sed -i 's/=dhcpv4/=dhcpv6/; s/^civic=/geoconf=/' {RECORD}", "geoconf is not an option"),
    (f"head -c 99 /dev/zero >{RECORD}", "not text"),
    (f"chmod 666 {RECORD}", "other than root"),
    (f"rm {RECORD}; mkfifo {RECORD}", "Not a regular file"),
    (f"chmod 0 {RECORD}", "Permission denied"),
])
def test_a_malformed_record_is_named(served, damage, cause):
    served.lease(OSLO)
    served.lease(BERGEN, interface="eth1")
    served.sh(damage)
    served.daemon.expect(f"eth0.dhcpv4 is not used: .*{cause}")
    assert cause in served.await_city("Bergen")["warnings"][0]


def test_status(served):
    none = served.run("civicctl", check=False)
    assert none.returncode == 3 and "no lease" in none.stdout and "civicctl doctor" in none.stdout

    served.lease(HARBOUR.replace(b"NO", b"no"), new_geoloc=coordinates(69.65, 18.96).hex(":"))
    fields = dict(line.strip().split(": ", 1) for line in served.sh("civicctl").splitlines())
    assert re.fullmatch(r".* UTC; \d+s ago", fields.pop("Received"))
    assert re.fullmatch(r".* UTC; 59min \d+s left", fields.pop("Expires"))
    assert fields == {
        "Location": "Sjøgata 7, Pole 22-109, 9008 Tromsø, NO", "Pole number": "22-109",
        "quay": "Nordre Kai & <4>", "Coordinates": "69.6500000, 18.9600000 (within 15 m)",
        "Source": "DHCPv4 on eth0", "Warning": 'option 99: offset 1: country "no" was read as "NO"'}


def test_sip_format(served):
    served.lease(HARBOUR)
    served.sh("civicctl get --format sip --entity sip:quay@example.org >/tmp/sip")
    header, part_headers, body = served.file("/tmp/sip").read_bytes().decode().split("\r\n\r\n")
    content_id = re.fullmatch(
        r"Geolocation: <cid:(\w+@civicd.invalid)>\r\nGeolocation-Routing: yes", header)[1]
    assert part_headers == f"Content-Type: application/pidf+xml\r\nContent-ID: <{content_id}>"
    assert elements_of(body) == HARBOUR_ELEMENTS and 'entity="sip:quay@example.org"' in body


def test_coordinates_follow_the_address_and_links_are_never_mixed(served):
    served.lease(None, interface="eth0", new_geoloc=coordinates(60.4, 5.3).hex(":"))
    assert served.location()["latitude"] == pytest.approx(60.4)
    assert "only coordinates" in served.error_of("GetCivicAddress")
    assert not addresses_in(served.call("GetPidfLo", "a{sv}", 0))

    served.lease(OSLO, interface="eth1")
    assert served.city() == "Oslo" and "latitude" not in served.location()

    served.lease(OSLO, interface="eth1", new_geoloc=coordinates(59.9, 10.7).hex(":"))
    xml = served.call("GetPidfLo", "a{sv}", 0)
    assert [entry.find(f".//{{{GEOPRIV}}}location-info")[0].tag
            for entry in ElementTree.fromstring(xml)] == [
        f"{{{BASE}}}civicAddress", "{http://www.opengis.net/gml}Polygon"]
    assert_valid(xml)


def test_a_manual_address_overrides_the_network(served):
    served.lease(OSLO)
    served.sh("rmdir /etc/civicd")
    served.sh("civicctl set country=BE lang=nl city=Brussel lang=fr city=Bruxelles")
    location = served.await_city("Brussel")
    assert (location["source"], location["interface"], location["expires"]) == ("manual", "", 0)
    assert served.city("--lang=fr") == "Bruxelles" and served.city("--interface=eth0") == "Oslo"
    assert envelope(served.call("GetPidfLo", "a{sv}", 0))[0]["method"] == "Manual"
    assert served.sh("stat -c '%a %U %G' /etc/civicd/*") == "640 root civicd\n"
    assert re.search("overriding the network.*\n.*Overrides: .*Oslo", served.sh("civicctl status"))
    served.run("civicctl", "clear")
    assert served.city() == "Oslo"


@pytest.mark.parametrize("address", [[], ["country=NO", "city=Oslo", "building=B"]])
def test_manual_coordinates(served, address):
    served.run("civicctl", "set", *address, "latitude=59.9", "longitude=10.7", "accuracy=20")
    location = served.await_city("Oslo" if address else "")
    assert (location["latitude"], location["longitude"]) == pytest.approx((59.9, 10.7))
    assert (location["source"], location["warnings"]) == ("manual", [])


def test_a_broken_manual_file_is_reported_and_kept(served):
    broken = f'<civicAddress xmlns="{BASE}">\n<country>NO</country>\n<A3>Bodø</A4>\n'
    served.lease(OSLO)
    served.write(MANUAL, broken)
    served.daemon.expect("location.xml is malformed: line 3")
    assert served.city() == "Oslo" and "line 3" in served.location()["warnings"][0]

    refusal = served.run("civicctl", "set", "country=NO", check=False)
    assert refusal.returncode == 1 and "line 3" in refusal.stderr
    assert served.file(MANUAL).read_text() == broken
    served.run("civicctl", "clear")
    assert served.sh(f"cat {MANUAL}.broken-*") == broken
    assert served.location()["warnings"] == []


def test_the_log_shows_locations_only_on_request(served):
    served.reload("\ufeff[log]\r\n  locations = yes\r\n")
    served.lease(payload("NO", (3, "Oslo\u202e")))
    served.daemon.expect(r"Location from eth0 \(dhcpv4\): Oslo\\xe2\\x80\\xae, NO")


@pytest.mark.parametrize("settings, cause", [
    ("[Query]\nMode=of\n", "line 2: Mode=of is not one of auto, manual, off"),
    ("[Query]\n\nMode\n", "line 3: expected"),
    ("[Link eth0]\nDUID=xyz\n", "line 2: DUID=xyz is not"),
    ("[Links]\nIgnore=" + "x" * 300, "line 2: the line is too long"),
], ids=lambda value: value[:20])
def test_bad_settings_stop_a_start_but_not_a_running_daemon(served, settings, cause):
    served.reload("[Links]\nIgnore=eth[0]\nNovelty=1\n")
    assert "unknown setting Novelty" in served.daemon.output
    served.lease(OSLO)
    served.configure(settings)
    served.daemon.send(signal.SIGHUP)
    served.daemon.expect("earlier settings stay")
    assert "ignored in civicd.conf" in served.error_of("GetLocation", '{"interface": "eth0"}')
    for flags in ([], ["--check"]):
        result = served.run("civicd", *flags, check=False)
        assert result.returncode == 1 and cause in result.stderr


def test_a_second_daemon_and_a_lost_bus_are_errors(served):
    assert "already owns" in served.run("civicd", check=False).stderr
    daemon, served.daemon = served.daemon, None
    served.bus.stop()
    daemon.expect("bus has gone")
    assert daemon.wait() == 1


def test_the_directories_can_be_moved_and_need_not_exist(served):
    served.stop_daemon()
    moved = {"CIVICD_RUNTIME_DIR": "/tmp/a/run", "CIVICD_CONFIG_DIR": "/tmp/a/etc"}
    environment = ["env", *(f"{name}={value}" for name, value in moved.items())]
    served.daemon = served.spawn(*environment, "civicd")
    served.daemon.expect("is ready")
    for _ in range(2):
        served.sh("mkdir /tmp/a")
        served.lease(OSLO, **moved)
        served.await_city("Oslo")
        served.run(*environment, "civicctl", "set", "country=NO", "city=Bergen")
        served.await_city("Bergen")
        served.sh("rm -r /tmp/a")
        until(lambda: served.location() is None)
