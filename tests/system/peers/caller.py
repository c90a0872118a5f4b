"""One connection to civicd that behaves as each line of standard input says."""

import sys
import time

import dbus
import dbus.lowlevel

from call import NAME, call

bus = dbus.SystemBus()


def send(connection, method, signature, argument):
    message = dbus.lowlevel.MethodCallMessage(NAME, "/org/civicd/Location1", NAME, method)
    message.append(argument, signature=signature)
    connection.send_message(message)


print("ready")
for line in sys.stdin:
    action, _, count = line.strip().partition(" ")
    for _ in range(int(count or 1)):
        if action == "call":
            print(f"{time.monotonic()} {call(bus, 'GetPidfLo') or 'granted'}")
        elif action == "refresh":
            call(bus, "Refresh")
        elif action == "flood":  # without ever reading a reply
            send(bus, "GetPidfLo", "a{sv}", {})
        elif action == "stall":  # the same, slowly enough for every call to be answered
            send(bus, "GetPidfLo", "a{sv}", {})
            bus.flush()
            time.sleep(0.0001)
        elif action == "pad":
            send(bus, "GetPidfLo", "a{sv}", {"padding": "x" * 1000000})
        elif action == "vanish":
            other = dbus.SystemBus(private=True)
            other.set_exit_on_disconnect(False)
            send(other, "GetPidfLo", "a{sv}", {})
            other.flush()
            other.close()
    bus.flush()
    print("done")
