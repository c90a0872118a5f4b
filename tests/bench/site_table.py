"""How checking and exporting a site table grow with its rows, in processor time."""

import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from paths import STAGE

RUNS = 5
SIZES = (100_000, 10_000)


def table(count):
    """Each floor has a subnet, three access points, and a switch whose ports are circuits too."""
    def mac(kind, number):
        return (kind << 40 | number).to_bytes(6, "big").hex(":")

    lines = ["subnet,gateway-mac,circuit-id,switch,port,bssid,country,state,city,street,number,"
             "floor,room"]
    for number in range(count):
        floor, spot = divmod(number, 50)
        subnet, port = f"10.{floor // 256}.{floor % 256}.0/24", f"Gi1/0/{spot}"
        keys = (f"{subnet},{mac(2, floor)},,{mac(6, floor)},," if spot == 0 else
                f",,,,,{mac(10, number)}" if spot < 4 else
                f"{subnet},,{port},{mac(6, floor)},{port},")
        lines.append(f"{keys},US,OR,Fernhollow,Alder Mill,{floor // 40 + 1},{floor % 40},{spot}")
    return "\n".join(lines) + "\n"


def cost(*words):
    """In milliseconds."""
    process = subprocess.Popen([STAGE / "usr/bin/civicctl", "site", *words],
                               env={"LD_LIBRARY_PATH": STAGE / "usr/lib"},
                               stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, words
    return 1000 * (usage.ru_utime + usage.ru_stime)


def measure(report):
    with tempfile.TemporaryDirectory() as directory:
        paths = [Path(directory, f"{size}.csv") for size in SIZES]
        for path, size in zip(paths, SIZES):
            path.write_text(table(size))
        for name, words in [("check", ["check"]), *(
                (server, ["export", "--format", server])
                for server in ("kea", "dnsmasq", "dhcpd", "lldpd"))]:
            runs = [[cost(*words, path) for path in paths] for _ in range(RUNS)]
            report(f"100,000 / 10,000 rows, {name}", [*map(statistics.median, zip(*runs))],
                   "ms", 12)
