"""What programs and stored files rely on, as seen from outside, for test_release.py.

Run as a script, as root, it describes the build in $CIVICD_BUILD in a new folder:
    release.py tests/release/NAME
"""

import contextlib
import json
import re
import struct
import subprocess
import sys
import time
from pathlib import Path

import roots
from host import NAME, PATH, Host
from paths import SOURCE, STAGE
from process import until
from samples import BASE, EXT, HARBOUR, coordinates, labels, padded, place

FOLDERS = sorted((SOURCE / "tests/release").iterdir())
LEASES = "/run/civicd/leases"
NOTES = "/run/civicd/notes"
SITE = "/etc/civicd/site.csv"
RELAY = "/root/.config/civicd/sip.conf"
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

TABLE = """\
place-id,switch,port,bssid,subnet,gateway-mac,mac,circuit-id,country,city,street,number,floor,elin
hall,,,,,,,,NO,Oslo,Storgata,7,,
hall,sw1,Gi1/0/7,,,,,,,,,,3,+4722000003
hall,sw1,*,,,,,,,,,,2,
hall,,,02:00:00:00:01:*,,,,,,,,,1,
hall,,,,192.0.2.0/24,02:00:00:00:00:01,,,,,,,4,
hall,,,,,,02:00:00:00:00:50,,,,,,5,
hall,,,,,,,desk1a,,,,,6,
"""
RELAY_OPTIONS = ["--provider", "sip:127.0.0.1:5060", "--domain", "example.org", "--listen",
                 "127.0.0.1:5070", "--numbers", "112,113", "--renew", "120"]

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


def digest(data):
    value = 0xcbf29ce484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001b3 % 2**64
    return value


def stamp(host, interface):
    """What the kernel counts of this host's link, worked out as the releases did."""
    def read(name):
        return host.file(f"/sys/class/net/{interface}/{name}").read_text().strip()
    index, changes = int(read("ifindex")), int(read("carrier_changes"))
    mac = bytes.fromhex(read("address").replace(":", ""))
    awake, now = (time.clock_gettime_ns(clock) // 1000
                  for clock in (time.CLOCK_MONOTONIC, time.CLOCK_BOOTTIME))
    return {"ifindex": index, "carrier-changes": changes,
            "path": digest(struct.pack("QQQ", index << 32 | changes, digest(mac), 0)),
            "ports": 0, "asleep": max(now - awake, 0), "sleeps": 0, "received": now}


def fields(record):
    return dict(re.findall(r"^(.+?)=(.*)$", record, re.MULTILINE))


def fitted(host, record):
    """The record with the stay and the times of this host's link, and nothing else changed."""
    stored = fields(record)
    stay, expires = stamp(host, stored["interface"]), int(stored["expires"])
    stay["expires"] = expires and expires - int(stored["received"]) + stay["received"]
    return re.sub(rf"^({'|'.join(stay)})=.*$", lambda line: f"{line[1]}={stay[line[1]]}", record,
                  flags=re.MULTILINE)


def put_notes(host, folder):
    """Fitted likewise: that eth6 has changed its subnet, and who the client on eth4 is."""
    host.ip(f"address add {(folder / 'notes/address').read_text().strip()} dev eth4")
    stay = stamp(host, "eth6")
    note = bytes.fromhex((folder / "notes/eth6.dhcpv6.bearings.1").read_text())
    head = struct.pack("4Q", stay["ifindex"], stay["path"], stay["received"], stay["received"])
    host.write(f"{NOTES}/eth6.dhcpv6.bearings.1", (head + note[len(head):]).hex())

    stay = stamp(host, "eth4")
    note = bytes.fromhex((folder / "notes/eth4.dhcpv4.1").read_text())
    head = struct.pack("II4Q", *list(stay.values())[:6])
    host.write(f"{NOTES}/{stay['ifindex']}.dhcpv4.1", (head + note[len(head):]).hex())
    host.sh(f"chown civicd {NOTES}/*")


def put_stored_files(host, folder):
    add_links(host)
    for record in (folder / "leases").iterdir():
        host.write(f"{LEASES}/{record.name}", fitted(host, record.read_text()))
    if (folder / "notes").exists():
        put_notes(host, folder)
    for name, path in (("location.xml", "/etc/civicd/location.xml"), ("site.csv", SITE),
                       ("sip.conf", RELAY)):
        if (folder / name).exists():
            host.write(path, (folder / name).read_text())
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


def store_notes(host, folder):
    host.start_daemon("[LLDP]\nMode=off\n")
    host.ip("address add 198.51.100.50/24 dev eth6")
    host.hook("dhclient", interface="eth6", reason="BOUND6", new_max_life=3600,
              new_dhcp6_geoconf_civic=place("Moss").hex(":"))
    host.await_city("Moss")
    host.sh("sleep 0.1; ip -4 address flush eth6; ip address add 203.0.113.50/24 dev eth6")
    host.await_city(None)

    host.ip("address add 192.0.2.1/24 dev far4")
    host.spawn("dnsmasq", "--no-daemon", "--port=0", "--no-ping", "--interface=far4",
               "--dhcp-range=192.0.2.100,192.0.2.199").expect("IP range")
    host.run("udhcpc", "-f", "-q", "-i", "eth4", "-V", "phone")
    index = stamp(host, "eth4")["ifindex"]
    until(host.file(f"{NOTES}/{index}.dhcpv4.1").exists)
    host.stop_daemon()
    (folder / "notes").mkdir()
    (folder / "notes/address").write_text(host.sh("ip -4 -brief address show eth4").split()[2])
    for name, source in (("eth4.dhcpv4.1", f"{index}.dhcpv4.1"),
                         ("eth6.dhcpv6.bearings.1", "eth6.dhcpv6.bearings.1")):
        (folder / "notes" / name).write_bytes(host.file(f"{NOTES}/{source}").read_bytes())


def store(folder):
    (folder / "leases").mkdir(parents=True)
    (folder / "civicd.conf").write_text(SETTINGS)
    describe_library(folder / "libcivic.abi")
    with contextlib.closing(Host(roots.lab())) as host:
        add_links(host)
        store_notes(host, folder)
        write_leases(host)
        host.install_table(TABLE)
        host.peer("lost", 5060)  # something that takes the connection
        host.run("civicd-sip", "setup", *RELAY_OPTIONS, check=False)  # there is no systemd
        host.run("civicctl", "set", "country=CA", "lang=en", "city=Montreal", "RD=Pine", "HNO=12",
                 f"{{{EXT}}}PN=22-109", "{urn:example:port}quay=North & <4>", "lang=fr",
                 "city=Montréal", "RD=des Pins")
        for record in host.file(LEASES).iterdir():
            (folder / "leases" / record.name).write_bytes(record.read_bytes())
        for path in ("/etc/civicd/location.xml", SITE, RELAY):
            (folder / Path(path).name).write_bytes(host.file(path).read_bytes())
    with contextlib.closing(Host(roots.lab())) as host:
        start_on_stored_files(host, folder)
        (folder / "introspection.xml").write_text(introspection(host))
        rows = [f"{json.dumps(name)}: {json.dumps(row, ensure_ascii=False)}"
                for name, row in sorted(answers(host).items())]
        (folder / "answers.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
        (folder / "keys.txt").write_text("".join(f"{key}\n" for key in sorted(keys(host))))


if __name__ == "__main__":
    store(Path(sys.argv[1]))
