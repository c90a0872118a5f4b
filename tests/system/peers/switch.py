"""switch.py PORT: prints each LLDP frame that arrives, and does what its input says.

    send HEX...         sends these frames
    answer HEX          sends that whenever it hears LLDP-MED
    flood HEX...        sends these until the next line, with a count in place of any "####"
"""

import itertools
import select
import socket
import sys
import time

cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
cable.bind((sys.argv[1], 3))
answers, flood, count = [], [], itertools.count()
print("ready")
while True:
    ready = select.select([cable, 0], [], [], 0 if flood else None)[0]
    if 0 in ready:
        verb, *words = input().split()  # the next line comes only after "done"
        frames = [bytes.fromhex(word) for word in words]
        answers = frames if verb == "answer" else answers
        flood = frames if verb == "flood" else []
        for frame in frames if verb == "send" else ():
            cable.send(frame)
        print("done", next(count))
    for frame in 50 * flood:
        cable.send(frame.replace(b"####", next(count).to_bytes(4, "big")))
    if cable in ready:
        try:
            frame, (_, protocol, direction, *_) = cable.recvfrom(65535)
        except OSError:
            continue  # the port was down
        if protocol == 0x88cc and direction != socket.PACKET_OUTGOING:
            for answer in answers if b"\x00\x12\xbb\x01" in frame else ():
                cable.send(answer)
            print("heard", time.monotonic(), frame.hex())
