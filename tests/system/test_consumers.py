"""The examples, a softphone's call through Kamailio, and GeoClue."""

import json
import re
import shutil

import pytest

from host import as_user
from network import networkd, static_address
from paths import SOURCE, STAGE
from process import until
from samples import HARBOUR, HARBOUR_ELEMENTS, coordinates, elements_of, languages_of, place

KAMAILIO = """#!KAMAILIO
log_stderror=yes
children=1
listen=tcp:192.0.2.1:5070
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "http_client.so"
loadmodule "lost.so"
modparam("http_client", "httpcon", "lost=>http://127.0.0.1:8080/route")
request_route {
    if (method == "INVITE") {
        $var(status) = lost_query("lost", "", "urn:service:sos", "$var(u)", "$var(n)", "$var(e)");
        sl_send_reply("486", "Seen");
    }
}
"""
CHOOSY_KAMAILIO = """#!KAMAILIO
log_stderror=yes
children=1
listen=tcp:192.0.2.1:5070
listen=udp:192.0.2.1:5072
loadmodule "sl.so"
loadmodule "pv.so"
loadmodule "xlog.so"
request_route {
    if (method != "INVITE") exit;
    if ($hdr(Geolocation) == $null && !($rb =~ "geopriv")) {
        xlog("L_ALERT", "saw $proto without\\n");
        sl_send_reply("486", "Busy");
        exit;
    }
    xlog("L_ALERT", "saw $proto with\\n");
    if ($rU == "911") sl_send_reply("415", "Unsupported Media Type");
    else sl_send_reply("424", "Bad Location Information");
}
"""
TAKE_5060 = """import signal, socket
ports = [socket.socket(socket.AF_INET6, kind) for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM)]
for port in ports:
    port.bind(("::", 5060))
print("taken")
signal.pause()"""
SOCKET = "/run/civicd/geoclue/nmea"


def build_example(host, name):
    shutil.copytree(SOURCE / "examples", host.file("/examples"))
    # A sanitized libcivic needs its runtime in the program.
    sanitized = b"libasan" in (STAGE / "usr/lib/libcivic.so").read_bytes()
    host.run("make", "-C", "/examples", name, "CFLAGS=-Wall -Wextra -Wconversion -Werror"
             + " -fsanitize=address" * sanitized)
    return ["env", "ASAN_OPTIONS=detect_leaks=0", f"/examples/{name}"]


@pytest.mark.parametrize("language", ["c", "python"])
def test_the_minimal_clients_follow_the_location(served, language):
    if language == "c":
        command = build_example(served, "follow")
    else:
        served.write("/follow.py", (SOURCE / "examples/follow.py").read_text())
        command = ["python3", "/follow.py"]
    served.lease(place("Oslo"))
    client = served.spawn(*as_user("nobody", "civic"), *command)
    client.expect("Oslo")
    served.lease(HARBOUR)
    client.expect("Tromsø")
    served.lease(None, reason="RELEASE")
    client.expect("No location: .*released")

    # The lease ends while civicd is away, so no signal says so.
    served.lease(HARBOUR)
    client.expect("Tromsø")
    served.stop_daemon()
    client.expect("No location")
    served.lease(None, reason="RELEASE")
    served.start_daemon()
    client.expect("No location: .*released")
    served.stop_daemon()
    served.lease(place("Bergen"))
    served.start_daemon()
    client.expect("Bergen")


def test_an_emergency_call_reaches_the_lost_server_intact(host, network, port):
    network.kea(civic=HARBOUR, geoloc=coordinates(69.65, 18.96))
    network.write("/srv/route", "<errors xmlns='urn:ietf:params:xml:ns:lost1'><notFound/></errors>")
    lost = network.peer("lost", 8080)
    network.write("/etc/kamailio/test.cfg", KAMAILIO)
    network.spawn("kamailio", "-DD", "-f", "/etc/kamailio/test.cfg").expect("Listening on")
    host.start_daemon()
    networkd(host)
    caller = build_example(host, "call")
    host.await_city("Tromsø")

    assert "Busy" in host.run(*caller, "sip:112@192.0.2.1:5070", check=False).stdout
    request = json.loads(lost.expect("findService"))["body"]
    assert (elements_of(request), languages_of(request)[0]) == (HARBOUR_ELEMENTS, "nb")


