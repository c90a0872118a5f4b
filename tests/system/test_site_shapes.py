"""Tables as sites keep them: lists, other columns and headings, and cells that mislead."""

import json

import pytest

SWITCH = "00:00:5e:00:53:02"
ADDRESS = ("country=US", "city=Reno", "street=Elm")


@pytest.fixture
def rows(civicctl):
    def run(table, *words, warns=None):
        """Each row's keys and elements in one dictionary. There is that one warning, or none."""
        result = civicctl("site", "show", "-", *words, "--format=json", input=table)
        assert [bool(warns) and warns in line for line in result.stderr.splitlines()] == (
            [True] if warns else []), result.stderr
        return [row | {e["name"]: e["value"] for e in row["elements"]}
                for row in json.loads(result.stdout)]
    return run


@pytest.fixture
def refusal(civicctl):
    return lambda table, *words: civicctl("site", "check", "-", *words, input=table,
                                          status=1).stderr


MANY = [f"02:00:00:00:00:{n:02x}" for n in range(40)]


@pytest.mark.parametrize("column, cell, items", [
    *(("subnet", f"192.0.2.0/25{gap}2001:db8::/64", "192.0.2.0/25,2001:db8::/64")
      for gap in (",", "; ", "\n", " | ")),
    ("subnet", "192.0.2.0 255.255.255.128, 10.0.0.0 / 8,", "192.0.2.0/25,10.0.0.0/8"),
    ("subnet", "192.0.2.0 2001:db8:7:4600::", "192.0.2.0/24,2001:db8:7:4600::/64"),
    ("bssid", "02 00 00 00 00 01; 0200.0000.001* 020000000002",
     "02:00:00:00:00:01,02:00:00:00:00:1*,02:00:00:00:00:02"),
    ("bssid", "\r\n".join(MANY), ",".join(MANY)),
    ("port", "Gi1/0/1,3, 5-7,9,Te1/1/1,1", "Gi1/0/1,Gi1/0/3,Gi1/0/5-7,Gi1/0/9,Te1/1/1"),
    ("port", "Gi 1/0/1; Gi 1/0/2", "Gi 1/0/1,Gi 1/0/2"), ("port", "A1\nB2", "A1,B2"),
    ("port", '=""1,2""', "1,2")])
def test_a_list_in_a_cell(rows, column, cell, items):
    switch = [f"switch={SWITCH}"] * (column == "port")
    row, = rows(f'{column},room\n"{cell}",1\n', "prefix-length=24", *switch, *ADDRESS)
    assert row[column] == items


def test_a_lists_items_are_checked_one_by_one(refusal):
    assert '"192.0.2.9/24" is not the first' in refusal(
        'subnet,room\n"10.0.0.0/8,192.0.2.9/24",1\n', *ADDRESS)
    assert '"3" is in row 2 too' in refusal(
        f'switch,port,room\n{SWITCH},"1,3",1\n{SWITCH},"3,4",2\n', *ADDRESS)
    assert "256 items" in refusal(
        f'switch,port\n{SWITCH},"{",".join(map(str, range(257)))}"\n', *ADDRESS)


@pytest.mark.parametrize("first, second, warning", [
    ("Gi1/0/1-8", "Gi1/0/8-15", '"Gi1/0/8" is in row 2 too'), ("Gi1/0/1-8", "Gi1/0/8-9", None),
    ("Gi1/0/1", "GigabitEthernet1/0/1", "is in row 2 too"),
    ("Gi1/0/1", "Gi1/0/2-Gi2/0/4", "one port's name"),
    ('"Unit 1, Port 7"', '"Unit 1, Port 8"', "one port's name"),
    ("Gi1/0/1", "", "row 3, port: the port is blank"), ("Gi1/0/1", "*", None)])
def test_port_rows_that_need_a_second_look(rows, first, second, warning):
    rows(f"switch,port,room\n{SWITCH},{first},1\n{SWITCH},{second},2\n", *ADDRESS, warns=warning)


@pytest.mark.parametrize("heading", "Site Rack Role Status Model PoE VLAN Zone Romm".split())
def test_an_unknown_column_is_one_warning(rows, heading):
    table = f"subnet,{heading},room\n192.0.2.0/25,a,1\n192.0.2.128/25,b,2\n"
    assert [row["ROOM"] for row in rows(table, *ADDRESS, warns=f"({heading}): the col")] == [*"12"]
    rows(table, *ADDRESS, f"--column={heading}=")


@pytest.mark.parametrize("heading", "flor Romm stret prot BSID Lattitude Building_s".split())
def test_a_mistyped_heading_is_an_error(refusal, heading):
    assert "mistyped" in refusal(f"subnet,{heading}\n192.0.2.0/25,1\n", *ADDRESS)


