"""A location belongs to one stay of one link on one network."""

import pytest

from host import cities_seen
from network import dhclient, networkd, request_in_dhclient_conf, static_address
from process import descriptors, kilobytes, until
from samples import place

OSLO, BERGEN = place("Oslo"), place("Bergen")


@pytest.mark.parametrize("client", [dhclient, networkd])
@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_cable_into_another_network(host, network, port, new_network, client, daemon_is_down):
    network.dnsmasq(civic=OSLO)
    elsewhere = new_network()
    elsewhere.dnsmasq(civic=BERGEN)
    request_in_dhclient_conf(host)
    host.start_daemon()
    client(host)
    host.await_city("Oslo")

    if daemon_is_down:
        host.stop_daemon()
        watcher = host.watch()
        network.hand_over(port, elsewhere)
        host.start_daemon()
        assert host.city() != "Oslo"
    else:
        network.unplug(port)
        assert "link down" in host.why()  # at once: the kernel's event outranks this call
        watcher = host.watch()
        network.hand_over(port, elsewhere)
    watcher.expect("Bergen")
    assert set(cities_seen(watcher)) == {None, "Bergen"}


def test_the_old_place_does_not_return_with_the_carrier(served):
    served.lease(OSLO)
    served.daemon.freeze()
    served.sh("ip link set far0 down; ip link set far0 up")
    served.daemon.thaw()
    assert "may be elsewhere" in served.await_city(None)["error"]
    assert "Oslo" not in served.sh("civicctl list --format json; civicctl list")


def test_a_suspend_ends_the_stay(served):
    """A time namespace gives the daemon the clocks of a host that has slept for a minute."""
    served.lease(OSLO)
    served.stop_daemon()
    served.start_daemon(wrapper=["unshare", "--time", "--boottime=60"])
    assert "asleep" in served.why()


def test_time_asleep_counts_against_the_lease(served):
    served.lease(OSLO)
    served.stop_daemon()
    served.start_daemon(wrapper=["unshare", "--time", "--boottime=3601"])
    assert "expired" in served.why()


def test_two_links_and_a_vpn(host, network, port, new_network):
    second, far_end = new_network(prefix="198.51.100"), new_network(prefix="203.0.113")
    network.dnsmasq(civic=OSLO)
    second.dnsmasq(civic=BERGEN)
    far_end.dnsmasq(civic=place("Bodø"))
    second.plug(host, "eth1")
    host.peer("tap", "tap0", "server")
    host.ip_outside("link", "set", "server", "netns", far_end.init)
    far_end.connect("server")
    host.sh("ip link set tap0 up")
    sniffer = far_end.peer("sniff")
    static_address(host, "eth0", metric=200)
    static_address(host, "eth1", metric=100, prefix="198.51.100")
    static_address(host, "tap0", metric=1, prefix="203.0.113")
    host.start_daemon()
    host.lease(place("Bodø"), interface="tap0")

    until(lambda: len(host.candidates()) == 3)
    assert [(c["interface"], c["chosen"], c["reason"]) for c in host.candidates()] == [
        ("eth1", True, "chosen: the lower default-route metric wins"),
        ("eth0", False, "outranked by eth1 (dhcpv4): the lower default-route metric wins"),
        ("tap0", False, "a tunnel, whose server describes the far end")]
    assert "eth0 (dhcpv4) disagrees" in host.location()["warnings"][-1]

    host.sh("ip route add default via 192.0.2.1 metric 50")
    host.await_city("Oslo")
    network.unplug(port)
    host.await_city("Bergen")
    host.lease(None, interface="tap0", reason="RELEASE")
    assert sniffer.lines == ["ready"]
    host.reload("[Links]\nAllowTunnels=tap*\n")
    host.await_city("Bodø")


def test_wired_beats_wireless_and_the_method_says_which(host):
    host.sh("""for n in 0 1; do ip link add eth$n up type veth peer name far$n; ip link set far$n up
        done; mount -t tmpfs tmpfs /sys/class/net; mkdir -p /sys/class/net/eth0/wireless""")
    host.start_daemon()
    host.lease(OSLO)
    assert "<gp:method>802.11<" in host.call("GetPidfLo", "a{sv}", 0)
    host.lease(BERGEN, interface="eth1")
    assert host.city() == "Bergen"


def test_renamed_deleted_and_made_again(served):
    served.lease(OSLO)
    served.sh("ip link set eth0 down; ip link set eth0 name wan up; ip link set eth1 down;"
              "ip link set eth1 name eth0 up")
    assert served.location() is None
    served.lease(BERGEN, interface="wan")
    assert (served.city(), served.location()["interface"]) == ("Bergen", "wan")

    served.sh("ip link delete wan")
    assert served.location() is None
    served.sh("ip link add wan up type veth peer name far0; ip link set far0 up")
    assert served.location() is None
    served.lease(OSLO, interface="wan")
    assert served.city() == "Oslo"

    # Even with the same index and the same count of carrier changes, it is another link.
    index = served.sh("cat /sys/class/net/wan/ifindex").strip()
    served.sh(f"ip link delete wan; ip link add wan index {index} up type veth peer name far0;"
              "ip link set far0 up")
    assert served.location() is None


