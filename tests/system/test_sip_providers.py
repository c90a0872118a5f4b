"""The forms in which providers read a place: each recipe of docs/relay.md against a strict mock."""

import json
import re
import socket
from xml.etree import ElementTree

import pytest

from asterisk import Asterisk
from network import static_address
from paths import SOURCE
from process import until
from samples import assert_valid, elements_of, place
from telephony import DOMAIN, Baresip, parts_of, phone_host, start_relay
from wire import SDP, Line, first_line, headers, request, response, socket_in

ELIN, PLACE_ID = "+12025550142", "0ccc7b54-4df3.a_1"
TABLE = """subnet,gateway-mac,country,state,city,postal-code,street,number,building,floor,room,\
latitude,longitude,accuracy,elin,place-id
192.0.2.0/24,02:00:00:00:00:01,US,IL,Chicago,60654,Kinzie,311,B,2,214,41.889,-87.636,15,{},{}
"""
OWN_VALUES = {"ENDPOINT-ID": "e1", "HOST": DOMAIN, "CALLBACK": "2025550100", "CUSTOMER": "c7"}
KEYS = ["--header", "X-Elin: {elin}", "--header", "Subject: at {id}, {elin}"]


def recipes():
    """By provider: the relay's settings, and the lines for a PBX or None if it needs none."""
    page = (SOURCE / "docs/relay.md").read_text()
    table = page[page.index("| Provider | Reads"):].partition("\n\n")[0]
    table = re.sub("|".join(OWN_VALUES), lambda word: OWN_VALUES[word[0]], table)
    rows = ([cell.strip() for cell in row.split("|")[1:5]] for row in table.splitlines()[2:])
    return {re.sub(r"\[|\].*", "", name): (re.findall("`(.*?)`", settings),
                                           re.findall("`(.*?)`", pbx) if pbx else None)
            for name, _, settings, pbx in rows}


def locate(host, elin=ELIN, place_id=PLACE_ID):
    host.install_table(TABLE.format(elin, place_id))
    until(lambda: (location := host.location()) and location.get("elin", "") == elin
          and (PLACE_ID in json.dumps(location)) == bool(place_id))


def configure(host, settings):
    host.write("/etc/relay/civicd/sip.conf",
               "\n".join(["[Relay]", f"Provider=sip:{DOMAIN}", *settings, ""]))
    return ["setpriv", "--reuid=games", "--regid=nogroup", "--groups=civic", "env",
            "XDG_CONFIG_HOME=/etc/relay"]


@pytest.fixture
def line(machines, host, port):
    static_address(host)
    host.start_daemon("[Query]\nMode=off\n")
    locate(host)
    return machines(Line(host))


# ---- The mocks. Each accepts only the syntax of its provider's manual. ----

def only(invite, name, pattern):
    (value,) = headers(invite, name)
    return re.fullmatch(pattern, value)[1]


def by_value(invite, room_in="ROOM"):
    only(invite, "Geolocation", r"<cid:([^\s<>]+)>")
    assert only(invite, "Geolocation-Routing", "(.*)").lower() == "yes"
    document = parts_of(invite)["location"]
    address = dict(element.split("=", 1) for element in elements_of(document))
    assert [address[name] for name in ("country", "A1", "A3", "PC", "RD", "HNO")] == [
        "US", "IL", "Chicago", "60654", "Kinzie", "311"]
    assert "214" in address[room_in] and len(address.get("LOC", "")) <= 60
    assert ("LOC" in address) == (room_in == "LOC")  # or it differs from the provisioned one
    return ElementTree.fromstring(document)


def with_point(invite):
    document = by_value(invite, "LOC")
    (position,) = document.iterfind(".//{*}location-info//{http://www.opengis.net/gml}Point/{*}pos")
    assert [round(float(each), 3) for each in position.text.split()] == [41.889, -87.636]
    assert document.find(".//{*}Polygon") is None
    return document


def telnyx(invite):
    assert only(invite, "Geolocation", r"([\w.-]+)") == PLACE_ID
    assert only(invite, "P-Asserted-Identity", "<sip:(.*)@.*>") == "e1"
    assert list(parts_of(invite)) == ["application/sdp"]
    assert not headers(invite, "Geolocation-Routing")


def labs46(invite):
    assert {each.text for each in with_point(invite).iterfind(".//{*}method")} == {"LIS"}


def foncloud(invite):
    assert only(invite, "P-Preferred-Identity", r"<sip:(\+?\d+)@[\w.]+>") == ELIN


def caller(invite):
    return only(invite, "From", r'(?:"[^"]*" )?<sip:([^@]+)@.*')


