"""A caller can wait for the network's word: the option "fresh", and civicctl refresh --wait."""

import time

import pytest

from host import NAME, PATH
from network import static_address
from observe import next_message
from samples import place

OSLO, BERGEN = place("Oslo"), place("Bergen")


def fresh(method, milliseconds):
    return ["busctl", "call", NAME, PATH, NAME, method, "a{sv}", 1, "fresh", "t", milliseconds]


@pytest.fixture
def server(host, network, port):
    """It has said Oslo, and would now say Bergen, but is frozen."""
    network.dnsmasq(civic=OSLO)
    static_address(host)
    host.start_daemon()
    host.await_city("Oslo")
    server = network.dnsmasq(civic=BERGEN)
    server.freeze()
    return server


@pytest.mark.parametrize("command", [
    fresh("GetLocation", 10000), fresh("GetPidfLo", 10000), fresh("GetCivicAddress", 10000),
    ["sh", "-ec", "civicctl refresh --wait; civicctl get"],
    ["sh", "-ec", "civicctl refresh eth0 --wait; civicctl get"],
], ids=["GetLocation", "GetPidfLo", "GetCivicAddress", "refresh", "refresh-eth0"])
def test_the_caller_waits_for_the_answer_and_others_do_not(host, network, server, command):
    sniffer = network.peer("questions")
    caller = host.spawn(*command)
    next_message(sniffer, "inform")
    assert host.city() == "Oslo"
    server.thaw()
    assert "Bergen" in caller.expect("Oslo|Bergen")
    assert caller.wait() == 0


def test_silence_leaves_what_holds_once_the_time_is_up(host, server):
    start = time.monotonic()
    assert "Oslo" in host.run(*fresh("GetLocation", 1500)).stdout
    assert 1.5 <= time.monotonic() - start < 10


def test_a_caller_that_leaves_while_it_waits(host, network, server):
    sniffer = network.peer("questions")
    caller = host.spawn(*fresh("GetLocation", 10000))
    next_message(sniffer, "inform")
    caller.stop()
    server.thaw()
    host.await_city("Bergen")


def test_a_move_while_the_caller_waits(host, network, port, server):
    sniffer = network.peer("questions")
    caller = host.spawn(*fresh("GetLocation", 10000))
    next_message(sniffer, "inform")
    network.unplug(port)
    assert "link down" in caller.expect("Oslo|Call failed")


def test_nothing_is_waited_for_where_nothing_may_be_asked(served):
    served.reload("[Query]\nMode=off\n")
    served.lease(OSLO)
    assert "Oslo" in served.run(*fresh("GetLocation", 10000), timeout=9).stdout


@pytest.mark.parametrize("value", [["t", 10001], ["s", "soon"]])
def test_a_wrong_time_is_refused(served, value):
    served.lease(OSLO)
    assert "fresh" in served.run(*fresh("GetLocation", 0)[:-2], *value, check=False).stderr


def test_waiting_for_an_interface_that_is_not_there(served):
    result = served.run("civicctl", "refresh", "eth9", "--wait", check=False)
    assert result.returncode != 0 and "No such interface" in result.stderr