def test_the_example_call_is_never_lost_to_its_location(host, network, port):
    def attempts(address):
        server.skip_output()
        start = server.cursor
        assert host.run(*caller, address, check=False).returncode == 1
        server.expect("saw .* without")
        return re.findall("saw (.*)", "\n".join(server.lines[start:]))

    network.write("/etc/kamailio/test.cfg", CHOOSY_KAMAILIO)
    server = network.spawn("kamailio", "-DD", "-f", "/etc/kamailio/test.cfg")
    static_address(host)
    host.start_daemon("[Query]\nMode=off\n")
    host.lease(HARBOUR)
    host.spawn("python3", "-uc", TAKE_5060).expect("taken")
    caller = build_example(host, "call")
    host.await_city("Tromsø")
    until(lambda: network.sh("ss -Hltn sport = 5070"))

    for number in ("911", "112"):
        assert attempts(f"sip:{number}@192.0.2.1:5070") == ["tcp with", "tcp without"]
    assert attempts("sip:911@192.0.2.1:5072") == ["udp without"]
    assert attempts("sip:5550100@192.0.2.1:5070;transport=tcp") == ["tcp without"]


def read_socket(host, user):
    return host.run(*user, "python3", "-c", f"import socket; s = socket.socket(socket.AF_UNIX);"
                    f"s.connect('{SOCKET}'); print(s.recv(200).decode())", check=False)


def test_only_geoclue_may_open_the_socket(served):
    served.lease(None, new_geoloc=coordinates(-33.5, 151.25).hex(":"))
    assert not served.file(SOCKET).exists()
    served.reload("[GeoClue]\nEnable=yes\n")
    assert ",3330.000000,S,15115.000000,E,1," in read_socket(served, as_user("geoclue")).stdout
    assert "Permission denied" in read_socket(served, as_user("nobody", "civic")).stderr
    served.sh(f"chmod 666 {SOCKET}")
    assert "GPGGA" not in read_socket(served, as_user("nobody")).stdout
    served.reload("")
    assert not served.file(SOCKET).exists()


def start_geoclue(host):
    """With the lines that the doctor gives, and every other source off."""
    advice = [line.strip() for line in host.sh("civicctl doctor").splitlines()
              if line.startswith("    ") and ":" not in line]
    host.reload("\n".join(advice[:2]))
    host.write("/etc/geoclue/geoclue.conf", "\n".join([
        "[agent]", "whitelist=geoclue-demo-agent", *advice[2:],
        *(f"[{source}]\nenable=false" for source in ("3g", "cdma", "modem-gps", "wifi", "compass")),
        "[geoclue-where-am-i]", "allowed=true", "system=true", "users=", ""]))
    geoclue = host.spawn(*as_user("geoclue"), "/usr/libexec/geoclue")
    until(lambda: "GeoClue2" in host.sh("busctl list --acquired"))
    return geoclue


def test_geoclue_reports_the_servers_coordinates_and_follows_a_change(host, network, port):
    """The lease is short because networkd waits a minute if a renewal meets a restarting Kea."""
    network.kea(renew=3, lifetime=20, geoloc=coordinates(69.65, 18.96))
    host.start_daemon()
    networkd(host)
    host.await_city("")
    start_geoclue(host)
    assert "GeoClue: gets" in host.sh("civicctl doctor")

    host.spawn("dbus-run-session", "/usr/libexec/geoclue-2.0/demos/agent")
    client = host.spawn("stdbuf", "-oL", "/usr/libexec/geoclue-2.0/demos/where-am-i", "-t", "90")
    client.expect(r"Latitude: +69\.650000")
    client.expect(r"Longitude: +18\.960000")
    client.expect(r"Accuracy: +50\.0")
    network.kea(renew=3, lifetime=20)  # "no fix" must not become a place
    host.await_city(None)
    network.kea(renew=3, lifetime=20, geoloc=coordinates(-33.857, -70.5))
    assert "-33.857000" in client.expect("Latitude:")
    client.expect(r"Longitude: +-70\.500000")
