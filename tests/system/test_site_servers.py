"""docs/serving.md's exports, on the real servers behind a relay and on a real lldpd."""

import json
import re
import sys

import pytest

from host import Host
from network import dhclient, kea_options, request_in_dhclient_conf
from paths import SOURCE
from relay import SERVER6, Site, dhcpd_subnet, dnsmasq_range, kea_subnet, pool
from samples import payload, place

EXAMPLE = (SOURCE / "examples/site.csv").read_text()
COMMANDS = "".join(re.findall(r"```shell\n(.*?)```", (SOURCE / "docs/serving.md").read_text(),
                              re.DOTALL)).replace("sudo ", "").splitlines()
FLOORS = {1: ["desk1"], 2: ["desk2", "gate7"], 3: ["desk3"]}
MACS = ["02:00:00:00:aa:01", "02:00:00:00:aa:02"]


def documented(pattern):
    return "\n".join(line for line in COMMANDS if re.search(pattern, line))


@pytest.fixture
def site(machines, lab_root):
    return machines(Site(lab_root, FLOORS))


class Pair:
    """Two hosts at one desk. One learns its place from its lease, and the other by asking."""

    def __init__(self, hosts, site, family):
        self.hosts, self.site, self.family = hosts, site, family
        self.leasing, self.asking = hosts
        self.cables, self.clients = [], []
        request_in_dhclient_conf(self.leasing)
        self.leasing.start_daemon("[Query]\nMode=off\n")
        self.asking.start_daemon()

    def sit_at(self, port, macs=(None, None)):
        for client in self.clients:
            client.stop()
        self.cables = self.cables or [self.site.plug(host, port) for host in self.hosts]
        for host, cable, mac in zip(self.hosts, self.cables, macs):
            self.site.unplug(cable)
            host.await_city(None)
            host.sh("ip address flush eth0 scope global; rm -f /var/lib/dhcp/*;"
                    "sysctl -qw net.ipv6.conf.eth0.accept_dad=0;"
                    + (f"ip link set eth0 address {mac}" if mac else ""))
            self.site.patch(cable, port)
        self.clients = [dhclient(host, self.family) for host in self.hosts]

    def places(self):
        return [outline(host.await_city("Fernhollow")) for host in self.hosts]


def outline(location):
    named = {element["name"]: element["value"] for element in location["elements"]}
    return named.get("ROOM") or named["FLR"], "latitude" in location


@pytest.fixture
def new_pair(machines, lab_root, site):
    return lambda family=4: Pair([machines(Host(lab_root)) for _ in MACS], site, family)


def write_configurations(host):
    """As an administrator has them: with comments, a fixed address, and ranges of every kind."""
    for family in (4, 6):
        subnets = [kea_subnet(floor, family) for floor in FLOORS]
        if family == 4:
            subnets[1]["reservations"] = [{"hw-address": MACS[0], "ip-address": "10.0.2.9"}]
        host.write(f"/kea{family}.base", '# "Ours"\n/* # */ // {\n' + json.dumps({f"Dhcp{family}": {
            f"subnet{family}": subnets[:2],
            "shared-networks": [{"name": "top # floor", f"subnet{family}": subnets[2:]}]}}))
        host.write(f"/dhcpd{family}.base", "authoritative; # subnet 10.0.1.0 netmask 255.0.0.0 {\n"
                   + "".join(dhcpd_subnet(floor, family) for floor in FLOORS))
    ranges = "".join(dnsmasq_range(floor, family) for floor in FLOORS for family in (4, 6))
    host.write("/dnsmasq.base", "dhcp-authoritative\n" + ranges.replace("set:floor1,", ""))


def serve_table(site, host, server, family, table):
    write_configurations(host)
    host.write("/site.csv", table)
    host.sh(documented(f"--format {server} --into"
                       + ("" if server == "dnsmasq" else f" {server}{family}")))
    return getattr(site, server)(
        host.sh(f"cat {server}{6 if server == 'dnsmasq' else family}.conf"), family)


def row(**cells):
    header = EXAMPLE.splitlines()[0].replace("-", "_").split(",")
    cells = {"country": "US", "city": "Fernhollow", **cells}
    return ",".join(cells.get(name, "") for name in header) + "\n"


@pytest.mark.parametrize("server", ["kea", "dhcpd", "dnsmasq"])
def test_three_floors_and_their_exceptions(site, new_pair, server):
    pair = new_pair()
    serve_table(site, pair.asking, server, 4, EXAMPLE + "mac,subnet,country,city,room\n"
                + "".join(f"{mac},10.0.3.0/24,US,Fernhollow,Safe\n" for mac in MACS))
    for port, macs, expected in [
            ("desk1", (None, None), ("1", True)), ("desk3", (None, None), ("3", True)),
            ("desk3", MACS, ("Safe", False)), ("desk2", MACS, ("2", True)),
            ("gate7", MACS, ("Gatehouse", False))]:
        pair.sit_at(port, macs)
        assert pair.places() == [expected] * 2

    serve_table(site, pair.asking, server, 4, "country=US\ncity=Fernhollow\n"
                "subnet,circuit-id,room\n10.0.0.0/16,,Campus\n2001:db8::/32,,Campus\n"
                ",gate7,Gatehouse\n,A,Attic\n")
    for port, expected in [("desk2", "Campus"), ("gate7", "Gatehouse")]:
        pair.sit_at(port)
        assert pair.places() == [(expected, False)] * 2


