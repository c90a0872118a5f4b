"""Prints option 99, and whether option 144 is there, of each reply to a DHCPINFORM on eth0."""

import socket

listener = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(0x0800))
print("ready")
while True:
    packet, (_, _, kind, *_) = listener.recvfrom(65535)
    is_for_us = kind != socket.PACKET_OTHERHOST and packet[22:24] == b"\0\x44"
    if is_for_us and packet[44:48] == bytes(4):  # no address is being leased
        options, rest = {}, packet[268:]
        while rest and rest[0] != 255:
            options[rest[0]], rest = rest[2:2 + rest[1]], rest[2 + rest[1]:]
        print("reply", options.get(99, b"").hex(), 144 in options)
