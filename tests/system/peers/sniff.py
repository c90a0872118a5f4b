"""Prints the time and bytes of every DHCPINFORM and Information-request on the switch."""

import socket
import time

sniffer = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3))
sniffer.bind(("lan", 3))
print("ready")
while True:
    packet, (_, protocol, *_) = sniffer.recvfrom(65535)
    if protocol == 0x0800 and packet[22:24] == b"\0\x43" and packet[268:271] == b"\x35\x01\x08":
        print("v4", time.monotonic(), packet.hex())
    if protocol == 0x86dd and packet[42:44] == b"\x02\x23" and packet[48:49] == b"\x0b":
        print("v6", time.monotonic(), packet.hex())
