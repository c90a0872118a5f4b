"""civicd-sip, byte by byte: what it adds, what it leaves alone, and what it does in trouble."""

import re
import socket
import ssl
import subprocess

import pytest

from host import as_user
from paths import BUILD, SOURCE
from process import until
from samples import HARBOUR, HARBOUR_ELEMENTS, elements_of, place
from telephony import DOMAIN, authority, certificate, parts_of, start_relay
from wire import SDP, End, Line, first_line, headers, request, response

SOS = f"sip:933@{DOMAIN}"
RELAY = "<sip:127.0.0.1:5065;transport=tcp;lr>"
CONTACT = "Contact: <sip:alice@127.0.0.1:5070;ob>"
FUZZ_SEEDS = {"sip": [
    request("INVITE", SOS, CONTACT, f"Route: {RELAY}, <sip:a;lr>", "Max-Forwards: 9",
            'Authorization: Digest qop="auth"', body=SDP.replace("192.0.2.50", "127.0.0.1")),
    request("INVITE", "urn:service:sos", "Content-Disposition: session", "Geolocation-Routing: no"),
    request("REGISTER", "*", "Contact: *", "Route: <tel:1>, <*>", "RAck: 1 1 INVITE"),
    request("INVITE", f"{SOS};maddrs", "Contact: <sip:1.2.3.4;green>"),
    request("BYE", "sip:a@b;transport=tls;phone-host=[::1];phone-port=1;phone-transport=tcp"),
    *(response(request(method), 200, "Via: SIP/2.0/TCP a, SIP/2.0/TCP b", "Expires: 600",
               "Contact: <sip:a@b;phone-host=c>;expires=99, sip:1.2.3.4", f"Record-Route: {RELAY}")
      for method in ("REGISTER", "INVITE"))]}


@pytest.fixture
def line(machines, served):
    served.lease(HARBOUR)
    served.await_city("Tromsø")
    return machines(Line(served))


def is_located(invite):
    assert bool(headers(invite, "Geolocation")) == (b"geopriv" in invite)
    return "location" in parts_of(invite)


def branch(message):
    return re.search("branch=([^;,]+)", headers(message, "Via")[0])[1]


def test_only_a_new_emergency_call_carries_the_location(line):
    line.open("--numbers", "933, 112 +44999,", "--domain", "example.org")
    for uri in ("sip:933@example.org", "sips:112@EXAMPLE.org:5061;user=phone", "urn:service:sos",
                "sip:+44999@example.org", "sip:%3933@example.org", "URN:service:test.sos.fire",
                "sip:112;phone-context=+47@example.org;maddrs", "tel:933", SOS,
                "tel:9-3-3;phone-context=+1", "sip:9-3-3@example.org", "sip:(933)@example.org",
                "sip:9.3%203@example.org.", "sip:933@198.51.100.1:5060", "urn:service:sos.police"):
        invite = line.call(uri)
        assert first_line(invite) == f"INVITE {uri} SIP/2.0"
        parts = parts_of(invite)
        assert elements_of(parts.pop("location")) == HARBOUR_ELEMENTS
        assert parts == {"application/sdp": SDP.encode()}
    for uri in ("sip:911@example.org", "sip:9331@example.org", "sip:93@example.org", "tel:9331",
                "sip:example.org", "sip:933,112@example.org", "sip:bob@example.org;x=933",
                "urn:uuid:933", "urn:service:counseling.mental-health", "urn:service:sosx",
                "urn:service:test.counseling", "urn:service:test", "sip:-@example.org"):
        assert not is_located(line.call(uri)), uri
    assert "another domain" not in line.relay.output
    for uri in ("sip:933@example.org.test", "sip:933@a.example.org", "sip:933@198.51.100.2",
                "sip:933@example.org;maddr=other.test"):
        assert not is_located(line.call(uri)), uri
        line.relay.expect("no location added: it is for another domain")
    assert not is_located(line.call("sip:933@example.org", tag=";tag=b"))
    for method in ("MESSAGE", "OPTIONS", "REGISTER", "UPDATE"):
        assert not is_located(line.up(request(method, "sip:933@example.org")))
    assert not is_located(line.down(request("INVITE", "sip:933@example.org")))

    # An INVITE without an offer; and each call has the place of that moment.
    line.host.lease(place("Oslo"))
    line.host.await_city("Oslo")
    (document,) = parts_of(line.call("urn:service:sos", body="")).values()
    assert "Oslo" in document and not re.search("Oslo|Tromsø", line.relay.output)


