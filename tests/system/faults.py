"""The table of faults that a call has to survive through the relay if it does so without."""

MOMENTS = ["idle", "dialling", "ringing", "talking"]
# Each with how many seconds it lasts.
FAULTS = [
    ("drop-out", 2), ("drop-out", 10), ("drop-out", 25), ("loss", 14), ("loss", 25), ("late", 5),
    ("reset", 0), ("nat-forgets", 0), ("new-address", 0), ("vpn", 0), ("server-restart", 2),
    ("server-hang", 5), ("server-hang", 20), ("overload", 3), ("relay-restart", 0),
    ("nat-drops", 0), ("second-link", 0)]
# What the real network has no means for.
SIMULATED_ONLY = ["late", "nat-drops", "second-link"]
KEEP_THE_CONNECTION = ["drop-out", "loss", "late", "server-hang", "second-link"]

ALLOWANCE = 2
RENEW = 5  # the relay's default


def shortfalls(fault, seconds, moment, direct, relayed):
    """Where the relayed phone did worse.

    Each outcome has, in seconds since the fault began, when the call was "answered", when the far
    end's hang-up "ended" it and when the "callback" rang, if these happened. "placed" counts the
    calls that rang at the far end.
    """
    compared, allowance = {"answered", "ended", "callback"} & direct.keys(), ALLOWANCE
    # Even where the phone alone fails, the relay gets these through.
    required = {"callback"} if moment == "idle" or fault == "overload" else {"answered", "callback"}
    if fault == "nat-drops" and moment == "ringing":  # no time-out may end that connection
        required = set()
    if fault == "relay-restart":  # as docs/relay.md says
        allowance += RENEW
        compared &= {"idle": {"callback"}, "dialling": {"answered"}}.get(moment, set())
        required = {"callback"}

    found = required - relayed.keys()
    found |= {event for event in compared
              if relayed.get(event, float("inf")) > direct[event] + allowance}
    is_failed_over = fault == "server-hang" and seconds > 8 and relayed.get("servers", 1) > 1
    if fault in KEEP_THE_CONNECTION and not is_failed_over and relayed.get("placed", 0) > 1:
        found.add("placed")
    return found
