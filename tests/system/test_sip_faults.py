"""Real phones behind a NAT, with and without the relay, through the faults of faults.py.

That takes real time, so CI runs the cells below. CIVICD_ALL_FAULTS=1 runs every one.
"""

import contextlib
import itertools
import os
import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from asterisk import Asterisk
from faults import FAULTS, MOMENTS, SIMULATED_ONLY, shortfalls
from network import Network, static_address
from process import child_of, children_of
from samples import HARBOUR
from telephony import (DOMAIN, Baresip, Linphone, Provider, Twinkle, phone_host,
                       start_restarting_relay)

pytestmark = [pytest.mark.long, pytest.mark.waits]

SERVERS = {"kamailio": Provider, "asterisk": Asterisk}
PHONES = {"baresip": Baresip, "linphone": Linphone, "twinkle": Twinkle}
CELLS = [
    ("kamailio", "linphone", "drop-out", 10, "idle"),
    ("kamailio", "linphone", "drop-out", 10, "ringing"),
    ("kamailio", "linphone", "drop-out", 2, "talking"),
    ("kamailio", "baresip", "loss", 14, "dialling"),
    ("kamailio", "linphone", "reset", 0, "idle"),
    ("kamailio", "linphone", "reset", 0, "talking"),
    ("kamailio", "linphone", "nat-forgets", 0, "dialling"),
    ("kamailio", "linphone", "new-address", 0, "ringing"),
    ("kamailio", "linphone", "vpn", 0, "dialling"),
    ("kamailio", "linphone", "server-restart", 2, "idle"),
    ("kamailio", "twinkle", "server-hang", 5, "dialling"),
    ("kamailio", "linphone", "overload", 3, "talking"),
    ("kamailio", "linphone", "relay-restart", 0, "idle"),
    ("asterisk", "baresip", "drop-out", 10, "ringing"),
    ("asterisk", "baresip", "drop-out", 10, "talking"),
    ("asterisk", "linphone", "reset", 0, "ringing"),
    ("asterisk", "twinkle", "reset", 0, "idle"),
    ("asterisk", "baresip", "server-restart", 2, "dialling"),
    ("asterisk", "baresip", "vpn", 0, "talking"),
    ("asterisk", "baresip", "relay-restart", 0, "talking"),
]
if os.environ.get("CIVICD_ALL_FAULTS"):
    CELLS = [(server, phone, *fault, moment) for server, phone, fault, moment
             in itertools.product(SERVERS, PHONES, FAULTS, MOMENTS)
             if fault[0] not in SIMULATED_ONLY]

OPTIONS = ["--provider", f"sip:{DOMAIN}"]
# It gives each connection another port, as many do.
NAT = """
    table nat { chain out { type nat hook postrouting priority 100; oif wan masquerade random; }; }
    table filter { chain passing { type filter hook forward priority 0; }; }"""
PATIENCE = 16  # for what has not happened this long after the fault


class Home:
    """A phone behind a NAT, registered with a provider of its own."""

    def __init__(self, stack, server, kind, is_relayed, directory):
        def machine(host):
            return stack.enter_context(contextlib.closing(host))

        directory.mkdir()
        self.provider = machine(server()).start(directory)
        self.centre = self.provider.centre
        self.nat = machine(Network(self.provider.root, "10.0.0"))
        self.provider.plug(self.nat, "wan")
        static_address(self.nat, "wan")
        self.nat.sysctl("net.ipv4.ip_forward=1")
        self.nat.run("nft", "-f", "-", input=NAT)

        self.host = machine(phone_host())
        self.port = self.provider.subscribe(self.host, self.nat)
        self.host.start_daemon("[Query]\nMode=off\n")
        self.host.lease(HARBOUR)
        self.relay = is_relayed and start_restarting_relay(self.host, *OPTIONS)
        said = self.host.run("civicd-sip", "setup", "--dry-run", *OPTIONS).stdout
        self.phone = kind(self.host, said if is_relayed else
                          said.replace("127.0.0.1:5065", "192.0.2.1:5060"))
        self.phone.expect("registered")

    @contextlib.contextmanager
    def suffering(self, fault):
        server = self.provider.server
        processes = [server.pid, *children_of(server.pid)]
        begin, end = {
            "drop-out": (lambda: self.nat.unplug(self.port), lambda: self.nat.connect(self.port)),
            "loss": (lambda: self.nat.sh("nft add rule filter passing drop"),
                     lambda: self.nat.sh("nft flush chain filter passing")),
            "reset": (lambda: self.provider.sh("ss --kill --tcp sport = 5060"), None),
            "nat-forgets": (lambda: self.nat.ip("link set wan down\nlink set wan up"), None),
            "new-address": (lambda: self.host.ip("address flush dev eth0") or
                            static_address(self.host, number=51, prefix="10.0.0"), None),
            "vpn": (self.start_vpn, None),
            "server-restart": (server.kill_with_helpers, self.provider.start_server),
            "server-hang": (lambda: [os.kill(pid, signal.SIGSTOP) for pid in processes],
                            lambda: [os.kill(pid, signal.SIGCONT) for pid in processes]),
            "overload": (lambda: self.provider.set_overloaded("yes"),
                         lambda: self.provider.set_overloaded("no")),
            "relay-restart": (lambda: self.relay and os.kill(child_of(self.relay.pid),
                                                             signal.SIGKILL), None),
        }[fault]
        begin()
        yield
        if end:
            end()

    def start_vpn(self):
        """Like a tunnel, it carries only its own address."""
        self.host.ip_outside("link", "add", "tun0", "type", "veth", "peer", "name", "tun0",
                             "netns", self.nat.init)
        self.nat.ip("address add 10.8.0.1/24 dev tun0\nlink set tun0 up")
        self.nat.sysctl("net.ipv4.conf.tun0.rp_filter=1")
        self.host.sysctl("net.ipv4.conf.tun0.arp_announce=2")
        self.host.ip("address add 10.8.0.2/24 dev tun0\nlink set tun0 up\n"
                     "route add 128.0.0.0/1 via 10.8.0.1")


