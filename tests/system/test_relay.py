"""A site whose server is behind a relay, and knows a desk by its circuit ID."""

import pytest

from network import dhclient, kea_options, request_in_dhclient_conf
from relay import Site, dhcpd_subnet, dnsmasq_range, kea_subnet
from samples import place

HOOKS_ONLY = "[Query]\nMode=off\n"


@pytest.fixture
def site(machines, lab_root):
    return machines(Site(lab_root))


def serve(site, server, desks, default=None, renew=1800):
    """Gives each port in desks its city, and anyone else the default."""
    desks = {port: place(city) for port, city in desks.items()}
    default = default and place(default)
    if server == "kea":
        # A subnet's option would outrank a class's, so the default is global.
        return site.kea({
            "renew-timer": renew, "subnet4": [kea_subnet(1), kea_subnet(2)],
            "option-data": kea_options(4, civic=default),
            "client-classes": [{"name": port, "test": f"relay4[1].hex == '{port}'",
                                "option-data": kea_options(4, civic=option)}
                               for port, option in desks.items()]})
    if server == "dnsmasq":
        return site.dnsmasq(
            f"{dnsmasq_range(1)}{dnsmasq_range(2)}dhcp-authoritative\n"
            f"dhcp-option=option:T1,{renew}\n"
            + (f"dhcp-option=99,{default.hex(':')}\n" if default else "")
            + "".join(f"dhcp-circuitid=set:{port},{port}\n"
                      f"dhcp-option=tag:{port},99,{option.hex(':')}\n"
                      for port, option in desks.items()))
    return site.dhcpd(
        f"authoritative; option dhcp-renewal-time {renew};\n"
        + (f"option geoconf-civic {default.hex(':')};\n" if default else "")
        + "".join(f'if option agent.circuit-id = "{port}" '
                  f"{{ option geoconf-civic {option.hex(':')}; }}\n"
                  for port, option in desks.items())
        + dhcpd_subnet(1) + dhcpd_subnet(2))


@pytest.mark.parametrize("server", ["kea", "dhcpd"])
def test_from_desk_to_desk(host, site, server):
    serve(site, server, {"desk1a": "Oslo", "desk1b": "Bergen"}, "Bodø")
    cable = site.plug(host, "desk1a")
    host.start_daemon()
    dhclient(host)
    host.await_city("Oslo")
    site.move(cable, "desk1b")
    host.await_city("Bergen")


@pytest.mark.parametrize("server", ["kea", "dhcpd", "dnsmasq"])
def test_a_floor_through_the_dhcpv6_relay(host, site, server):
    oslo = place("Oslo")
    if server == "kea":
        site.kea({"subnet6": [kea_subnet(1, 6), kea_subnet(2, 6, kea_options(6, civic=oslo))]}, 6)
    elif server == "dnsmasq":
        site.dnsmasq(f"{dnsmasq_range(1, 6)}{dnsmasq_range(2, 6)}"
                     f"dhcp-option=tag:floor2,option6:36,{oslo.hex(':')}", 6)
    else:
        site.dhcpd("option dhcp6.civic code 36 = string;" + dhcpd_subnet(1, 6)
                   + dhcpd_subnet(2, 6, f"option dhcp6.civic {oslo.hex(':')};"), 6)
    site.plug(host, "desk2a")
    request_in_dhclient_conf(host)
    host.start_daemon(HOOKS_ONLY)
    dhclient(host, 6)
    assert host.await_city("Oslo")["source"] == "dhcpv6"
