"""civicctl site show: which row a host or a DHCP server chooses."""

import json
import random

import pytest

from paths import SOURCE

SWITCH = "00:00:5e:00:53:02"
ADDRESS = ("country=US", "city=Reno", "street=Elm")


@pytest.fixture
def show(civicctl):
    def run(table, **keys):
        """The row for those keys, or None."""
        options = [f"--{name.replace('_', '-')}={value}" for name, value in keys.items()]
        result = civicctl("site", "show", "-", *ADDRESS, "--format=json", *options, input=table,
                          status=None)
        assert result.returncode in (0, 3), result.stderr
        return json.loads(result.stdout) if result.returncode == 0 else None
    return run


@pytest.mark.parametrize("written, sent, fits", [
    ("GigabitEthernet3/0/7", "Gi3/0/7", True), ("gigabitethernet 3/0/7", "Gi3/0/7", True),
    ("g3/0/7", "Gi3/0/7", True), ("GE0/0/1", "GigabitEthernet0/0/1", True),
    ("TenGigE0/1", "TenGigabitEthernet0/1", True), ("XGE0/1", "XGigabitEthernet0/1", True),
    ("Et7", "Ethernet7", True), ("ge-0/0/7", "ge-0/0/7.0", True), ("port 07", "Port7", True),
    ("Te1/0/1", "TwoGigabitEthernet1/0/1", False), ("Gi1/1/1", "Te1/1/1", False),
    ("Gi1/0/7", "Gi1/0/70", False), ("Gi1/0/7", "Gi11/0/7", False), ("1", "lan1", False),
    ("T1", "Trk1", False), ("sfp1", "sfp-sfpplus1", False), ("up", "uplink", False),
    ("Gi1/0/1-24", "GigabitEthernet1/0/24", True), ("Gi1/0/1-24", "Gi1/0/25", False),
    ("Gi1/0/1 - 24", "Gi1/0/2", True), ("Gi1/0/1-Gi1/0/24", "Gi1/0/2", True),
    ("1/1-1/24", "1/9", True), ("A1\u2013A24", "A9", True), ("A1-A24", "B9", False),
    ("ge-0/0/0-23", "ge-0/0/0", True), ("4-8", "4", True), ("4-8", "48", False),
    ("4-8", "4-8", True), ("eth1-1", "eth1-1", True), ("Gi1/0/1-Gi2/0/4", "Gi1/0/2", False),
    ("Gi2/*", "GigabitEthernet2/0/1", True), ("Gi2/*", "Gi21/0/1", False),
    ("GigabitEthernet*", "Gi1/0/1", True), ("Gi*", "Te1/0/1", False), ("up*", "uplink", True),
    ("Fa*", "fa:0a:5b:41:01:8e", False)])
def test_a_ports_spellings(show, written, sent, fits):
    found = show(f"switch,port,room\n{SWITCH},*,\n{SWITCH},{written},7\n", switch=SWITCH, port=sent)
    assert (found["row"], len(found["warnings"])) == ((3, 0) if fits else (2, 1))


@pytest.mark.parametrize("seed", range(6))
def test_the_narrowest_row_for_a_port_wins(show, seed):
    chance = random.Random(seed)
    rows = {}
    for _ in range(12):
        unit, first = chance.randint(1, 2), chance.randint(1, 9)
        rows[unit, first, first + chance.choice([0, 0, 2, 3, 7])] = len(rows)
    rows = list(rows)
    table = "switch,port,room\n" + "".join(
        f"{SWITCH},{chance.choice(['Gi', 'GigabitEthernet'])}{unit}/0/{first}"
        f"{f'-{last}' if last > first else ''},{room}\n"
        for room, (unit, first, last) in enumerate(rows)) + f"{SWITCH},Gi2/*,x\n{SWITCH},Gi*,y\n"

    for unit, number in [(unit, number) for unit in (1, 2) for number in range(1, 13)]:
        fits = sorted((last - first, row) for row, (u, first, last) in enumerate(rows, 2)
                      if u == unit and first <= number <= last) + [(99, len(rows) + 4 - unit)]
        tied = len(fits) > 1 and fits[0][0] == fits[1][0]
        found = show(table, switch=SWITCH, port=f"Gig{unit}/0/{number}")
        assert (found and found["row"]) == (None if tied else fits[0][1])


