"""LLDP-MED on a veth that holds the host's route. test_kernel_ports.py has the physical ports."""

import json
import shutil
import struct

import pytest

from host import cities_seen
from network import dhclient, network_manager, networkd, static_address
from observe import link_status, warns
from paths import SOURCE
from process import kilobytes, until
from samples import HARBOUR, coordinates, payload, place, reference
from switches import (BRIDGE, GROUP, STATION, TELEPHONE, TIA, Switch, address, capabilities, elin,
                      frame, lldpd, lldpd_settings, located, med, tlv)

MAC = "02:00:00:00:00:50"
CISCO = payload("NO", (3, "Oslo"), (34, "Elm"), (201, b"\xc0\0\2\2"),
                (202, "Gi1/0/7")) + bytes(3)
FUZZ_SEEDS = {"lldp": [
    frame(tlv(5, b"name"), capabilities(BRIDGE), tlv(8, b"\5\1\xc0\0\2\1\1" + bytes(5)), med(),
          address(HARBOUR), elin("5550100"), tlv(127, TIA + b"\3\1" + coordinates(59.9, 10.7))),
    frame(med(), address(CISCO)) + located("Bodø", port="2") + frame(med(3)) + frame(ttl=0),
    b"".join(located("BODØ", switch=str(number)) for number in range(9))]}


@pytest.fixture
def cable(host, port):
    host.sh(f"ip link set eth0 address {MAC}")
    static_address(host)
    return port


@pytest.fixture
def switch(network, cable):
    return Switch(network, cable)


@pytest.fixture
def in_oslo(host, switch):
    host.start_daemon()
    switch.send(located("Oslo"))
    host.await_city("Oslo")


def start_before_the_carrier(host, network, cable, settings=None):
    """On a port that is up already, civicd listens for half a minute before it speaks."""
    network.unplug(cable)
    host.start_daemon(settings)
    network.connect(cable)


@pytest.fixture
def start(host, network, cable):
    return lambda settings=None: start_before_the_carrier(host, network, cable, settings)


def lldp(host, interface="eth0"):
    return link_status(host, interface, "lldp")


def settle(host):
    """Waits until civicd has read what its packet sockets hold, and has acted on it."""
    until(lambda: {row.split()[6] for row in host.sh("tail -n +2 /proc/net/packet").splitlines()}
          <= {"0"})
    return host.location()


def announcement(med_class=1, ttl=120):
    mac = bytes.fromhex(MAC.replace(":", ""))
    head = (GROUP + mac + b"\x88\xcc" + tlv(1, b"\4" + mac) + tlv(2, b"\3" + mac)
            + tlv(3, bytes([0, ttl])))
    if ttl == 0:
        return head.ljust(60, b"\0")
    return (head + capabilities(STATION) + tlv(127, b"\x00\x12\x0f\1" + bytes(5)) + (
        med(1) if med_class == 1 else
        tlv(127, TIA + b"\1\0\7\3") + tlv(127, TIA + b"\2\5\x80\0\0")) + b"\0\0")


def test_lldpd_as_the_switch(host, network, cable, start):
    agent = lldpd(network, "-M", "4", "-I", cable, settings=lldpd_settings(
        "Oslo", cable) + "configure med location elin 9165550100\nconfigure med location "
        "coordinate latitude 59.9N longitude 10.7E altitude 50 m datum WGS84\n")
    start()
    location = host.await_city("Oslo")
    assert [location[key] for key in ("source", "switch_id", "switch_port", "elin", "warnings")] \
        == ["lldp", "sw1", cable, "9165550100", []]
    assert (location["latitude"], location["longitude"]) == pytest.approx((59.9, 10.7), abs=0.01)
    assert "<gp:method>LLDP-MED<" in host.call("GetPidfLo", "a{sv}", 0)
    for command, source in (("status", "LLDP-MED on eth0"), ("list", "eth0 lldp"),
                            ("doctor", "located by LLDP-MED on eth0")):
        shown = host.sh(f"civicctl {command}")
        assert source in shown and f"switch sw1, port {cable}" in shown
    assert not any(word in host.daemon.output for word in ("Oslo", cable, "sw1", "916555"))

    seen = until(lambda: network.sh("lldpcli -f keyvalue show neighbors details").strip())
    assert "(Class I)" in seen and f"chassis.mac={MAC}" in seen and "Station.enabled=on" in seen
    assert not any(word in seen for word in ("Tel", "chassis.name", "policy", "poe", "mgmt-ip"))

    # lldpd's own next frame is half a minute away, and it answers only a new neighbour.
    host.stop_daemon()
    host.start_daemon()
    until(lambda: host.city() == "Oslo", timeout=20)
    network.sh(f"lldpcli configure ports {cable} med location address country NO city Bergen")
    host.await_city("Bergen")
    agent.stop()
    host.await_city(None)


