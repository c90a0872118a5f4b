"""Debian's softphones, set up as "civicd-sip setup" says, through the relay to Kamailio."""

import os
import signal

import pytest

from process import child_of
from samples import HARBOUR, HARBOUR_ELEMENTS, assert_valid, elements_of
from telephony import (DOMAIN, Baresip, Linphone, Provider, Twinkle,
                       parts_of, phone_host, start_relay, start_restarting_relay)

TLS = ["--provider", f"sips:{DOMAIN}", "--ca-file", "/etc/authority.pem"]
TCP = ["--provider", f"sip:{DOMAIN}"]


@pytest.fixture
def provider(privileges, machines, tmp_path):
    return machines(Provider()).start(tmp_path)


@pytest.fixture
def desk(machines, provider):
    host = machines(phone_host())
    provider.subscribe(host)
    host.start_daemon("[Query]\nMode=off\n")
    host.lease(HARBOUR)
    host.await_city("Tromsø")
    return host


def start_phone(kind, desk, provider, options):
    phone = kind(desk, desk.run("civicd-sip", "setup", "--dry-run", *options).stdout)
    provider.kamailio.expect("registered 192.0.2.50")
    phone.expect("registered")
    return phone


def talk(caller, callee, address):
    """Rings, answers, and waits until each side has heard the other."""
    caller.forget_sound()
    callee.forget_sound()
    caller.do("dial", f"sip:{address}@{DOMAIN}")
    callee.expect("incoming")
    callee.do("answer")
    for phone in (caller, callee):
        phone.expect("answered")
    for phone, other in ((caller, callee), (callee, caller)):
        phone.await_tone(other.pitch)


def hang_up(phone, other):
    phone.do("hang up")
    other.expect("ended")


@pytest.mark.parametrize("kind, options", [
    (Baresip, TLS), pytest.param(Linphone, TLS, marks=pytest.mark.unsanitized),
    pytest.param(Twinkle, TLS, marks=pytest.mark.unsanitized), (Baresip, TCP),
], ids=["baresip", "linphone", "twinkle", "baresip-tcp"])
def test_a_located_call_and_the_callback(desk, provider, kind, options):
    relay = start_relay(desk, *options)
    phone, centre = start_phone(kind, desk, provider, options), provider.centre

    talk(phone, centre, "933")
    challenged, authorised = (provider.next_request("INVITE 933") for _ in range(2))
    assert b"Proxy-Authorization" in authorised and b"Proxy-Authorization" not in challenged
    assert (b"SIP/2.0/TLS" in authorised) == (options is TLS)
    document = parts_of(authorised)["location"]
    assert elements_of(document) == HARBOUR_ELEMENTS
    hang_up(centre, phone)

    talk(centre, phone, "alice")
    hang_up(phone, centre)

    talk(phone, centre, "112")  # the centre's phone refuses the body
    assert ["location" in parts_of(provider.next_request("INVITE 112"))
            for _ in range(3)] == [True, True, False]
    hang_up(phone, centre)

    phone.do("dial", f"sip:933@{DOMAIN}")
    centre.expect("incoming")
    phone.expect("ringing")
    hang_up(phone, centre)
    provider.kamailio.expect("saw CANCEL")

    phone.do("dial", f"sip:5550100@{DOMAIN}")
    centre.expect("incoming")
    for _ in range(2):
        assert list(parts_of(provider.next_request("INVITE 5550100"))) == ["application/sdp"]
    assert relay.stop() == 0 and "Tromsø" not in relay.output
    assert_valid(document)


def test_a_lost_connection_costs_neither_the_call_nor_the_callback(desk, provider):
    relay = start_relay(desk, *TLS)
    phone = start_phone(Baresip, desk, provider, TLS)
    talk(phone, provider.centre, "933")

    provider.sh("ss --kill --tcp sport = 5061")
    relay.expect("Lost the connection")
    relay.expect("Connected to the provider")
    hang_up(provider.centre, phone)
    talk(provider.centre, phone, "alice")
    assert relay.stop() == 0


@pytest.mark.unsanitized
@pytest.mark.parametrize("kind", [Baresip, Linphone, Twinkle])
def test_the_phone_comes_back_after_a_restart_and_a_change_of_address(desk, provider, kind):
    """It asks for an hour, and the provider would grant no less than a minute."""
    relay = start_restarting_relay(desk, *TLS)
    phone = start_phone(kind, desk, provider, TLS)

    os.kill(child_of(relay.pid), signal.SIGKILL)
    provider.kamailio.expect("registered 192.0.2.50")
    talk(provider.centre, phone, "alice")
    hang_up(provider.centre, phone)

    desk.sh("ip address del 192.0.2.50/24 dev eth0; ip address add 192.0.2.51/24 dev eth0;"
            "ip route replace default via 192.0.2.1")
    provider.kamailio.expect("registered 192.0.2.51")
    provider.centre.do("dial", f"sip:alice@{DOMAIN}")
    phone.expect("incoming")
