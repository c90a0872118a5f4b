"""civicctl site export: what it leaves out or refuses, and formats that do not run here."""

import json
import re

import pytest

from bases import BASES, floors
from paths import SOURCE
from samples import EXT, coordinates, payload
from test_site import INTRADO, SKYPE, SWITCH, saved
from test_site_servers import COMMANDS, EXAMPLE, documented

ADDRESS = ["country=US", "city=Reno", "street=Center", "number=1"]


@pytest.fixture
def export(civicctl):
    return lambda table, format, *more, status=0: civicctl(
        "site", "export", "-", "--format", format, *more, input=table, status=status)


@pytest.fixture
def merge(export, tmp_path):
    def run(format, base, *more, table=EXAMPLE, status=0):
        (tmp_path / "base").write_text(base)
        result = export(table, format, "--into", tmp_path / "base", *more, status=status)
        assert status == 0 or result.stdout == ""
        return result
    return run


def warnings_of(result):
    return re.findall("warning: (?:standard input: )?(.*)", result.stderr)


def large_site():
    """Twenty floors, each with two switches, access points and both families."""
    lines = ["country=US\ncity=Reno\nstreet=Center\nnumber=1\n"
             "subnet,switch,port,circuit-id,remote-id,bssid,floor,room"]
    for floor in range(1, 21):
        subnets = f"10.0.{floor}.0/24 2001:db8:{floor:x}::/64"
        lines += [f"{subnets},,,,,,{floor},"]
        lines += [f",,,,,02:00:00:01:{floor:02x}:0{n},{floor},Hall {n}" for n in range(8)]
        lines += [f"{subnets},02:00:00:00:{floor:02x}:0{switch},Gi1/0/{n},Gi1/0/{n},"
                  f"sw{floor}-{switch},,{floor},{switch}{n}"
                  for switch in "12" for n in range(1, 15)]
    return "\n".join(lines)


@pytest.mark.parametrize("format, flags", [
    ("kea", []), ("kea", ["-6"]), ("dhcpd", []), ("dhcpd", ["-6"]), ("dnsmasq", []),
    ("windows", []),
    *((name, ["--switch=02:00:00:00:01:01"]) for name in ("lldpd", "cisco", "junos", "aruba"))])
def test_rows_for_another_route_are_no_fault(export, merge, format, flags):
    family = 6 if "-6" in flags else 4
    if format in BASES:
        result = merge(format, BASES[format](floors(20, family), family), "--strict", *flags,
                       table=large_site())
    else:
        result = export(large_site(), format, "--strict", *flags)
    assert result.stderr == "" != result.stdout


def test_rows_that_are_left_out_are_named_by_cause(export, merge):
    base = BASES["dnsmasq"](floors(18, 6), 6)
    relayed, unserved = warnings_of(merge("dnsmasq", base, "-6", table=large_site()))
    assert "cannot match a relay's IDs" in relayed and "concerns rows 15-42, 52-79," in relayed
    assert "no subnet that lies within" in unserved and unserved.endswith("rows 672, 709")
    merge("dnsmasq", base, "-6", "--strict", table=large_site(), status=1)
    seats, = warnings_of(export(large_site(), "cisco", "seat=4", "--switch=0200.0000.0101"))
    assert seats.startswith('row 15: "4" (SEAT) cannot') and seats.endswith("rows 15-28")


@pytest.mark.parametrize("format", BASES)
def test_a_subnet_without_a_row_is_named(merge, format):
    warning, = warnings_of(merge(format, BASES[format](floors(5), 4)))
    assert "has no row for 10.0.4.0/24, 10.0.5.0/24, which" in warning


def test_an_exception_that_the_other_family_lacks(export):
    table = ("subnet,circuit-id,room\n10.0.2.0/24 2001:db8:2::/64,,\n10.0.2.0/24,gate7,Gate\n")
    warning, = warnings_of(export(table, "kea", "-6", *ADDRESS))
    assert warning.startswith("row 3: its subnet is IPv4, so DHCPv6 would give its host the place")
    assert warnings_of(export(table + "2001:db8:2::/64,gate7,Lab", "kea", "-6", *ADDRESS)) != []
    for twin in ("2001:db8:2::/64,gate7,Gate", "2001:db8::/32,gate7,Gate"):
        assert export(table + twin, "kea", "-6", *ADDRESS).stderr == ""


@pytest.mark.parametrize("rows, doubted", [
    ("10.0.0.0/8,,,\n10.0.0.0/8,{a},7,", True), (",{a},7,", True),
    ("10.0.0.0/8,{b},,\n10.0.0.0/8,{a},7,", True),
    ("10.0.0.0/8,{a},,\n10.0.0.0/8,{a},7,\n10.0.0.0/8,{b},8,b", True),
    ("10.0.0.0/8,{a},,\n10.0.0.0/8,{a},7,", False), (",{a},7,a\n,{b},7,b", False),
    (",{a},0x0602000000000a07,", False), (",,7,", False)])