def test_a_switch_that_is_silent_until_it_hears_med(host, switch, start):
    switch.answer_med(frame(med(), address(HARBOUR)))
    start()
    location = host.await_city("Tromsø")
    assert {"namespace": "urn:example:port", "name": "quay"}.items() <= \
        location["elements"][-1].items()
    assert "01:80:c2:00:00:0e" in host.sh("ip maddress show dev eth0")
    assert [switch.next_frame() for _ in range(4)] == 4 * [announcement()]
    host.stop_daemon()
    assert switch.next_frame() == announcement(ttl=0)


def test_without_an_answer_it_leaves_and_returns_and_a_caller_can_ask_again(host, switch, start):
    start()
    assert [switch.next_frame() for _ in range(6)] == [
        *4 * [announcement()], announcement(ttl=0), announcement()]
    times = [time for time, _ in switch.heard()]
    assert times[-1] - times[0] > 4
    switch.answer_med(located("Oslo"))
    host.sh("civicctl refresh")
    until(lambda: host.city() == "Oslo", timeout=20)


def test_a_switch_whose_ttl_has_run_out_can_be_asked_again(host, switch, start):
    switch.answer_med(located("Oslo", ttl=2))
    start()
    assert [switch.next_frame() for _ in range(4)] == 4 * [announcement()]
    until(lambda: lldp(host)["State"] == "no-switch")
    switch.answer_med(located("Bergen"))
    host.sh("civicctl refresh")
    until(lambda: host.city() == "Bergen", timeout=20)


def test_nothing_outlasts_the_mac_address(host, network, cable, switch, in_oslo):
    host.sh("ip link set eth0 address 02:00:00:00:00:51")
    host.await_city(None)
    network.unplug(cable)
    network.connect(cable)
    until(lambda: switch.next_frame() == announcement().replace(b"\0\x50", b"\0\x51"))


def test_settings(host, network, cable, switch):
    def hears(settings, city):
        host.reload(settings)
        host.location()
        switch.send(located(city))
        settle(host)
        return host.city() == city
    host.start_daemon("[Query]\nMode=manual\n")
    assert "Mode=announce" in host.sh("civicctl doctor eth0")
    assert hears("[Query]\nMode=off\n", "Oslo")
    assert hears("[LLDP]\nMode=listen\n", "Bergen")
    assert not hears("[LLDP]\nMode=off\n", "Moss") and host.city() is None
    assert not hears("[Links]\nIgnore=eth0\n", "Moss")
    assert switch.heard() == []
    assert hears("[Query]\nMode=off\n[LLDP]\nMode=announce\nClass=3\n", "Bodø")
    network.unplug(cable)
    network.connect(cable)
    assert switch.next_frame() == announcement(med_class=3)

    host.stop_daemon()
    host.start_daemon("", capable=False)
    assert lldp(host)["Mode"] == "unprivileged" and "LLDP" not in host.daemon.output


@pytest.mark.parametrize("agent", ["lldpd", "networkd"])
def test_it_only_listens_beside_another_agent(host, switch, agent, start):
    start()
    assert switch.next_frame() == announcement()
    other = (lldpd(host, "-I", "eth0") if agent == "lldpd" else
             networkd(host, extra="EmitLLDP=yes\nKeepConfiguration=yes\n"))
    until(lambda: lldp(host)["AskedBy"] == "client")
    advice = host.sh("civicctl doctor")
    assert "lldpd -M 1" in advice and "EmitLLDP=no" in advice
    switch.send(located("Oslo"))
    host.await_city("Oslo")

    if agent == "lldpd":
        switch.process.skip_output()
        other.stop()
        until(lambda: lldp(host)["AskedBy"] == "civicd")
        until(lambda: switch.next_frame() == announcement())
    else:
        host.stop_daemon()
        frames = [data for _, data in switch.heard()]
        first = next(n for n, data in enumerate(frames) if data != announcement())
        assert announcement(ttl=0) not in frames and announcement() not in frames[first + 1:]


