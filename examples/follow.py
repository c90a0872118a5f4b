#!/usr/bin/python3
# SPDX-License-Identifier: MIT
"""Prints the host's location, and again whenever it changes. Needs PyGObject."""

from gi.repository import Gio, GLib

NAME = "org.civicd.Location1"
PATH = "/org/civicd/Location1"


def show(civicd: Gio.DBusProxy, *_: object) -> None:
    try:
        location = civicd.GetLocation("(a{sv})", {})
        print(location["Formatted"], flush=True)
    except GLib.Error as error:
        print("No location:", error.message, flush=True)


def main() -> None:
    civicd = Gio.DBusProxy.new_for_bus_sync(
        Gio.BusType.SYSTEM, Gio.DBusProxyFlags.NONE, None, NAME, PATH, NAME, None
    )
    # The signal only says that something changed; the location takes a call.
    civicd.connect("g-properties-changed", show)
    show(civicd)
    GLib.MainLoop().run()


if __name__ == "__main__":
    main()
