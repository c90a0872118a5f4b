"""call.py METHOD [JSON]: calls civicd, and prints the error if there is one."""

import json
import sys

import dbus

NAME = "org.civicd.Location1"
SIGNATURES = {"ListLocations": "", "ListLinks": "", "Refresh": "s"}


def call(bus, method, arguments=None):
    signature = SIGNATURES.get(method, "a{sv}")
    if arguments is None:
        arguments = {"": [], "s": [""], "a{sv}": [{}]}[signature]
    try:
        bus.call_blocking(NAME, "/org/civicd/Location1", NAME, method, signature, arguments)
    except dbus.DBusException as error:
        return f"{error.get_dbus_name()}: {error.get_dbus_message()}"
    return ""


if __name__ == "__main__":
    print(call(dbus.SystemBus(), sys.argv[1], [json.loads(sys.argv[2])] if sys.argv[2:] else None))