def test_a_signed_body_and_the_phones_own_location_are_left_alone(line):
    line.open()
    loopback = SDP.replace("192.0.2.50", "127.0.0.1")
    for name in ("Authorization", "Proxy-Authorization"):
        invite = line.call(SOS, f'{name}: Digest realm="a", qop=auth-int, nc=01', body=loopback)
        assert parts_of(invite) == {"application/sdp": loopback.encode()}
    assert is_located(line.call(SOS, 'Authorization: Digest realm="auth-int", qop=auth'))

    invite = line.call(SOS, "Geolocation: <https://lis.example/7>")
    assert headers(invite, "Geolocation.*?") == ["<https://lis.example/7>"]
    assert invite.endswith(b"\r\n\r\n" + SDP.encode())
    assert headers(line.call(SOS, "Geolocation-Routing: no"), "Geolocation-Routing") == ["no"]


def test_no_trouble_with_civicd_costs_the_call(line):
    def goes_plain(why, **keywords):
        assert parts_of(line.call(**keywords)) == {"application/sdp": SDP.encode()}
        line.relay.expect(f"no location added: .*{why}")

    host = line.open().host
    assert is_located(line.call())
    host.daemon.freeze()
    goes_plain("did not answer", call="frozen")
    host.daemon.thaw()
    goes_plain("did not answer", call="frozen", cseq=2)  # authentication does not wait again
    assert is_located(line.call())

    host.bus.freeze()
    goes_plain("did not answer")
    host.bus.thaw()
    host.lease(None, reason="RELEASE")
    host.await_city(None)
    goes_plain("civicd has none")
    host.stop_daemon()
    goes_plain("civicd is not available")
    host.bus.stop()
    goes_plain("is not available")

    host.has_bus = False
    host.start_daemon()
    host.lease(HARBOUR)
    host.await_city("Tromsø")
    assert is_located(line.call())
    line.open(user=as_user("games"))
    goes_plain("denies")


def test_a_refused_body_is_sent_again_without_the_location(line):
    line.open()
    for status in (400, 413, 415, 424, 488, 500, 513, 606):
        call = f"refused{status}"
        located = line.up(request("INVITE", SOS, f"Route: {RELAY}, <sip:edge;lr>", call=call))
        line.provider.send(response(located, status, 'Geolocation-Error: 201 ;code="Tromsø"'))
        assert line.relay.expect(f"response {status}").endswith("Geolocation-Error 201")
        ack, plain = line.provider.receive(), line.provider.receive()
        assert first_line(ack) == f"ACK {SOS} SIP/2.0" and headers(ack, "CSeq") == ["1 ACK"]
        assert headers(ack, "Via") == headers(located, "Via")[:1]
        assert headers(ack, "To") == [f"<{SOS}>;tag=b"]
        assert headers(ack, "Route") == headers(plain, "Route") == ["<sip:edge;lr>"]
        assert is_located(located) and parts_of(plain) == {"application/sdp": SDP.encode()}
        assert branch(plain) != branch(located) and headers(plain, "CSeq") == ["2 INVITE"]

        # Only once: the next refusal is the phone's to hear, and its next attempt stays plain.
        assert " 404 " in first_line(line.down(response(plain, 404)))
        assert branch(line.up(request("ACK", call=call, tag=";tag=b"))) == branch(plain)
        assert not is_located(line.call(call=call, cseq=2))

    for status in (302, 401, 407, 422, 480, 603):
        call = f"passed{status}"
        located = line.up(request(call=call))
        assert f" {status} " in first_line(line.down(response(located, status)))
        assert branch(line.up(request("ACK", call=call, tag=";tag=b"))) == branch(located)
        assert is_located(line.call(call=call, cseq=2))


