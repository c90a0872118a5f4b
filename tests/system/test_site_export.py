"""civicctl site export: what it leaves out or refuses, and formats that do not run here."""

import json
import re

import pytest

from samples import EXT
from test_site import SWITCH, saved
from test_site_servers import EXAMPLE


@pytest.fixture
def export(civicctl):
    return lambda table, format, *more, status=0: civicctl(
        "site", "export", "-", "--format", format, *more, input=table, status=status)


@pytest.mark.parametrize("format, flags, written", [
    ("kea", [], {2, 3, 4, 8}), ("dhcpd", ["-6"], {5, 6, 7}), ("dnsmasq", [], {2, 3, 4, 8}),
    ("windows", ["-6"], {5, 6, 7}), ("lldpd", [], {2, 3, 4, 8}), ("cisco", [], {8}),
    ("junos", [], {2, 3, 4, 8}), ("aruba", [], {2, 3, 4, 8})])
def test_rows_that_are_left_out_are_named(export, format, flags, written):
    named = re.findall(r"row (\d+): left out", export(EXAMPLE, format, *flags).stderr)
    assert set(map(int, named)) == set(range(2, 10)) - written
    assert export(EXAMPLE, format, *flags, "--strict", status=1).stdout == ""


def test_exports_that_would_give_a_wrong_place_fail(export, tmp_path):
    def merging(format, base):
        (tmp_path / "base").write_text(base)
        result = export(EXAMPLE, format, "--into", tmp_path / "base", status=1)
        assert result.stdout == ""
        return result.stderr
    assert 'share the tag "lan"' in merging(
        "dnsmasq", "dhcp-range=set:lan,10.0.1.9,10.0.1.99\ndhcp-range=lan,10.0.3.9,10.0.3.99,1h")
    assert "earlier export" in merging("dnsmasq", export(EXAMPLE, "dnsmasq").stdout)
    assert "inside a block" in merging("dhcpd", export(EXAMPLE, "dhcpd").stdout)
    assert "an address already" in merging("kea", json.dumps({"Dhcp4": {"subnet4": [
        {"subnet": "10.0.1.0/24", "pools": [{"option-data": [{"code": 99}]}]}]}}))
    assert "no subnet that lies within" in merging("dhcpd", "subnet 10.0.0.0 netmask 255.0.0.0 {}")
    assert "Dhcp4 object" in merging("kea", "[]")

    twice = ("subnet,gateway-mac,country,city\n10.0.0.0/8,02:00:00:00:00:01,US,Reno\n"
             "10.0.0.0/8,02:00:00:00:00:02,US,")
    assert "row 3: row 2 gives this subnet" in export(twice + "Elko", "kea", status=1).stderr
    assert export(twice + "Reno", "kea").stderr == ""
    assert "row 2: at 261 bytes" in export(twice + "Reno", "dnsmasq", "room=" + "x" * 250,
                                           status=1).stderr


def test_dhcpd_is_told_to_be_authoritative(civicctl, export, tmp_path):
    (tmp_path / "base").write_text("#authoritative;\nsubnet 10.0.1.0 netmask 255.255.255.0 {}")
    assert '"authoritative;"' in export(EXAMPLE, "dhcpd", "--into", tmp_path / "base").stderr
    assert '"authoritative;"' in export(EXAMPLE, "dhcpd").stdout
    assert '"authoritative;"' in civicctl("encode", "country=US", "--format", "dhcpd").stdout


def test_the_syntax_of_equipment_that_is_not_here(export):
    table = ("subnet,pool,switch,port,circuit-id,country,state,seat,elin\n"
             "192.0.2.0/24,lan,,,,US,OR,,\n"
             f"192.0.2.0/24,,{SWITCH},Gi1/0/7,A7,US,New York,4,+1 503 555 0100\n")
    cisco = export(table, "cisco")
    assert cisco.stdout.splitlines()[1:] == [
        "ip dhcp pool lan", " no option 144", " option 99 hex 0255.5301.024f.52", " exit",
        f"! Switch {SWITCH}", "no location civic-location identifier civic-Gi1/0/7",
        "location civic-location identifier civic-Gi1/0/7", " country US", ' state "New York"',
        " exit", "location elin-location 15035550100 identifier civic-Gi1/0/7", "interface Gi1/0/7",
        " location civic-location-id civic-Gi1/0/7", " location elin-location-id civic-Gi1/0/7",
        " exit"]
    assert 'row 3: the switch cannot be given "4" (SEAT)' in cisco.stderr
    assert "row 3: left out" in export(table, "cisco", "pre-modifier=Old").stderr
    assert "pool lan family inet dhcp-attributes option 99 hex-string 02555301024f52\n" in export(
        table, "junos").stdout
    assert f'ca-type 40 ca-value "{EXT} PN 7"\n' in export(table, "junos", "pole=7").stdout
    assert export(table, "aruba", "--switch", "0000.5e00.5302").stdout.splitlines()[1:] == [
        'lldp config Gi1/0/7 medPortLocation civic-addr US 2 1 "New York" 33 "4"']
    windows = export(table, "windows").stdout
    assert ("Set-DhcpServerv4OptionValue -ScopeId 192.0.2.0 -OptionId 99 "
            "-Value ([byte[]](2,85,83,1,2,79,82))\n") in windows
    assert "-ScopeId 192.0.2.0 -Name civic-port-3 -Condition OR -CircuitId EQ,'4137'\n" in windows


@pytest.mark.parametrize("format", "kea dnsmasq dhcpd windows lldpd cisco junos aruba".split())
def test_cell_text_stays_text(export, format):
    """EVIL may stand in a comment, or between quotation marks that nothing can end."""
    evils = ['"\nEVIL', "\\", "x? EVIL", "'; EVIL $(EVIL) `EVIL` }", "x\rEVIL", "’;EVIL"]
    rows = [["subnet", "pool", "switch", "port", "circuit-id", "room"],
            ["192.0.2.0/24", "lan", "", "", "", "1"], ["", "", SWITCH, "1", "", "1"]]
    for number, evil in enumerate(evils):
        rows += [[f"10.0.{number}.0/24", evil, "", "", "", evil], ["", "", evil, "1", "", "1"],
                 ["192.0.2.0/24", "", SWITCH, evil, evil, "1"],
                 ["", "", SWITCH, f"p{number}", "", evil]]
    for line in export(saved(rows), format, "country=US").stdout.splitlines():
        assert line[:1] in "#!;" or "EVIL" not in re.sub(r'"[^"\\?]*"', "", line)
        assert format == "kea" or ("\\" not in line and line.count('"') % 2 == 0)


@pytest.mark.parametrize("format, line", [
    ("windows", "Set-DhcpServerv4OptionValue -OptionId 99 -Value ([byte[]](2,85,83,1,2,79,82))"),
    ("cisco", " option 99 hex 0255.5301.024f.52"),
    ("junos", "set access address-assignment pool POOL family inet dhcp-attributes option 99 "
              "hex-string 02555301024f52"),
    ("mikrotik", "/ip dhcp-server option add name=civic code=99 value=0x02555301024f52")])
def test_one_address_for_other_servers(civicctl, format, line):
    words = ["encode", "--format", format, "country=US", "state=OR"]
    written = civicctl(*words).stdout
    assert written.splitlines()[-1] == line
    assert "<A1>OR</A1>" in civicctl("decode", input=written).stdout
    assert "255" in civicctl(*words, "room=" + "x" * 250, status=1).stderr
