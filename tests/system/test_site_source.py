"""The site's table as a source on the host, on a network that serves no location."""

import json

import pytest

from host import as_user, cities_seen
from network import dhclient, static_address
from observe import link_status, warns
from paths import SOURCE
from process import until
from samples import place
from switches import BRIDGE, Switch, capabilities, frame, lldpd, tlv

TABLE = "/etc/civicd/site.csv"
GATEWAY = "02:00:00:00:00:01"
BY_SUBNET = ("subnet,gateway-mac,country,city,street,elin\n"
             f"192.0.2.0/24,{GATEWAY},NO,Oslo,Storgata,+4722000000\n")


def state(host):
    return link_status(host, source="site")["State"]


def switch_says(network, port, name):
    """Plain LLDP from a real agent."""
    network.write("/etc/lldpd.conf", f"""configure system hostname floor1-sw
        configure system chassisid {GATEWAY}
        configure lldp tx-interval 1
        configure system capabilities enabled bridge
        configure ports {port} lldp portidsubtype local {name}
""")
    return network._restart("lldpd", "resume operations", "lldpd", "-ddd", "-I", port)


@pytest.fixture
def office(host, network, port):
    network.dnsmasq()
    host.sh("ip address add 10.9.9.9/32 dev lo")
    static_address(host)
    host.start_daemon()


def test_install_locate_and_remove(host, office):
    host.install_table(BY_SUBNET)
    location = host.await_city("Oslo")
    assert (location["source"], location["interface"], location["elin"], location["warnings"]) == (
        "site", "eth0", "+4722000000", [])
    assert "<gp:method>Wiremap<" in host.call("GetPidfLo", "a{sv}", 0)
    assert "site table on eth0" in host.sh("civicctl status")
    assert host.run(*as_user("nobody"), "cat", TABLE, check=False).returncode == 1

    watcher = host.watch()
    host.install_table(BY_SUBNET.replace("Oslo", "Bergen"))
    watcher.expect("Bergen")
    host.run("civicctl", "site", "remove")
    watcher.expect("error")
    assert cities_seen(watcher) == ["Oslo", "Bergen", None]


def test_a_home_with_the_offices_subnet(host, network, port, new_network, office):
    host.install_table(BY_SUBNET)
    host.await_city("Oslo")
    home = new_network()
    home.sh("ip link set lan address 02:00:00:00:00:99")
    watcher = host.watch()
    network.hand_over(port, home)
    until(lambda: state(host) == "no-match")
    host.run("civicctl", "refresh", "--wait")
    assert cities_seen(watcher) == ["Oslo", None]
    home.hand_over(port, network)
    host.await_city("Oslo")


def test_a_private_subnet_alone_is_not_believed(host, network, port):
    network.sh("ip address add 10.1.0.1/24 dev lan")
    static_address(host, prefix="10.1.0")
    host.start_daemon()
    host.write(TABLE, "subnet,country,city\n10.1.0.0/24,NO,Oslo\n")
    until(lambda: "without the gateway-mac" in host.why())


def test_an_address_that_has_come_along_matches_nothing(host, network, port, new_network):
    network.sh("ip address add 8.8.4.1/24 dev lan")
    static_address(host, prefix="8.8.4")
    host.start_daemon()
    host.install_table("subnet,country,city\n8.8.4.0/24,NO,Oslo\n")
    host.await_city("Oslo")
    network.hand_over(port, new_network(prefix="198.51.100"))
    until(lambda: state(host) == "no-match")
    host.run("civicctl", "refresh", "--wait")
    assert host.location() is None


def test_an_ipv6_prefix_and_its_router(host, network, port):
    network.write("/etc/radvd.conf", "interface lan { AdvSendAdvert on; MinRtrAdvInterval 3;"
                  "MaxRtrAdvInterval 4; AdvDefaultLifetime 600; prefix fd00:1::/64 {}; };")
    network.spawn("radvd", "--nodaemon", "--logmethod=stderr").expect("started")
    host.start_daemon()
    host.install_table(f"subnet,gateway-mac,country,city\nfd00:1::/64,{GATEWAY},NO,Oslo\n")
    host.await_city("Oslo")
    assert f"fd00:1::/64,{GATEWAY}" in host.sh("civicctl doctor")


def test_a_broken_table_gives_no_place_and_names_its_row(host, office):
    host.write(TABLE, BY_SUBNET)
    host.await_city("Oslo")
    host.write(TABLE, BY_SUBNET + f"198.51.100.0,{GATEWAY},NO,Narvik,,\n")
    assert "site.csv is not used: row 3, column A" in host.await_city(None)["error"]
    host.lease(place("Bergen"))
    assert warns(host.await_city("Bergen"), "row 3")
    assert "row 3" in host.daemon.output and "198.51" not in host.daemon.output

    host.sh(f"truncate -s 65M {TABLE}")
    until(lambda: warns(host.location(), "larger than 64 MiB"))


