"""decode, encode and elements, which need no daemon."""

import json
import random
import struct
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from paths import SOURCE, STAGE
from process import Process
from samples import (BASE, EXT, HARBOUR, HARBOUR_ELEMENTS, addresses_in, assert_valid, coordinates,
                     elements_of, padded, payload, place)

HEX, COLONS, SIZE = HARBOUR.hex(), HARBOUR.hex(":"), len(HARBOUR)
UNPADDED = ":".join(f"{byte:x}" for byte in HARBOUR)
LINES = [(at, HARBOUR[at:at + 16]) for at in range(0, SIZE, 16)]


def address(children, attributes=f'xmlns="{BASE}"'):
    return f"<civicAddress {attributes}><country>NO</country>{children}</civicAddress>"


PASTES = {
    "plain": HEX,
    "upper case": HARBOUR.hex(" ").upper(),
    "unpadded": UNPADDED,
    "dashes": HARBOUR.hex("-"),
    "typeset dashes": HARBOUR.hex("-").replace("-", "\u2013"),
    "no-break spaces": HARBOUR.hex(" ").replace(" ", "\u00a0"),
    "dotted": HARBOUR.hex(".", -2),
    "0x": "0X" + HEX,
    "quoted": f'"{HEX}"\n',
    "C array": "static const uint8_t a[] = { /* civic */\n"
               + ", ".join(f"{b:#04x}" for b in HARBOUR) + ",\n};",
    "escapes": "".join(f"\\x{byte:02x}" for byte in HARBOUR),
    "wrapped inside a byte": f"{HEX[:33]}\r\n  {HEX[33:]}",
    "colons wrapped inside a byte": f"{COLONS[:31]}\n{COLONS[31:]}",
    "comment": f"# the quay\n{HEX}\n",
    "decimal": " ".join(map(str, HARBOUR)),
    "dotted decimal": ".".join(map(str, HARBOUR)),
    "xxd": "".join(f"{at:08x}: {b.hex(' ', -2):39}  cafe..12\n" for at, b in LINES),
    "hexdump -C": "".join(f"{at:08x}  {b[:8].hex(' '):23}  {b[8:].hex(' '):23}  |ab|\n"
                          for at, b in LINES) + f"{SIZE:08x}\n",
    "Wireshark": "".join(f"{at:04x}   {b.hex(' '):47}   beef\n" for at, b in LINES),
    "tcpdump": "".join(f"\t0x{at:04x}:  {b.hex(' ', -2)}\n" for at, b in LINES),
    "lease file": f"lease {{\n  option routers 192.0.2.1;\n  option geoconf-civic {UNPADDED};\n}}\n"
                  * 2,
    "lease6 line": f"option dhcp6.geoconf-civic {UNPADDED};",
    "dhcpd, continued": f"option geoconf-civic {COLONS[:30]}\n    {COLONS[30:]}; # quay",
    "dnsmasq": f"#dhcp-option=99,02:55:53\ndhcp-option=3,1.2.3.4\n"
               f"dhcp-option-force=tag:quay,99,{COLONS}\n",
    "dnsmasq v6": f"dhcp-option = option6:36, {COLONS}",
    "dnsmasq, quoted": f'--dhcp-option="99,{COLONS}"',
    "Kea": json.dumps({"option-data": [{"name": "routers", "data": "192.0.2.1"},
                                       {"data": HEX, "code": 99}]}, indent=2),
    "Cisco": f" option 99 hex {HARBOUR.hex('.', -2)}",
    "hook environment": f"old_geoconf_civic=2:55:53\nnew_geoconf_civic={UNPADDED}\nreason=RENEW\n",
    "udhcpc": f"opt53=05\nopt99={HEX}\n",
    "UTF-8 BOM": "\ufeff" + COLONS,
    "UTF-16LE": ("\ufeff" + COLONS + "\r\n").encode("utf-16-le"),
    "UTF-16BE, no BOM": HEX.encode("utf-16-be"),
    "raw": HARBOUR,
    "raw v4": bytes([99, SIZE]) + HARBOUR,
    "v4 with end": f"63{SIZE:02x}{HEX}ff0000",
    "v4 split": f"6302{HEX[:4]}63{SIZE - 2:02x}{HEX[4:]}",
    "v6": f"0024{SIZE:04x}{HEX}",
    "LLDP-MED": f"fe{SIZE + 6:02x}0012bb0302{SIZE:02x}{HEX}",
}


