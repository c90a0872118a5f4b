"""Joins two tap devices back to back, as the two ends of a VPN would be."""

import fcntl
import os
import select
import struct
import sys

TUNSETIFF, IFF_TAP, IFF_NO_PI = 0x400454ca, 0x2, 0x1000

ends = [os.open("/dev/net/tun", os.O_RDWR) for _ in sys.argv[1:]]
for end, name in zip(ends, sys.argv[1:]):
    fcntl.ioctl(end, TUNSETIFF, struct.pack("16sH22x", name.encode(), IFF_TAP | IFF_NO_PI))
print("ready")
while True:
    for end in select.select(ends, [], [])[0]:
        try:
            os.write(ends[1 - ends.index(end)], os.read(end, 65535))
        except OSError:
            pass  # the other end is down
