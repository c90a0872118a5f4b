"""A server's configuration with a history, and the real server behind a scripted relay agent.

A link is a list of subnets, and several make a shared network. Each subnet has a pool, a domain
name of its own and one fixed address. A client whose vendor is "phone" is in several classes.
"""

import json
from ipaddress import ip_network

from host import Host
from network import Network

SERVER = {4: "203.0.113.1", 6: "2001:db8::1"}


def subnet_at(n, family, length=24):
    return ip_network(f"10.0.{n}.0/{length}" if family == 4 else f"2001:db8:{n:x}::/64")


def floors(count, family=4):
    return [[subnet_at(n + 1, family)] for n in range(count)]


def number(subnet):
    return subnet.network_address.packed[2 if subnet.version == 4 else 5]


def fixed_mac(subnet):
    return f"02:00:00:00:ff:{number(subnet):02x}"


def domain(subnet):
    return f"net{number(subnet)}"


def kea(links, family, more=None):
    def declare(subnet):
        fixed = ({"hw-address": fixed_mac(subnet), "ip-address": str(subnet[9])} if family == 4 else
                 {"duid": f"00:03:00:01:{fixed_mac(subnet)}", "ip-addresses": [str(subnet[9])]})
        return {"id": number(subnet), "subnet": str(subnet), "reservations": [fixed],
                "pools": [{"pool": f"{subnet[20]} - {subnet[120]}"}],
                "option-data": [{"code": 15 if family == 4 else 24, "data": domain(subnet)}]}
    key = f"subnet{family}"
    return "// Ours\n" + json.dumps({f"Dhcp{family}": {
        "interfaces-config": {"interfaces": ["lan" if family == 4 else f"lan/{SERVER[6]}"]},
        "lease-database": {"type": "memfile", "persist": False}, "t1-percent": 0.5,
        **({"server-id": {"type": "LL", "persist": False}} if family == 6 else {}),
        "client-classes": [{"name": "phones", "test": "option[60].hex == 'phone'"}],
        key: [declare(link[0]) for link in links if len(link) == 1],
        "shared-networks": [{"name": domain(link[0]), key: [*map(declare, link)]}
                            for link in links if len(link) > 1],
        **(more or {})}}, indent=1).replace(": 0.5", ": .5")


def dhcpd(links, family, more=""):
    """Hosts are declared inside a subnet, as is common, though that lends them its options."""
    def declare(subnet):
        name, mac = domain(subnet), fixed_mac(subnet)
        if family == 6:
            return f"""subnet6 {subnet} {{ range6 {subnet[20]} {subnet[120]};
                option dhcp6.domain-search "{name}";
                host {name} {{ host-identifier option dhcp6.client-id 0:3:0:1:{mac};
                               fixed-address6 {subnet[9]}; }} }}\n"""
        return f"""subnet {subnet[0]} netmask {subnet.netmask} {{ option domain-name "{name}";
            pool {{ range {subnet[20]} {subnet[70]}; deny members of "phones1"; }}
            pool {{ range {subnet[71]} {subnet[120]}; allow members of "phones5"; }}
            host {name} {{ hardware ethernet {mac}; fixed-address {subnet[9]}; }}
            host roams-{name} {{ hardware ethernet 02:00:00:00:00:{number(subnet):02x}; }} }}\n"""
    own = "subnet 203.0.113.0 netmask 255.255.255.0" if family == 4 else "subnet6 2001:db8::/64"
    classes = "".join(
        f'class "phones{n}" {{ match if option vendor-class-identifier = "phone"; }}\n'
        for n in range(1, 6))
    return f"authoritative; ping-check false;\n{own} {{}}\n{classes}{more}\n" + "".join(
        declare(link[0]) if len(link) == 1 else
        f"shared-network {domain(link[0])} {{\n{''.join(map(declare, link))}}}\n" for link in links)


def dnsmasq(links, family, more=""):
    """The first range's tag is the interface's name, and a host and a class set the second's."""
    subnets = [subnet for link in links for subnet in link]
    lines = ["interface=lan", "port=0", "no-ping", "leasefile-ro", more]
    for tag, subnet in zip(["lan", "office", *map(domain, subnets[2:])], subnets):
        size, fixed = (subnet.netmask, subnet[9]) if family == 4 else (64, f"[{subnet[9]}]")
        host = fixed_mac(subnet) if family == 4 else f"id:00:03:00:01:{fixed_mac(subnet)}"
        lines += [f"dhcp-range=set:{tag},{subnet[20]},{subnet[120]},{size},1h # {domain(subnet)}",
                  f"dhcp-host={host},set:office,{fixed}"]
        if tag == domain(subnet):
            lines += [f"tag-if=set:in-{tag},tag:{tag}",
                      f"dhcp-option=tag:in-{tag},{15 if family == 4 else 'option6:24'},{tag}"]
    lines += [f"shared-network={link[0][1]},{subnet[0]}" for link in links for subnet in link[1:]]
    return "\n".join([*lines, "dhcp-vendorclass=set:office,phone", ""])


BASES = {"kea": kea, "dhcpd": dhcpd, "dnsmasq": dnsmasq}


class Lab:
    """The relay agent's host takes every address in 10.0.0.0/8 for its own."""

    def __init__(self, machines, root, server, family):
        self.server, self.family = server, family
        self.network = machines(Network(root, prefix="203.0.113"))
        agent = machines(Host(root, with_civicd=False))
        agent.sysctl("net.ipv6.conf.default.accept_dad=0")
        self.network.plug(agent)
        agent.ip("""address add 203.0.113.2/24 dev eth0
                    address add 2001:db8::2/64 dev eth0 nodad
                    route add local 10.0.0.0/8 dev lo""")
        self.network.ip("route add 10.0.0.0/8 via 203.0.113.2")
        self.agent = agent.peer("relay_agent", SERVER[family])

    def serve(self, text):
        family = self.family
        self.network.write("/etc/exported.conf", text)
        self.network.write("/run/leases", "")
        self.network._restart("dhcp", *{
            "kea": (f"DHCP{family}_STARTED", f"kea-dhcp{family}", "-c", "/etc/exported.conf"),
            "dhcpd": ("Server starting service", "dhcpd", f"-{family}", "-d", "--no-pid",
                      "-cf", "/etc/exported.conf", "-lf", "/run/leases", "lan"),
            "dnsmasq": ("IP range|DHCPv6", "dnsmasq", "--no-daemon", "-C", "/etc/exported.conf"),
        }[self.server])

    def ask(self, **client):
        """See peers/relay_agent.py."""
        self.agent.tell(json.dumps(client, default=str))
        return json.loads(self.agent.expect("^{"))
