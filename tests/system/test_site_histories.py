"""Exports into configurations with a history: each host gets the place that `site show` names."""

import json
import random
import shlex

import pytest

from bases import BASES, Lab, fixed_mac, floors, number, subnet_at
from samples import payload

CIRCUITS = [b"A", b"Gi1/0/7", b"\0\4\0\x0a\1\7"]
REMOTES = [b"sw1", b"\0\6\2\0\0\0\0\2"]
ADDRESS = {4: "99", 6: "36"}
POINT = {4: "144", 6: "63"}
NOWHERE = (None, None)
DEFAULTS = ["country=US", "city=Fernhollow", "street=Alder Mill", "number=418"]


def random_links(rng, family):
    subnets = [subnet_at(n, family, rng.choice([23, 24, 25])) for n in range(2, 14, 2)]
    rng.shuffle(subnets)
    return rng.choice([[subnets[:2], subnets[2:4], subnets[4:5], subnets[5:]],
                       [subnets[:1], subnets[1:2], subnets[2:3], subnets[3:]]])


def macs_for(subnets):
    return [*map(fixed_mac, subnets), *(f"02:00:00:00:00:{number(s):02x}" for s in subnets)]


def random_table(rng, subnets):
    """Rows for subnets and for what lies around them, and exceptions of every kind in either."""
    wide = [subnet.supernet(rng.choice([2, 3]) if subnet.version == 4 else rng.choice([18, 19]))
            for subnet in rng.sample(subnets, rng.randrange(3))]
    keys = [(subnet, "", "", "") for subnet in rng.sample(subnets, rng.randint(3, 6)) + wide]
    unscoped = [""] * rng.choice([0, 3, 200])
    for _ in range(rng.choice([0, 8, 20])):
        mac, circuit = rng.choice(macs_for(subnets)), f"0x{rng.choice(CIRCUITS).hex()}"
        remote = f"0x{rng.choice(REMOTES).hex()}"
        keys.append((rng.choice(subnets + wide + unscoped), *rng.choice(
            [(mac, "", ""), ("", circuit, remote), ("", circuit, ""), ("", "", remote)])))
    return "subnet,mac,circuit-id,remote-id,room,latitude,longitude\n" + "".join(
        f"{','.join(map(str, key))},{n},{rng.choice([f'{n + 1},10', ','])}\n"
        for n, key in enumerate(dict.fromkeys(keys)))


class Trial:
    def __init__(self, lab, civicctl, folder):
        self.lab, self.civicctl, self.folder = lab, civicctl, folder
        self.warnings = ""

    def serve(self, table, base):
        (self.folder / "site.csv").write_text(table)
        (self.folder / "base").write_text(base)
        result = self.site("export", "--format", self.lab.server, "--into", self.folder / "base",
                           *["-6"] * (self.lab.family == 6))
        print(table, result.stderr)
        self.warnings = result.stderr
        self.lab.serve(result.stdout)

    def site(self, command, *words, status=0):
        return self.civicctl("site", command, self.folder / "site.csv", *DEFAULTS, *words,
                             status=status)

    def shown(self, address, client):
        """The address in hex and the latitude, either of which may be None."""
        ids = [] if (self.lab.server, self.lab.family) == ("dnsmasq", 6) else [
            f"--{key.replace('_', '-')}=0x{client[key]}" for key in ("circuit_id", "remote_id")
            if client[key]]
        result = self.site("show", "--format=json", f"--address={address}",
                           f"--mac={client['mac']}", *ids, status=None)
        assert result.returncode in (0, 3), result.stderr
        row = json.loads(result.stdout) if result.returncode == 0 else {}
        return row.get("payload"), round(row["latitude"]) if "latitude" in row else None

    def given(self, reply):
        """RFC 6225 §2.2.2: the latitude has 9 bits before its point, after 6 of uncertainty."""
        point = reply.get(POINT[self.lab.family])
        return (reply.get(ADDRESS[self.lab.family]),
                point and round((int(point[:10], 16) & (2**34 - 1)) / 2**25))


@pytest.fixture
def new_trial(machines, lab_root, civicctl, tmp_path):
    return lambda server, family=4: Trial(Lab(machines, lab_root, server, family), civicctl,
                                          tmp_path)


def check_client(trial, link, client):
    lease = trial.lab.ask(link=link[0][1], **client)
    inform = trial.lab.ask(link=link[0][1], address=lease["address"], **client)
    expected = trial.shown(lease["address"], client)
    if trial.lab.family == 4 or len(link) == 1:
        assert trial.given(lease) == trial.given(inform) == expected, (client, lease)
        return expected

    # An Information-request does not say which of the link's prefixes its host uses, and dnsmasq
    # leases an address in each.
    places = {trial.shown(subnet[1], client) for subnet in link} - {NOWHERE}
    assert trial.given(lease) in (places or {NOWHERE} if trial.lab.server == "dnsmasq" else
                                  {expected}), (client, lease)
    excused = not places or "Information-request" in trial.warnings
    assert trial.given(inform) in places | ({NOWHERE} if excused else set()), (client, lease)
    return expected


@pytest.mark.parametrize("seeds", [
    pytest.param(range(5), id="few"),
    pytest.param(range(5, 60), id="many", marks=pytest.mark.long)])