def test_the_second_attempts_dialog_keeps_its_numbering_across_a_restart(line):
    located = line.open().up(request(call="c"))
    line.provider.send(response(located, 415))
    line.provider.receive()
    answer = line.down(response(line.provider.receive(), 200))
    assert headers(answer, "CSeq") == ["1 INVITE"]

    line.open()
    route = f"Route: {headers(answer, 'Record-Route')[0]}"
    for method, cseq, *more in (("PRACK", 2, "RAck: 7 1 INVITE"), ("ACK", 1), ("BYE", 3)):
        sent = line.up(request(method, SOS, route, *more, call="c", cseq=cseq, tag=";tag=b"))
        assert headers(sent, "CSeq") == [f"{cseq + 1} {method}"]
        assert headers(sent, "RAck") == ["7 2 INVITE"] * len(more)
    assert headers(line.down(response(sent, 200)), "CSeq") == ["3 BYE"]


def test_a_cancelled_call_is_not_sent_again(line):
    located = line.open().up(request(call="c"))
    line.down(response(located, 100))
    assert branch(line.up(request("CANCEL", call="c"))) == branch(located)
    assert " 487 " in first_line(line.down(response(located, 424)))
    assert first_line(line.up(request("ACK", call="c", tag=";tag=b"))).startswith("ACK")

    # While it waits for civicd, the CANCEL must not overtake it.
    line.host.daemon.freeze()
    invite = line.up(request(call="d") + request("CANCEL", call="d"))
    assert first_line(invite).startswith("INVITE")
    assert branch(line.provider.receive()) == branch(invite)


def after_cancel(end, invite):
    """The INVITE that replaces this one."""
    cancel = end.receive()
    assert first_line(cancel).startswith("CANCEL")
    assert headers(cancel, "Via") == headers(invite, "Via")[:1]
    return end.receive()


def test_a_lost_connection_fails_an_ordinary_call_and_repeats_an_emergency_call(line):
    ordinary = line.open().up(request("INVITE", "sip:bob@b"))
    first = line.up(request("INVITE", SOS, "Authorization: Digest nonce=1"))
    for invite in (ordinary, first):
        line.down(response(invite, 180))
    line.provider.close()
    failure = line.phone.receive()
    assert " 503 " in first_line(failure)
    assert headers(failure, "Call-ID") == headers(ordinary, "Call-ID")

    after = [line.accept().receive(), line.provider.receive(), line.provider.receive()]
    (second,) = [each for each in after if not each.startswith(b"CANCEL")]
    assert set(map(branch, after)) == {branch(ordinary), branch(first), branch(second)}
    assert is_located(second) and headers(second, "CSeq") == ["2 INVITE"]
    line.provider.send(response(first, 487))  # which the phone is not to hear
    assert first_line(line.provider.receive()).startswith("ACK")
    challenge = line.down(response(second, 401, 'WWW-Authenticate: Digest nonce="2"'))
    assert headers(challenge, "CSeq") == ["1 INVITE"] and b"stale=true" in challenge


def test_a_server_that_hangs_up_on_the_body_gets_the_call_without(line):
    first = line.open().up(request())
    line.provider.close()
    second = after_cancel(line.accept(), first)
    line.provider.close()
    plain = after_cancel(line.accept(), second)
    assert list(map(is_located, (first, second, plain))) == [True, True, False]
    assert " 180 " in first_line(line.down(response(plain, 180)))


def test_a_call_waits_for_the_provider_to_come_back(line):
    line.server.close()
    line.relay = start_relay(line.host, "--provider", f"sip:{DOMAIN}")
    phone = line.connect()
    phone.send(request() + request("INVITE", "sip:bob@b") + request(call="c")
               + request("CANCEL", call="c"))
    assert [first_line(phone.receive())[8:11] for _ in range(2)] == ["200", "487"]
    line.relay.expect("Cannot reach provider.test: Connection refused")
    line.listen()
    sent = [line.accept().receive(), line.provider.receive()]
    assert sorted(map(is_located, sent)) == [False, True]
    assert line.provider.receive() in sent  # a server that is starting may have dropped it