@pytest.mark.parametrize("server", ["kea", "dhcpd", "dnsmasq"])
def test_three_floors_in_dhcpv6(site, new_pair, server):
    """This relay sends one Interface-ID for each floor, so the exception takes in all of one."""
    pair = new_pair(6)
    site.relay_dhcpv6()
    site.relay6.stop()
    site.spawn("dhcrelay", "-6", "-d", "--no-pid", "-u", f"{SERVER6}%uplink",
               *(word for floor in FLOORS for word in ("-l", f"floor{floor}#{floor}"))
               ).expect("^Sending on")
    link = (3).to_bytes(4, sys.byteorder)
    serve_table(site, pair.asking, server, 6, EXAMPLE + "".join(
        row(subnet=f"2001:db8:{floor}::/64", circuit_id=f"0x{link.hex()}", room="Loft")
        for floor in FLOORS))
    for port, expected in [("desk1", ("1", True)), ("desk2", ("2", True)),
                           ("desk3", ("3", True) if server == "dnsmasq" else ("Loft", False))]:
        pair.sit_at(port)
        assert pair.places() == [expected] * 2


def test_the_servers_accept_an_export_by_itself(host):
    host.write("/site.csv", EXAMPLE + row(circuit_id="'); }", room='"""; } # ${x}"'))
    host.sh("""mkdir -p /run/kea /run/lock/kea
        for family in 4 6; do
            write() { civicctl site export site.csv --format $1 $([ $family = 4 ] || echo -6) >$1; }
            write kea; kea-dhcp$family -t kea
            write dhcpd; dhcpd -$family -t -cf dhcpd
            write dnsmasq; dnsmasq --test -C dnsmasq
        done""")


def test_lldpd_gives_each_port_its_own_place(host):
    host.write("/site.csv", EXAMPLE)
    host.sh("for port in desk2 gate7; do ip link add $port up type veth peer name to-$port;"
            "ip link set to-$port up; done")
    listener = host.peer("med", "to-desk2", "to-gate7")
    host.spawn("lldpd", "-d", "-M", "4", "-I", "desk2,gate7").expect("lldpd should resume")
    for _ in range(2):
        host.sh(documented("--format lldpd|lldpcli"))
    host.sh("lldpcli configure lldp tx-interval 1")

    def civic(*elements):
        option = payload("US", *sorted([(1, "OR"), (3, "Fernhollow"), (18, "Rd"), (24, "97999"),
                                        (34, "Alder Mill"), *elements]))
        return f"02{len(option):02x}{option.hex()}"
    listener.skip_output()
    listener.expect(f"^to-gate7 {civic((19, '420'), (28, 'Gatehouse'))}$")
    point = listener.expect(rf"^to-desk2 01\w{{32}} {civic((19, '418'), (27, '2'))} "
                            f"03{b'5035550102'.hex()}$").split()[1][2:]
    result = host.run("civicctl", "decode", "--option", "123", "--format", "text", input=point)
    assert result.stdout.startswith("44.5012000, -122.9034000 (within ") and not result.stderr


def test_what_the_guide_says_of_kea_and_dhcpinform(site, new_pair):
    pair, oslo = new_pair(), {"option-data": kea_options(4, civic=place("Oslo"))}
    for scope, asked in [
            ({"pools": [{"pool": "-".join(pool(1)), **oslo}]}, "Bergen"),
            ({"reservations": [{"hw-address": mac, **oslo} for mac in MACS]}, "Oslo"),
            ({"reservations": [{"circuit-id": "'desk1'", **oslo}]}, "Oslo")]:
        site.kea({"option-data": kea_options(4, civic=place("Bergen")),
                  "subnet4": [kea_subnet(1, **scope)]})
        pair.sit_at("desk1", MACS)
        pair.leasing.await_city("Oslo")
        pair.asking.await_city(asked)


def test_what_the_guide_says_of_dhcpd_and_dhcpinform(site, new_pair):
    pair = new_pair()
    oslo, bergen = (f"option geoconf-civic {place(city).hex(':')};" for city in ("Oslo", "Bergen"))
    for scope, asked in [
            (dhcpd_subnet(1)
             + f'host a {{ host-identifier option agent.circuit-id "desk1"; {oslo} }}', "Bergen"),
            (dhcpd_subnet(1) + "".join(f"host h{mac[-1]} {{ hardware ethernet {mac}; {oslo} }}"
                                       for mac in MACS), "Oslo"),
            (re.sub("range.*?;", rf"pool {{ \g<0> {oslo} }}", dhcpd_subnet(1)), "Oslo")]:
        site.dhcpd(f"authoritative; {bergen} {scope}")
        pair.sit_at("desk1", MACS)
        pair.leasing.await_city("Oslo")
        pair.asking.await_city(asked)

    log = site.dhcpd(site.server.sh("cat /etc/dhcp/dhcpd.conf") + oslo + dhcpd_subnet(1))
    pair.sit_at("desk1")
    log.expect("DHCPINFORM.*not authoritative")
