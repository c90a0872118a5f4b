"""arrival.py PORT HEX HEX: sends a frame with a location and one without, again and again.

Prints the milliseconds from each of the first kind to the signal that changes Available.
"""

import socket
import sys
import time

import dbus
from dbus.mainloop.glib import DBusGMainLoop
from gi.repository import GLib

cable = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
cable.bind((sys.argv[1], 0))
signals = []
dbus.SystemBus(mainloop=DBusGMainLoop()).add_signal_receiver(
    lambda _, changed, __: signals.append((time.perf_counter(), changed["Available"])),
    "PropertiesChanged", path="/org/civicd/Location1")


def time_to(available, frame):
    time.sleep(0.02)  # so that the daemon is asleep
    start = time.perf_counter()
    cable.send(bytes.fromhex(frame))
    while not signals:
        GLib.MainContext.default().iteration(True)
    end, state = signals.pop()
    assert state == available
    return 1000 * (end - start)


for _ in range(101):
    print(time_to(True, sys.argv[2]))
    time_to(False, sys.argv[3])