@pytest.mark.parametrize("family", [4, 6])
@pytest.mark.parametrize("server", BASES)
def test_each_host_gets_the_place_that_site_show_names(new_trial, server, family, seeds):
    trial, seen = new_trial(server, family), set()
    for seed in seeds:
        rng = random.Random(f"{server} {family} {seed}")
        links = random_links(rng, family)
        subnets = [subnet for link in links for subnet in link]
        trial.serve(random_table(rng, subnets), BASES[server](links, family))
        for mac in macs_for(subnets):
            home = [link for link in links if mac in map(fixed_mac, link)]
            seen.add(check_client(trial, rng.choice(home or links), {
                "mac": mac, "vendor": rng.choice(["", "phone"]),
                "circuit_id": rng.choice([b"", b"other", *CIRCUITS]).hex(),
                "remote_id": rng.choice([b"", b"other", *REMOTES]).hex()}))
    assert len(seen) > 3


LINKS = floors(3)
TABLE = "subnet,room,latitude,longitude\n10.0.1.0/24,1,45,10\n10.0.2.0/24,2,,\n"
OLD = payload("US", (3, "Oldtown"))


def room_in(reply, family=4):
    return bytes.fromhex(reply[ADDRESS[family]]).partition(b"\x1c\x01")[2][:1].decode()


@pytest.mark.parametrize("server, more", [
    ("kea", {"option-def": [{"name": "printer", "code": 144, "type": "string"}], "option-data": [
        {"name": "printer", "data": "printer.cfg"}, {"code": 99, "data": OLD.hex()}]}),
    ("dhcpd", 'option printer code 144 = text; option printer "printer.cfg";'
              f"option old code 99 = string; option old {OLD.hex(':')};"),
    ("dnsmasq", f"dhcp-option=144,printer.cfg\ndhcp-option=99,{OLD.hex(':')}")])
def test_the_sites_own_option_144_and_its_global_address_stay(new_trial, server, more):
    trial = new_trial(server)
    trial.serve(TABLE + "circuit-id,room\nA,7\n", BASES[server](LINKS, 4, more))
    assert all(part in trial.warnings for part in (
        "option 144 has another use", "option 99 goes to every host", "no row for 10.0.3.0/24,"))
    first, second, third, port = replies = [
        trial.lab.ask(link=LINKS[n % 3][0][1], mac=f"02:00:00:00:01:0{n}", circuit_id=circuit)
        for n, circuit in enumerate(["", "", "", b"A".hex()])]
    assert {bytes.fromhex(reply["144"]) for reply in replies} == {b"printer.cfg"}
    assert [*map(room_in, (first, second, port)), third["99"]] == ["1", "2", "7", OLD.hex()]


def test_dnsmasq_ranges_keep_their_tags(new_trial):
    """And may share one."""
    trial = new_trial("dnsmasq")
    trial.serve(TABLE, BASES["dnsmasq"]([], 4, """
        tag-if=set:derived,tag:wired
        dhcp-option=tag:derived,15,wired
        dhcp-range = wired, 10.0.1.20,10.0.1.90, 255.255.255.0
        dhcp-range=tag:!none,set:wired,10.0.2.20,10.0.2.90,255.255.255.0
        dhcp-range=10.0.3.20,10.0.3.90,255.255.255.0"""))
    replies = [trial.lab.ask(link=link[0][1], mac="02:00:00:00:01:01") for link in LINKS]
    assert [reply.get("15") for reply in replies] == [b"wired".hex()] * 2 + [None]
    assert [*map(room_in, replies[:2]), "99" in replies[2]] == ["1", "2", False]


def test_dnsmasq_with_two_dhcpv6_ranges_on_a_link(new_trial):
    trial = new_trial("dnsmasq", 6)
    table = "subnet,room\n" + "".join(f"{floor},{number(floor)}\n" for floor, in floors(3, 6))

    def rooms(count):
        trial.serve(table, BASES["dnsmasq"](floors(count, 6), 6, "dhcp-range=2001:db8:1::,static"))
        replies = [trial.lab.ask(link=floor[1], mac="02:00:00:00:01:01", address=floor[50])
                   for floor, in floors(count, 6)]
        return [room_in(reply, 6) if "36" in reply else None for reply in replies]
    assert rooms(2) == ["1", "2"] and "Information-request" not in trial.warnings
    assert rooms(3) == [None, "2", "3"] and "row 2: on a link with two" in trial.warnings


def test_dhcpd_takes_thousands_of_ports(new_trial):
    trial = new_trial("dhcpd")
    trial.serve("circuit-id,room\n" + "".join(f"p{n},{n % 7}\n" for n in range(2000)),
                BASES["dhcpd"](LINKS, 4))
    for n in (0, 99, 100, 1999):
        assert room_in(trial.lab.ask(link="10.0.1.1", mac="02:00:00:00:01:01",
                                     circuit_id=f"p{n}".encode().hex())) == str(n % 7)


def test_debians_stock_files_as_bases(host):
    """Each gets the one subnet that an administrator would add first; Kea's have theirs."""
    host.write("/site.csv", "subnet,circuit-id,room\n192.0.2.0/24 2001:db8:1::/64,,1\n,p7,7\n")
    host.sh(f"""mkdir -p /run/kea /run/lock/kea; cd /etc
        echo 'authoritative; subnet 192.0.2.0 netmask 255.255.255.0 {{}}' >>dhcp/dhcpd.conf
        echo 'subnet6 2001:db8:1::/64 {{}}' >>dhcp/dhcpd6.conf
        into() {{
            civicctl site export /site.csv {shlex.join(DEFAULTS)} --strict --output /out \\
                --format "$1" --into "$2" $3
        }}
        into kea kea/kea-dhcp4.conf; kea-dhcp4 -t /out
        into kea kea/kea-dhcp6.conf -6; kea-dhcp6 -t /out
        into dhcpd dhcp/dhcpd.conf; dhcpd -4 -t -cf /out
        into dhcpd dhcp/dhcpd6.conf -6; dhcpd -6 -t -cf /out""")
