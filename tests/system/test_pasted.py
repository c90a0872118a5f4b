"""What administrators paste and save: options in any spelling, pairs, and XML inside other text."""

import itertools
import json
import re
import struct
import subprocess

import pytest

from paths import SOURCE, STAGE
from samples import BASE, assert_valid, coordinates, elements_of, payload, reference

ELEMENTS = [(1, "OR"), (3, "Köln"), (19, "418"), (34, "Alder Mill")]
MILL, OTHER = payload("US", *ELEMENTS), payload("NO", (3, "Bergen"), (19, "27"))
EVEN = payload("US", *ELEMENTS, (27, "33"))
HEX, COLONS, SIZE = MILL.hex(), MILL.hex(":"), len(MILL)
HEAD, TAIL = MILL[:7], MILL[7:]  # the head alone is a whole address, too
POINT = coordinates(48.854, 2.358)
PAIRS = ["country=US", "A1=OR", "A3=Köln", "HNO=418", "RD=Alder Mill"]
ADDRESS = (f'<civicAddress xmlns="{BASE}"><country>US</country><A1>OR</A1><A3>Köln</A3>'
           "<RD>Alder Mill</RD><HNO>418</HNO></civicAddress>")
ELSEWHERE = ADDRESS.replace("418", "9")


def decimal(data, separator, width=1):
    return separator.join(str(int.from_bytes(data[at:at + width], "big"))
                          for at in range(0, len(data), width))


def dump(data, line="{at:04x}  {hex:47}   #/* 12ab\n"):
    return "".join(line.format(at=at, hex=data[at:at + 16].hex(" "))
                   for at in range(0, len(data), 16))


def packet(*options):
    return (bytes.fromhex("005056010141 005056123456 0800").ljust(278, b"\0")
            + b"\x63\x82\x53\x63\x35\1\5"
            + b"".join(bytes([code, len(value)]) + value for code, value in options) + b"\xff")


def lease(interface, option=None):
    line = f"  option geoconf-civic {option.hex(':')};\n" if option else ""
    return f'lease {{\n  interface "{interface}";\n{line}  expire 1 2035/01/08 10:00:00;\n}}\n'


def shape(name, body, system=4326):
    return (f'<gs:{name} xmlns:gs="http://www.opengis.net/pidflo/1.0" '
            f'xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::{system}">{body}'
            f"</gs:{name}>")


CIRCLE = shape("Circle", "<pos>48.854 2.358</pos><gs:radius>20</gs:radius>")

