"""The whole table of faults.py on a virtual clock: see tests/sim/relay."""

import itertools
import json
import subprocess

import pytest

from faults import FAULTS, MOMENTS, shortfalls
from paths import BUILD

# Each eight have every kind of server, of NAT and of SRV list.
SEEDS = [range(8), pytest.param(range(8, 40), marks=pytest.mark.long)]


def play(stories):
    result = subprocess.run([BUILD / "tests/sim/relay/simulate"], capture_output=True, text=True,
                            input="".join(" ".join(map(str, story)) + "\n" for story in stories))
    assert result.returncode == 0 and "runtime error" not in result.stderr, result.stderr[-3000:]
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("seeds", SEEDS, ids=["few", "many"])
@pytest.mark.parametrize("fault, seconds", FAULTS)
def test_the_relay_loses_nothing(fault, seconds, seeds):
    stories = list(itertools.product(["eager", "patient"], [fault], [seconds], MOMENTS, seeds))
    outcomes = zip(stories, *(play((way, *story) for story in stories)
                              for way in ("direct", "relayed")), strict=True)
    worse = []
    for story, direct, relayed in outcomes:
        found = shortfalls(fault, seconds, story[3], direct, relayed)
        if relayed["placed"] and not relayed["located"]:
            found.add("located")
        if found:
            worse.append(f"{story}: {found}: direct {direct}, relayed {relayed}")
    assert not worse, "\n".join(worse)