def test_network_manager_hears_the_switch_too(host, network, port):
    network.dnsmasq()
    switch = Switch(network, port)
    switch.answer_med(located("Oslo"))
    host.write("/etc/NetworkManager/conf.d/lldp.conf", "[connection]\nconnection.lldp=1\n")
    host.start_daemon()
    network_manager(host)
    until(lambda: host.sh("ip -4 route show default"))
    host.location()
    network.unplug(port)
    network.connect(port)
    host.await_city("Oslo")
    until(lambda: switch.send(located("Oslo")) and "Gi1/0/7" in host.sh("nmcli device lldp"))
    assert lldp(host)["AskedBy"] == "civicd"


def captured(name):
    data, frames = reference(f"field/lldp-captures/{name}.pcap").read_bytes(), []
    order, data = "<" if data[0] == 0xd4 else ">", data[24:]
    while data:
        (size,) = struct.unpack_from(order + "I", data, 8)
        frames.append(data[16:16 + size])
        data = data[16 + size:]
    return frames


ROSEVILLE = "country=US A1=CA A3=Roseville A6=Foothills HNO=8000"
CAPTURES = {  # the switch and port, and the address
    "hp-procurve-2600-civic": ("00:13:21:57:ca:40 1", ROSEVILLE + " UNIT=R3L"),
    "cisco-sg200-civic": ("00:35:35:35:35:35 g1",
                          "country=DE A3=Berlin A6=Karl-Liebknecht-Strase BLD=42"),
    "cisco-cat9k-no-med": ("c0:64:e4:a9:9b:80 Gi1/0/2", None),
    "cisco-3560-two-switches": (None, None),
    "extreme-summit300-no-med": ("00:01:30:f9:ad:a0 1/1", None),
    "mellanox-connectx-nic": ("50:6b:4b:f6:1e:b3 50:6b:4b:f6:1e:b1", None),
    "linux-host-no-med": (None, None),
    "hp-procurve-2824-no-med": (None, None),
    "made/lldpd-switch": (..., ROSEVILLE + " FLR=3 ROOM=R3L"),
    "made/two-senders": (..., ROSEVILLE + " FLR=3 ROOM=R3L"),
    "made/lldpd-shutdown": (None, None),
    "made/networkd-emit": (None, None),
    "made/endpoint-class1": (None, None),
}


def test_every_capture(host, network, cable, switch):
    def replay(*frames):
        host.reload("[LLDP]\nMode=off\n")
        host.location()
        host.reload("")
        host.location()
        switch.send(*frames)
        location, link = settle(host), lldp(host)
        return ("SwitchId" in link and f"{link['SwitchId']} {link['SwitchPort']}" or None,
                location and " ".join([f"country={location['country']}", *(
                    f"{e['name']}={e['value']}" for e in location["elements"])]),
                location["warnings"] if location else [])
    directory = reference("field/lldp-captures")
    assert {str(path.relative_to(directory).with_suffix(""))
            for path in directory.rglob("*.pcap")} == set(CAPTURES)
    host.start_daemon()
    found = {name: replay(*captured(name)) for name in CAPTURES}
    assert {name: (peer if CAPTURES[name][0] is not ... else ..., elements)
            for name, (peer, elements, _) in found.items()} == CAPTURES
    assert [name for name, (*_, warnings) in found.items() if warnings] == ["made/two-senders"]
    assert replay(*captured("made/lldpd-switch"), *captured("made/lldpd-shutdown"))[1] is None

    value = bytes.fromhex((directory / "cisco-cat9200-civic.tlv-value.hex").read_text())
    _, elements, warnings = replay(frame(med(), tlv(127, value)))
    assert "RD=W Wacker Dr" in elements and "ROOM=FOH" in elements and warnings == []


def test_ciscos_additions_bring_no_warning(host, switch, in_oslo):
    switch.send(frame(med(), tlv(127, address(CISCO)[2:] + bytes(230))))
    assert settle(host)["formatted"] == "Elm, Oslo, NO"
    assert "Warning" not in host.sh("civicctl status") and "eth0 (lldp):" not in host.daemon.output


