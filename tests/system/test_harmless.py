"""What a server needs of a package that it never asked for: no harm to a port, no cost at rest."""

from pathlib import Path

import pytest

from network import dhclient, networkd, static_address
from observe import link_status, warns
from process import descriptors, until
from samples import place
from switches import BRIDGE, Switch, capabilities, frame, lldpd, located, tlv
from test_lldp import MAC, announcement, lldp, start_before_the_carrier

PFC = tlv(127, b"\x00\x80\xc2\x0b\x08\x08")
CEE = tlv(127, b"\x00\x1b\x21\x02\x02\x0a" + bytes(10))
PORT_VLAN = tlv(127, b"\x00\x80\xc2\x01\x00\x07")


@pytest.fixture
def switch(host, network, port):
    host.sh(f"ip link set eth0 address {MAC}")
    static_address(host)
    return Switch(network, port)


def sees_all_packets(host):
    sockets = Path(f"/proc/{host.init}/net/packet").read_text().splitlines()[1:]
    ours = descriptors(host.daemon.pid)
    return [row for row in map(str.split, sockets)
            if row[3] == "0003" and f"socket:[{row[8]}]" in ours]


def await_carrier(host):
    until(lambda: lldp(host)["State"] != "link-down")


@pytest.mark.waits
@pytest.mark.parametrize("dcbx", [PFC, CEE], ids=["ieee", "cee"])
def test_a_port_with_dcbx_never_sees_a_frame(host, network, port, switch, dcbx):
    """lldpd as the switch speaks as soon as its port comes up."""
    oui, subtype, value = dcbx[2:5], dcbx[5], dcbx[6:]
    network.unplug(port)
    lldpd(network, "-I", port, settings=(
        f"configure system capabilities enabled bridge\nconfigure lldp custom-tlv oui "
        f"{oui.hex(',')} subtype {subtype} oui-info {value.hex(',')}\n"))
    start_before_the_carrier(host, network, port)
    until(lambda: lldp(host).get("Silence") == "dcbx")
    assert "this port uses DCBX" in host.sh("civicctl doctor eth0")

    host.stop_daemon()
    host.start_daemon("[Log]\nLevel=debug\n")
    host.sh("civicctl refresh --wait", check=False)
    assert lldp(host)["Silence"] == "dcbx"

    # lldpd overlooks a blip, and goes on at its own pace.
    network.ip(f"link set {port} down\nlink set {port} up")
    host.daemon.expect("the carrier dropped")
    until(lambda: lldp(host).get("Silence") == "dcbx", timeout=60)
    host.stop_daemon()
    assert [data for _, data in switch.heard() if MAC.replace(":", "") in data[6:12].hex()] == []


def test_later_dcbx_ends_the_announcements_without_a_shutdown(host, network, port, switch):
    start_before_the_carrier(host, network, port)
    await_carrier(host)
    switch.send(located("Oslo", PORT_VLAN))
    assert switch.next_frame() == announcement()
    switch.send(located("Oslo", PFC))
    until(lambda: lldp(host).get("Silence") == "dcbx")
    assert host.city() == "Oslo"
    host.stop_daemon()
    assert announcement(ttl=0) not in [data for _, data in switch.heard()]


def test_an_agent_on_the_host_that_speaks_dcbx(host, switch):
    host.start_daemon()
    Switch(host, "eth0").send(frame(PFC, switch="lldpad"))
    until(lambda: lldp(host).get("Silence") == "dcbx")


@pytest.mark.waits
def test_a_port_that_was_up_already_is_heard_out_once(host, switch):
    host.start_daemon()
    switch.send(frame(capabilities(BRIDGE)))
    until(lambda: "SwitchId" in lldp(host))
    assert lldp(host)["Silence"] == "listening" and "listens" in host.sh("civicctl doctor eth0")
    assert switch.heard() == []
    switch.process.expect("^heard", timeout=60)
    until(lambda: not sees_all_packets(host))

    host.stop_daemon()
    host.start_daemon()
    assert lldp(host)["AskedBy"] == "civicd" and not sees_all_packets(host)


@pytest.mark.waits
@pytest.mark.long
def test_at_rest_no_socket_sees_outgoing_packets_until_there_is_reason(host, network, port):
    network.dnsmasq(civic=place("Oslo"))
    switch = Switch(network, port)
    switch.answer_med(located("Oslo"))
    host.start_daemon()
    dhclient(host)
    host.await_city("Oslo")
    assert sees_all_packets(host)
    until(lambda: host.location()["source"] == "lldp" and not sees_all_packets(host), timeout=60)

    # Another agent starts unseen, and the switch drops its MED record.
    other = Switch(host, "eth0")
    switch.answer_med()
    switch.send(frame(capabilities(BRIDGE)))
    until(lambda: sees_all_packets(host))
    other.send(frame(switch="other"))
    until(lambda: lldp(host).get("Silence") == "other-agent")
    until(lambda: not sees_all_packets(host), timeout=60)
    assert lldp(host)["Silence"] == "other-agent"


@pytest.mark.waits
@pytest.mark.long
def test_a_client_that_was_missed_is_seen_at_its_renewal(host, network, port):
    network.kea(civic=place("Oslo"), lifetime=100, renew=50)
    networkd(host, 4, "[DHCPv4]\nVendorClassIdentifier=phone\n").expect("DHCPv4 address")
    sniffer = network.peer("questions")
    host.start_daemon("[LLDP]\nMode=listen\n")
    until(lambda: not sees_all_packets(host))
    sniffer.expect(f'"kind": "inform".*{b"phone".hex()}', timeout=60)
    until(lambda: not sees_all_packets(host))


@pytest.mark.long
def test_a_large_table_keeps_no_caller_waiting_and_says_so(host, network, port):
    network.dnsmasq(civic=place("Bergen"))
    static_address(host)
    host.start_bus()
    host.write("/etc/civicd/site.csv", "switch,port,country,city,street,room\n" + "".join(
        f"sw{n // 50},{n % 50},NO,Oslo,Storgata,{n}\n" for n in range(400_000)))
    host.start_daemon()
    reply = host.call("GetLocation", "a{sv}", 1, "fresh", "t", 10000)
    assert "Bergen" in str(reply) and "still being read" in str(reply["Warnings"])
    host.daemon.expect("has 400000 rows", timeout=300)
    assert not warns(host.location(), "still being read")


def test_what_failed_to_open_is_opened_later(host, network, port):
    def limit_descriptors(count):
        host.sh("setpriv --reuid=civicd --regid=civicd --clear-groups "
                f"prlimit --nofile={count}: --pid $(pgrep -x civicd)")
    switch = Switch(network, port)
    host.start_daemon()
    limit_descriptors(3)
    static_address(host)
    host.daemon.expect("cannot listen for LLDP")
    host.write("/etc/civicd/site.csv", "switch,port,country,city,street\nsw1,Gi1/0/7,NO,Oslo,Elm\n")
    host.daemon.expect("site.csv cannot be read")
    host.lease(place("Bergen"))
    host.daemon.expect("Cannot read /run/civicd/leases")

    limit_descriptors(1000)
    until(lambda: switch.send(frame(capabilities(BRIDGE))) and host.city() == "Oslo")
    assert link_status(host)["State"] == "located" and len(descriptors(host.daemon.pid)) < 40
    assert host.daemon.output.count("cannot listen for LLDP") == 1
