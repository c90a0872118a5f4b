"""Complete places, a place's keys, and the forms of the document that providers ask for."""

import json
import xml.etree.ElementTree as ElementTree

import pytest

from host import NAME, PATH
from network import dhclient, static_address
from observe import warns
from process import until
from samples import GEOPRIV, assert_valid, coordinates, elements_of, payload, place
from switches import Switch, address, elin, frame, lldpd, located, med

GML = "{http://www.opengis.net/gml}"
OFFICE = payload("NO", (3, "Oslo"), (34, "Storgata"), (19, "7"), (25, "B"), (27, "2"), (28, "214"))


def test_a_switch_that_sends_only_a_country_loses_to_a_whole_address(host, network, port):
    network.dnsmasq(civic=place("Oslo", what=1))
    openwrt = "configure med location address country EU\n"
    lldpd(network, "-M", "4", "-I", port, settings=openwrt)
    host.start_daemon()
    dhclient(host)
    until(lambda: len(host.candidates()) == 2)
    lease, switch = host.candidates()
    assert (lease["source"], lease["chosen"], lease["warnings"]) == ("dhcpv4", True, [])
    assert switch["formatted"] == "EU" and warns(switch, "incomplete")
    assert "a complete address beats" in switch["reason"]


@pytest.mark.parametrize("cause, warning, step", [
    (lambda host: host.lease(place("Moss"), "eth1"), "disagrees", "civicctl list"),
    (lambda host: host.write("/etc/civicd/site.csv", "subnet,country\nnone,NO\n"), "site.csv",
     "site check"),
    (lambda host: host.lease(payload("NO", (3, "Oslo"), (34, "Elm 7"))), "house number", "warning"),
    (lambda host: host.sh("civicctl set country=NO city=Oslo"), "incomplete", "lacks"),
], ids=["rival", "table", "street", "manual"])
def test_doctor_shows_a_warning_and_strict_fails_on_it(served, cause, warning, step):
    def doctor(*flags):
        result = served.run("civicctl", "doctor", "--format=json", "--check", *flags, check=False)
        return result.returncode, json.loads(result.stdout)
    assert doctor("--strict")[0] == 3
    served.lease(place("Oslo"))
    served.await_city("Oslo")
    status, report = doctor("--strict")
    assert (status, report["warnings"], report["next_step"]) == (0, [], "none")

    cause(served)
    until(lambda: warns(served.location(), warning))
    status, report = doctor("--strict")
    assert status == 1 and warns(report, warning) and step in report["next_step"]
    assert doctor()[0] == 0
    shown = served.sh("civicctl doctor")
    assert f"Warning: {report['warnings'][0]}" in shown and "Next step: none" not in shown


def test_a_switchs_elin_is_kept_while_it_agrees_with_the_lease(host, network, port):
    def elin_after(*frames):
        generation = host.property("Generation")
        switch.send(*frames)
        until(lambda: host.property("Generation") > generation)
        location = host.location()
        assert location["source"] == "dhcpv4"
        return location.get("elin")

    def town(name):
        return address(payload("NO", (3, name)))
    static_address(host)
    switch = Switch(network, port)
    host.start_daemon()
    host.lease(place("Oslo"))
    host.await_city("Oslo")
    assert elin_after(frame(med(), elin("5550100"))) == "5550100"
    assert elin_after(frame(med(), town("OSLO"), elin("5550101"))) == "5550101"
    assert elin_after(frame(med(), town("Moss"), elin("5550102"))) is None
    assert elin_after(frame(med(), elin("5550103"), ttl=3)) == "5550103"
    assert elin_after() is None

    switch.send(located("Oslo", elin("5550104")))
    until(lambda: host.location().get("elin") == "5550104")
    host.run("civicctl", "set", "country=NO", "city=Oslo")
    until(lambda: host.location()["source"] == "manual")
    assert "elin" not in host.location()


def method_of(document):
    return {method.text for method in ElementTree.fromstring(document).iter(f"{{{GEOPRIV}}}method")}


def test_the_options_change_the_calls_document_only(served):
    options = ["a{sv}", 3, "fill-loc", "b", "true", "point", "b", "true", "method", "s", "L<I>S"]
    served.lease(OFFICE, new_geoloc=coordinates(59.9, 10.7).hex(":"))
    served.await_city("Oslo")
    plain, changed = served.call("GetPidfLo", "a{sv}", 0), served.call("GetPidfLo", *options)

    expected = elements_of(plain)
    expected.insert(expected.index("FLR=2"), "LOC=Room 214, Floor 2, Building B")
    assert elements_of(changed) == expected
    assert (method_of(plain), method_of(changed)) == ({"DHCP"}, {"L<I>S"})
    assert "Polygon" in plain and "Polygon" not in changed
    position = ElementTree.fromstring(changed).find(f".//{GML}Point/{GML}pos").text
    assert [*map(float, position.split())] == pytest.approx([59.9, 10.7], abs=1e-7)
    for method in ("GetCivicAddress", "GetLocation"):
        assert served.call(method, *options) == served.call(method, "a{sv}", 0)

    for token in ("", "two words", "x" * 32, "é"):
        refusal = served.busctl("call", NAME, PATH, NAME, "GetPidfLo", "a{sv}", 1, "method", "s",
                                token, check=False)
        assert 'Option "method" takes' in refusal.stderr
    served.run("civicctl", "set", "country=NO", "city=Moss")
    served.await_city("Moss")
    assert method_of(served.call("GetPidfLo", *options)) == {"Manual"}
    assert_valid(changed)
