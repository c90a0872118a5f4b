"""Ten times the input costs civicctl's readers at most twelve times the time."""

import subprocess
import time

from paths import STAGE
from samples import BASE, HARBOUR

SMALL, RUNS = 100_000, 5
ADDRESS = f'<civicAddress xmlns="{BASE}"><country>NO</country></civicAddress>\n'

# The command, what is repeated, and what ends the input.
INPUTS = {
    "leases": ("decode", f'lease {{\n interface "eth0";\n option a {HARBOUR.hex(":")};\n}}\n', ""),
    "one run of numbers": ("decode", "0,", ",".join(map(str, bytes([99, len(HARBOUR)]) + HARBOUR))),
    "configuration": ("decode", "host a { hardware ethernet 0:0:5e:0:53:1; } # b\n", HARBOUR.hex()),
    "pairs": ("encode --format xml", "{urn:a}b=a value that is long enough for its XML to fit "
              "into one document, even when there are thousands\n# a comment\n", "country=NO"),
    "SIP message": ("encode", "Route: <sip:a@example.org;lr>\n", ADDRESS),
}


def milliseconds(command, text):
    start = time.perf_counter()
    subprocess.run([STAGE / "usr/bin/civicctl", *command.split()], input=text, check=True,
                   capture_output=True, env={"LD_LIBRARY_PATH": STAGE / "usr/lib"})
    return (time.perf_counter() - start) * 1000


def measure(report):
    """Calls report(name, (subject, baseline), unit, limit) for each figure."""
    for name, (command, unit, end) in INPUTS.items():
        texts = [(unit * (size // len(unit)) + end).encode() for size in (10 * SMALL, SMALL)]
        report(f"1 MB / 100 kB, {name}",
               [min(milliseconds(command, text) for _ in range(RUNS)) for text in texts], "ms", 12)
