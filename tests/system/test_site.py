"""civicctl site: reading a table, its faults, and installing it."""

import csv
import io
import json
import re
import subprocess

import pytest

from host import as_user
from paths import BUILD, SOURCE
from samples import payload
from test_site_servers import EXAMPLE

SWITCH = "00:00:5e:00:53:02"
ROWS = [["subnet", "mac", "country", "city", "street", "number", "latitude", "longitude"],
        ["192.0.2.0/24", "", "NO", "Tromsø", 'Sjøgata; "øvre", €', "7", "69.65", "18.96"],
        ["192.0.2.0/24", "00:00:5e:00:53:0a", "NO", "Bodø", "Storgata", "1", "67.28", "-14.4"]]
OPTIONS = [payload("NO", (3, row[3]), (19, row[5]), (34, row[4])) for row in ROWS[1:]]


def saved(rows=ROWS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def changed(*replacements, **dialect):
    text = saved(**dialect)
    for old, new in replacements:
        text = text.replace(old, new)
    return text


SAVED = {
    "semicolons and decimal commas": re.sub(r"(\d)\.(\d\d?[;\r])", r"\1,\2", saved(delimiter=";")),
    "quoted, with a mark": saved(quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "Unicode text": saved(delimiter="\t").encode("utf-16"),
    "UTF-16 without a mark": saved().encode("utf-16-be"),
    "Windows-1252": saved().encode("cp1252"),
    "old Mac": saved(lineterminator="\r")[:-1],
    "title and gaps": "sep=;\r\nPlaces, 2024;;\n\n" + changed(("\r\n", "\n;;\n\n"), delimiter=";"),
    "letter case": changed(("subnet,mac", "SUBNET,MAC Address"), ("number", "House_Number"),
                           ("NO", "nor")),
    "spaces": changed(("Bodø", " Bodø\u00a0"), ("Storgata", '"Storgata\n"'), (",7,", ',="7",')),
    "netmask": changed(("/24", " 255.255.255.0")),
    **{mac: changed(("00:00:5e:00:53:0a", mac)) for mac in (
        "00-00-5E-00-53-0A", "0000.5e00.530a", "00005e-00530a", "00005E00530A", "0:0:5e:0:53:a")},
}

SKYPE = ("ChassisID,PortIDSubType,PortID,Description,Location,CompanyName,HouseNumber,"
         "HouseNumberSuffix,PreDirectional,StreetName,StreetSuffix,PostDirectional,City,State,"
         "PostalCode,Country\n"
         "00-00-5E-00-53-02,5,p7,Ours,Loft,Tern,418,A,N,Alder,Rd,SW,Reno,NV,89501,US\n")
INTRADO = {
    "erls.csv": "operation,erl_id,HNO,RD,LOC,A3,A1,country,PC,NAM,security_desk,crisis_email,"
                'url_data\n"1","MILL_3","418","Alder Road","Loft","Reno","NV","USA","89501","Tern",'
                '"desk","",""\n',
    "subnets.csv": "operation,erl_id,subnet\n1,MILL_3,192.0.2.0/24\n2,MILL_3,198.51.100.0/24\n",
    "ports.csv": "switch_ip,snmp_community,description,erl_id,port_name,is_scan,switch_type\n"
                 '192.0.2.2,"",,MILL_3,*,1,Cisco.js\n'}
TEAMS = ('\ufeff#TYPE Location\n"LocationId","City","StateOrProvince","CountryOrRegion","Latitude",'
         '"Longitude","Elin"\n"aa-1","Reno","NV","US","0","0","MILL"\n'
         '\ufeff"Subnet","LocationId","Room"\n"192.0.2.0","AA-1","7"\n"198.51.100.0","aa-1",""\n')

FAULTY = f"""Our site

subnet,switch,port,bssid,country,room,zip,lat,lon,flor,#ours,{{urn:x}}y,ROOM
192.0.2.0/24,,,,US,1,,,,red,,,
192.0.2.0/24,,,,US,2,,,,,,,
198.51.100.0,,,,,1E+05,,,,,,,
203.0.113.9/24,,,,Narnia,2-Jan,,,,,,,
,{SWITCH},1/1/2007,,US,#N/A,2134,91,0,,,,
,,7,00:00:5e:*,US,,,1,,,,,
,,,,US,{"x" * 256},,,,,,,,stray
,{SWITCH},p1,,US,{"x" * 130},,,,,,{"y" * 130},
"""
FAULTS = [(3, "M", "same meaning"), (3, "J", "mistyped"), (5, "A", "row 4 too, with a different"),
          (6, "F", "into a number"), (6, "A", "no prefix length"), (6, "E", "no country"),
          (7, "E", "country's code"), (7, "F", "into a date"), (7, "A", "first address"),
          (8, "C", "into a date"), (8, "F", "error value"), (8, "G", "leading zero"),
          (8, "H", "between -90 and 90"), (9, "D", "8 to 11 digits"), (9, "B", "needs its switch"),
          (9, "I", "both a latitude"), (10, "F", "too long"), (10, "N", "no heading"),
          (10, "", "nothing leads"), (11, "", "at 275 bytes, the address is too long for LLDP")]

FUZZ_SEEDS = {"site": [EXAMPLE, SKYPE, "".join(INTRADO.values()), "netmask=24\n" + TEAMS, FAULTY,
                       f"switch,country,lang,what,pole,altitude\n{SWITCH},UK,sr-Cyrl,1,7,3",
                       '"--column Jack=port"\nJack;Switch Name;Address 1;country;Rack\n'
                       '"Gi1/0/1,3-5";a.example;418 Elm;US;\nGigabitEthernet1/*;a;None;US;\n',
                       *SAVED.values()]}


@pytest.fixture
def export(civicctl):
    def run(table, format, *more, status=0):
        return civicctl("site", "export", "-", f"--format={format}", *more, input=table,
                        status=status)
    return run


def dnsmasq_options(text):
    return [bytes.fromhex(value.replace(":", "")) for value in re.findall(r",99,(\S+)", text)]


@pytest.mark.parametrize("name", SAVED)
def test_as_spreadsheets_save_it(export, name):
    result = export(SAVED[name], "dnsmasq")
    assert dnsmasq_options(result.stdout) == OPTIONS[::-1]
    assert "-seen,00:00:5e:00:53:0a\n" in result.stdout
    assert re.findall(",144,.*", result.stdout) == re.findall(
        ",144,.*", export(saved(), "dnsmasq").stdout) != []
    assert ("Windows-1252" in result.stderr) == (name == "Windows-1252")


def test_other_products_tables(export):
    assert re.findall(r'ca-type (\d+) ca-value "(.*)"', export(SKYPE, "junos").stdout) == [
        ("1", "NV"), ("3", "Reno"), ("16", "N"), ("17", "SW"), ("18", "Rd"), ("19", "418"),
        ("20", "A"), ("22", "Loft"), ("23", "Tern"), ("24", "89501"), ("34", "Alder")]

    result = export("".join(INTRADO.values()), "dnsmasq")
    assert dnsmasq_options(result.stdout) == [payload(
        "US", (1, "NV"), (3, "Reno"), (19, "418"), (22, "Loft"), (23, "Tern"), (24, "89501"),
        (34, "Alder Road"))]
    assert all(part in result.stderr for part in ("deletes", "passwords", "no hardware address"))
    assert "places first" in export(INTRADO["subnets.csv"], "kea", status=1).stderr

    result = export(TEAMS, "dnsmasq", "prefix-length=24", "room=1", "city=Elko")
    assert dnsmasq_options(result.stdout) == [
        payload("US", (1, "NV"), (3, "Reno"), (28, room)) for room in "71"]
    assert ",144," not in result.stdout and "no telephone number" in result.stderr


def test_every_fault_by_row_and_column(civicctl, export, tmp_path):
    result = json.loads(civicctl("site", "check", "-", "--format", "json", input=FAULTY,
                                 status=1).stdout)
    assert [(e["row"], e["column"]) for e in result["errors"]] == [fault[:2] for fault in FAULTS]
    assert all(part in error["message"] for error, (*_, part) in zip(result["errors"], FAULTS))

    text = civicctl("site", "check", "-", input=FAULTY, status=1)
    assert 'row 6, column F (room): "1E+05" has been' in text.stderr
    assert text.stdout == f"{len(FAULTS)} errors, 0 warnings\n"
    assert export(FAULTY, "kea", status=1).stdout == ""
    civicctl("site", "install", "-", input=FAULTY, status=1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("table, cause", [
    ("", "no row is a header"), ("subnet,country\n", "no rows"), (b"PK\3\4\0\0", "CSV UTF-8"),
    (b"subnet,country\na\0b", "not text"), (saved().encode("utf-16")[:-1], "cut short"),
    ('subnet,country,city\n192.0.2.0/24,US,"Reno\n', "row 2, column C: a quotation mark"),
    ('subnet,country,city\n192.0.2.0/25,US,"Reno\n192.0.2.128/25,US,Elko"\n', "quotation mark"),
    ("192.0.2.0/25,US\nsubnet,country\n192.0.2.128/25,US\n", "row 1: the row has no header"),
    ('subnet,country,number\n192.0.2.0/24,US,"1,200"\n', "formatted as a number"),
    ("subnet,country,floor\n192.0.2.0/24,US,3.0\n", "formatted as a number"),
    ("subnet,country,\x1b[2J\n", r"column C (\x1b[2J): the column is unknown"),
    ("jack,country,city\n1,US,Reno\n2,US,Reno\n", "row 1: nothing leads to these places")])
def test_files_that_are_refused(civicctl, table, cause):
    assert cause in civicctl("site", "check", "-", input=table, status=1).stderr


def test_values_that_only_look_damaged_and_warnings(civicctl):
    table = ("switch,port,country,street,room,zip\n" + "".join(
        f"{SWITCH},{port},NA,17. Mai,{room},10005\n"
        for port, room in [("1/1/7", "1E05"), ("1/1/24", "12-14"), ("1:7", "3.05"), ("2/0", "#4")]))
    assert civicctl("site", "check", "-", "--strict", input=table).stdout == "4 rows, 0 warnings\n"

    table += "core,,US,Elm,,89501\ncore,*,US,Elm,,89501\n"
    assert civicctl("site", "check", "-", input=table).stdout == "5 rows, 2 warnings\n"
    civicctl("site", "check", "-", "--strict", input=table, status=1)
    assert "argument colour" in civicctl("site", "check", "-", "colour=red", input=table,
                                         status=1).stderr


def test_a_remote_id_tells_two_switches_circuits_apart(civicctl):
    table = ("circuit-id,remote-id,country,city,street,room\n"
             "7,east,US,Reno,Elm,1\n7,west,US,Reno,Elm,2\n,west,US,Reno,Elm,\n")
    assert civicctl("site", "check", "-", input=table).stdout == "3 rows, 0 warnings\n"
    assert "row 2 too" in civicctl("site", "check", "-", input=table.replace("east", "0x77657374"),
                                   status=1).stderr


@pytest.mark.parametrize("mac, virtual", [
    ("0000.5e00.0107", True), ("0000.0c07.ac01", True), ("0000.0c9f.f123", True),
    ("0005.73a0.0001", True), ("0007.b400.0102", True), ("0009.0f09.0003", True),
    ("e023.fffc.0001", True), ("0000.5e00.5301", False), ("0009.0f0a.0003", False)])
def test_a_virtual_routers_address(civicctl, mac, virtual):
    table = f"subnet,gateway-mac,country,city,street\n10.0.0.0/8,{mac},US,Reno,Elm\n"
    assert ("virtual router" in civicctl("site", "check", "-", input=table).stderr) == virtual


def test_the_size_limit(civicctl, tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(2**40)
    assert "limit is 64 MiB" in civicctl("site", "check", tmp_path / "large.csv", status=1).stderr


def test_install_and_remove(host):
    installed = "/etc/civicd/site.csv"
    host.start_bus()
    host.file("/table").write_bytes(TEAMS.lstrip("\ufeff").encode("utf-16"))
    host.run("civicctl", "site", "install", "/table", "netmask=24", 'name=A "B"; C,D')
    assert host.sh(f"stat -c '%U %G %a' {installed}; ls -A /etc/civicd") == \
        "root civicd 640\nsite.csv\n"
    assert host.sh(f"civicctl site export {installed} --format kea") == host.run(
        "civicctl", "site", "export", "/table", "--format=kea", "netmask=24",
        'name=A "B"; C,D').stdout

    before = host.file(installed).read_bytes()
    assert host.run("civicctl", "site", "install", "/table", check=False).returncode == 1
    for words in (["install", "/table", "netmask=24"], ["remove"]):
        assert host.run(*as_user("nobody"), "civicctl", "site", *words, check=False).returncode == 4
    assert host.file(installed).read_bytes() == before

    result = host.run("civicctl", "site", "install", "-", "country=US",
                      input="subnet,room\n10.0.0.0/8,1\n192.0.2.0/24,2\n")
    assert re.findall(r"row (\d) will never match", result.stderr) == ["2"]
    host.sh("civicctl site remove; civicctl site remove")
    assert not host.file(installed).exists()


def test_the_manual_page_has_every_heading():
    path = BUILD / "docs/man/civicd-site.csv.5"
    result = subprocess.run(["man", "--warnings", "--nh", "-l", path],
                            capture_output=True, text=True, env={"PATH": "/usr/bin"})
    source = (SOURCE / "site/columns.c").read_text().split("skip_punctuation")[0]
    names = [name for words in re.findall(r'[=,\t] *"([a-z :-]+)"', source)
             for name in words.split() if ":" not in name]
    page = re.sub(r"[-_\s]", "", result.stdout.lower())
    assert len(names) > 40 and [name for name in names if name.replace("-", "") not in page] == []
    assert result.stderr == ""