@pytest.mark.parametrize("kind", PASTES)
def test_decode_takes_what_people_paste(civicctl, kind):
    result = civicctl("decode", input=PASTES[kind])
    assert (elements_of(result.stdout), result.stderr) == (HARBOUR_ELEMENTS, "")


@pytest.mark.parametrize("text, cause", [
    ("", "empty"),
    (HEX[:-1], "odd number"),
    ("back office", '"back" does not belong'),
    (address(""), "civicctl encode"),
    (HEX[:-2], "overruns"),
    (f"63{SIZE - 1:02x}{HEX}", "does not agree"),
    (f"0024{SIZE + 1:04x}{HEX}", "its length says"),
    (f"fe{SIZE:02x}0012bb0302{SIZE:02x}{HEX}", "LLDP-MED"),
    ("2 67 72", "ambiguous"),
    (f"option geoconf-civic {UNPADDED};\noption geoconf-civic 2:55:53;", "lines 1 and 2"),
    (coordinates(59.9, 10.7).hex(), "--option 144"),
    ("0000  02 55 53\n0010  01 00\n", "left out"),
    ("024e4f" + "0300" * 33000, "65535"),
], ids=lambda value: value[:24])
def test_decode_names_the_cause(civicctl, text, cause):
    result = civicctl("decode", input=text, status=1)
    assert cause in result.stderr and result.stdout == ""


def test_a_length_byte_of_99_is_not_option_99(civicctl):
    result = civicctl("decode", input=(b"\x63" + padded("Oslo", 99)).hex())
    assert "A3=Oslo" in elements_of(result.stdout) and "length byte" in result.stderr


@pytest.mark.parametrize("command", ["decode", "encode"])
def test_endless_input_is_refused(civicctl, command):
    assert "1 MiB" in civicctl(command, "/dev/zero", status=1).stderr


def test_strict_turns_a_warning_into_an_error(civicctl):
    lower_case = payload("no").hex()
    assert "warning" in civicctl("decode", input=lower_case).stderr
    assert civicctl("decode", "--strict", input=lower_case, status=1).stdout == ""


def test_unknown_catypes_can_be_kept_and_come_back(civicctl):
    option = payload("NO", (3, "Oslo"), (199, "north wing"))
    assert "CAtype 199" in civicctl("decode", input=option).stderr
    xml = civicctl("decode", "--keep-unknown", input=option).stdout
    kept = addresses_in(xml)[0].find(f"{{{EXT}}}EXT")
    assert (kept.attrib, kept.text) == ({"CAtype": "199"}, "north wing")
    assert civicctl("encode", input=xml).stdout.strip() == option.hex()


def test_text_format_shows_number_name_language_and_value(civicctl):
    option = payload("BE", (0, "nl"), (3, "Brussel"), (0, "fr"), (3, "Bruxelles\u202e"))
    rows = [line.split() for line in civicctl("decode", "--format=text", input=option)
            .stdout.splitlines()]
    assert ["3", "A3", "nl", "Brussel"] in rows
    assert ["3", "A3", "fr", r"Bruxelles\xe2\x80\xae"] in rows