def test_a_name_that_is_not_text_stays_harmless(served):
    served.sh(r"""name=$(printf 'e\033\377'); ip link add "$name" up type veth peer name far
        ip link set far up
        interface=$name reason=BOUND new_geoconf_civic=2:4e:4f """ + "/usr/libexec/civicd/"
              "civicd-hook dhclient")
    assert served.location()["interface"] == r"e\x1b\xff"
    assert "\033" not in served.sh("civicctl doctor") + served.daemon.output


@pytest.mark.parametrize("interface", ["br0", "upper"])
@pytest.mark.parametrize("daemon_is_down", [False, True])
def test_a_bridge_moves_with_its_uplink(served, interface, daemon_is_down):
    """A guest on eth1 keeps the bridge's carrier up. A macvlan stands in for a VLAN on it."""
    def set_cable(state):
        served.sh(f"ip link set far0 {state}")
        until(lambda: ("state UP" in served.sh("ip link show uplink")) == (state == "up"))

    served.sh("""ip link add br0 up type bridge; ip link set eth1 master br0
        ip link add uplink link eth0 master br0 up type macvlan
        ip link add upper link br0 up type macvlan""")
    set_cable("up")
    until(lambda: "state UP" in served.sh("ip link show upper"))
    served.lease(OSLO, interface=interface)
    served.stop_daemon()
    served.sh("ip link set far1 down; ip link set far1 up")
    served.start_daemon()
    served.sh("ip link set eth1 nomaster; ip link set eth1 master br0")
    assert served.city() == "Oslo"

    if daemon_is_down:
        served.stop_daemon()
    set_cable("down")
    assert "LOWER_UP" in served.sh(f"ip link show {interface}")
    set_cable("up")
    if not daemon_is_down:
        served.await_city(None)
        served.stop_daemon()
    served.start_daemon()
    assert "may be elsewhere" in served.why()
    served.lease(BERGEN, interface=interface, reason="RENEW")
    assert served.city() == "Bergen"


def test_a_netlink_overrun(served):
    served.lease(OSLO)
    served.lease(BERGEN, interface="eth1")
    served.sh("ip link add gone type veth peer name gone-end")
    served.daemon.freeze()
    served.flood_netlink()
    served.sh("ip link set far0 down; ip link set far0 up; ip link delete gone")
    served.daemon.thaw()
    served.daemon.expect("Missed some network events")
    assert served.city() == "Bergen" and "gone" not in served.sh("civicctl doctor --all")


def test_a_lost_inotify_event(served):
    served.lease(OSLO)
    served.await_city("Oslo")
    served.daemon.freeze()
    served.run("python3", "-c", """import os
for n in range(int(open("/proc/sys/fs/inotify/max_queued_events").read())):
    open("/run/civicd/leases/.#noise", "w").close()
    os.unlink("/run/civicd/leases/.#noise")""")
    served.lease(BERGEN, reason="RENEW")
    served.daemon.thaw()
    served.await_city("Bergen")
    served.lease(OSLO, reason="RENEW")
    served.await_city("Oslo")


@pytest.mark.footprint
@pytest.mark.long
def test_200_links_and_1000_flaps_leave_memory_and_descriptors_flat(host, network):
    network.dnsmasq(civic=OSLO, extra="quiet-dhcp")
    host.start_daemon("".join(f"[Link v{n}]\nClientIdentifier=01:{n:02x}\n" for n in range(200)))
    host.property("State")  # sd-event holds the watched directories until the loop's next turn
    idle = len(descriptors(host.daemon.pid)) + 200  # each link will be an LLDP port
    host.sh("sysctl -qw net.ipv6.conf.default.disable_ipv6=1 net.ipv4.conf.all.arp_ignore=1")
    network.sh("sysctl -qw net.ipv6.conf.default.disable_ipv6=1")

    def batch(machine, line):
        machine.run("ip", "-batch", "-", input="".join(line.format(n=n, host=n + 2) + "\n"
                                                       for n in range(200)), timeout=120)

    def settle():
        until(lambda: sum("formatted" in c for c in host.candidates()) == 200, timeout=120)
        until(lambda: len(descriptors(host.daemon.pid)) == idle, timeout=240)
        return kilobytes(host.daemon.pid, "Anonymous")

    def flap_all():
        batch(network, "link set p{n} down")
        batch(network, "link set p{n} up")

    for n in range(200):
        host.ip_outside("link", "add", f"v{n}", "up", "type", "veth", "peer", "name", f"p{n}",
                        "netns", network.init)
    batch(network, "link set p{n} master lan up")
    batch(host, "address add 192.0.2.{host}/24 dev v{n} valid_lft 3600 preferred_lft 3600")
    settle()
    flap_all()
    before = settle()
    for _ in range(5):
        flap_all()
    after = settle()
    print(f"anonymous memory: {before} kB, then {after} kB")
    assert after <= before * 1.1