def test_after_503_the_next_server_gets_the_location_and_the_last_a_call_without(line):
    with line.add_backup() as backup:
        first = line.open("--domain", DOMAIN, provider="sip:example.test").up(request())
        line.provider.send(response(first, 503))
        second = line.accept(backup).receive()
        line.provider.send(response(second, 503))
        assert first_line(line.provider.receive()).startswith("ACK")
        plain = line.provider.receive()
        assert list(map(is_located, (first, second, plain))) == [True, True, False]
        assert " 503 " in first_line(line.down(response(plain, 503)))


def test_after_silence_the_next_server_gets_the_location_and_the_first_a_cancel(line):
    with line.add_backup() as backup:
        first = line.open("--domain", DOMAIN, provider="sip:example.test").up(request())
        assert after_cancel(line.provider, first) == b""
        second = after_cancel(line.accept(backup), first)
        assert is_located(second) and " 200 " in first_line(line.down(response(second, 200)))


def test_a_redirection_keeps_the_location_within_the_provider_alone(line):
    line.open()
    for target, is_within in [(f"sip:psap@{DOMAIN}", True), (f"sip:933@east.{DOMAIN}", True),
                              ("sip:psap@198.51.100.1", True), ("sip:psap@other.test", False),
                              (f"sip:933@not{DOMAIN}", False), ("tel:5550100", False),
                              (f"sip:east@{DOMAIN};maddr=other.test", False)]:
        assert not is_located(line.call(target))
        line.down(response(line.up(request()), 302, f"Contact: <{target}>"))
        assert is_located(line.call(target)) == is_within, target


def test_the_provider_hears_a_refresh_only_when_it_is_news(line):
    def register(cseq, *more):
        return request("REGISTER", f"sip:{DOMAIN}", f"Contact: <{own_end}>", *more, call="r",
                       cseq=cseq)

    def accept(sent, port):
        """As from behind a NAT. Returns for how long the phone thinks itself registered."""
        seen = sent.replace(b";rport", f";received=203.0.113.9;rport={port}".encode())
        contact = headers(sent, "Contact")[0]
        bound = line.down(response(seen, 200, f"Contact: {contact};expires=600"))
        return headers(bound, "Contact")[0].rpartition("=")[2]

    own_end = f"sip:alice@127.0.0.1:{line.open().phone.socket.getsockname()[1]}"
    private = line.up(register(1))
    assert accept(private, 4000) == "1"
    public = line.up(register(2))
    new, old = headers(public, "Contact")
    assert "@203.0.113.9:4000;" in new and old == f"{headers(private, 'Contact')[0]};expires=0"
    assert accept(public, 4000) == "5"

    line.phone.send(register(3))
    own = line.phone.receive()
    assert headers(own, "CSeq") == ["3 REGISTER"]
    assert headers(own, "Via") == headers(register(3), "Via")
    assert headers(own, "Contact") == [f"<{own_end}>;expires=5"]

    # The phone is shown a break, and what comes for it meanwhile is kept.
    line.provider.close()
    line.accept()
    assert line.phone.receive() == b""
    line.provider.send(request("INVITE", new[1:-1]))
    line.phone = line.connect()
    again = line.up(register(4))
    assert headers(again, "CSeq") == ["4 REGISTER"]
    assert first_line(line.phone.receive()).startswith(f"INVITE {own_end} ")
    accept(again, 4001)
    assert headers(line.up(register(5, "Expires: 0")), "Expires") == ["0"]


@pytest.mark.parametrize("address, family, sdp, url", [
    ("198.51.100.1", socket.AF_INET, "IP4 198.51.100.1", "198.51.100.1"),
    ("2001:db8::7", socket.AF_INET6, "IP6 2001:db8::7", "[2001:db8::7]")], ids=["IPv4", "IPv6"])