def by_number(invite):
    assert caller(invite) == ELIN


def intrado(invite):
    assert caller(invite) == PLACE_ID
    assert only(invite, "P-Asserted-Identity", r"<sip:(\d{10})@.*>") == OWN_VALUES["CALLBACK"]


def redsky(invite):
    by_number(invite)
    assert headers(invite, "E911-Organization-ID") == [OWN_VALUES["CUSTOMER"]]


DIRECT = {"Bandwidth": by_value, "IntelePeer": by_value, "Telnyx": telnyx, "46 Labs": labs46,
          "VoIP Innovations": lambda invite: by_value(invite, "LOC"), "foncloud": foncloud,
          "Amazon Chime": lambda invite: by_value(invite, "LOC")}
THROUGH_PBX = {"Twilio": by_number, "Flowroute": by_number, "SignalWire": by_number,
               "BulkVS": by_number, "Intrado": intrado, "RedSky": redsky}


def test_each_recipe_serves_its_provider(line):
    def call(name):
        line.restart(user=configure(line.host, recipes()[name][0]), provider=None)
        line.phone.send(request())
        return line.accept().receive()

    assert {name for name, (_, pbx) in recipes().items() if pbx is None} == DIRECT.keys()
    assert recipes().keys() == DIRECT.keys() | THROUGH_PBX.keys()
    plain = call("Bandwidth")
    for name, mock in DIRECT.items():
        mock(call(name))
        if recipes()[name][0]:  # and it takes the recipe
            with pytest.raises((AssertionError, KeyError, TypeError, ValueError)):
                mock(plain)

    locate(line.host, place_id="")
    with_point(call("Telnyx"))


def test_the_changed_document_is_valid(line):
    invite = line.open("--fill-loc", "--point", "--method", "LIS").call()
    assert "LOC" not in line.host.run("civicctl", "get", "--format", "pidf").stdout
    assert_valid(parts_of(invite)["location"])


def test_headers_go_all_or_none_and_with_emergency_calls_alone(line):
    own = ["x-elin: 1", "s: compact", "X-Elin: 2", "X-Other: 3"]

    def added(invite):
        return [value for name in ("(?i:X-Elin)", "Subject", "s")
                for value in headers(invite, name)]

    invite = line.open(*KEYS).up(request("INVITE", f"sip:933@{DOMAIN}", *own))
    assert added(invite) == [ELIN, f"at {PLACE_ID}, {ELIN}"] and headers(invite, "X-Other") == ["3"]
    assert "location" in parts_of(invite)
    line.provider.send(response(invite, 403))
    line.provider.receive()
    assert added(line.provider.receive()) == ["1", "2", "compact"]

    assert added(line.call("sip:bob@b")) == added(line.call("sip:933@other.test")) == []
    signed = line.call(f"sip:933@{DOMAIN}", "Authorization: Digest qop=auth-int")
    assert len(added(signed)) == 2 and parts_of(signed) == {"application/sdp": SDP.encode()}

    locate(line.host, elin="")
    invite = line.call()
    assert added(invite) == [] and "location" in parts_of(invite)
    line.relay.expect("without the headers of the settings: the place has no ELIN")
    assert ELIN not in line.relay.output and PLACE_ID not in line.relay.output


def test_preview_shows_what_the_call_carries(line):
    def alike(text):
        return re.sub(r"[0-9a-f]{16}|\d{4}-\d\d-\d\dT[\d:.]+Z", "", text.replace("\r", ""))

    def preview(*options):
        return line.host.run("civicd-sip", "preview", "--provider", f"sip:{DOMAIN}", *options,
                             check=False)

    shown = alike(preview(*KEYS, "--fill-loc").stdout)
    sent = alike(line.open(*KEYS, "--fill-loc").call().decode())
    assert [text for text in shown.splitlines() if text not in sent.splitlines()] == []
    assert ELIN in shown and "Room 214" in shown and "Geolocation: <cid:" in shown
    assert "Chicago" not in preview(*KEYS, "--no-body").stdout

    line.host.stop_daemon()
    nothing = preview(*KEYS)
    assert (nothing.returncode, nothing.stdout) == (3, "") and "not available" in nothing.stderr


