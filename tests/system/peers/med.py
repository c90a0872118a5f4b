"""med.py INTERFACE...: prints the LLDP-MED location TLVs of each frame, in hex, after its link."""

import socket
import sys

listener = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(0x88cc))
print("ready")
while True:
    frame, (interface, *_) = listener.recvfrom(65535)
    locations = []
    while frame[:2].strip(b"\0"):
        kind, length = divmod(int.from_bytes(frame[:2], "big"), 512)
        value, frame = frame[2:2 + length], frame[2 + length:]
        if kind == 127 and value.startswith(b"\x00\x12\xbb\x03"):
            locations.append(value[4:].hex())
    if interface in sys.argv[1:]:
        print(interface, *sorted(locations))