def test_json_format(civicctl):
    decoded = json.loads(civicctl("decode", "--format=json", input=HEX).stdout)
    assert decoded["formatted"] == "Sjøgata 7, Pole 22-109, 9008 Tromsø, NO"
    assert (decoded["payload"], decoded["languages"], decoded["what"]) == (HEX, ["nb"], 2)
    assert decoded["elements"][4] == {"catype": 40, "namespace": EXT, "name": "PN",
                                      "label": "Pole number", "language": "nb", "value": "22-109"}


@pytest.mark.parametrize("pairs, expected", [
    ("country=US A1=CA RD=Main cae:PN=22-109 {urn:example:site?a=b}desk=4=5",
     payload("US", (1, "CA"), (34, "Main"), (40, f"{EXT} PN 22-109"),
             (40, "urn:example:site?a=b desk 4=5"))),
    ("FLOOR=3 City=Reno Country=US hno=5", payload("US", (3, "Reno"), (19, "5"), (27, "3"))),
    ("country=BE lang=nl city=Brussel lang=fr city=Bruxelles",
     payload("BE", (0, "nl"), (3, "Brussel"), (0, "fr"), (3, "Bruxelles"))),
    ("country=RS city=Ниш lang=sr-Cyrl", payload("RS", (0, "sr"), (128, "Cyrl"), (3, "Ниш"))),
    ("country=US --what 1", payload("US", what=1)),
    ("latitude=59.9 longitude=-10.7", coordinates(59.9, -10.7, uncertainty=0)),
])
def test_encode_pairs(civicctl, pairs, expected):
    assert civicctl("encode", *pairs.split()).stdout == expected.hex() + "\n"


@pytest.mark.parametrize("pairs, cause", [
    ("city=Reno RD=Main", "country"),
    ("country=America", "two letters"),
    ("country=US country=CA", "twice"),
    ("country=US colour=red", "civicctl elements"),
    ("country=US city=New York", "quote"),
    ("country=US {urn:example:site}9a=1", "XML name"),
    (f"country=US {{{BASE}}}Invented=1", "reserved"),
    ("country=US lang=english! city=Reno", "language tag"),
    ("country=US NAM=" + "é" * 128, "NAM takes 256 octets"),
    ("latitude=59,9 longitude=10", "not a number"),
    ("latitude=91 longitude=10", "between -90 and 90"),
    ("latitude=59.9", "both"),
    ("country=NO latitude=59.9 longitude=10.7", "two options"),
], ids=lambda value: value[:40])
def test_encode_names_the_cause(civicctl, pairs, cause):
    result = civicctl("encode", *pairs.split(), status=1)
    assert cause in result.stderr and result.stdout == ""


def test_coordinates_come_back_within_their_accuracy(civicctl):
    option = civicctl("encode", "latitude=-33.857", "longitude=151.215", "accuracy=20", "floor=3")
    decoded = json.loads(civicctl("decode", "--option=144", "--format=json",
                                  input=option.stdout).stdout)
    assert decoded["latitude"] == pytest.approx(-33.857, abs=1e-7)
    assert decoded["longitude"] == pytest.approx(151.215, abs=1e-7)
    assert 20 <= decoded["accuracy"] <= 57 and decoded["floor"] == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1", "windows-1252"])
def test_encode_reads_any_declared_encoding(civicctl, encoding):
    xml = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    result = civicctl("encode", input=(xml + address("<A3>Tromsø</A3>")).encode(encoding))
    assert result.stdout.strip() == payload("NO", (3, "Tromsø")).hex()