def test_a_switch_that_no_server_sees(export, rows, doubted):
    table = "subnet,switch,circuit-id,remote-id\n" + rows.format(a="02:00:00:00:00:0a",
                                                                 b="02:00:00:00:00:0b")
    assert ("add a remote-id" in export(table, "dhcpd", *ADDRESS).stderr) == doubted


OLD = payload("US", (3, "Oldtown")).hex(":")
POINT = coordinates(59.9, 10.7).hex(":")


def kea_with(*, subnet={}, network=None, **server):
    subnets = {"subnet4": [{"subnet": "10.0.2.0/24", **subnet}]}
    return json.dumps({"Dhcp4": {
        **server, **({"shared-networks": [{**network, **subnets}]} if network else subnets)}})


def giving(data=OLD, **which):
    return {"option-data": [{"data": data, **(which or {"code": 99})}]}


RANGE = "dhcp-range=10.0.2.9,10.0.2.99\n"
SUBNET = "subnet 10.0.2.0 netmask 255.255.255.0 { range 10.0.2.9 10.0.2.99; }\n"
RIVALS = [
    ("kea", kea_with(subnet=giving(name="geoconf-civic")), "subnet 10.0.2.0/24: option 99"),
    ("kea", kea_with(subnet={"pools": [{"pool": "a-b", **giving()}]}), "pool a-b: option 99"),
    ("kea", kea_with(subnet={"reservations": [{"hw-address": "1:2", **giving()}]}),
     "subnet 10.0.2.0/24: reservation 1:2: option 99"),
    ("kea", kea_with(reservations=[{"duid": "1:2", **giving()}]), "reservation 1:2: option 99"),
    ("kea", kea_with(network={"name": "top", **giving()}), "shared network top: option 99"),
    ("kea", kea_with(**{"client-classes": [{"name": "voip", **giving(POINT, name="geo")}],
                        "option-def": [{"name": "geo", "code": 123, "type": "binary"}]}),
     "class voip: option 123"),
    ("kea", kea_with(**giving("0x" + POINT.replace(":", ""), code=144)), "base: option 144"),
    ("kea", kea_with(**giving(", ".join(str(int(n, 16)) for n in POINT.split(":")), code=144)),
     "base: option 144"),
    ("dhcpd", f"{SUBNET}host a {{\n OPTION geoconf-civic {OLD}; }}", "line 3: option 99"),
    ("dhcpd", f'option e911 code 99=string;{SUBNET}class "a" {{ supersede dhcp.e911 {OLD}; }}',
     "line 2: option 99"),
    ("dhcpd", f"{SUBNET}if exists host-name {{ option option-99 {OLD}; }}", "line 2: option 99"),
    ("dhcpd", f"option geoloc code 144 = string;\noption geoloc {POINT};{SUBNET}",
     "line 2: option 144"),
    ("dhcpd", f"option a code 123 = string;\noption a {POINT};{SUBNET}", "line 2: option 123"),
    ("dnsmasq", f"{RANGE}dhcp-option=tag:phones,99,{OLD}", "line 2: option 99"),
    ("dnsmasq", f"{RANGE} dhcp-option-force = phones, 99, {OLD}", "line 2: option 99"),
    ("dnsmasq", f"{RANGE}dhcp-option=144,{POINT} # ours", "line 2: option 144"),
    ("dnsmasq", f"{RANGE}dhcp-option=123,{POINT}", "line 2: option 123")]


@pytest.mark.parametrize("format, base, named", RIVALS, ids=range(len(RIVALS)))
def test_an_old_location_is_named(merge, format, base, named):
    assert named + " gives " in merge(format, base, status=1).stderr


def test_an_old_location_in_dhcpv6(merge):
    for format, more in [("kea", {"reservations": [giving(code=36)]}),
                         ("kea", giving(POINT, code=63)),
                         ("dhcpd", f"option dhcp6.x code 63 = string; option dhcp6.x {POINT};"),
                         ("dhcpd", f"group {{ option dhcp6.geoconf-civic {OLD}; }}"),
                         ("dnsmasq", f"dhcp-option=tag:a,option6:36,{OLD}")]:
        table = "subnet\n2001:db8::/32\n"
        assert " already" in merge(format, BASES[format](floors(3, 6), 6, more), "-6", *ADDRESS,
                                   table=table, status=1).stderr


