"""What programs and stored files rely on, as seen from outside, for test_release.py.

Run as a script, as root, it describes the build in $CIVICD_BUILD in a new folder:
    release.py tests/release/NAME
"""

import contextlib
import json
import re
import subprocess
import sys
import time
from pathlib import Path

import roots
from host import NAME, PATH, Host
from paths import SOURCE, STAGE
from samples import BASE, EXT, HARBOUR, coordinates, labels, padded, place

FOLDERS = sorted((SOURCE / "tests/release").iterdir())
LEASES = "/run/civicd/leases"
LIBRARY = STAGE / "usr/lib/libcivic.so.0"
GEOCONF_FLOOR = bytes.fromhex("5477d37a6f54157f3b64278000030001")  # option 123, on floor 3

SETTINGS = """\
# Every setting, and none at its default.
[Query]
Mode=manual

[Access]
Group=staff, users

[Links]
AllowTunnels=tap*
Ignore=wl* eth5

[Link eth6]
ClientIdentifier=01:52:54:00:12:34:56
DUID=00:03:00:01:52:54:00:12:34:56

[Log]
Level=debug
Locations=yes

[GeoClue]
Enable=yes
User=nobody

[LoST]
Server=http://127.0.0.1:8080/route
"""

LOST = 'xmlns="urn:ietf:params:xml:ns:lost1"'
LOST_ANSWERS = {
    "route": f"""<findServiceResponse {LOST}><mapping expires="2999-01-01T00:00:00Z">
        <displayName>North</displayName><service>urn:service:sos</service>
        <uri>sip:north@example.org</uri><serviceNumber>112</serviceNumber></mapping>
        <locationValidation xmlns:c="{BASE}"><valid>c:A3</valid></locationValidation>
        <warnings><defaultMappingReturned message="a guess"/></warnings></findServiceResponse>""",
    "error": f'<errors {LOST}><notFound message="no such street"/></errors>',
}


def add_links(host):
    host.sh("for n in 0 1 2 3 4 5 6; do ip link add eth$n up type veth peer name far$n;"
            "ip link set far$n up; done")
    host.peer("tap", "tap0", "far-tap")
    host.sh("ip link set tap0 up")
    host.start_bus()


def fitted(host, record):
    """The record with the stay and the times of this host's link, and nothing else changed."""
    stored = dict(re.findall(r"^(.+?)=(.*)$", record, re.MULTILINE))
    link = host.file(f"/sys/class/net/{stored['interface']}")
    awake, now = (time.clock_gettime_ns(clock) // 1000
                  for clock in (time.CLOCK_MONOTONIC, time.CLOCK_BOOTTIME))
    expires = int(stored["expires"])
    stay = {"ifindex": int((link / "ifindex").read_text()), "ports": 0, "asleep": now - awake,
            "carrier-changes": int((link / "carrier_changes").read_text()), "received": now,
            "expires": expires and expires - int(stored["received"]) + now}
    return re.sub(rf"^({'|'.join(stay)})=.*$", lambda line: f"{line[1]}={stay[line[1]]}", record,
                  flags=re.MULTILINE)


def put_stored_files(host, folder):
    add_links(host)
    for record in (folder / "leases").iterdir():
        host.write(f"{LEASES}/{record.name}", fitted(host, record.read_text()))
    host.write("/etc/civicd/location.xml", (folder / "location.xml").read_text())
    host.sh(f"chgrp civicd {LEASES}/* /etc/civicd/*; chmod 640 {LEASES}/* /etc/civicd/*")
    host.configure((folder / "civicd.conf").read_text())


def start_on_stored_files(host, folder):
    put_stored_files(host, folder)
    host.start_daemon()