SPELLINGS = {
    "netsh": f"Dhcp Server \\\\dc1 Scope 192.0.2.0 set optionvalue 99 BYTE {decimal(MILL, ' ')}\n",
    "netsh dump": 'set optionvalue 99 BYTE "' + decimal(MILL, '" "') + '"\nset state 1',
    "PowerShell": "Set-Value -Value " + ",".join(f"'{b:#04x}'" for b in MILL) + " -Force",
    "PowerShell, continued": f"$a = @({decimal(HEAD, ', ')}, `\r\n  {decimal(TAIL, ', ')})",
    "one a line": decimal(MILL, "\n"),
    "signed": "byte[] a = {" + ", ".join(map(str, struct.unpack(f"{SIZE}b", MILL))) + "};",
    "Cisco": f"ip dhcp pool a\n network 192.0.2.0\n option 99 instance 1 hex {MILL.hex('.', -2)}\n"
             " option 150 ip 192.0.2.9\n option 43 hex f104.c000.0209\n lease 8\n!\n",
    "Junos": f"option 99 byte-stream \"{decimal(MILL, ' ')}\";\n",
    "Junos array": f"option 99 array byte [ {decimal(MILL, ' ')} ];\n",
    "MikroTik": "add code=99 name=a value=\"0x02'US'0x0102'OR'0x0305'Köln'0x1303s'418''34''10'"
                "'Alder Mill'\"\nadd code=66 name=b",
    "MikroTik, continued": f"add code=99 name=a value=\\\n    0x{HEX[:21]}\\\n    {HEX[21:]}\nadd",
    "MikroTik's table": f" 0 place  99 0x{HEX} {HEX}\n 1 tftp   66 'a'",
    "OpenWrt": f"config dhcp\n\tlist dhcp_option '99,{COLONS}'\n\tlist dhcp_option '3,1.2.3.4'",
    "dnsmasq, decimal": "dhcp-host=00:50:56:01:01:41,192.0.2.7\n"
                        f"dhcp-option=99,{decimal(MILL, ',')}",
    "networkd": r"SendOption=99:string:\x02US\x01\x02OR\x03\x05Köln\x13\x03418\x22\x0aAlder Mill"
                + "\nPoolSize=20",
    "Python": f"option = {MILL!r}\n",
    "octal": 'option a "' + "".join(f"\\{b:03o}" for b in MILL) + '";',
    "SNMP": f".1.0.8802.1.1.2.1.5.4795.1.3.5.1.2.0.7.1.3 = Hex-STRING: {MILL[:16].hex(' ')} \n"
            f"{MILL[16:].hex(' ')} \n.1.0.8802.1.1.2.1.5.4795.1.3.6.1.1.0.7.1 = INTEGER: 3\n",
    "quoted mail": f"> {MILL[:16].hex(' ')}\n> {MILL[16:].hex(' ')}\n\nWhat is this?",
    "table": f'scope,code,value,lease\n192.0.2.0,99,"{HEX}",86400\n',
    "prompt and colours": f"[root@a ~]# echo \x1b[1m{HEX}\x1b[0m",
    "environment": f"new_dhcp6_geoconf_civic={HEX}\nnew_dhcp6_server_id=00024142\nt=86400",
    "twice": f"{HEX}\n{HEX}\n",
    "both families": f"63{SIZE:02x}{HEX}\n0024{SIZE:04x}{HEX}\n",
    "packet": "12:00:01 IP 192.0.2.1.67 > 192.0.2.7.68\n" + dump(packet((99, MILL), (144, POINT))),
    "packet in parts": packet((99, MILL[:12]), (3, b"\1\2\3\4"), (99, MILL[12:])).hex(),
    "packet, raw": packet((99, MILL)),
    "hexdump's star": re.sub(r"(?m)(^\w+  [0 ]{47}.*\n)(\w+  [0 ]{47}.*\n)+", r"\1*\n",
                             dump(packet((99, MILL)), "{at:08x}  {hex:47}  |.|\n")),
    "od": dump(MILL, "{at:07o} {hex}\n"),
    "LLDP frame": f"0180c200000e00005e00530288cc06020078fe{SIZE + 6:02x}0012bb0302{SIZE:02x}{HEX}"
                  "fe070012bb010027040000",
    "another interface's lease": lease("eth0", MILL) + lease("wlan0"),
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_an_option_is_found_in_any_spelling(civicctl, kind):
    result = civicctl("decode", "--format=json", input=SPELLINGS[kind])
    assert (json.loads(result.stdout)["payload"], result.stderr) == (HEX, "")


@pytest.mark.parametrize("option, separator, width", [
    (EVEN + b"\x1c\x017", ".", 1), (EVEN + b"\x1c\x0277", ",", 2), (MILL + b"\x1c\x03777", ",", 4)])
def test_tcpdump(civicctl, option, separator, width):
    option += b"" if len(option) % width == 0 else b"\x16\x011"
    text = (f"Lease-Time (51), length 4: 3600\nUnknown (99), length {len(option)}: "
            f"{decimal(option, separator, width)}\nSubnet-Mask (1), length 4: 255.255.255.0\n")
    assert json.loads(civicctl("decode", "--format=json", input=text).stdout)["payload"] \
        == option.hex()


@pytest.mark.parametrize("text, flags", [
    (f"Unknown (144), length 16: {decimal(POINT, ',', 4)}", []),
    (decimal(POINT, ",", 4), ["--option=144"]),
    (decimal(POINT, " "), ["--option=144"]),
    (f"set code 144\nset type hex\nset value {POINT.hex()}", []),
    (json.dumps({"data": POINT.hex(), "code": 144}, indent=1), []),
    (f"dhcp-option=tag:a,144,{POINT.hex(':')}", []),
    (f"option own {POINT.hex(':')}; option routers 192.0.2.1;", ["--option=144"]),
    (dump(packet((99, MILL), (144, POINT))), ["--option=144"]),
], ids=range(8))
def test_coordinates_need_their_code(civicctl, text, flags):
    decoded = json.loads(civicctl("decode", "--format=json", *flags, input=text).stdout)
    assert decoded["payload"] == POINT.hex()


TRAPS = {
    "dots": (f"value: {{{decimal(HEAD, ', ')}...}}", "cut short"),
    "ellipsis": (f"option 99 hex {HEAD.hex(' ')} …", "cut short"),
    "dots in front": (f"...{MILL[4:].hex()}", "missing"),
    "typo": (f"{HEAD.hex(':')}:O3:{TAIL[1:].hex(':')}", "no number"),
    "typo in a long run": (f"{HEAD.hex()}O{TAIL.hex()[1:]}", "no number"),
    "pager": (f"hex {HEAD.hex('.', -2)}\n --More-- \n{TAIL.hex('.', -2)}", "go on in line 3"),
    "log lines": (f"dhcpd: {HEAD.hex(' ')}\ndhcpd: {TAIL.hex(' ')}", "go on in line 2"),
    "short of its length": (f"Unknown (99), length {SIZE}: {decimal(HEAD, '.')}", "as long as"),
    "short of its framing": (f"63 {SIZE:02x} {HEAD.hex(' ')}", "does not agree"),
    "short of its length byte": (f"{SIZE:02x} {HEAD.hex(' ')}", "does not agree"),
    "two lines": (f"{HEX}\n{OTHER.hex()}\n", "lines 1 and 2"),
    "two spellings": (f"x {COLONS}\ny {decimal(OTHER, ',')}\nz {HEAD.hex()}", "lines 1, 2 and 3"),
    "two packets": (dump(packet((99, MILL))) + dump(packet((99, OTHER))), "different values"),
    "a damaged second": (f"a {HEX};\nb {OTHER.hex()[:-2]};", "line 2"),
    **{f"comment {mark}": (f"x\n{mark}option 99 hex {HEX}\n", "line 2 is not in force")
       for mark in ("#", "// ", "! ", "; ", "REM ", "no ", "<!-- ", "/*\t", "<# ")},
    "older lease": (lease("eth0", MILL) + lease("eth0"), "older lease"),
    "old environment": (f"reason=EXPIRE\nold_geoconf_civic={HEX}", "not in force"),
    "no code": (f"option own {POINT.hex(':')};", "--option"),
    "a client's ID": (f"requested_geoloc=1\nid={POINT.hex()}", "--option"),
    "Wireshark": ("Country: US\nCA Type: A1 (1)\n", "Hex Stream"),
    "pairs": ("country=US\n", "civicctl encode"),
}


@pytest.mark.parametrize("kind", TRAPS)
def test_what_could_be_misread_is_refused(civicctl, kind):
    result = civicctl("decode", input=TRAPS[kind][0], status=1)
    assert TRAPS[kind][1] in result.stderr and result.stdout == ""


@pytest.mark.parametrize("text", [lease("eth0", OTHER) + lease("eth0", MILL),
                                  f"\n\n# {OTHER.hex()}\n{HEX}"], ids=["lease", "comment"])
def test_a_superseded_address_is_named(civicctl, text):
    result = civicctl("decode", input=text)
    assert "HNO=418" in elements_of(result.stdout) and "line 3" in result.stderr


def test_hex_as_an_argument(civicctl):
    for words in ([COLONS], MILL.hex(" ").split()):
        assert "HNO=418" in elements_of(civicctl("decode", *words).stdout)


FILES = {
    "lines": "# a\n[location]\n" + "\n".join(PAIRS).replace("=", " = ") + "  # checked\n",
    "Notepad": "\r\n".join(PAIRS).encode("utf-16"),
    "one line": " ".join(PAIRS),
    "shell": "".join("export {}='{}'\n".format(*pair.split("=")) for pair in PAIRS),
    "Asterisk": 'location_info = country=US,A1=OR, A3="Köln",\n'
                "location_info = HNO=418; RD=“Alder Mill”\n",
    "blank lines": f'\n\n <?xml version="1.0" encoding="UTF-16"?>\n{ADDRESS}',
    "Latin-1": f'\n<?xml version="1.0" encoding="ISO-8859-1"?>{ADDRESS}'.encode("latin-1"),
    "SIP": "INVITE sip:911@b SIP/2.0\r\nFrom: <sip:a@b>\r\nGeolocation: <cid:a>\r\n\r\n--b\r\n"
           f"\r\n<other>x</other>\r\n--b\r\n\r\n<?xml version='1.0'?>\r\n{ADDRESS}\r\n--b--\r\n",
    "fenced": f"```xml\n{ADDRESS}\n```\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_encode_reads_files_however_they_were_saved(civicctl, kind):
    result = civicctl("encode", input=FILES[kind])
    assert (result.stdout.strip(), result.stderr) == (HEX, "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("form", ["{}", "\ufeff{}\r\n", "{}\0"], ids=["bare", "BOM", "NUL"])
def test_every_unicode_encoding(civicctl, encoding, form):
    text = form.format("country=JP city=𠮷田").encode(encoding)
    assert civicctl("encode", input=text).stdout.strip() == payload("JP", (3, "𠮷田")).hex()


@pytest.mark.parametrize("words", [[f"{pair}," for pair in PAIRS], [", ".join(PAIRS)]])
def test_commas_between_pairs_are_not_kept(civicctl, words):
    assert civicctl("encode", "--strict", *words).stdout.strip() == HEX


@pytest.mark.parametrize("text, words, warning", [
    (f"<p><person>{ELSEWHERE}</person><tuple>{ELSEWHERE}</tuple><device>{ADDRESS}</device></p>", [],
     "device"),
    (f"--b\n{ADDRESS}\n--b\n{ELSEWHERE}\n", [], "first of several"),
    (re.sub("<(/?)", r"<\1ca:", re.sub(" xmlns=[^>]*", "", ADDRESS)), [], "undeclared"),
    (f"<p>{ADDRESS}{CIRCLE}</p>", [], "coordinates were left out"),
    ("\n".join([*PAIRS, "floor="]), [], "FLR has an empty value"),
    ("\n".join([*PAIRS, "floor=3"]), ["floor="], "FLR has an empty value"),
    (ELSEWHERE, ["number=418"], ""),
], ids=range(7))
def test_encode_says_what_it_leaves_out(civicctl, text, words, warning):
    result = civicctl("encode", "-", *words, input=text)
    assert result.stdout.strip() == HEX
    assert warning in result.stderr and bool(warning) == bool(result.stderr)


def test_an_override_leaves_no_stale_translation(civicctl):
    result = civicctl("encode", "-", "city=Gent", "floor=2",
                      input="country=BE lang=nl city=Brussel lang=fr city=Bruxelles")
    assert result.stdout.strip() == payload("BE", (0, "nl"), (3, "Gent"), (27, "2")).hex()
    assert "Bruxelles" in result.stderr


def test_lookalike_characters_are_named(civicctl):
    result = civicctl("encode", input="country=DE\ncity=Ko\u0308ln\nstreet=Am\u00a0Hof")
    assert "A3 has an accent" in result.stderr and "RD has a no-break" in result.stderr


def test_an_unassigned_country_is_a_warning(civicctl):
    assert "ISO 3166" in civicctl("encode", "--strict", "country=SW", status=1).stderr


@pytest.mark.parametrize("text, advice", [
    (HEX, "civicctl decode"), ("Street,Number,City,Country\nElm,1,Reno,US", "civicctl site"),
    ("location civic-location identifier 7\n country US", "country=US"),
    ("1 Elm St, Reno", "neither XML"), (ADDRESS.replace("<", "&lt;"), "&lt;"),
    (b"\x89PNG\0\0\rIHDR\1", "not text"),
    ("country=US\nElm Street\n", "line 2"), (ADDRESS[:-9], "not well-formed"),
    (CIRCLE.replace("4326", "3857"), "srsName"), (CIRCLE.replace("48.854", "48,854"), "number"),
    ("country=RU\ncity=Омск".encode("cp1251"), "save it as UTF-8"),
], ids=range(11))
def test_encode_says_what_it_was_given(civicctl, text, advice):
    result = civicctl("encode", input=text, status=1)
    assert advice in result.stderr and "Start tag" not in result.stderr


def test_a_circle_is_an_accuracy(civicctl):
    assert civicctl("encode", input=CIRCLE).stdout == civicctl(
        "encode", "latitude=48.854", "longitude=2.358", "accuracy=20").stdout


@pytest.mark.parametrize("pairs", [
    "country=BE lang=nl city=Brussel building=5 lang=fr city=Bruxelles",
    "latitude=-33.857 longitude=151.215 accuracy=20 floor=3",
    "country=US city=Reno pole=3 floor=3 lat=39.5249 lon=-119.8113 accuracy=20 altitude=1370",
])
def test_xml_and_the_manual_file_lose_nothing(civicctl, tmp_path, pairs):
    xml = civicctl("encode", "--strict", "--format=xml", *pairs.split()).stdout
    for _ in range(2):
        civicctl("set", "--strict", "-", input=xml)
    assert civicctl("encode", "--strict", "--format=kea", tmp_path / "location.xml").stdout \
        == civicctl("encode", "--format=kea", *pairs.split()).stdout
    assert_valid(xml)


def test_xml_warns_of_what(civicctl):
    assert "--what 1" in civicctl("encode", "--format=xml", "--what=1", "country=US").stderr


def test_elements_as_json(civicctl):
    assert {"catype": 3, "namespace": BASE, "name": "A3", "label": "City", "type": "A",
            "aliases": ["city", "town"]} in json.loads(civicctl("elements", "--format=json").stdout)


def test_reference_cases(civicctl):
    for name, want in json.loads(reference("cases/pasted/expected.json").read_text()).items():
        first = last = civicctl(want["command"], reference(f"cases/pasted/{name}"), status=None,
                                *["--format=text"] * (want["command"] == "decode"),
                                *want.get("args", []))
        if first.returncode:
            assert "refusal" in want and first.stderr and not first.stdout, name
            continue
        if want["command"] == "encode":
            last = civicctl("decode", "--format=text", *want.get("then", []), input=first.stdout)
        assert want.get("refusal") != "must" and (first.stderr or not want.get("warns")), name
        assert all(re.search(pattern, last.stdout) for pattern in want["has"]), name


@pytest.mark.unsanitized
@pytest.mark.parametrize("form", ["text", "json"])
def test_short_of_memory_decode_is_right_or_fails(tmp_path, form):
    subprocess.run(["cc", "-shared", "-fPIC", "-o", tmp_path / "no-memory.so",
                    SOURCE / "tests/system/no-memory.c"], check=True)

    def decode(fail_at):
        return subprocess.run(
            [STAGE / "usr/bin/civicctl", "decode", f"--format={form}"], capture_output=True,
            input=payload("US", (3, "Reno"), (40, "urn:a b c")),
            env={"LD_LIBRARY_PATH": STAGE / "usr/lib", "LD_PRELOAD": tmp_path / "no-memory.so",
                 "FAIL_AT": str(fail_at)})
    right = decode(0).stdout
    for fail_at in itertools.count(1):
        result = decode(fail_at)
        if b"!" not in result.stderr:
            break
        assert result.returncode == 0 and result.stdout == right or result.returncode == 1
    assert b"Reno" in right and fail_at > 50


FUZZ_SEEDS = {
    "hex": [*SPELLINGS.values(), *(text for text, _ in TRAPS.values())],
    "pairs": [*FILES.values(), "country=BE lang=nl {u:x}a='b' lat=1 lon=2\nlang=fr city=a, what=1"],
    "xml": [CIRCLE,
            shape("Prism", "<posList>1 179 3 2 -179 3</posList><gs:height>2</gs:height>", 4979),
            f"<device>{CIRCLE}<civicAddress><FLR>2</FLR></civicAddress></device>"],
}


def test_a_country_of_three_letters_and_an_apartment(civicctl):
    assert civicctl("encode", "--strict", "country=usa", "apt=2").stdout \
        == civicctl("encode", "country=US", "UNIT=2").stdout
    assert "two letters" in civicctl("encode", "country=USB", status=1).stderr


@pytest.mark.parametrize("words", [
    ["418 Alder Mill Rd., Fernhollow, OR"], ["418", "Alder", "Mill", "Rd"],
    ["12/3 Elm St", "country=AU"], ["東京都港区芝公園4-2-8"]])
def test_an_address_on_one_line_gets_help(civicctl, words):
    assert "name each part" in civicctl("set", *words, status=1).stderr


@pytest.mark.parametrize("name", ["office", "my office.xml", "./my office"])
def test_a_missing_file_is_still_called_one(civicctl, name):
    assert "No such file" in civicctl("set", name, status=1).stderr


@pytest.mark.parametrize("key", ["elin", "place-id"])
def test_a_key_is_refused_where_it_would_be_lost(civicctl, key):
    assert "civicctl here" in civicctl("encode", *PAIRS, f"{key}=5550100", status=1).stderr


@pytest.mark.parametrize("keys", [("code", "data"), ("data", "code"), ("name", "data"),
                                  ("data", "space", "name")], ids="-".join)
@pytest.mark.parametrize("indent", [None, 2])
def test_other_options_in_keas_file_are_no_address(civicctl, keys, indent):
    def option(code, name, data):
        return {key: {"code": code, "name": name, "data": data, "space": "dhcp4"}[key]
                for key in keys}

    def decode(*options, status=0):
        return civicctl("decode", "--format=json", status=status,
                        input=json.dumps({"option-data": options}, indent=indent)).stdout
    others = [*(option(2, "time-offset", str(seconds)) for seconds in range(-43200, 50401, 900)),
              option(43, "vendor-encapsulated-options", "0x024142"), option(224, "own", "024e4f")]
    for address in (HEX, "025553"):
        found = decode(*others[:60], option(99, "geoconf-civic", address), *others[60:])
        assert json.loads(found)["payload"] == address
    assert decode(option(2, "time-offset", "18000"), status=1) == ""


def test_another_options_hex_is_no_address(civicctl):
    text = f"add code=43 name=a value=0x024142\nadd code=99 name=b value=0x{HEX}\n"
    assert json.loads(civicctl("decode", "--format=json", input=text).stdout)["payload"] == HEX


RING = ["48.854 2.358", "48.854 2.359", "48.855 2.359", "48.855 2.358", "48.853 2.357"]


@pytest.mark.parametrize("body, positions", [
    ("<pos>{}</pos><gs:radius>20</gs:radius>", RING[:1]),
    *(("<posList>{}</posList>", [*RING[:count], RING[0]]) for count in (3, 4, 5))])
@pytest.mark.parametrize("system, altitude", [(4326, " 35"), (4979, "")])
def test_positions_that_disagree_with_their_system(civicctl, body, positions, system, altitude):
    def encode(system, altitude):
        numbers = " ".join(position + altitude for position in positions)
        return civicctl("encode", input=shape("Circle" if "radius" in body else "Prism",
                                              body.format(numbers), system))
    result = encode(system, altitude)
    assert result.stdout == encode(4326, "").stdout and "altitude" in result.stderr


@pytest.mark.parametrize("text, words", [
    ('[a]\ntype=location\nformat=GML\nlocation_info = shape="Circle", pos="1 2", radius="3"', []),
    ("location_info = country=US\nlocation_info = crs=3d, shape=Point, pos3d='1 2 3'", []),
    ("", ["shape=Point", "pos=1 2"])], ids=range(3))
def test_asterisks_shapes_get_the_pairs_to_write(civicctl, text, words):
    assert "latitude=" in civicctl("encode", *words, input=text, status=1).stderr


@pytest.mark.parametrize("size", [66, 67, 68, 69, 70, 71, 139, 140, 141, 240])
def test_an_option_that_cisco_ios_joins_from_several_lines(civicctl, size):
    room = "x" * size
    written = civicctl("encode", "--format=cisco", "country=US", f"room={room}", "lat=1", "lon=2")
    assert written.stdout.count("99 hex") == -(-(size + 5) // 72)
    assert f"<ROOM>{room}</ROOM>" in civicctl("decode", input=written.stdout).stdout
