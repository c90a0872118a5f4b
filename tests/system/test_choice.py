"""Complete places, a place's keys, and the forms of the document that providers ask for."""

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
    lldpd(network, "-M", "4", "-I", port, settings="configure med location address country NO\n")
    host.start_daemon()
    dhclient(host)
    until(lambda: len(host.candidates()) == 2)
    lease, switch = host.candidates()
    assert (lease["source"], lease["chosen"], lease["warnings"]) == ("dhcpv4", True, [])
    assert switch["formatted"] == "NO" and warns(switch, "incomplete")
    assert "a complete address beats" in switch["reason"]


def test_a_house_number_inside_the_street_brings_a_warning(still_served):
    still_served.lease(payload("NO", (3, "Moss"), (34, "Storgata 7")))
    assert warns(still_served.await_city("Moss"), "house number")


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
