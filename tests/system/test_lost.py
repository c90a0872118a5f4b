"""civicctl validate, against LoST servers inside a test host."""

import json
import subprocess

import pytest

from network import networkd
from samples import (BASE, EXT, HARBOUR, HARBOUR_ELEMENTS, assert_valid, elements_of, example,
                     labels, payload)

LOST = "urn:ietf:params:xml:ns:lost1"
PLAIN, SECURE = "http://127.0.0.1:8080", "https://127.0.0.1:8443"
MAPPING = """<mapping expires="2999-01-01T00:00:00Z" lastUpdated="2020-01-01T00:00:00Z"
    source="lost.example.org" sourceId="1"><displayName xml:lang="nb">Nød nord</displayName>
    <service>urn:service:sos</service><uri>sip:nord@example.org</uri>
    <serviceNumber>112</serviceNumber></mapping>"""
OTTO_HAHN_RING = payload("DE", (1, "Bavaria"), (3, "Munich"), (6, "Otto-Hahn-Ring"), (19, "6"),
                         (24, "81675"), *((40, f"{EXT} {n} 1") for n in ("PN", "MP", "STP", "HNP")))


def response(lists="", declarations="", more=""):
    return (f'<findServiceResponse xmlns="{LOST}">{MAPPING}<locationValidation {declarations}>'
            f'{lists}</locationValidation>{more}<path><via source="lost.example.org"/></path>'
            "</findServiceResponse>")


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("tls") / "server.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "group:P-256", "-nodes",
                    "-subj", "/CN=test", "-addext",
                    "subjectAltName=DNS:lost.example.org,IP:127.0.0.1",
                    "-keyout", path, "-out", path], check=True, capture_output=True)
    return path.read_text()


@pytest.fixture
def lost(host, certificate):
    host.write("/server.pem", certificate)
    host.write("/srv/ok", response())
    host.plain, host.secure = host.peer("lost", 8080), host.peer("lost", 8443, "/server.pem")
    return host


def validate(host, *flags, option=HARBOUR, status):
    result = host.run("civicctl", "validate", "-", *flags, input=option.hex(), check=False)
    assert result.returncode == status, result.stderr
    return result


def ask(host, answer, *flags, **keywords):
    host.write("/srv/answer", answer)
    return validate(host, f"--server={SECURE}/answer", "--ca-file=/server.pem", *flags, **keywords)


def verdicts(result):
    rows = [line.split() for line in result.stdout.split("\n\n")[0].splitlines()]
    return {verdict: [row[1] for row in rows if row[0] == verdict]
            for verdict in ("valid", "invalid", "unchecked")}


def test_the_request_and_the_route(lost):
    result = ask(lost, response("<valid>c:A3</valid>", f'xmlns:c="{BASE}"'),
                 "--service=urn:service:sos.fire", status=0)
    assert result.stderr == f"civicctl: sending the address to {SECURE}/answer\n"
    assert "valid      A3        Tromsø\n" in result.stdout
    assert result.stdout.split("\n\n")[1].splitlines() == [
        "  Route: Nød nord (urn:service:sos)", "    URI: sip:nord@example.org", "   Dial: 112",
        "Expires: 2999-01-01T00:00:00Z"]

    request = json.loads(lost.secure.expect("findService"))
    assert request["headers"]["Content-Type"].startswith("application/lost+xml")
    assert elements_of(request["body"]) == HARBOUR_ELEMENTS
    assert 'validateLocation="true"' in request["body"] and "sos.fire<" in request["body"]
    assert_valid(request["body"], "lost1.rng")


@pytest.mark.parametrize("figure", [9, 10, 11])
def test_rfc6848_figures(lost, figure):
    answer = example("lost/rfc5222-fig6-as-printed.xml" if figure == 9 else
                     "lost/rfc5222-fig6-with-rfc6848-fig11.xml").read_text()
    if figure == 10:
        answer = answer.replace(" cae:PN cae:STP", "").replace(" cae:MP cae:HNP", "")
    result = ask(lost, answer, option=OTTO_HAHN_RING, status=1)
    extensions = ["cae:PN", "cae:STP"] if figure == 11 else []
    assert verdicts(result)["valid"] == ["country", "A1", "A3", "A6", *extensions]
    assert verdicts(result)["invalid"] == ["PC"]
    assert len(verdicts(result)["unchecked"]) == 5 - len(extensions)
    assert ("bare names" in result.stderr) == (figure == 9)
    assert "(already expired)" in result.stdout


def test_names_follow_their_declarations_not_their_prefixes(lost):
    option = payload("NO", (19, "7"), (34, "Kaia"), (40, "urn:example:port HNO 9"))
    result = ask(lost, response(
        '<valid>cae:HNO zz:RD</valid><invalid xmlns:cae="urn:example:port">cae:HNO ca:PC</invalid>',
        f'xmlns:cae="{BASE}" xmlns:ca="{BASE}"'), option=option, status=1)
    assert verdicts(result) == {"valid": ["HNO"], "invalid": ["{urn:example:port}HNO", "PC"],
                                "unchecked": ["country", "RD"]}
    assert "prefix of zz:RD is not declared" in result.stderr


def test_a_numbered_element_in_json(lost):
    lost.write("/address.xml", f'<civicAddress xmlns="{BASE}"><country>NO</country>'
               f'<EXT xmlns="{EXT}" CAtype="199">a</EXT><EXT xmlns="{EXT}" CAtype="200">b</EXT>'
               "</civicAddress>")
    lost.write("/srv/answer", response(
        "<invalid>ext:CAtype199</invalid>", f'xmlns:ext="{EXT}"',
        '<warnings><defaultMappingReturned message="m"/></warnings>'))
    lost.configure(f"[LoST]\nServer={PLAIN}/answer\n")
    result = lost.run("civicctl", "validate", "/address.xml", "--format=json", check=False)
    answer = json.loads(result.stdout)
    assert result.returncode == 1 and "plain HTTP" in result.stderr
    assert [(e["value"], e["status"]) for e in answer["elements"]] == [
        ("NO", "unchecked"), ("a", "invalid"), ("b", "unchecked")]
    assert answer["warnings"] == [{"name": "defaultMappingReturned", "message": "m"}]
    assert answer["mappings"][0]["uris"] == ["sip:nord@example.org"]