def test_a_port_outranks_dhcp_which_outranks_a_switch(host, network, port):
    network.dnsmasq(civic=place("Bodø"))
    host.start_daemon()
    host.install_table(f"street=Storgata\nswitch,port,country,city\n{GATEWAY},Gi1/0/7,NO,Oslo\n"
                       "floor1-sw,*,NO,Bergen\n")
    switch_says(network, port, "Gi1/0/7")
    dhclient(host)
    location = host.await_city("Oslo")
    assert (location["switch_id"], location["switch_port"]) == (GATEWAY, "Gi1/0/7")

    switch_says(network, port, "Gi1/0/8")
    until(lambda: [(c["source"], c.get("switch_port")) for c in host.candidates()] == [
        ("dhcpv4", "Gi1/0/8"), ("site", "Gi1/0/8")])
    assert host.city() == "Bodø" and "Bergen" in host.sh("civicctl list")
    assert "Matched: row 4" in host.sh("civicctl doctor --all")


def test_doctors_keys_make_a_row_that_matches(host, network, port, office):
    switch_says(network, port, "a,b")
    until(lambda: "SwitchPort" in link_status(host))
    lines = host.sh("civicctl doctor").splitlines()
    at = next(n for n, line in enumerate(lines) if "in a site table: " in line)
    names, cells = lines[at].split(": ")[1], lines[at + 1].strip()
    assert json.loads(host.sh("civicctl doctor --format json"))["site_keys"] == {"eth0": {
        "switch": GATEWAY, "port": "a,b", "subnet": "192.0.2.0/24", "gateway-mac": GATEWAY}}
    host.install_table(f"{names},country,city\n{cells},NO,Oslo\n")
    host.await_city("Oslo")


def test_the_example_against_a_stock_lldpd(host, network, port):
    """Its Port ID is the port's MAC address, and only the Port Description has the name."""
    network.ip(f"link set {port} down\nlink set {port} name gate7 up")
    static_address(host)
    host.start_daemon()
    lldpd(network)
    chassis = until(lambda: link_status(host).get("SwitchId"))
    host.install_table(
        (SOURCE / "examples/site.csv").read_text().replace("02:00:00:00:02:02", chassis))
    location = host.await_city("Fernhollow")
    assert (location["site_row"], location["warnings"]) == (8, [])
    assert "Gatehouse" in location["formatted"] and location["switch_port"].count(":") == 5


def test_port_names_and_a_port_without_a_row(host, network, port, office):
    host.write("/tmp/site.csv", "switch,Jack,place-id,room\nsw,*,all of it,0\nsw,ge-0/0/1-8,r-1,1\n"
                                "sw,GigabitEthernet3/0/7,r-2,2\n")
    host.sh("civicctl site install /tmp/site.csv --column Jack=port country=NO city=Oslo street=A")
    switch = Switch(network, port)

    def row_for(port_id, description):
        network.unplug(port)
        until(lambda: "SwitchPort" not in link_status(host))
        network.connect(port)

        def heard():
            switch.send(frame(tlv(4, description.encode()), tlv(5, b"sw.example.org"),
                              capabilities(BRIDGE), switch="0451", port=port_id))
            location = host.location()
            return location and location.get("switch_port") == port_id and location
        location = until(heard)
        return location["site_row"], location.get("place_id"), len(location["warnings"])

    assert row_for("Gi3/0/7", "Ann's desk") == (4, "r-2", 0)
    assert row_for("513", "ge-0/0/7.0") == (3, "r-1", 0)
    assert "Matched: row 3" in host.sh("civicctl status")
    assert row_for("Gi3/0/8", "Gi3/0/7") == (2, None, 1)
    result = host.run("civicctl", "doctor", "--check", "--strict", check=False)
    assert result.returncode == 1 and "on eth0, row 2" in result.stdout
    assert "Next step: add a row or a range" in result.stdout


def test_a_row_that_an_earlier_release_misread_costs_only_itself(host, office):
    table = (b"country=PL\nplace-id,city,street\nmill,Opole,Mlynska\nbarn,\xa3\xf3d\x9f,Polna\n"
             b"subnet,place-id,room\n192.0.2.0/24,mill,1\n192.0.2.0/25,mil,2\n"
             b"192.0.2.0/26,barn,3\n")
    host.file(TABLE).write_bytes(table)
    location = host.await_city("Opole")
    assert location["site_row"] == 6 and warns(location, "without its faulty rows: row 4")

    host.file(TABLE).write_bytes(table + b"192.0.2.9/24,mill,4\n")
    assert "is not used: row 9" in host.await_city(None)["error"]
