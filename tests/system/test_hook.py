"""civicd-hook, fed by hand and with environments captured from the real clients."""

import time

import pytest

from host import HOOK, as_user
from process import until
from samples import coordinates, labels, place, reference, reference_names

OSLO, BERGEN = place("Oslo"), place("Bergen")
MALFORMED = {"printable", "printablenul", "empty"}
ENDINGS = {"EXPIRE", "FAIL", "RELEASE", "STOP", "EXPIRE6", "RELEASE6", "STOP6", "NAK", "TIMEOUT6",
           "NOCARRIER", "DEPARTED", "deconfig", "nak", "leasefail"}
NO_NEWS = {"PREINIT", "PREINIT6", "DEPREF6", "CARRIER", "ROUTERADVERT", "STOPPED", "TIMEOUT",
           "REBOOT6"}


def lease6(host, payload, reason="BOUND6", started=None):
    host.hook("dhclient", interface="eth0", reason=reason, requested_dhcp6_geoconf_civic=1,
              new_life_starts=started or int(time.time()), new_max_life=3600,
              new_dhcp6_geoconf_civic=payload.hex(":"))


def flap(host):
    host.sh("ip link set far0 down; ip link set far0 up")


@pytest.mark.parametrize("name", reference_names("field/captures", "*.env"))
def test_captured_environment(still_served, name):
    """Each event follows a lease in Oslo, and must replace it, end it or leave it alone."""
    served = still_served
    lines = reference(f"field/captures/{name}").read_text().splitlines()
    variables = dict(line.split("=", 1) for line in lines)
    variant, reason, case = name.removesuffix(".env").split("-")
    client = variant.split("_")[0].rstrip("0123456789")
    if "new_expiry" in variables:
        variables["new_expiry"] = int(time.time()) + int(variables["new_dhcp_lease_time"])
    if "new_life_starts" in variables:
        variables["new_life_starts"] = int(time.time())

    lease6(served, OSLO) if reason.endswith("6") else served.lease(OSLO)
    assert served.hook(client, *[reason][:client == "udhcpc"], **variables).stderr == ""
    location = served.location()
    address = location and location["country"] and location["payload"]

    unusable = variant.split("_")[-1] in ("withdrawn", "stock", "text", "truncated")
    too_long_for_binhex = variant == "dhcpcd" and case in ("len512", "len600", "len1000")
    if reason in NO_NEWS or variant == "udhcpc6":
        assert address == OSLO.hex()
    elif case == "lookshex":
        assert address == "025553"  # dhclient spells the text "2:55:53" and those bytes alike
    elif reason in ENDINGS or case in MALFORMED or unusable or too_long_for_binhex:
        assert not address
    else:
        assert address == reference(f"field/captures/{case}.hex").read_text().strip()
        assert location["source"] == ("dhcpv6" if reason.endswith("6") else "dhcpv4")
        assert (location["expires"] == 0) == variant.endswith("infinite")
        assert "may have cut" not in str(location["warnings"])


@pytest.mark.parametrize("client, arguments, variables", [
    ("dhclient", [], {"new_geoconf_civic": ":".join(f"{b:x}" for b in OSLO),
                      "new_geoloc": coordinates(59.9, 10.7).hex(":"),
                      "new_v4_lost": "lost.example.org.", "new_v4_access_domain": "example.org."}),
    ("dhcpcd", [], {"new_geoconf_civic": " ".join(map(str, OSLO)),
                    "new_geoloc": coordinates(59.9, 10.7).hex(),
                    "new_lost_server": "lost.example.org", "new_access_domain": "example.org"}),
    ("udhcpc", ["bound"], {"opt99": OSLO.hex(), "opt144": coordinates(59.9, 10.7).hex(),
                           "opt137": labels("lost.example.org").hex(),
                           "opt213": labels("example.org").hex()}),
])
def test_every_option_reaches_the_bus(served, client, arguments, variables):
    served.hook(client, *arguments, interface="eth0", reason="BOUND", new_dhcp_lease_time=600,
                lease=600, **variables)
    location = served.location()
    assert location["payload"] == OSLO.hex()
    assert location["latitude"] == pytest.approx(59.9)
    assert (location["lost_server"], location["access_domain"]) == (
        "lost.example.org", "example.org")
    assert location["expires"] - location["received"] == 600_000_000
    assert location["received"] / 1e6 == pytest.approx(time.time(), abs=30)