def test_options_that_only_look_like_a_location(merge):
    for format, more in [
            ("kea", giving(code=99, space="vendor-1")),
            ("dhcpd", "option space v; option v.a code 99 = text; group { option v.a 7; }"
                      f"# option geoconf-civic {OLD};"),
            ("dnsmasq", "dhcp-option=tag:a,vendor:b,99,1\ndhcp-option=tag:a,encap:43,144,1\n"
                        f"dhcp-option=tag:a,option:mtu,99\n#dhcp-option=tag:a,99,{OLD}")]:
        assert merge(format, BASES[format](floors(3), 4, more)).stderr == ""


def test_included_files(merge, tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    write("subnets", '<? include "inner" ?>')
    kea = '{ "Dhcp4": { "subnet4": [ <?include "subnets"?> ] /* <?include "no"?> */ } }'
    written = merge("kea", kea, status=1)
    assert "cannot include" in written.stderr and "inner: No such file" in written.stderr
    write("inner", '{ "subnet": "10.0.2.0/24", "t1-percent": .5, "a": "\\"<?" }, // last')
    subnet, = json.loads(merge("kea", kea).stdout)["Dhcp4"]["subnet4"]
    assert (subnet["t1-percent"], subnet["a"]) == (0.5, '"<?') and subnet["require-client-classes"]
    write("inner", '<?include "subnets"?>')
    assert "too deeply" in merge("kea", kea, status=1).stderr

    write("key", 'key k { secret "hidden"; }')
    write("subnets", SUBNET)
    dhcpd = 'authoritative; include "key"; include "subnets";'
    written = merge("dhcpd", dhcpd).stdout
    assert 'include "key";' in written and "hidden" not in written and "# row 3" in written
    assert "cannot read" in merge("dhcpd", dhcpd + 'include "gone";').stderr
    write("key", f"host a {{ option geoconf-civic {OLD}; }}")
    assert "key: line 1: option 99" in merge("dhcpd", dhcpd, status=1).stderr
    write("key", 'include "key"; include "key";')
    assert "too deeply" in merge("dhcpd", dhcpd, status=1).stderr

    dnsmasq = f"{RANGE}conf-dir={tmp_path}/d,*.conf\ndhcp-optsfile={write('options', '')}"
    write("d/old.bak", f"dhcp-option=tag:a,99,{OLD}")
    write("d/more.conf", "\ndhcp-range=10.0.3.9,10.0.3.99")
    for _ in range(2):
        assert "more.conf: line 2: this range gets no place" in merge(
            "dnsmasq", dnsmasq, "--output", tmp_path / "d/out.conf").stderr
    (tmp_path / "d/out.conf").unlink()
    write("options", f"tag:a,99,{OLD}")
    assert "options: line 1: option 99" in merge("dnsmasq", dnsmasq, status=1).stderr


def test_exports_that_cannot_be_made(export, merge):
    for format, base in BASES.items():
        earlier = merge(format, base(floors(3), 4)).stdout
        assert "earlier export" in merge(format, earlier, status=1).stderr
    for format, base, cause in [
            ("dhcpd", "subnet 10.0.0.0 netmask 255.0.0.0 {}", "no subnet that lies within"),
            ("dhcpd", SUBNET + "}", "braces"), ("kea", "[]", "Dhcp4 object"),
            ("kea", '{"Dhcp4": {"a" "b"}}', "is not Kea's JSON"),
            ("kea", "{} {}", "unexpected text"), ("kea", '{"Dhcp4', "end of data"),
            ("dnsmasq", "dhcp-range=::1,constructor:eth0", "has no row for --format")]:
        assert cause in merge(format, base, status=1).stderr

    twice = ("subnet,gateway-mac,room\n10.0.0.0/8,02:00:00:00:00:01,1\n"
             "10.0.0.0/8,02:00:00:00:00:02,")
    assert "row 3: row 2 gives this subnet" in export(twice + "2", "kea", *ADDRESS, status=1).stderr
    assert export(twice + "1", "kea", *ADDRESS).stderr == ""
    assert "row 2: at 277 bytes" in export(twice + "1", "dnsmasq", *ADDRESS, "unit=" + "x" * 252,
                                           status=1).stderr


def test_output_is_replaced_whole_or_not_at_all(export, merge, tmp_path):
    base, folder = BASES["kea"](floors(3), 4), tmp_path / "etc"
    folder.mkdir()
    target, link = folder / "kea.conf", folder / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    merge("kea", "[]", "--output", link, status=1)
    merge("kea", base, "--output", link, table=EXAMPLE + "oops,,,,,,US\n", status=1)
    merge("kea", BASES["kea"](floors(4), 4), "--output", link, "--strict", status=1)
    assert target.read_text() == "old"

    assert merge("kea", base, "--output", link).stdout == ""
    assert target.read_text() == merge("kea", base).stdout and link.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o640 and len(list(folder.iterdir())) == 2

    (tmp_path / "base").chmod(0o600)
    merge("kea", base, "--output", folder / "new")
    assert (folder / "new").stat().st_mode & 0o7 == 0
    assert "next export needs" in merge("kea", base, "--output", tmp_path / "base", status=2).stderr
    for path, cause in [(folder, "Not a regular file"), (folder / "no/file", "No such file")]:
        assert cause in export(EXAMPLE, "kea", "--output", path, status=1).stderr


def test_port_ranges_on_a_switch(export):
    table = "switch,port,room\n" + "".join(f"{SWITCH},{port},{room}\n" for port, room in [
        ("Gi1/0/3", "a"), ("GigabitEthernet1/0/2-4", "b"), ("Gi1/0/1-5 Gi2/0/1", "c"),
        ("Te*", "d")])
    result = export(table, "aruba", *ADDRESS)
    assert sorted(re.findall(r'config \D*(\S+) .* 28 "(.)"', result.stdout)) == [
        ("1/0/1", "c"), ("1/0/2", "b"), ("1/0/3", "a"), ("1/0/4", "b"), ("1/0/5", "c"),
        ("2/0/1", "c")]
    assert "row 5: left out: a switch has to be told each port" in result.stderr


def test_cisco_gets_a_long_option_in_parts(civicctl):
    words = ["encode", *ADDRESS, "name=" + "x" * 130]
    written = civicctl(*words, "--format", "cisco").stdout
    parts = re.findall("^ option ext 99 hex (.*)", written, re.MULTILINE)
    assert len(parts) == 3 and max(map(len, parts)) <= 180 and " no option ext 99\n" in written
    assert "".join(parts).replace(".", "") == civicctl(*words).stdout.strip()


def test_what_pools_and_scopes_cannot_express(export):
    table = "subnet,pool,circuit-id,room\n10.0.0.0/8,lan,,1\n10.0.0.0/8,,7,2\n"
    assert "row 3: left out: a router's pool" in export(table, "junos", *ADDRESS).stderr
    assert "row 2: left out: a DHCPv6 scope" in export(
        "subnet,room\n2001:db8::/48,1\n2001:db8::/64,2", "windows", "-6", *ADDRESS).stderr


@pytest.mark.parametrize("format", ["cisco", "junos", "windows"])
def test_option_144_is_not_deleted_unseen(export, format):
    written = export("subnet,pool\n10.0.0.0/8,lan", format, *ADDRESS).stdout
    commands = re.sub(r"(?m)^ ?[!#].*|^\$Geo = .*|^if \(\$Geo\) {\n.*", "", written)
    assert "144" in written and "144" not in commands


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
    assert [line for line in cisco.stdout.splitlines()[1:] if not line.startswith(" !")] == [
        "ip dhcp pool lan", " option 99 hex 0255.5301.024f.52", " exit",
        f"! Switch {SWITCH}", "no location civic-location identifier civic-Gi1/0/7",
        "location civic-location identifier civic-Gi1/0/7", " country US", ' state "New York"',
        " exit", "location elin-location 15035550100 identifier civic-Gi1/0/7", "interface Gi1/0/7",
        " location civic-location-id civic-Gi1/0/7", " location elin-location-id civic-Gi1/0/7",
        " exit"]
    assert 'row 3: "4" (SEAT) cannot be given' in cisco.stderr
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
    assert "-Condition AND -CircuitId EQ,'37' -RemoteId EQ,'61'\n" in export(
        "subnet,circuit-id,remote-id\n10.0.0.0/8,7,a", "windows", *ADDRESS).stdout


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
    lines = export(saved(rows), format, "country=US").stdout.splitlines()
    assert any(line[:1] not in "#!;" for line in lines)
    for line in lines:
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


def test_the_guides_other_commands(host):
    """test_site_servers.py runs those that need a server."""
    skype = re.sub("(?m)^.*(,Description|,Ours)", r"{}\1", SKYPE).format("Subnet", "192.0.2.0")
    for name, text in {"examples/site.csv": EXAMPLE, "skype-subnets.csv": skype, **INTRADO}.items():
        host.write(f"/{name}", text)
    elsewhere = documented("--into|lldp").splitlines()
    printed = host.sh("\n".join(line for line in COMMANDS if line not in elsewhere))
    assert "8 rows, 0 warnings" in printed and "lldp config gate7 " in printed

    headings = re.findall(r"Select-Object (.*?) \|", (SOURCE / "docs/serving.md").read_text(), re.S)
    result = host.run("civicctl", "site", "check", "-", check=False,
                      input="\n".join("".join(names.split()) for names in headings))
    assert len(headings) == 5 and result.stderr.endswith("has no rows below its header\n")
    assert result.stdout == "1 error, 0 warnings\n"
