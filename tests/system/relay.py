"""A site whose DHCP server is behind a real relay.

Floor N has 10.0.N.0/24 and 2001:db8:N::/64, with the router at .1 and ::1. A port's name is its
circuit ID (option 82). As on a real site, only broadcasts are relayed: a unicast renewal is routed,
and so reaches the server without that option. DHCPv6 is relayed by floor.
"""

import json

from host import Host
from network import PORTS, Network

FLOORS = {1: ["desk1a", "desk1b"], 2: ["desk2a", "desk2b"]}
SERVER, SERVER6 = "203.0.113.1", "2001:db8::1"


def subnet(floor, family=4):
    return f"10.0.{floor}.0/24" if family == 4 else f"2001:db8:{floor}::/64"


def pool(floor, family=4):
    return ((f"10.0.{floor}.100", f"10.0.{floor}.199") if family == 4 else
            (f"2001:db8:{floor}::100", f"2001:db8:{floor}::1ff"))


def kea_subnet(floor, family=4, options=(), **more):
    routers = [{"name": "routers", "data": f"10.0.{floor}.1"}] if family == 4 else []
    return {"id": floor, "subnet": subnet(floor, family), "option-data": [*routers, *options],
            "pools": [{"pool": "-".join(pool(floor, family))}], **more}


def dhcpd_subnet(floor, family=4, lines=""):
    first, last = pool(floor, family)
    if family == 6:
        return f"subnet6 {subnet(floor, 6)} {{ range6 {first} {last}; {lines} }}\n"
    return (f"subnet 10.0.{floor}.0 netmask 255.255.255.0 "
            f"{{ range {first} {last}; option routers 10.0.{floor}.1; {lines} }}\n")


def dnsmasq_range(floor, family=4):
    size = "255.255.255.0" if family == 4 else "64"
    return f"dhcp-range=set:floor{floor},{','.join(pool(floor, family))},{size},1h\n"