def test_each_side_sees_addresses_that_it_can_reach(machines, host, address, family, sdp, url):
    host.start_bus()
    line = machines(Line(host, address, family)).open()
    outside = f"{url}:{line.provider.socket.getpeername()[1]}"

    register = line.up(request("REGISTER", f"sip:{DOMAIN}", CONTACT, "Max-Forwards: 70"))
    (contact,) = headers(register, "Contact")
    assert contact.startswith(f"<sip:alice@{outside};ob;transport=tcp")
    assert headers(register, "Via")[0].startswith(f"SIP/2.0/TCP {outside};")
    assert headers(register, "Max-Forwards") == ["69"]
    bound = line.down(response(register, 200,
                               f"Contact: <sip:a@b>;expires=4, {contact};expires=999"))
    assert ", ".join(headers(bound, "Contact")) == f"<sip:a@b>;expires=4, {CONTACT[9:]};expires=5"
    assert len(headers(bound, "Via")) == 1

    offer = SDP.replace("192.0.2.50", "{0}").replace("IP4 ", "") + "a=rtcp:4001 IN {0}\r\n"
    invite = line.up(request("INVITE", "sip:bob@b", body=offer.format("IP4 127.0.0.1")))
    assert parts_of(invite)["application/sdp"].decode() == offer.format(sdp)
    assert headers(invite, "Max-Forwards") == ["70"]
    ringing = line.down(response(invite, 180, "Record-Route: <sip:far;lr>, <sip:near;lr>"))
    assert ", ".join(headers(ringing, "Record-Route")) == f"<sip:far;lr>, <sip:near;lr>, {RELAY}"

    incoming = line.down(request("INVITE", contact[1:-1], "Record-Route: <sip:near;lr>"))
    assert first_line(incoming) == "INVITE sip:alice@127.0.0.1:5070;ob SIP/2.0"
    routes = ", ".join(headers(incoming, "Record-Route"))
    assert routes == f"{RELAY}, <sip:near;lr>"
    answer = line.up(response(incoming, 200, f"Record-Route: {routes}", CONTACT))
    assert headers(answer, "Record-Route") == ["<sip:near;lr>"]
    assert headers(answer, "Contact") == [contact]


def test_another_user_is_refused(line):
    line.open()
    for user in (0, 65534):
        stranger = line.connect(user)
        assert stranger.receive() == b""
    line.relay.expect("Refused a connection from user 0")
    assert is_located(line.call())


def test_framing_and_bad_input(line):
    line.open()
    line.phone.send(b"\r\n\r\n")
    assert line.phone.file.readline() == b"\r\n"

    odd = ["X-Odd:   a ,b", "Date: never", "k:timer,  path"]
    message = request("MESSAGE", SOS, "Max-Forwards: 9", *odd, body="\0\r\n\r\nç" * 5000)
    for at in range(0, 400, 7):
        line.phone.send(message[at:min(at + 7, 400)])
    line.phone.send(message[400:] + b"\r\n" + request("INFO"))
    assert line.provider.receive().endswith(message[message.index(b"X-Odd:"):])
    assert first_line(line.provider.receive()).startswith("INFO")

    line.phone.send(request("INFO").replace(b"Call-ID", b"X") + response(request(), 200)
                    + request("INFO", SOS, "Max-Forwards: 0"))
    assert " 483 " in first_line(line.phone.receive())
    for junk in (b"\x16\3\1 x\r\nyz\r\n\r\n", request("INFO").replace(b"th: 0", b"th: 999999999")):
        other = line.connect()
        other.send(junk + b"more")
        assert other.receive() == b""
    assert is_located(line.call())


