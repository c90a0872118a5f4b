"""responder.py FAMILY: answers the next question with the replies that each input line names.

A line is words of the form KIND:HEX, where HEX is the civic option and KIND says what else is odd.
"""

import socket
import struct
import sys

FAMILY = int(sys.argv[1])


def reply_v4(question, kind, civic):
    head = bytearray(b"\2" + question[1:236])
    parts = [b"\x63" + bytes([len(civic[i:i + 9])]) + civic[i:i + 9]
             for i in range(0, len(civic), 9)]
    options = b"\x35\x01" + (b"\6" if kind == "nak" else b"\5")
    if kind == "overload":
        head[108:108 + len(parts[1]) + 1] = parts[1] + b"\xff"
        head[44:44 + len(parts[2]) + 1] = parts[2] + b"\xff"
        parts = [b"\x34\x01\x03", parts[0]]
    options += b"".join(parts)
    if kind == "other-transaction":
        head[4] ^= 1
    if kind == "other-client":
        head[33] ^= 1
    if kind == "overrun":
        options += b"\x0c\x50x"
    return bytes(head) + b"\x63\x82\x53\x63" + options + (b"" if kind == "cut" else b"\xff")


def reply_v6(question, kind, civic):
    def option(code, value):
        return struct.pack("!HH", code, len(value)) + value

    identifier = question[8:8 + question[7]]
    reply = b"\7" + question[1:3] + bytes([question[3] ^ (kind == "other-transaction")])
    reply += option(1, identifier + b"x" * (kind == "other-client")) + option(2, b"\0\3\0\1server")
    reply += option(36, civic) if civic else b""
    reply += {"nak": option(13, b"\0\1"), "overrun": b"\0\x18\0\x50x",
              "twice": option(36, b"\x22\x01x")}.get(kind, b"")
    return reply[:-3] if kind == "cut" else reply


if FAMILY == 4:
    server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    server.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lan")
    server.bind(("", 67))
else:
    server = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    server.bind(("", 547))
    server.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP,
                      socket.inet_pton(socket.AF_INET6, "ff02::1:2")
                      + struct.pack("I", socket.if_nametoindex("lan")))
print("ready")
for line in sys.stdin:
    question, client = server.recvfrom(65535)
    for word in line.split():
        kind, civic = word.split(":")
        server.sendto((reply_v4 if FAMILY == 4 else reply_v6)(question, kind, bytes.fromhex(civic)),
                      client)
    print("answered")