def json_paths(value, path):
    """Each key that the value holds at any depth, as "path: type"."""
    if isinstance(value, dict):
        return {found for key in value for found in json_paths(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path}: array"}.union(*(json_paths(item, f"{path}[]") for item in value))
    return {f"{path}: " + {str: "string", bool: "boolean"}.get(type(value), "number")}


def keys(host):
    """The dictionary keys on the bus and civicctl's JSON keys, with their types."""
    found = set()
    on_link = [("a{sv}", 1, "interface", "s", name) for name in ("eth0", "eth3")]
    for method, dictionaries in {
            "GetLocation": [host.call("GetLocation", *options) for options in on_link],
            "ListLocations": host.call("ListLocations"),
            "ListLinks": host.call("ListLinks")}.items():
        found |= {f"{method}.{key}: {value['type']}"
                  for dictionary in dictionaries for key, value in dictionary.items()}

    for name, answer in LOST_ANSWERS.items():
        host.write(f"/srv/{name}", answer)
    host.peer("lost", 8080)
    for command, option in [
            ("get --interface eth0", b""), ("get --interface eth3", b""), ("list", b""),
            ("decode", HARBOUR + b"\0"), ("decode --option 123", GEOCONF_FLOOR),
            ("decode --option 144", with_altitude(coordinates(69.65, 18.96))), ("validate", b""),
            ("validate --server http://127.0.0.1:8080/error", b"")]:
        result = host.run("civicctl", *command.split(), "--format", "json", input=option.hex(),
                          check="error" not in command)
        found |= json_paths(json.loads(result.stdout), command.split()[0])

    watcher = host.watch()
    host.stop_daemon()
    watcher.expect('^{"error"')
    return found.union(*(json_paths(json.loads(line), "watch") for line in watcher.lines))


def answers(host):
    """What the daemon makes of the stored files, without times and sentences."""
    def facts(method, *left_out):
        return {f"{method} {row['Interface']['data']} {row['Source']['data']}": {
            key: bytes(value["data"]).hex() if value["type"] == "ay" else value["data"]
            for key, value in row.items() if key not in left_out}
            for row in host.call(method) if not row["Interface"]["data"].startswith("far")}
    return {**facts("ListLocations", "Received", "Expires", "Formatted", "Reason", "Warnings"),
            **facts("ListLinks", "Reason")}


def introspection(host):
    return host.run("busctl", "introspect", "--xml-interface", NAME, PATH).stdout


def describe_library(path):
    """Only what civic.h shows, and no path of this machine."""
    subprocess.run(["abidw", "--headers-dir", STAGE / "usr/include", "--drop-private-types",
                    "--exported-interfaces-only", "--no-corpus-path", "--no-comp-dir-path",
                    "--no-show-locs", "--no-architecture", "--no-elf-needed", "--short-locs",
                    "--out-file", path, LIBRARY], check=True)


def with_altitude(option):
    return option[:10] + (1 << 36 | 20 << 30 | 12 << 8).to_bytes(5, "big") + option[15:]


def write_leases(host):
    geoloc = with_altitude(coordinates(69.65, 18.96)).hex(":")
    domains = {"lost": "lost.example.org", "access_domain": "access.example.org"}
    v4 = {"new_geoconf": GEOCONF_FLOOR.hex(":"), "new_geoloc": geoloc,
          "new_dhcp_client_identifier": "1:52:54:0:0:0:1",
          **{f"new_v4_{name}": domain for name, domain in domains.items()}}
    v6 = {"new_dhcp6_geoconf_civic": HARBOUR.hex(":"), "new_dhcp6_geoloc": geoloc,
          "new_dhcp6_client_id": "0:3:0:1:52:54:0:0:0:1", "new_max_life": 3600,
          "requested_dhcp6_geoconf_civic": 1,
          **{f"new_dhcp6_v6_{name}": domain for name, domain in domains.items()}}

    for interface, reasons in {"eth0": ["BOUND"], "eth1": ["TIMEOUT"],
                               "eth2": ["BOUND", "RELEASE"]}.items():
        for reason in reasons:
            host.lease(HARBOUR, interface, reason, **v4)
            host.hook("dhcpcd" if reason == "TIMEOUT" else "dhclient", interface=interface,
                      reason="REBOOT6" if reason == "TIMEOUT" else f"{reason}6", **v6)
    host.hook("udhcpc", "bound", interface="eth3", lease=3600, opt99=padded("Bodø", 280).hex(),
              opt123=GEOCONF_FLOOR.hex(), opt137=labels("lost.example.net").hex())
    host.hook("dhcpcd", interface="eth3", reason="BOUND6",
              new_dhcp6_ia_na1_ia_addr1_vltime=2**32 - 1,
              new_dhcp6_geoconf_civic=place("Narvik", what=1).hex())
    host.lease(None, "eth4")
    host.lease(place("Alta"), "eth5")
    host.lease(place("Vardø"), "tap0", requested_geoconf_civic=None)


def store(folder):
    (folder / "leases").mkdir(parents=True)
    (folder / "civicd.conf").write_text(SETTINGS)
    describe_library(folder / "libcivic.abi")
    with contextlib.closing(Host(roots.lab())) as host:
        add_links(host)
        write_leases(host)
        host.run("civicctl", "set", "country=CA", "lang=en", "city=Montreal", "RD=Pine", "HNO=12",
                 f"{{{EXT}}}PN=22-109", "{urn:example:port}quay=North & <4>", "lang=fr",
                 "city=Montréal", "RD=des Pins")
        for record in host.file(LEASES).iterdir():
            (folder / "leases" / record.name).write_bytes(record.read_bytes())
        (folder / "location.xml").write_bytes(host.file("/etc/civicd/location.xml").read_bytes())
    with contextlib.closing(Host(roots.lab())) as host:
        start_on_stored_files(host, folder)
        (folder / "introspection.xml").write_text(introspection(host))
        rows = [f"{json.dumps(name)}: {json.dumps(row, ensure_ascii=False)}"
                for name, row in sorted(answers(host).items())]
        (folder / "answers.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
        (folder / "keys.txt").write_text("".join(f"{key}\n" for key in sorted(keys(host))))


if __name__ == "__main__":
    store(Path(sys.argv[1]))