class Story:
    """An emergency call, the far end's hang-up and its callback, with one fault on the way."""

    def __init__(self, home):
        self.home, self.phone, self.centre = home, home.phone, home.centre
        self.answers, self.accepted = False, 0
        self.outcome, self.begun = {}, None

    def count(self, phone, event):
        return len(re.findall(phone.events[event], phone.process.output))

    def wait(self, seconds, event=None, more_than=0):
        """Notes when the phone shows the event. The centre answers whatever rings meanwhile."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if self.answers and self.count(self.centre, "incoming") > self.accepted:
                self.accepted = self.count(self.centre, "incoming")
                self.centre.do("answer")
            if self.begun and self.count(self.phone, "answered"):
                self.outcome.setdefault("answered", self.now())
            if event and self.count(self.phone, event) > more_than:
                return True
            time.sleep(0.05)
        return False

    def now(self):
        return round(time.monotonic() - self.begun, 1)

    def dial(self):
        self.phone.do("dial", f"sip:933@{DOMAIN}")

    def run(self, fault, seconds, moment):
        self.wait(2)  # Linphone registers again once it has seen the NAT
        self.answers = moment != "ringing"
        if moment in ("ringing", "talking"):
            self.dial()
            assert self.wait(PATIENCE, "ringing" if moment == "ringing" else "answered")
            self.wait(0.5)
        with self.home.suffering(fault):
            self.begun = time.monotonic()
            if moment == "dialling":
                self.wait(0.2 * (fault == "relay-restart"))  # until the phone has seen the close
                self.dial()
            self.wait(0.5)
            self.answers = True
            self.wait(seconds - 0.5)

        if moment != "idle":
            if self.wait(PATIENCE, "answered"):
                self.wait(3)
                ended = self.count(self.phone, "ended")
                self.centre.do("hang up")
                if self.wait(PATIENCE / 3, "ended", ended):
                    self.outcome["ended"] = self.now()
            self.outcome["placed"] = self.count(self.centre, "incoming")
            self.phone.do("hang up")
        self.call_back()
        return self.outcome

    def call_back(self):
        for _ in range(PATIENCE + 10):  # a keep-alive, and then a refresh
            self.centre.do("hang up")
            self.centre.do("dial", f"sip:alice@{DOMAIN}")
            if self.wait(1, "incoming"):
                self.outcome["callback"] = self.now()
                return


@pytest.mark.parametrize("server, phone, fault, seconds, moment", [
    pytest.param(*cell, marks=[pytest.mark.may_skip] * (cell[0] == "asterisk")) for cell in CELLS])
def test_the_relay_loses_nothing(privileges, tmp_path, server, phone, fault, seconds, moment):
    def compare(trial):
        with contextlib.ExitStack() as stack, ThreadPoolExecutor() as threads:
            homes = [Home(stack, SERVERS[server], PHONES[phone], is_relayed,
                          tmp_path / f"{trial}-{is_relayed}") for is_relayed in (False, True)]
            direct, relayed = threads.map(lambda home: Story(home).run(fault, seconds, moment),
                                          homes)
        print(f"{server} {phone} {fault} {seconds} {moment}: direct {direct}, relayed {relayed}")
        return shortfalls(fault, seconds, moment, direct, relayed)

    # A busy machine can hold either phone up. A fault of the relay's shows twice.
    assert not compare(1) or not compare(2)
