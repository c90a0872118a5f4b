"""From dialling to ringing with baresip and Kamailio over TLS, through the relay and without it."""

import contextlib
import statistics
import tempfile
import time
from pathlib import Path

from samples import HARBOUR
from telephony import DOMAIN, Baresip, Provider, phone_host, start_relay

OPTIONS = ["--provider", f"sips:{DOMAIN}", "--ca-file", "/etc/authority.pem"]
DIRECT = 'baresip, without the relay:\n    ;outbound="sip:192.0.2.1:5061;transport=tls"\n'


def ringing_times(phone, provider, count):
    """In milliseconds. Each call is challenged once, so civicd is asked twice."""
    times = []
    for _ in range(count):
        start = time.perf_counter()
        phone.do("dial", f"sip:933@{DOMAIN}")
        phone.expect("ringing")
        times.append(1000 * (time.perf_counter() - start))
        phone.do("hang up")
        provider.centre.expect("ended")
    return times


def measure(report):
    with tempfile.TemporaryDirectory() as directory, contextlib.closing(Provider()) as provider, \
            contextlib.closing(phone_host()) as host:
        provider.start(Path(directory)).subscribe(host)
        host.start_daemon("[Query]\nMode=off\n")
        host.lease(HARBOUR)
        host.await_city("Tromsø")

        phone = Baresip(host, DIRECT)
        phone.expect("registered")
        direct = statistics.median(ringing_times(phone, provider, 31))
        phone.process.stop()

        relay = start_relay(host, *OPTIONS)
        phone = Baresip(host, host.run("civicd-sip", "setup", "--dry-run", *OPTIONS).stdout)
        phone.expect("registered")
        relayed = statistics.median(ringing_times(phone, provider, 31))
        assert relay.output.count("went out with the location") == 2 * 31
        host.daemon.freeze()
        frozen = max(ringing_times(phone, provider, 5))

    # The limits are differences, given as the ratios that they come to in this run.
    for name, subject, extra in (("Ringing", relayed, 20), ("Ringing, civicd frozen", frozen, 250)):
        report(f"{name}, +{extra} ms", (subject, direct), "ms", round(1 + extra / direct, 2))