def test_who_is_not_believed(host, switch):
    host.start_daemon()
    moss = address(place("Moss"))
    switch.send(*(frame(capabilities(BRIDGE), med(kind), moss) for kind in (1, 2, 3)),
                frame(capabilities(BRIDGE | TELEPHONE), moss), located("Moss", vlan=30),
                located("Moss", to=bytes.fromhex("0180c2000003")))
    assert settle(host) is None and "SwitchId" not in lldp(host)
    switch.send(frame(capabilities(BRIDGE), moss))
    assert settle(host) is None and "not LLDP-MED" in host.why()
    assert (lldp(host)["SwitchId"], lldp(host)["SwitchPort"]) == ("sw1", "Gi1/0/7")

    switch.send(located("Oslo", vlan=0), frame(med(3), moss, switch="phone"))
    assert warns(settle(host), "other hosts") and host.city() == "Oslo"


def test_two_switches(host, switch, in_oslo):
    for rival, ours in ((located("Bergen", switch="sw2"), located("Oslo")),
                        (located("Oslo", elin("2"), switch="sw2"), located("Oslo", elin("1")))):
        switch.send(rival, ours)
        assert settle(host) is None and "two switches" in host.why()
        assert "passing LLDP frames on" in host.sh("civicctl doctor")

    both = located("OSLO", switch="sw2"), located("Oslo")
    switch.send(*both)
    assert settle(host)
    generation = host.property("Generation")
    switch.send(*3 * both)
    assert "switch_id" not in settle(host) and host.property("Generation") == generation
    switch.send(frame(switch="sw2", ttl=0))
    assert settle(host)["switch_id"] == "sw1"


def test_endings(host, network, cable, switch, in_oslo):
    for ending in (located("Oslo", ttl=1), frame(ttl=0), frame(med()), frame(med(), elin("555")),
                   frame(capabilities(BRIDGE)), frame(med(), address(place("Oslo")[:-1]))):
        switch.send(ending)
        host.await_city(None)
        switch.send(located("Oslo"))
        host.await_city("Oslo")
    switch.send(frame(port="other", ttl=0))
    assert settle(host)
    network.unplug(cable)
    host.await_city(None)
    network.connect(cable)
    until(lambda: lldp(host)["State"] == "no-switch")


def test_a_queued_frame_is_not_believed_after_a_carrier_loss(host, network, cable, switch, in_oslo):
    watcher = host.watch()
    host.daemon.freeze()
    switch.send(located("Moss"))
    network.unplug(cable)
    until(lambda: "NO-CARRIER" in host.sh("ip link show eth0"))
    network.connect(cable)
    until(lambda: "state UP" in host.sh("ip link show eth0"))
    host.daemon.thaw()
    assert settle(host) is None
    switch.answer_med(located("Bergen"))
    watcher.expect("Bergen")
    assert cities_seen(watcher) == ["Oslo", None, "Bergen"]


def test_a_queued_frame_is_not_believed_in_a_new_subnet(host, switch, in_oslo):
    host.daemon.freeze()
    switch.send(located("Moss"))
    host.sh("sleep 0.1; ip address flush dev eth0")  # the kernel dates addresses coarsely
    static_address(host, prefix="198.51.100")
    host.daemon.thaw()
    assert settle(host) is None


@pytest.mark.parametrize("other", [{"port": "Gi1/0/8"}, {"switch": "sw2"}], ids=["port", "switch"])
def test_another_port_ends_the_stay_for_every_source(host, switch, in_oslo, other):
    host.lease(place("Oslo"))
    until(lambda: len(host.candidates()) == 2)
    switch.send(frame(capabilities(BRIDGE), **other))
    assert settle(host) is None and link_status(host)["State"] != "located"


def test_dhcp_in_another_spelling_and_in_another_place(host, network, port):
    network.dnsmasq(civic=place("Bodø"))
    switch = Switch(network, port)
    host.start_daemon()
    dhclient(host)
    host.await_city("Bodø")
    switch.send(frame(med(), address(payload("NO", (3, "BODØ"), (6, "STORGATA"), (27, "2")))))
    until(lambda: [c["source"] for c in host.candidates()] == ["lldp", "dhcpv4"])
    assert host.location()["warnings"] == []

    switch.send(located("Oslo"))
    assert warns(host.await_city("Oslo"), "eth0 (dhcpv4) disagrees")
    switch.send(frame(med(), address(place("Oslo", what=1))))
    assert warns(host.await_city("Bodø"), "eth0 (lldp) disagrees")