def test_a_later_header_among_unknown_columns(civicctl):
    table = ("Tenant,Owner,Rack,LocationId,City\nt,o,r,a-1,Reno\n"
             "Tenant,Owner,Rack,LocationId,Subnet,\nt,o,r,A-1,192.0.2.0/24,x\n")
    result = civicctl("site", "show", "-", "country=US", "street=Elm", "--format=json", input=table)
    assert [(row["row"], row["place_id"]) for row in json.loads(result.stdout)] == [(4, "a-1")]
    assert len(result.stderr.splitlines()) == 4


@pytest.mark.parametrize("line, number, street", [
    ("418 Alder Mill Rd", "418", "Alder Mill Rd"), ("Hauptstraße 12a", "12a", "Hauptstraße"),
    ("8 Mile Road", None, "8 Mile Road"), ("Highway 99", None, "Highway 99"),
    ("100 Highway 99", "100", "Highway 99"), ("350 5th Avenue", "350", "5th Avenue"),
    ("12, rue du 8 Mai 1945", "12", "rue du 8 Mai 1945")])
def test_common_headings(rows, line, number, street):
    row, = rows(f"Interface;Switch Name;Address Line 1;Address 2;City;Country Code\n"
                f"7;a.example.org;{line};Loft;Reno;US\n")
    assert (row["port"], row.get("HNO"), row["RD"], row["LOC"]) == ("7", number, street, "Loft")


@pytest.mark.parametrize("line", ["9 de Julio 150", "5th Avenue 12", "25 Mayo 1500", "3 Maja 12a",
                                  "17. Juni Straße 135", "104 Street 7", "12 Elm St 4"])
def test_an_address_line_with_a_number_at_each_end_is_not_guessed_at(rows, line):
    row, = rows(f"subnet,Address Line 1,City,Country\n192.0.2.0/24,{line},Rosario,AR\n",
                warns="house number")
    assert (row.get("HNO"), row["RD"]) == (None, line)


def test_headings_of_a_form(rows):
    row, = rows("CIDR*,Room #,Adresse,State/Province\n192.0.2.0/24,7,418 Oak,NV\n", *ADDRESS,
                "--column=Adresse=Address Line 1")
    assert [row[name] for name in ("ROOM", "HNO", "RD", "A1")] == ["7", "418", "Oak", "NV"]


def test_a_common_heading_gives_way(rows):
    assert "subnet" not in rows(f"Network,BSSID\nGuests,{SWITCH}\n", *ADDRESS, warns="Network")[0]
    rows("Interface,subnet\nvlan7,192.0.2.0/24\n", *ADDRESS, warns="Interface")


def test_columns_that_are_renamed_and_installed(civicctl, rows, refusal, tmp_path):
    table = "Netz;Ort;Straße;State\n192.0.2.0/24;Köln;Domplatte, West;Aktiv\n"
    words = ["country=DE", "--column", "netz=subnet", "--column=Ort=city", "--column=Straße=street",
             "--column=State="]
    row, = rows(table, *words)
    assert (row["row"], row["A3"], row["RD"], row.get("A1")) == (2, "Köln", "Domplatte, West", None)
    rows(table, *words, "--column=Raum=room", warns='"Raum" is no heading')
    assert "names no column" in refusal(table, "--column=Netz=net")
    assert "HEADING=NAME" in refusal(table, "--column=Netz")

    installed = tmp_path / "site.csv"
    assert "installed" in civicctl("site", "install", "-", *words, input=table).stdout
    assert rows(installed.read_text()) == [row]
    inode = installed.stat().st_ino
    assert "unchanged" in civicctl("site", "install", "-", *words, input=table).stdout
    assert installed.stat().st_ino == inode
    installed.chmod(0o644)
    assert "installed" in civicctl("site", "install", "-", *words, input=table).stdout
    assert installed.stat().st_mode & 0o007 == 0


@pytest.mark.parametrize("filler", [",,,add", ",US,,", "#N/A,#N/A,#N/A,", "0,0,0,0", "/,,=B7,"])
def test_rows_that_hold_only_a_formula(rows, filler):
    table = "subnet,country,room,#command\n0.0.0.0/0,US,,add\n" + f"{filler}\n" * 9
    assert [row["subnet"] for row in rows(table, *ADDRESS)] == ["0.0.0.0/0"]


