"""Both ends of the relay played by the test itself, for what no real peer does on demand."""

import concurrent.futures
import ctypes
import itertools
import os
import re
import select
import socket

from process import TIMEOUT
from telephony import DOMAIN, start_relay

CLONE_NEWNET = 0x40000000
GAMES = 5
SDP = "v=0\r\no=- 1 1 IN IP4 192.0.2.50\r\ns=-\r\nc=IN IP4 192.0.2.50\r\nm=audio 4000 RTP/AVP 0\r\n"
SERIAL = itertools.count()


def socket_in(host, user=GAMES, family=socket.AF_INET, kind=socket.SOCK_STREAM):
    """A socket of that user in the host's network. Only a thread that then ends goes there."""
    def make():
        with open(f"/proc/{host.init}/ns/net") as network:
            assert ctypes.CDLL(None).setns(network.fileno(), CLONE_NEWNET) == 0
        return socket.socket(family, kind)
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        made = thread.submit(make).result()
    os.fchown(made.fileno(), user, -1)
    made.settimeout(TIMEOUT)
    if kind == socket.SOCK_STREAM:
        made.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return made


def headers(message, name):
    head = message.partition(b"\r\n\r\n")[0].decode()
    return re.findall(rf"^{name}: *(.*?)\r?$", head, re.MULTILINE)


def first_line(message):
    return message.partition(b"\r\n")[0].decode()


def assemble(lines, body=""):
    return "\r\n".join([*lines, f"Content-Length: {len(body.encode())}", "", body]).encode()


def request(method="INVITE", uri=f"sip:933@{DOMAIN}", *more, call=None, cseq=1, tag="", body=None):
    call = call or f"call{next(SERIAL)}"
    body = SDP * (method == "INVITE") if body is None else body
    return assemble([
        f"{method} {uri} SIP/2.0", f"Via: SIP/2.0/TCP 127.0.0.1:5070;branch=z9hG4bK{call}.{cseq}",
        f"From: <sip:alice@{DOMAIN}>;tag=a", f"To: <{uri}>{tag}", f"Call-ID: {call}",
        f"CSeq: {cseq} {method}", *more, *["Content-Type: application/sdp"] * bool(body)], body)


def response(to, status, *more):
    copied = [f"{name}: {value}" for name in ("Via", "From", "Call-ID", "CSeq")
              for value in headers(to, name)]
    return assemble([f"SIP/2.0 {status} Because", *copied,
                     f"To: {headers(to, 'To')[0].removesuffix(';tag=b')};tag=b", *more])


class End:
    def __init__(self, connection):
        connection.settimeout(TIMEOUT)
        self.socket, self.file = connection, connection.makefile("rb")
        self.send = connection.sendall

    def receive(self):
        """The next message but the relay's own 100, or b"" at the end of the connection."""
        while (message := self.receive_any()).startswith(b"SIP/2.0 100 Trying"):
            pass
        return message

    def receive_any(self):
        message = b""
        while not message.endswith(b"\r\n\r\n"):
            try:
                line = self.file.readline()
            except ConnectionResetError:
                line = b""
            if not line:
                return b""
            message = (message + line).lstrip()
        return message + self.file.read(int(headers(message, "Content-Length")[0]))

    def close(self):
        self.file.close()
        self.socket.close()


class Line:
    """A relay between a scripted phone and a scripted provider at another address of its host."""

    def __init__(self, host, address="198.51.100.1", family=socket.AF_INET):
        self.host = host
        usable_at_once = "nodad" if family == socket.AF_INET6 else ""
        host.sh(f"ip address add {address} dev lo {usable_at_once}; rm -f /etc/resolv.conf")
        host.write("/etc/resolv.conf", "nameserver 127.0.0.1\n")
        host.write("/etc/hosts", f"{address} {DOMAIN}\n")
        self.address, self.family, self.relay = address, family, None
        self.listen()

    def listen(self):
        self.server = socket_in(self.host, family=self.family)
        self.server.bind((self.address, 5060))
        self.server.listen()

    def add_backup(self):
        """A second server, which the provider "sip:example.test" has in its SRV records."""
        backup = socket_in(self.host)
        backup.bind((self.address, 5062))
        backup.listen()
        self.host.spawn("dnsmasq", "--no-daemon", "--no-resolv", "--listen-address=127.0.0.1",
                        f"--srv-host=_sip._tcp.example.test,{DOMAIN},5060,1",
                        f"--srv-host=_sip._tcp.example.test,{DOMAIN},5062,2").expect("started")
        return backup

    def restart(self, *options, provider=f"sip:{DOMAIN}", **keywords):
        assert not self.relay or self.relay.stop() == 0
        while select.select([self.server], [], [], 0)[0]:
            self.server.accept()[0].close()  # the last relay's attempts to come back
        options = ["--provider", provider, *options] if provider else options
        self.relay = start_relay(self.host, *options, **keywords)
        self.phone = self.connect()
        return self

    def connect(self, user=GAMES):
        connection = socket_in(self.host, user)
        connection.connect(("127.0.0.1", 5065))
        return End(connection)

    def accept(self, server=None):
        self.provider = End((server or self.server).accept()[0])
        return self.provider

    def open(self, *options, **keywords):
        self.restart(*options, **keywords).phone.send(request("OPTIONS"))
        self.down(response(self.accept().receive(), 200))
        return self

    def up(self, message):
        self.phone.send(message)
        return self.provider.receive()

    def down(self, message):
        self.provider.send(message)
        return self.phone.receive()

    def call(self, *arguments, **keywords):
        """The INVITE as it reaches the provider, who is busy."""
        invite = self.up(request("INVITE", *arguments, **keywords))
        assert " 486 " in first_line(self.down(response(invite, 486)))
        return invite

    def close(self):
        """Its leak check too."""
        self.server.close()
        assert not self.relay or self.relay.stop() == 0