def test_tls_needs_the_providers_name_and_a_trusted_chain(line, tmp_path):
    trusted, unknown = authority("trusted", tmp_path), authority("unknown", tmp_path)
    line.host.write("/etc/trusted.pem", trusted.read_text())

    def offer(names, issuer=trusted, chain="", name="server", **keywords):
        """What a provider with this certificate receives."""
        path = certificate(name, f"subjectAltName={names}", issuer=issuer, directory=tmp_path,
                           **keywords)
        path.write_text(path.read_text() + chain)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(path)
        context.sni_callback = lambda _, asked, __: names_asked.append(asked)
        line.restart(*options, provider=provider).phone.send(request())
        try:
            line.provider = End(context.wrap_socket(line.server.accept()[0], server_side=True))
            return line.provider.receive()
        except (ssl.SSLError, ConnectionError):
            if "example" not in provider:  # where another server is down, and may come back
                assert " 503 " in first_line(line.phone.receive())
            return line.relay.expect("Cannot reach").partition("certificate was refused: ")[2]

    def only_certificate(path):
        return path.read_text()[path.read_text().index("-----BEGIN CERT"):]

    names_asked, good = [], f"DNS:{DOMAIN}"
    provider, options = f"sips:{DOMAIN}:5060", ["--ca-file", "/etc/trusted.pem"]
    middle = certificate("middle", "basicConstraints=CA:TRUE", issuer=trusted, directory=tmp_path)
    leaf = certificate("leaf", "basicConstraints=CA:FALSE", issuer=trusted, directory=tmp_path)
    assert is_located(offer(good, middle, only_certificate(middle))) and names_asked == [DOMAIN]
    assert offer("DNS:other.test", name=DOMAIN) == "hostname mismatch"
    assert offer("IP:198.51.100.1") == "hostname mismatch"
    assert offer(good, days=-1) == "certificate has expired"
    assert "local issuer" in offer(good, unknown)
    assert "self-signed" in offer(good, None)
    assert "invalid CA" in offer(good, leaf, only_certificate(leaf))

    provider = "sips:198.51.100.1:5060"
    assert offer(good) == "IP address mismatch"
    assert first_line(offer("IP:198.51.100.1")).startswith("INVITE")

    # An SRV record says where to go, and not whom to trust. The dead server is passed over.
    line.host.spawn("dnsmasq", "--no-daemon", "--no-resolv", "--listen-address=127.0.0.1",
                    f"--srv-host=_sips._tcp.example.test,{DOMAIN},5999,1",
                    f"--srv-host=_sips._tcp.example.test,{DOMAIN},5060,2").expect("started")
    provider = "sips:example.test"
    assert offer(good) == "hostname mismatch"
    assert first_line(offer("DNS:example.test")).startswith("INVITE")

    # The system's authorities, without and with this one.
    options = []
    assert "local issuer" in offer("DNS:example.test")
    line.host.write("/usr/lib/ssl/cert.pem", only_certificate(trusted))
    assert first_line(offer("DNS:example.test")).startswith("INVITE")


def test_setup_and_its_settings(line):
    def run(*arguments, status):
        result = line.host.run("civicd-sip", *arguments, check=False)
        assert result.returncode == status, result.stderr
        return result.stdout + result.stderr

    provider = ["--provider", f"sip:{DOMAIN}"]
    assert "civicd-sip setup" in run(status=2)
    for arguments, complaint in [
            (["--provider", DOMAIN], "expected sips:HOST"), (["--provider", "sip:a@b"], "expected"),
            (["--provider", "sip:a:99999"], "expected"), (["--provider", "sip:"], "expected"),
            (["--provider", "sip:a;transport=udp"], "needs TLS or TCP"),
            (["--provider", "sips:a", "--ca-file", "/etc/hosts"], "Cannot load the authorities"),
            ([*provider, "--ca-file", "/etc/hosts"], "only a sips: provider"),
            ([*provider, "--ca-file", "/none"], "No such file"),
            ([*provider, "--listen", "0.0.0.0:5065"], "loopback"),
            ([*provider, "--listen", "127.0.0.1"], "loopback"),
            ([*provider, "--numbers", "911;112"], "a list such as"),
            ([*provider, "--domain", "a\033b"], r"a\x1bb"),
            ([*provider, "--renew", "0"], "seconds"), ([*provider, "start"], 'Unexpected "start"')]:
        assert complaint in run(*arguments, status=2), arguments

    saved = line.host.file("/root/.config/civicd/sip.conf")
    assert "Nothing was changed" in run("setup", "--provider", f"sip:{DOMAIN}:1", status=1)
    said = run("setup", "--dry-run", *provider, "--listen", "[::1]:5066", status=0)
    assert not saved.exists() and "outbound_proxy=[::1]:5066" in said
    assert all(words in said for words in ("reads PIDF-LO", "validated", "933 in the US", "plain"))

    # There is no systemd here, so the settings are saved for a relay that is started by hand.
    said = run("setup", *provider, "--numbers", "999", "--listen", "127.0.0.2:5066", status=1)
    assert "Without systemd" in said and re.search("^Location: .*Tromsø", said, re.MULTILINE)
    relay = line.host.spawn("civicd-sip")
    relay.expect("ready on 127.0.0.2:5066")
    assert "Address already in use" in run(status=1) and relay.stop() == 0
    assert "Calls to 999 " in run("setup", "--dry-run", status=0)
    saved.write_text(saved.read_text() + "Number=112\n")
    assert "sip.conf:5: there is no such setting" in run(status=2)