@pytest.mark.parametrize("column, cell, key, value, warning", [
    *(("floor", word, "FLR", None, "read as empty") for word in ("None", "nan", "<NA>", "(blank)")),
    ("state", "Nan", "A1", "Nan", None), ("room", '"=""None"""', "ROOM", "None", None),
    ("floor", "'-1", "FLR", "-1", None), ("city", "'s-Heer", "A3", "'s-Heer", None),
    *(("State", word, "A1", None, "a status") for word in ("Active", "Disabled", "up")),
    ("State", "UP", "A1", "UP", None), ("elin", "'+49 30/1234567", "elin", "+49301234567", None),
    *(("elin", f"503-555-0100{gap}503-555-0101", "elin", "5035550100", "several")
      for gap in (" / ", ";")),
    *(("elin", cell, "elin", None, "more than one")
      for cell in ("5035550100 5035550101", "50355501005035550101", "503-555-0100/01"))])
def test_cells_that_mislead(rows, column, cell, key, value, warning):
    row, = rows(f"subnet,{column}\n192.0.2.0/24,{cell}\n", *ADDRESS, warns=warning)
    assert row.get(key) == value


@pytest.mark.parametrize("country, city, encoding, is_read", [
    ("PL", "Łódź", "cp1250", False), ("CZ", "Plzeň", "cp1250", False),
    ("PL", "Świdnica", "iso8859-2", False), ("TR", "Muğla", "cp1254", False),
    ("LT", "Klaipėda", "cp1257", False), ("RU", "Уфа", "cp1251", False),
    ("GR", "Αθήνα", "cp1253", False), ("JP", "東京", "cp932", False), ("CN", "北京", "gbk", False),
    ("DE", "München", "cp850", False), ("DE", "Köln", "cp850", False),
    ("DE", "München", "mac-roman", False), ("PL", "Kraków", "cp1250", True),
    ("IS", "Búðardalur", "cp1252", True), ("FR", "L’Haÿ – Créteil", "cp1252", True),
    ("NO", "Å", "cp1252", True), ("ES", "Nº 1, A Coruña", "cp1252", True)])
def test_code_pages(rows, refusal, country, city, encoding, is_read):
    table = f"subnet;country;city;street\n192.0.2.0/24;{country};{city};Elm\n".encode(encoding)
    if is_read:
        assert rows(table, warns="Windows-1252")[0]["A3"] == city
    else:
        assert "save as CSV UTF-8" in refusal(table)


def test_a_mistyped_place_id(rows, refusal):
    table = "LocationId,city,street\nmill,Reno,Elm\nsubnet,LocationId,room,city,street\n"
    assert '"mil" has no address' in refusal(table + "192.0.2.0/24,mil,7,,\n", "country=US")
    assert rows(table + "192.0.2.0/24,barn,7,Elko,Oak\n", "country=US")[0]["place_id"] == "barn"


def test_one_address_with_swapped_coordinates(rows):
    table = "subnet,floor,lat,lon\n192.0.2.0/25,1,48.137,11.575\n192.0.2.128/25,2,"
    rows(table + "48.138,11.576\n", *ADDRESS)
    rows(table + "11.575,48.137\n", *ADDRESS, warns="row 3: the coordinates are far from those of")


def test_warnings_are_grouped_by_cause(civicctl, rows):
    table = "subnet,city,street,floor\n" + "".join(
        f"192.0.2.{n}/32,{'Reno,Elm' if n in (0, 9) else ','},{n}\n" for n in range(99))
    rows(table, "country=US", warns="sent there; this concerns rows 3-10, 12-100")
    result = civicctl("site", "check", "-", "country=US", "--format=json", input=table)
    warning, = json.loads(result.stdout)["warnings"]
    assert (warning["row"], warning["rows"]) == (3, [*range(3, 11), *range(12, 101)])


def test_rows_for_a_server_are_no_fault_on_a_host(civicctl):
    table = f"circuit-id,mac,bssid,room\n7,,,1\n,{SWITCH},,2\n"
    assert "no row will ever match" in civicctl("site", "install", "-", "--strict", *ADDRESS,
                                                input=table, status=1).stderr
    assert civicctl("site", "install", "-", "--strict", *ADDRESS,
                    input=table + f",,{SWITCH},3\n").stderr == ""


@pytest.mark.parametrize("row, status", [
    (f",,{SWITCH}", 0), ("192.0.2.0/24,,", 1), (f"10.9.0.0/16,{SWITCH},\n,,{SWITCH}", 1)])
def test_private_subnets_may_be_for_a_server_too(civicctl, row, status):
    table = f"subnet,gateway-mac,bssid\n10.1.0.0/16,,\n10.2.0.0/16,,\n{row}\n"
    assert "rows 2-3 will never match" in civicctl("site", "install", "-", "--strict", *ADDRESS,
                                                   input=table, status=status).stderr