@pytest.mark.parametrize("server, flags, size, status, message", [
    ("dnsmasq", [], 250, 0, ""),
    ("dnsmasq", [], 255, 0, "maximum message size"),
    ("dnsmasq", [], 256, 1, "use Kea"),
    ("dnsmasq", ["-6"], 334, 0, ""),
    ("dnsmasq", ["-6"], 335, 1, "a line of"),
    ("kea", [], 255, 0, ""),
    ("kea", [], 302, 0, "no lease"),
    ("kea", [], 1400, 0, "Ethernet frame"),
    ("dhcpd", [], 510, 0, "cut short"),
    ("dhcpd", ["-6"], 1000, 0, ""),
])
def test_sizes_that_servers_and_clients_cannot_take(civicctl, server, flags, size, status, message):
    option = padded("Oslo", size)
    result = civicctl("encode", "--format", server, *flags, status=status,
                      input=civicctl("decode", input=option).stdout)
    assert message in result.stderr and bool(message) == bool(result.stderr)
    if status == 0:
        again = json.loads(civicctl("decode", "--format=json", input=result.stdout).stdout)
        assert len(again["payload"]) == 2 * size


def test_tshark_reads_the_base_elements_as_we_do(civicctl, tmp_path):
    rows = [line.split() for line in civicctl("elements").stdout.splitlines()]
    base = {int(row[0]): row[1] for row in rows if row and row[0].isdigit() and row[0] != "40"}
    option = bytes.fromhex(civicctl("encode", "country=NO",
                                    *(f"{name}=v{name[:4]}" for name in base.values())).stdout)
    dhcp = (b"\2\1\6".ljust(236, b"\0") + b"\x63\x82\x53\x63\x35\1\5"
            + bytes([99, len(option)]) + option + b"\xff")
    packet = struct.pack("!BxH5xB10x3H2x", 0x45, 28 + len(dhcp), 17, 67, 68, 8 + len(dhcp)) + dhcp
    headers = struct.pack("<IHH8xII8xII", 0xa1b2c3d4, 2, 4, 65535, 101, len(packet), len(packet))
    (tmp_path / "pcap").write_bytes(headers + packet)
    fields = [f"-edhcp.option.civic_location.{field}"
              for field in ("what", "country", "ca_type", "ca_value")]
    what, country, types, values = subprocess.run(
        ["tshark", "-r", tmp_path / "pcap", "-Tfields", *fields],
        check=True, capture_output=True, text=True).stdout.split()
    assert (what, country, len(base)) == ("2", "NO", 30)
    assert dict(zip(map(int, types.split(",")), values.split(","))) == {
        catype: f"v{name[:4]}" for catype, name in base.items()}


def test_damaged_options_give_a_refusal_or_valid_xml(civicctl):
    chance = random.Random(6848)
    extensions = [f"{ns} {name} x" for ns in (
        "urn:ietf:params:xml:ns:pidf", "urn:ietf:params:xml:ns:pidf:geopriv10", EXT, 'urn:a"<b',
        "http://www.opengis.net/gml", "relative", "urn:æ") for name in ("presence", "Point", "PN")]
    accepted = 0
    for _ in range(120):
        option = bytearray(payload("NO", *(
            (40, chance.choice(extensions)) if chance.random() < 0.2 else
            (chance.choice([0, 128]), chance.choice(["en", "Cyrl", "x-a", "", "de_CH", "1"]))
            if chance.random() < 0.3 else
            (chance.choice([chance.randrange(41), 199]), chance.randbytes(chance.randrange(6)))
            for _ in range(chance.randrange(12)))))
        option[chance.randrange(len(option))] ^= chance.choice([0, 0, 1, 0x80])
        result = civicctl("decode", "--all-languages", "--keep-unknown", "--format",
                          chance.choice(["xml", "pidf"]), input=option.hex(), status=None)
        assert result.returncode in (0, 1)
        if result.returncode == 0:
            ElementTree.fromstring(result.stdout)
            assert_valid(result.stdout)
            accepted += 1
    assert accepted > 60


@pytest.mark.parametrize("arguments", [
    "frobnicate", "decode --format sip", "decode a b", "get --strict", "get --lang", "status -6",
    "elements --format xml",
    "decode --lang=e!", "decode --option 98", "encode --what 3", "set", "--nothing",
    "get --entity=no-scheme", 'get --entity=sip:a"/><x', "get --entity=sip:a\r\nVia:x",
])
def test_usage_errors(civicctl, arguments):
    result = civicctl(*arguments.split(" "), status=2)
    assert result.stderr.count("\n") == 1 and result.stdout == ""