@pytest.mark.parametrize("text, identifier", [("1:2:ab", b"\1\2\xab"), ("0012ab", b"0012ab")])
def test_dhclient_spells_an_identifier_in_two_ways(served, text, identifier):
    served.lease(OSLO, new_dhcp_client_identifier=text)
    assert f"client-id={identifier.hex()}\n" in served.sh("cat /run/civicd/leases/*")


def test_a_hostile_domain_is_left_out(served):
    served.lease(OSLO, new_v4_lost=r"a \$;c.")
    location = served.location()
    assert "lost_server" not in location and "option 137" in location["warnings"][0]


def test_a_client_that_never_asked_withdraws_nothing(served):
    served.lease(OSLO, requested_geoconf_civic=None)
    served.lease(None, reason="RENEW", requested_geoconf_civic=None)
    assert served.city() == "Oslo"
    served.lease(None, reason="RENEW")
    assert "not offered" in served.why()


def test_a_stored_lease_is_no_answer(served):
    served.lease(OSLO, reason="TIMEOUT")
    assert served.location() is None
    lease6(served, OSLO, started=int(time.time()) - 300)
    assert served.location() is None


@pytest.mark.parametrize("stopped", [False, True])
def test_a_replay_after_a_move_is_no_answer(served, stopped):
    started = int(time.time())
    lease6(served, OSLO, started=started)
    flap(served)
    if stopped:
        served.hook("dhclient", interface="eth0", reason="STOP6")
    lease6(served, OSLO, started=started)
    assert served.location() is None
    lease6(served, BERGEN, reason="RENEW6")
    assert served.city() == "Bergen"


def test_expiry_needs_no_hook(served):
    served.lease(OSLO, new_dhcp_lease_time=5)
    served.await_city("Oslo")
    assert "expired" in served.await_city(None)["error"]


def test_the_hook_makes_its_own_directory_and_keeps_it_private(host):
    host.sh("systemd-sysusers; ip link add eth0 up type veth peer name far0; ip link set far0 up")
    host.lease(OSLO)
    assert host.sh("stat -c '%a %U %G' /run/civicd/leases /run/civicd/leases/*").splitlines() == [
        "2750 root civicd", "640 root civicd"]
    assert host.run(*as_user("nobody"), "cat", "/run/civicd/leases/eth0.dhcpv4",
                    check=False).returncode == 1
    host.start_daemon()
    assert host.city() == "Oslo"


@pytest.mark.parametrize("variables, message", [
    ({"interface": "../../etc/x", "reason": "BOUND"}, "$interface"),
    ({"interface": "eth0"}, "$reason"),
    ({"interface": "eth0", "reason": "BOUND", "CIVICD_RUNTIME_DIR": "/proc/x"}, "cannot write"),
])
def test_the_hook_complains_but_never_fails(host, variables, message):
    assert message in host.hook("dhclient", **variables).stderr


def test_a_record_that_cannot_be_replaced_is_removed(served):
    served.sh("mount -t tmpfs -o size=4k,mode=2750,gid=$(id -g civicd) tmpfs /run/civicd/leases")
    served.stop_daemon()
    served.start_daemon()
    served.lease(OSLO)
    served.await_city("Oslo")
    assert "No space" in served.lease(BERGEN).stderr
    until(lambda: served.location() is None)


@pytest.mark.parametrize("snippet", ["/etc/dhcp/dhclient-exit-hooks.d/civicd",
                                     "/usr/lib/dhcpcd/dhcpcd-hooks/70-civicd"])
def test_a_crashing_or_missing_hook_does_not_fail_the_client(host, snippet):
    host.write(HOOK, "#!/bin/sh\nkill -SEGV $$\n")
    assert host.sh(f". {snippet}; echo $?; rm {HOOK}; . {snippet}; echo $?") == "0\n0\n"
