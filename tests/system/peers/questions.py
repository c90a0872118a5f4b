"""Prints every message that a DHCP client sends on the switch, as a line of JSON."""

import json
import socket
import struct
import time


def options_of(data, header):
    options, size = {}, struct.calcsize(header)
    while len(data) >= size and data[0] != 255:
        code, length = struct.unpack_from(header, data)
        options[code] = data[size:size + length].hex()
        data = data[size + length:]
    return options


sniffer = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(3))
sniffer.bind(("lan", 3))
print("ready")
while True:
    packet, (_, protocol, _, _, mac) = sniffer.recvfrom(65535)
    if protocol == 0x0800 and packet[9] == 17 and packet[22:24] == b"\0\x43":
        options = options_of(packet[268:], "BB")
        kind = "inform" if options[53] == "08" else "lease"
    elif protocol == 0x86dd and packet[6] == 17 and packet[42:44] == b"\x02\x23":
        options = options_of(packet[52:], "!HH")
        kind = "inform6" if packet[48] == 11 else "lease6"
    else:
        continue
    print(json.dumps({"kind": kind, "time": time.monotonic(), "mac": mac.hex(":"),
                      "options": options}))
