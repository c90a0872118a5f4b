"""The table of faults that a call has to survive through the relay if it does so without."""

MOMENTS = ["idle", "dialling", "ringing", "talking"]
# Each with how many seconds it lasts.
FAULTS = [
    ("drop-out", 2), ("drop-out", 10), ("drop-out", 25), ("loss", 14), ("loss", 25), ("late", 5),
    ("reset", 0), ("nat-forgets", 0), ("new-address", 0), ("vpn", 0), ("server-restart", 2),
    ("server-hang", 5), ("server-hang", 20), ("overload", 3), ("relay-restart", 0)]

ALLOWANCE = 2
RENEW = 5  # the relay's default


def shortfalls(fault, moment, direct, relayed):
    """Where the relayed phone did worse.

    Each outcome has, in seconds since the fault began, when the call was "answered", when the far
    end's hang-up "ended" it and when the "callback" rang, if these happened. "placed" counts the
    calls that rang at the far end.
    """
    events, allowance = ["answered", "ended", "callback"], ALLOWANCE
    if fault == "relay-restart":  # as docs/relay.md says
        allowance += RENEW
        events = ["callback"] if moment in ("ringing", "talking") else events
    found = [event for event in events
             if event in direct and relayed.get(event, float("inf")) > direct[event] + allowance]
    # Where the phone alone fails too, the relay still has to get the call and the callback through.
    if moment != "idle" and "answered" in events and fault != "overload":
        found += {"answered"} - relayed.keys()
    found += {"callback"} - relayed.keys()
    if fault in ("drop-out", "loss", "late", "server-hang") and relayed.get("placed", 0) > 1:
        found.append("placed")
    return found