@pytest.mark.parametrize("sent, row", [
    ("EAST", 2), ("east.example.org", 2), ("west", 3), ("west.example.net", None),
    ("core", None), ("core.b.example", 5), ("192", None), ("192.0.2.2", 6), ("eas", None)])
def test_a_short_name_and_a_domain_name(show, sent, row):
    found = show("switch,port,room\neast,7,1\nwest.example.org,,2\ncore.a.example,,3\n"
                 "core.b.example,,4\n192.0.2.2,,5\n", switch=sent, port="7")
    assert (found and found["row"]) == row


SERVED = f"""subnet,gateway-mac,circuit-id,remote-id,mac,switch,port,room
10.0.0.0/8,,,,,,,2
10.1.0.0/16,02:00:00:00:00:01,,,,,,3
,,,west,,,,4
,,7,,,,,5
10.1.0.0/16,,7,,,,,6
,,7,0x0006,,,,7
10.1.0.0/16,,,,02:00:00:00:00:09,,,8
,,,,,{SWITCH},7,9
,,,,,{SWITCH},*,10
"""


@pytest.mark.parametrize("keys, row", [
    (dict(address="10.2.0.1"), 2), (dict(address="10.1.0.1"), 3), (dict(address="11.0.0.1"), None),
    (dict(address="10.1.0.1", gateway_mac="0200.0000.0001"), 3),
    (dict(address="10.1.0.1", gateway_mac="0200.0000.0002"), None),
    (dict(address="10.1.0.1", remote_id="west", circuit_id="8"), 4),
    (dict(address="10.2.0.1", remote_id="west", circuit_id="7"), 5),
    (dict(address="10.1.0.1", circuit_id="0x37"), 6), (dict(circuit_id="7"), None),
    (dict(address="10.1.0.1", circuit_id="7", remote_id="0x0006"), 7),
    (dict(address="10.1.0.1", circuit_id="7", mac="02-00-00-00-00-09"), 8),
    (dict(address="10.2.0.1", mac="02-00-00-00-00-09"), 2),
    (dict(switch=SWITCH, port="7", remote_id="west"), 9),
    (dict(switch=SWITCH, port="8", remote_id="west"), 4),
    (dict(switch=SWITCH, address="10.1.0.1"), 10)])
def test_hosts_and_servers(show, keys, row):
    found = show(SERVED, **keys)
    assert (found and found["row"]) == row


def test_every_row_is_listed(civicctl):
    example = SOURCE / "examples/site.csv"
    rows = json.loads(civicctl("site", "show", example, "--format=json").stdout)
    assert [row["row"] for row in rows] == list(range(2, 10))
    assert (rows[0]["subnet"], rows[0]["gateway_mac"], rows[0]["elin"]) == (
        "10.0.1.0/24", "02:00:00:00:01:01", "5035550101")
    assert (rows[6]["circuit_id"], rows[6]["port"]) == ("gate7", "gate7")
    assert {e["name"]: e["value"] for e in rows[6]["elements"]}["ROOM"] == "Gatehouse"

    lines = civicctl("site", "show", example).stdout.splitlines()
    assert lines[7].startswith(f"row 9 (bssid 02:00:00:00:03:1*): {rows[7]['formatted']}; 44.50")
    for keys in (["--port=7"], ["--mac=7"], ["--address=10.0.1.0/24"], ["--circuit-id="]):
        assert keys[0].split("=")[0] in civicctl("site", "show", example, *keys, status=2).stderr