class Site(Host):
    """The router and its switches. A method that starts a server replaces the one of that family,
    keeps its leases, and returns its log. It adds only what the server needs to run here."""

    def __init__(self, root, floors=FLOORS):
        super().__init__(root, with_civicd=False)
        self.server = server = Network(root, prefix="203.0.113")
        self.floors = floors
        self.sh("sysctl -qw net.ipv6.conf.default.accept_dad=0 net.ipv6.conf.all.forwarding=1 "
                "net.ipv4.ip_forward=1")
        server.plug(self, "uplink")
        self.sh("ip address add 203.0.113.2/24 dev uplink;"
                "ip address add 2001:db8::2/64 dev uplink nodad")
        server.sh("ip route add 10.0.0.0/16 via 203.0.113.2; touch /run/dhcpd4 /run/dhcpd6;"
                  "ip route add 2001:db8::/32 via 2001:db8::2")
        for floor, ports in floors.items():
            self._build_floor(floor, ports)
        self.relay = self.spawn(
            "dhcrelay", "-4", "-d", "--no-pid", "-a", "-iu", "uplink",
            *(word for ports in floors.values() for port in ports for word in ("-id", port)),
            SERVER)
        self.relay.expect("Socket/fallback")
        self.relay6 = None

    def close(self):
        super().close()
        self.server.close()

    def _build_floor(self, floor, ports):
        """Each port is a bridge, on which the relay hears that port's broadcasts and no more."""
        self.ip(f"""
            link add floor{floor} address 02:00:00:00:{floor:02x}:01 up type bridge mcast_snooping 0
            address add 10.0.{floor}.1/24 dev floor{floor}
            address add 2001:db8:{floor}::1/64 dev floor{floor} nodad""")
        for port in ports:
            trunk = f"trunk{next(PORTS)}"
            self.ip(f"""
                link add {port} address 02:00:00:00:{floor:02x}:02 type bridge mcast_snooping 0
                link add {trunk} master floor{floor} type veth peer name {trunk}-end
                link set {trunk} type bridge_slave isolated on""")
            self.sysctl(f"net.ipv6.conf.{port}.disable_ipv6=1")
            self.ip(f"""
                link set {trunk}-end master {port} up
                link set {trunk} up
                link set {port} arp off up
                address add 10.0.{floor}.1/32 dev {port}""")

    # ---- cables ----

    def plug(self, host, port, interface="eth0"):
        """Returns the name of the cable."""
        cable = f"cable{next(PORTS)}"
        host.ip_outside("link", "add", interface, "type", "veth", "peer", "name", cable,
                        "netns", self.init)
        self.patch(cable, port)
        host.sh(f"ip link set {interface} up")
        return cable

    def patch(self, cable, port):
        """Connects the cable to this port. If it is plugged in, the host keeps its carrier."""
        self.sh(f"ip link set {cable} master {port} up")

    def unplug(self, cable):
        self.sh(f"ip link set {cable} down")

    def move(self, cable, port):
        self.unplug(cable)
        self.patch(cable, port)

    # ---- servers ----

    def relay_dhcpv6(self):
        """Also starts the router advertisements that send hosts to DHCPv6."""
        if self.relay6:
            return
        for link in ("uplink", *(f"floor{floor}" for floor in self.floors)):
            self.await_link_local(link)
        self.relay6 = self.spawn(
            "dhcrelay", "-6", "-d", "--no-pid", "-u", f"{SERVER6}%uplink",
            *(word for floor in self.floors for word in ("-l", f"floor{floor}")))
        for _ in range(len(self.floors) + 1):
            self.relay6.expect("^Sending on")
        self.write("/etc/radvd.conf", "".join(f"""interface floor{floor} {{ AdvSendAdvert on;
            AdvManagedFlag on; AdvOtherConfigFlag on; MinRtrAdvInterval 3; MaxRtrAdvInterval 4;
            AdvDefaultLifetime 600; prefix {subnet(floor, 6)} {{ AdvAutonomous off; }}; }};
            """ for floor in self.floors))
        self.spawn("radvd", "--nodaemon", "--logmethod=stderr").expect("started")

    def _serve(self, family, path, text, ready, *command):
        if family == 6:
            self.relay_dhcpv6()
        self.server.write(path, text)
        return self.server._restart(("dhcp", family), ready, *command)

    def kea(self, settings, family=4):
        """Takes the members of Dhcp4 or Dhcp6, or the whole file, as a dictionary or as JSON."""
        settings = json.loads(settings) if isinstance(settings, str) else settings
        name, path = f"Dhcp{family}", f"/etc/kea/{family}.json"
        text = json.dumps({name: {
            "interfaces-config": {"interfaces": ["lan" if family == 4 else f"lan/{SERVER6}"]},
            "lease-database": {"type": "memfile", "lfc-interval": 0},
            "loggers": [{"name": f"kea-dhcp{family}", "severity": "INFO",
                         "output_options": [{"output": "stdout"}]}],
            **({"authoritative": True} if family == 4 else
               {"server-id": {"type": "LL", "persist": False}}),
            **settings.get(name, settings)}}, ensure_ascii=False)
        return self._serve(family, path, text, f"DHCP{family}_STARTED",
                           f"kea-dhcp{family}", "-c", path)

    def dhcpd(self, text, family=4):
        """The text has to say "authoritative;" itself, or DHCPINFORM goes unanswered."""
        own = ("ping-check false; subnet 203.0.113.0 netmask 255.255.255.0 {}" if family == 4 else
               "subnet6 2001:db8::/64 {}")
        path = f"/etc/dhcpd{family}.conf"
        return self._serve(family, path, f"{text}\n{own}\n", "Server starting service",
                           "dhcpd", f"-{family}", "-d", "--no-pid", "-cf", path,
                           "-lf", f"/run/dhcpd{family}", "lan")

    def dnsmasq(self, text, family=4):
        path = f"/etc/dnsmasq{family}.conf"
        own = f"interface=lan\nport=0\nno-ping\ndhcp-leasefile=/run/leases{family}"
        return self._serve(family, path, f"{own}\n{text}\n", "IP range",
                           "dnsmasq", "--no-daemon", "--no-resolv", f"--conf-file={path}")