@pytest.mark.parametrize("form", ["text", "json"])
def test_an_error_arrives_as_http_200_and_its_text_is_not_trusted(lost, form):
    result = ask(lost, f'<errors xmlns="{LOST}"><notFound message="no&#x9b;2J&#x202e;"/></errors>',
                 f"--format={form}", status=1)
    assert r"notFound: no\xc2\x9b2J" in result.stderr
    assert not {"\x9b", "\u202e"} & set(result.stdout + result.stderr)


@pytest.mark.parametrize("answer, cause", [
    (f"307 {SECURE}/answer", "redirect loop"),
    (f"307 {PLAIN}/ok", "downgrade"),
    ("307 ftp://127.0.0.1:8080/ok", "scheme"),
    ("503 ", "HTTP status 503"),
    ("", "empty"),
    (response()[:-9], "not well-formed"),
    ("<html/>", "not a LoST answer"),
    ("<!DOCTYPE x>" + response(), "DOCTYPE"),
    (response() + " " * 2**20, "1 MiB"),
], ids=lambda value: value[:24])
def test_a_bad_answer_is_a_clear_error(lost, answer, cause):
    result = ask(lost, answer, status=1)
    assert cause in result.stderr and result.stdout == "" and lost.plain.lines == ["ready"]


@pytest.mark.parametrize("flags, cause", [
    ([f"--server={SECURE}/ok"], "certificate"),
    (["--server=https://127.0.0.2:8443/ok", "--ca-file=/server.pem"], "certificate"),
    ([f"--server={PLAIN}/stall", "--timeout=1"], "timed out"),
    ([f"--server={PLAIN}/endless"], "1 MiB"),
    ([f"--server={PLAIN}/0"], "after 5 redirects"),
    (["--server=file:///srv/ok"], "scheme"),
    ([], "no LoST server is known"),
])
def test_a_bad_server_is_a_clear_error(lost, flags, cause):
    lost.write("/srv/endless", " " * 2**21)
    for hop in range(9):
        lost.write(f"/srv/{hop}", f"302 /{hop + 1}")
    assert cause in validate(lost, *flags, status=1).stderr
    assert lost.secure.lines == ["ready"]


def test_only_validate_needs_libcurl(lost):
    lost.sh("rm /usr/lib/*/libcurl.so.4*")
    assert "civicAddress" in lost.run("civicctl", "decode", HARBOUR.hex()).stdout
    assert "takes libcurl: libcurl.so.4" in validate(lost, f"--server={SECURE}/ok", status=1).stderr


def test_discovery_from_the_dhcp_option(host, network, port, certificate):
    def naptr(domain, order, service, url):
        return f"naptr-record={domain},{order},10,u,{service},!.*!{url}!"
    secure = "https://lost.example.org:8443"
    network.dnsmasq(civic=HARBOUR, lost=labels("example.org"), extra="\n".join([
        "host-record=lost.example.org,192.0.2.1", "local=/org/",
        naptr("example.org", 1, "LIS:HELD", f"{secure}/held"),
        naptr("example.org", 2, "LoST:http", "http://lost.example.org:8080/first"),
        "naptr-record=example.org,3,10,,LoST:https,,region.example.org",
        naptr("region.example.org", 9, "LoST:https", f"{secure}/spare"),
        naptr("region.example.org", 5, "lost:https", f"{secure}/first"),
        naptr("north.example.org", 1, "LoST:https", f"{secure}/second"),
        naptr("plain.example.org", 1, "LoST:http", "http://lost.example.org:8080/first"),
        "naptr-record=loop.example.org,1,10,,LoST:https,,loop.example.org"]))
    for machine in (host, network):
        machine.write("/server.pem", certificate)
    network.write("/srv/first", f'<redirect xmlns="{LOST}" target="north.example.org"/>')
    network.write("/srv/second", response())
    server = network.peer("lost", 8443, "/server.pem")
    host.write("/etc/resolv.conf", "nameserver 192.0.2.1\n")
    host.start_daemon()
    networkd(host)
    host.await_city("Tromsø")
    assert server.lines == ["ready"]

    result = host.run("civicctl", "validate", "--ca-file=/server.pem")
    assert result.stderr.splitlines() == [
        "civicctl: the DHCP server on eth0 names the LoST domain example.org",
        f"civicctl: sending the address to {secure}/first",
        f"civicctl: sending the address to {secure}/second"]
    assert elements_of(json.loads(server.expect("/second"))["body"]) == HARBOUR_ELEMENTS

    network.write("/srv/second", f'<redirect xmlns="{LOST}" target="example.org"/>')
    assert "redirect loop" in validate(host, "--ca-file=/server.pem", status=1).stderr
    for domain, cause in (("plain", "HTTPS is required"), ("loop", "loop"), ("no", "no NAPTR")):
        assert cause in validate(host, f"--server={domain}.example.org", status=1).stderr


def test_only_the_best_links_domain_is_used(served):
    served.lease(None, interface="eth1", new_v4_lost="other.example.")
    assert "on eth1 names the LoST domain other.example" in validate(served, status=1).stderr
    served.lease(HARBOUR)
    assert "no LoST server is known" in validate(served, status=1).stderr