def test_setup_saves_the_countrys_numbers(line):
    def numbers(*arguments):
        result = line.host.run("civicd-sip", "setup", *arguments, check=False)
        assert "as an extension, or need a prefix" in result.stdout
        return re.search("Calls to (.*) then", result.stdout)[1], result.stderr

    dry = ["--dry-run", "--provider", f"sip:{DOMAIN}"]
    assert numbers(*dry) == ("110,112,113,911,933", "")  # the location's, Norway's
    assert numbers(*dry, "--country", "uk")[0] == "112,999,911,933"
    assert numbers(*dry, "--country", "AU", "--numbers", "0000")[0] == "000,106,112,0000"
    patterns = (SOURCE / "lib/patterns.c").read_text()
    formatted = re.findall(r'\{ "([A-Z ]+)", (?:true|false)', patterns)
    union = "AT BE BG HR CY CZ DK EE FI FR DE GR HU IE IT LV LT LU MT NL PL PT RO SK SI ES SE"
    line.host.sh(f"for country in {' '.join(formatted)} CH {union}; do "
                 f"civicd-sip setup {' '.join(dry)} --country $country; done")
    assert len(formatted) > 5

    numbers(*dry[1:], "--country", "JP")
    assert "Numbers=110,119,911,112,933\n" in line.host.sh("cat ~/.config/civicd/sip.conf")
    unknown = line.host.run("civicd-sip", "setup", "--country", "AQ", check=False)
    assert unknown.returncode == 2 and "--numbers" in unknown.stderr
    line.host.lease(None, reason="RELEASE")
    line.host.await_city(None)
    assert "--country" in numbers(*dry)[1]
    assert "civicctl here" in line.host.run("civicd-sip", "setup", check=False).stdout


def test_setup_says_what_a_server_on_udp_alone_needs(line):
    line.server.close()
    line.host.write("/udp.cfg", """listen=udp:198.51.100.1:5060
        loadmodule "sl.so"
        request_route { sl_send_reply("401", "Unauthorized"); }""")
    line.host.spawn("kamailio", "-DD", "-E", "-n1", "-f", "/udp.cfg")
    until(lambda: line.host.sh("ss -Hlun sport = 5060"))
    for scheme, advice in (("sip", "protocol=tcp"), ("sips", "protocol=tls")):
        said = line.host.run("civicd-sip", "setup", "--provider", f"{scheme}:{DOMAIN}", check=False)
        assert said.returncode == 1 and "answers over UDP" in said.stderr and advice in said.stderr


@pytest.mark.unsanitized
def test_the_manual_page_is_clean_and_complete():
    result = subprocess.run(["man", "--warnings", "--nh", "-l", BUILD / "sip/civicd-sip.1"],
                            capture_output=True, text=True, env={"PATH": "/usr/bin"})
    names = re.findall(r'\{ "([a-z-]+)", \w+_argument', (SOURCE / "sip/main.c").read_text())
    names += re.findall(r'\[SET_\w+\] = "(\w+)"', (SOURCE / "sip/settings.c").read_text())
    assert len(names) > 10 and [name for name in names if name not in result.stdout] == []
    assert result.stderr == ""