def test_a_macvlan_gets_its_cables_place(host, in_oslo):
    host.sh("ip link add upper link eth0 up type macvlan")
    static_address(host, "upper", number=51, metric=50)
    until(lambda: host.location()["interface"] == "upper")
    assert host.location()["switch_port"] == "Gi1/0/7"


def test_a_guest_is_neither_told_nor_believed(host):
    host.sh("""ip link add bridge0 up type bridge group_fwd_mask 0x4000
        for n in 0 1; do ip link add near$n up type veth peer name guest$n; ip link set guest$n up
        done; ip link set near0 master bridge0; ip address add 198.51.100.1/24 dev near1""")
    static_address(host, "bridge0")
    guests = [Switch(host, f"guest{n}") for n in (0, 1)]
    host.start_daemon()
    for guest in guests:
        guest.send(located("Moss"))
    assert settle(host) is None and "SwitchId" not in json.dumps(host.call("ListLinks"))
    assert [guest.heard() for guest in guests] == [[], []]


def test_malformed_frames_harm_nothing(host, switch, in_oslo):
    host.lease(place("Oslo"))
    until(lambda: len(host.candidates()) == 2)
    before, moss = host.candidates(), located("Moss")
    switch.send(*(moss[:size] for size in range(len(moss) - 20, len(moss) - 2)),
                moss[:14] + bytes(46), moss[:14] + 46 * b"\xff", located("Moss", tlv(3, b"\0\0")))
    settle(host)
    assert host.candidates() == before
    host.daemon.expect("eth0: dropping a malformed LLDP frame")
    assert host.daemon.output.count("malformed") == 1


@pytest.mark.footprint
def test_a_flood_leaves_memory_flat_and_calls_answered(host, switch, in_oslo):
    def flood(count):
        start = switch.send()
        while switch.send() - start < count:
            switch.flood(located("Moss", switch="####"), frame(switch="####"), frame()[:20],
                         frame(med(3), switch="####"), located("Moss", port="####"))
            for _ in range(5):
                assert host.call("ListLinks")
        settle(host)
        return kilobytes(host.daemon.pid, "Anonymous")
    warm = flood(5_000)
    assert flood(50_000) <= warm + 64
    assert host.location() is None and "switches" in host.why()
    assert len(host.daemon.lines) < 20


@pytest.mark.unsanitized
@pytest.mark.parametrize("installed", [True, False])
def test_the_demo(host, installed):
    """With the build under test, and a stand-in for apt that serves this root's own lldpd."""
    shutil.copytree(SOURCE / "scripts", host.file("/civicd/scripts"))
    host.sh("""echo 'build() { :; }' >>/civicd/scripts/common.sh
        mkdir -p /civicd/build/demo; ln -s / /civicd/build/demo/stage""")
    if not installed:
        host.write("/package/DEBIAN/control", "Package: lldpd\nVersion: 1\nArchitecture: all\n")
        host.write("/usr/bin/apt-get", """#!/bin/sh
            case $* in *--simulate*) echo 'Inst lldpd (1)';; *download*) cp /lldpd.deb .;;
            *) exit 1;; esac""")
        host.sh("""set -- /usr/sbin/lldp* /usr/lib/*/liblldpctl.so.*; cp -P --parents "$@" /package
            rm "$@"; userdel _lldpd; dpkg-deb -Znone --build /package /lldpd.deb""")
    state = "hostname; ip -br address; cat /etc/resolv.conf /etc/passwd; ls /run /tmp /usr/sbin"
    before = host.sh(state)
    shown = host.sh("/civicd/scripts/demo lldp")
    assert "Floor 2, 1 World Way" in shown and "LLDP-MED on eth0" in shown
    assert "port Gi1/0/7" in shown and "terminal>Tom Bradley<" in shown and "Warning" not in shown
    assert host.sh(state) == before
    until(lambda: not host.sh("pgrep 'civic|lldp|dbus|tail' || true"))