def test_the_settings_are_checked_and_saved(line):
    def run(*arguments):
        return line.host.run("civicd-sip", *arguments, check=False)

    provider = ["--provider", f"sip:{DOMAIN}"]
    for header, complaint in [
            *((f"{name}: a", "depends on") for name in
              ("From", "to", "Via ", "Contact", "Call-ID", "CSeq", "Route", "Content-Type")),
            ("f: a", "in full"), ("X-A", "NAME: VALUE"), ("X-A:", "NAME: VALUE"),
            ("X A: b", "NAME: VALUE"), ("X-A: a\r\nFrom: b", "printable"),
            ("X-A: {x}", "only keys")]:
        result = run(*provider, "--header", header)
        assert result.returncode == 2 and complaint in result.stderr, header
    assert "too many" in run(*provider, *KEYS * 5).stderr
    assert "one short word" in run(*provider, "--method", "a b").stderr

    run("setup", *provider, *KEYS, "--no-body", "--point", "--fill-loc", "--method", "LIS")
    saved = line.host.file("/root/.config/civicd/sip.conf")
    assert saved.read_text().endswith("Body=no\nFillLOC=yes\nPoint=yes\nMethod=LIS\n"
                                      f"Header={KEYS[1]}\nHeader={KEYS[3]}\n")
    assert run("preview").stdout.startswith(f"X-Elin: {ELIN}\n")
    assert "X-Elin" not in run("preview", "--header", "X-B: c").stdout
    saved.write_text(saved.read_text() + "Point=maybe\n")
    assert "expected yes or no" in run("preview").stderr


def test_the_network_is_asked_again_once_for_each_call(machines, host, network, port):
    network.dnsmasq(civic=place("Oslo"))
    static_address(host)
    host.start_daemon()
    host.await_city("Oslo")
    monitor = host.spawn("busctl", "monitor", "--json=short", "--match=member=GetPidfLo")
    monitor.expect("Monitoring")
    line = machines(Line(host)).open()

    network.dnsmasq(civic=place("Bergen"))
    for cseq in (1, 2):
        line.call(call="c", cseq=cseq)
    assert ['"fresh"' in monitor.expect("GetPidfLo") for _ in range(2)] == [True, False]
    host.await_city("Bergen")


# ---- Real servers ----

KAMAILIO = """#!KAMAILIO
log_stderror=yes
children=1
pv_buffer_size=16384
listen=tcp:198.51.100.1:5060
loadmodule "pv.so"
loadmodule "sl.so"
loadmodule "textops.so"
request_route {
    get_body_part("application/pidf+xml", "$var(pidf)");
    sl_send_reply("486", "$(var(pidf){re.subst,/.*[<:]LOC>([^<]+)<.*/\\1/s})");
}
"""
OFFICE = """[office]
exten => 911,1,Log(NOTICE,${GEOLOC_PROFILE(location_info)})
 same => n,Goto(emergency,911,1)
"""


def test_kamailio_reads_the_room(line):
    line.server.close()
    line.host.write("/room.cfg", KAMAILIO)
    line.host.spawn("kamailio", "-DD", "-f", "/room.cfg")
    line.relay = start_relay(line.host, "--provider", f"sip:{DOMAIN}", "--fill-loc")
    phone = line.connect()
    phone.send(request())
    assert first_line(phone.receive()) == "SIP/2.0 486 Room 214, Floor 2, Building B"


@pytest.mark.long
@pytest.mark.may_skip
def test_asterisk_reads_the_room_and_sets_the_caller_for_its_trunk(privileges, machines, tmp_path):
    pbx, host = machines(Asterisk()).start(tmp_path), machines(phone_host())
    pbx.centre.process.stop()
    documented = pbx.settings
    pbx.subscribe(host)
    host.start_daemon("[Query]\nMode=off\n")
    locate(host)

    def call(settings, dialplan):
        steps = "".join(f" same => n,{step}\n" for step in dialplan)
        pbx.settings = [(name, text.replace(" same => n,Return", steps + " same => n,Return")
                         .replace("[office]\n", OFFICE)) for name, text in documented]
        pbx.server.kill_with_helpers()
        pbx.start_server()
        with socket_in(pbx, kind=socket.SOCK_DGRAM) as trunk:
            trunk.bind(("192.0.2.1", 5080))
            relay = start_relay(host, user=configure(host, [*settings, "FillLOC=yes"]))
            phone = Baresip(host, host.run("civicd-sip", "setup", "--dry-run", "--provider",
                                           f"sip:{DOMAIN}").stdout)
            phone.expect("registered")
            phone.do("dial", f"sip:911@{DOMAIN}")
            invite = trunk.recv(65536)
        phone.process.kill_with_helpers()
        assert relay.stop() == 0
        assert re.search('LOC="?Room 214.*ROOM="?214', pbx.server.expect("Kinzie"))
        return invite

    for name, mock in THROUGH_PBX.items():
        mock(call(*recipes()[name]))
    locate(host, elin="")
    assert caller(call(*recipes()["Twilio"])) == "alice"
