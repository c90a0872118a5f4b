"""relay_agent.py SERVER: plays a relay agent and its clients, one for each line of JSON.

A client has "link" (the relay's address there), "mac", and perhaps "circuit_id", "remote_id" (hex)
and "vendor". With "address" it sends DHCPINFORM or Information-request; without, it gets a lease.
The answer is its address and the reply's options, in hex by code.
"""

import ipaddress
import itertools
import json
import select
import socket
import struct
import sys

SERVER = sys.argv[1]
V6 = ":" in SERVER
TRANSACTIONS = itertools.count(1)
HEADER = "!HH" if V6 else "BB"


def listen(port):
    listener = socket.socket(socket.AF_INET6 if V6 else socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind(("", port))
    return listener


def pack(options):
    return b"".join(struct.pack(HEADER, code, len(value)) + value
                    for code, value in options.items() if value)


def unpack(data):
    options, size = {}, struct.calcsize(HEADER)
    while len(data) >= size and data[0] != 255:
        code, length = struct.unpack_from(HEADER, data)
        options[code] = options.get(code, b"") + data[size:size + length]
        data = data[size + length:]
    return options


def exchange(message, transaction):
    for _ in range(10):
        SOCKETS[0].sendto(message, (SERVER, 547 if V6 else 67))
        while ready := select.select(SOCKETS, [], [], 2)[0]:
            reply = ready[0].recv(4096)
            reply = unpack(reply[34:])[9] if V6 else reply
            if (reply[1:4] if V6 else reply[5:8]) == transaction:
                return reply
    sys.exit("no answer")


def packed(address):
    return ipaddress.ip_address(address).packed


def send4(client, kind, more):
    transaction = next(TRANSACTIONS).to_bytes(3, "big")
    reply = exchange(
        struct.pack("!4Bx3s4x4s8x4s208s4B", 1, 1, 6, 1, transaction,
                    packed(client.get("address", "0.0.0.0")), packed(client["link"]),
                    client["mac"], 99, 130, 83, 99)
        + pack({53: bytes([kind]), 55: bytes([1, 15, 99, 123, 144]), 57: b"\5\xdc",
                60: client["vendor"], **more,
                82: pack({1: client["circuit_id"], 2: client["remote_id"]})}) + b"\xff" + bytes(60),
        transaction)
    return reply[16:20], unpack(reply[240:])


def send6(client, kind, more):
    transaction = next(TRANSACTIONS).to_bytes(3, "big")
    message = bytes([kind]) + transaction + pack(
        {1: b"\0\3\0\1" + client["mac"], 6: struct.pack("!3H", 24, 36, 63), 8: bytes(2), **more})
    return unpack(exchange(
        b"\x0c\0" + packed(client["link"]) + packed("fe80::1") + pack({
            18: client["circuit_id"],
            37: client["remote_id"] and b"\0\0\x7e\xd9" + client["remote_id"], 9: message}),
        transaction)[4:])


def ask(client):
    if "address" in client:
        return packed(client["address"]), send6(client, 11, {}) if V6 else send4(client, 8, {})[1]
    if V6:
        offer = send6(client, 1, {3: b"\0\0\0\1" + bytes(8)})
        reply = send6(client, 3, {2: offer[2], 3: offer[3]})
        return unpack(reply[3][12:])[5][:16], reply
    address, offer = send4(client, 1, {})
    return send4(client, 3, {50: address, 54: offer[54]})


SOCKETS = [listen(547)] if V6 else [listen(67), listen(68)]
print("ready")
for line in sys.stdin:
    client = json.loads(line)
    for key in ("mac", "circuit_id", "remote_id"):
        client[key] = bytes.fromhex((client.get(key) or "").replace(":", ""))
    address, options = ask({**client, "vendor": client.get("vendor", "").encode()})
    print(json.dumps({"address": str(ipaddress.ip_address(address)),
                      **{code: value.hex() for code, value in options.items()}}))
