"""seeds.py DIRECTORY: writes a starting corpus for each fuzz target."""

import importlib
import struct
import sys
from pathlib import Path

SYSTEM_TESTS = Path(__file__).resolve().parents[1] / "system"
sys.path.insert(0, str(SYSTEM_TESTS))

from samples import BASE, EXT, HARBOUR, coordinates, labels, payload  # noqa: E402
from test_convert import PASTES  # noqa: E402
from test_lost import response  # noqa: E402

POINT = coordinates(59.9, 10.7)
LANGUAGES = payload("RS", (0, "sr"), (128, "Cyrl"), (3, "Ниш"), (29, "port"), (0, "en-GB"),
                    (3, "Nis"), (199, "x"))
RECORD_OPTIONS = {"civic": HARBOUR, "geoconf": POINT, "geoloc": POINT, "lost-server": b"a.b.",
                  "access-domain": b"a.b", "client-id": b"id"}


def record(family, state, key, value):
    return (f"version=1\ninterface=eth0\nclient=dhcpcd\nfamily={family}\nstate={state}\n"
            "requested=no\nmay-be-cut=yes\nifindex=2\ncarrier-changes=4\nports=8\nasleep=0\n"
            f"received=6\nexpires=9\nlease-start=0\npath=7\nsleeps=1\nrenewal=changed\n"
            f"server-on-link=no\n{key}={value.hex()}\nend\n")


def datagram(port, body):
    return struct.pack("!4H", port - 1, port, 8 + len(body), 0) + body


def v4(code, value):
    return bytes([code, len(value)]) + value


def v6(code, value):
    return struct.pack("!HH", code, len(value)) + value


SEEDS = {
    "option": [HARBOUR, LANGUAGES, POINT, bytes([len(HARBOUR)]) + HARBOUR + b"\0"],
    "hex": PASTES.values(),
    "xml": [
        f'<i xml:lang="nb" xmlns:e="{EXT}">' + "".join(
            f'<civicAddress xmlns="{BASE}" {language}><country>NO</country><A3>a&amp;</A3>'
            '<PLC>p</PLC><e:PN xml:lang="sr-Cyrl">1</e:PN><e:EXT CAtype="199">x</e:EXT>'
            "</civicAddress>" for language in ("", 'xml:lang="en"')) + "</i>",
        "<civicAddress><country>no</country></civicAddress>".encode("utf-16"),
        response("<valid>A1 c:RD</valid><invalid>z:x</invalid>", f'xmlns:c="{BASE}"',
                 '<warnings><loop message="m"/></warnings>')],
    "record": [record(family, state, key, value) for family in ("dhcpv4", "dhcpv6")
               for state in ("bound", "cached", "ended") for key, value in RECORD_OPTIONS.items()],
    "reply": [
        b"\x86" + bytes(15) + b"\3\4\x40\xc0" + 8 * b"\xff" + bytes(4) + b"\x20\1" + bytes(14),
        b"\x88" + bytes(23) + b"\2\1" + bytes(6),
        b"\x45".ljust(20, b"\0") + datagram(68, b"\2".ljust(236, b"\0") + b"\x63\x82\x53\x63"
                                            + v4(53, b"\5") + v4(52, b"\3") + v4(99, HARBOUR)
                                            + v4(137, labels("a.b")) + v4(144, POINT) + b"\xff"),
        b"\x45".ljust(20, b"\0") + datagram(67, b"\1".ljust(236, b"\0") + b"\x63\x82\x53\x63"
                                            + v4(53, b"\3") + v4(61, b"id") + v4(60, b"class")
                                            + v4(50, b"addr") + v4(55, b"\x63") + b"\xff"),
        b"\x60".ljust(40, b"\0") + datagram(547, b"\1\0\0\0" + v6(1, b"id") + v6(16, b"class")
                                            + v6(6, b"\0\x24")),
        datagram(546, b"\7\0\0\0" + v6(1, b"id") + v6(2, b"s") + v6(36, LANGUAGES)
                 + v6(32, b"\0\0\1\0") + v6(51, labels("a.b")))],
}

# A reader's system tests may lend it their samples, as FUZZ_SEEDS = {target: [input, ...]}.
for module in sorted(SYSTEM_TESTS.glob("test_*.py")):
    for target, seeds in getattr(importlib.import_module(module.stem), "FUZZ_SEEDS", {}).items():
        SEEDS[target] = [*SEEDS.get(target, ()), *seeds]

for target, seeds in SEEDS.items():
    directory = Path(sys.argv[1], target)
    directory.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (directory / f"seed-{number}").write_bytes(seed.encode() if isinstance(seed, str) else seed)
