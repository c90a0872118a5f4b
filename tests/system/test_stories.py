"""The daemon's own code in a modelled network, on a virtual clock: see tests/sim."""

import subprocess

import pytest

from paths import BUILD

WRONG_PLACE = "another room's place"
ENDINGS = ["subnet", "switch-port", "access-point", "link-down", "stack", "carrier", "sleep",
           "new-link"]

# Each of these broke a promise once.
STORIES = [
    "dhclient slaac subnet-rows no-option : sleep-B restart",
    "dhclient slaac subnet-rows no-option : sleep-B overflow",
    "networkd : sleep-B restart",
    "networkd : sleep-B overflow",
    "udhcpc lldp : wait-35 slide-B wait-35",
    "dhclient : plug-B by-hand",
    "dhclient lldp : wait-35 slide-B by-hand",
    "dhclient one-subnet lldp : wait-35 slide-B wait-35 slide-A wait-250",
    "udhcpc : server plug-B renew server refresh",
    "dhclient : plug-B stored-lease server refresh",
    "dhclient asks hooks-only : slow-hook-A",
    "dhclient asks wifi hooks-only : slow-hook-B",
    "dhclient asks reserved : blip wait-10",
    "networkd reserved no-lease-file client-first : wait-10",
    "dhclient asks client-first : blip",
    "dhclient asks hooks-only : second-subnet second-subnet",
    "dhclient no-option subnet-rows : vpn restart wait-5",
    "dhclient bond : failover-B failover-B",
    "networkd shared client-first : refresh",
    "static lldp dcbx : wait-70 restart wait-70 blip wait-70",
    "static lldp med med-waits no-option : blip wait-10",
    "dhcpcd lldp port-rows no-option : shortage edit-table remake-B wait-130",
    "dhclient subnet-rows : shortage plug-A wait-2 stored-lease",
    "static listen : edit-server wait-90000",
]


def stories(*arguments):
    return subprocess.run([BUILD / "tests/sim/stories", *map(str, arguments)], text=True,
                          capture_output=True, timeout=900)


def assert_holds(result, words):
    assert result.returncode == 0 and words in result.stdout, result.stdout + result.stderr


@pytest.mark.parametrize("story", STORIES)
def test_a_story(story):
    assert_holds(stories(story), "it holds")


@pytest.mark.parametrize("first, count", [(100_000, 3_000), *(
    pytest.param(first, 25_000, marks=pytest.mark.long) for first in range(0, 100_000, 25_000))])
def test_seeded_stories(first, count):
    assert_holds(stories("--first", first, "--count", count), f"{count} stories hold")


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_stories_notice_an_ending_that_is_taken_out(ending):
    found = stories("--without", ending, "--only", WRONG_PLACE, "--count", 100_000)
    assert found.returncode == 1 and WRONG_PLACE in found.stdout
    story = found.stdout.split(": '")[1].strip("'\n")
    assert len(story.split(" : ")[1].split()) <= 6
    assert stories("--without", ending, "--only", WRONG_PLACE, story).returncode == 1
    assert_holds(stories(story), "it holds")


def test_and_the_one_that_takes_too_rare_a_story_to_be_drawn():
    story = "dhclient asks : shortage toggle-B restart"
    assert WRONG_PLACE in stories("--without", "unrecorded", story).stdout
    assert_holds(stories(story), "it holds")


def test_each_ending_and_each_state_of_a_request_is_logged_once_with_its_cause():
    log = stories("static : plug-A").stdout.split("plug")[1]
    assert [line.split("civicd: ")[1] for line in log.splitlines()
            if "stay has ended" in line or " -> " in line][:4] == [
        "eth0: the stay has ended: the carrier dropped",
        "eth0 (dhcpv4): answered -> idle: the stay, the address or the lease has ended",
        "eth0 (dhcpv4): idle -> asking: the stay or the address is new",
        "eth0 (dhcpv4): asking -> answered: a server has replied"]