@pytest.mark.parametrize("arguments", [
    "--format json decode", "--fo=json --a --l nb decode -", "decode --k --st --form json -- -",
    "--f json -- decode",
])
def test_options_may_be_abbreviated_and_stand_anywhere(civicctl, arguments):
    assert json.loads(civicctl(*arguments.split(), input=HEX).stdout)["payload"] == HEX


def test_another_commands_option_is_named(civicctl):
    assert "clear does not take --lang" in civicctl("--la", "en", "clear", status=2).stderr


def test_help_for_one_command(civicctl):
    text = civicctl("help", "encode").stdout
    assert text == civicctl("encode", "--help").stdout and "decode" not in text
    assert "hex|dnsmasq|kea|dhcpd|" in text
    assert "unknown command" in civicctl("help", "frobnicate", status=2).stderr


def test_help_and_version(civicctl):
    assert civicctl("--version").stdout.startswith("civicctl 0.")
    assert "--keep-unknown" in civicctl("decode", "--help").stdout
    assert "system bus" in civicctl("status", status=1).stderr


def test_a_failed_write_is_a_failure():
    with open("/dev/full", "w") as full:
        result = subprocess.run([STAGE / "usr/bin/civicctl", "decode"], input=place("Oslo"),
                                stdout=full, stderr=subprocess.PIPE,
                                env={"LD_LIBRARY_PATH": STAGE / "usr/lib"})
    assert result.returncode == 1 and b"No space" in result.stderr


@pytest.mark.parametrize("line, expected", [
    ("de", "decode"), ("encode --format k", "kea"), ("decode --k", "--keep-unknown"),
    ("set HN", "HNO= HNS= HNP="), ("get --format p", "pidf"),
    ("encode country=NO cit", "city="), ("get --value cit", "city"), ("si", "site"),
    ("site e", "export"), ("site export x --format ar", "aruba"), ("decode --option 14", "144"),
    ("doctor lo", "lo"), ("help ref", "refresh"), ("nonsense x", ""),
])
def test_bash_completion(line, expected):
    result = subprocess.run(
        ["bash", "-c", '. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _civicctl;'
         'echo "${COMPREPLY[*]}"', SOURCE / "cli/completion/civicctl", STAGE / "usr/bin/civicctl",
         *line.split()], env={"LD_LIBRARY_PATH": STAGE / "usr/lib", "PATH": "/usr/bin"},
        capture_output=True, text=True)
    assert result.stdout.strip() == expected


@pytest.mark.unsanitized
def test_zsh_completion(tmp_path):
    """In a real line editor, where a tab completes and Ctrl-B shows the line."""
    (tmp_path / "office.xml").touch()
    (tmp_path / ".zshrc").write_text(f"""fpath+=({SOURCE}/cli/completion); PS1='ready> '
        autoload compinit; compinit -u -D
        show() {{ print "\\nline: $BUFFER|"; BUFFER= }}; zle -N show; bindkey '^B' show""")
    shell = Process("zsh", [
        "env", "-i", "-C", tmp_path, f"ZDOTDIR={tmp_path}", f"PATH={STAGE}/usr/bin:/usr/bin",
        f"LD_LIBRARY_PATH={STAGE}/usr/lib", "TERM=dumb", "script", "-qc", "zsh -d", "/dev/null"])
    for typed, line in {"enc": "encode ", "encode cit": "encode city=", "site ex": "site export ",
                        "get --format pi": "get --format pidf ",
                        "decode off": "decode office.xml "}.items():
        print(f"civicctl {typed}\t\x02", end="", file=shell.popen.stdin, flush=True)
        assert shell.expect("^line: ").strip() == f"line: civicctl {line}|"
    shell.tell("exit")
    shell.wait()
