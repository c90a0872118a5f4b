"""A switch with real DHCP servers on it, and the real clients that a host can run."""

import itertools
import json

from host import Host
from process import until

PORTS = itertools.count()
V4_OPTIONS = {"civic": 99, "geoconf": 123, "geoloc": 144, "lost": 137, "access": 213}
V6_OPTIONS = {"civic": 36, "geoloc": 63, "lost": 51, "access": 57}


def coded(family, options):
    codes = V4_OPTIONS if family == 4 else V6_OPTIONS
    return {codes[name]: value for name, value in options.items() if value}


def kea_options(family, **options):
    return [{"code": code, "csv-format": False, "data": value.hex()}
            for code, value in coded(family, options).items()]


class Network(Host):
    """Uses 192.0.2.0/24 and 2001:db8::/64 unless told otherwise."""

    def __init__(self, root, prefix="192.0.2"):
        super().__init__(root, with_civicd=False)
        self.prefix = prefix
        self.servers = {}
        self.advertising = False
        # The spare pair keeps the bridge's carrier up while no host is plugged in.
        self.sysctl("net.ipv6.conf.default.accept_dad=0", "net.ipv6.conf.all.forwarding=1")
        self.ip("""link add lan address 02:00:00:00:00:01 type bridge mcast_snooping 0
                   link add spare master lan up type veth peer name spare-end""")
        self.sysctl("net.ipv6.conf.spare-end.disable_ipv6=1", "net.ipv4.conf.spare-end.rp_filter=1")
        self.ip(f"""link set spare-end arp off up
                    link set lan up
                    address add {prefix}.1/24 dev lan
                    address add 2001:db8::1/64 dev lan nodad""")
        for directory in ("/run/kea", "/run/lock/kea", "/var/lib/kea"):
            self.file(directory).mkdir(parents=True, exist_ok=True)
        self.await_link_local("lan")

    def plug(self, host, interface="eth0"):
        """Returns the name of the switch port."""
        port = f"port{next(PORTS)}"
        host.ip_outside("link", "add", interface, "type", "veth", "peer", "name", port,
                        "netns", self.init)
        self.connect(port)
        host.ip(f"link set {interface} up")
        return port

    def connect(self, port):
        self.ip(f"link set {port} master lan up")

    def unplug(self, port):
        self.ip(f"link set {port} down")

    def hand_over(self, port, other):
        """Pulls the cable, and plugs it into another network."""
        self.ip_outside("link", "set", port, "netns", other.init)
        other.connect(port)

    def _restart(self, key, ready, *command):
        if key in self.servers:
            self.servers[key].stop()
        self.servers[key] = self.spawn(*command)
        self.servers[key].expect(ready)
        return self.servers[key]

    def advertise(self):
        """Router advertisements that send hosts to DHCPv6."""
        if not self.advertising:
            self.write("/etc/radvd.conf", """interface lan { AdvSendAdvert on; AdvManagedFlag on;
                AdvOtherConfigFlag on; MinRtrAdvInterval 3; MaxRtrAdvInterval 4;
                AdvDefaultLifetime 600; prefix 2001:db8::/64 { AdvAutonomous off; }; };""")
            self._restart("radvd", "started", "radvd", "--nodaemon", "--logmethod=stderr")
            self.advertising = True

    def dnsmasq(self, family=4, renew=None, extra="", **options):
        if family == 4:
            lines = [f"dhcp-range={self.prefix}.100,{self.prefix}.199,1h", "no-ping"]
            lines += [f"dhcp-option=option:T1,{renew}"] if renew else []
        else:
            # dnsmasq's shortest lease is two minutes, and DHCPv6 renews at half of it.
            lines = [f"dhcp-range=2001:db8::100,2001:db8::1ff,{'2m' if renew else '1h'}"]
        lines += [f"dhcp-option={'option6:' if family == 6 else ''}{code},{value.hex(':')}"
                  for code, value in coded(family, options).items()]
        self.write(f"/etc/dnsmasq{family}.conf", "\n".join(
            ["interface=lan", "dhcp-authoritative", f"dhcp-leasefile=/run/leases{family}",
             *([] if "naptr" in extra else ["port=0"]), *lines, extra, ""]))
        return self._restart(("dhcp", family), "IP range", "dnsmasq", "--no-daemon", "--no-resolv",
                             f"--conf-file=/etc/dnsmasq{family}.conf")

    def kea(self, family=4, renew=None, lifetime=3600, subnet=None, server=None, **options):
        if family == 4:
            pool = {"subnet": f"{self.prefix}.0/24",
                    "pools": [{"pool": f"{self.prefix}.100-{self.prefix}.199"}],
                    "option-data": [{"name": "routers", "data": f"{self.prefix}.1"}]}
            extra = {"authoritative": True}
        else:
            pool = {"subnet": "2001:db8::/64", "interface": "lan",
                    "pools": [{"pool": "2001:db8::100-2001:db8::1ff"}]}
            extra = {"preferred-lifetime": lifetime, "server-id": {"type": "LL", "persist": False}}
        timers = {"renew-timer": renew, "rebind-timer": lifetime * 7 // 8} if renew else {}
        self.write(f"/etc/kea/{family}.json", json.dumps({f"Dhcp{family}": {
            "interfaces-config": {"interfaces": ["lan"]},
            "lease-database": {"type": "memfile", "lfc-interval": 0},
            "loggers": [{"name": f"kea-dhcp{family}", "severity": "INFO",
                         "output_options": [{"output": "stdout"}]}],
            "valid-lifetime": lifetime, "option-data": kea_options(family, **options),
            f"subnet{family}": [{"id": 1, **pool, **(subnet or {})}],
            **timers, **extra, **(server or {})}}))
        return self._restart(("dhcp", family), f"DHCP{family}_STARTED", f"kea-dhcp{family}", "-c",
                             f"/etc/kea/{family}.json")

    def dhcpd(self, family, lines):
        subnet = (f"subnet {self.prefix}.0 netmask 255.255.255.0 "
                  f"{{ range {self.prefix}.100 {self.prefix}.199; }}" if family == 4 else
                  "subnet6 2001:db8::/64 { range6 2001:db8::100 2001:db8::1ff; }")
        self.write("/etc/dhcpd.conf", f"authoritative; ping-check false;\n{lines}\n{subnet}\n")
        self.write("/run/dhcpd.leases", "")
        return self._restart(("dhcp", family), "Server starting service", "dhcpd", f"-{family}",
                             "-d", "--no-pid", "-cf", "/etc/dhcpd.conf", "-lf", "/run/dhcpd.leases",
                             "lan")


def static_address(host, interface="eth0", number=50, metric=100, prefix="192.0.2"):
    host.ip(f"address add {prefix}.{number}/24 dev {interface} metric {metric}\n"
            f"route add default via {prefix}.1 dev {interface} metric {metric}")


def request_in_dhclient_conf(host):
    host.sh("""echo 'include "/etc/dhcp/civicd.conf";' >>/etc/dhcp/dhclient.conf""")


def dhclient(host, family=4, *flags):
    if family == 6:
        host.await_link_local()
    return host.spawn("dhclient", f"-{family}", "-d", *flags, "eth0")


def dhcpcd(host, family=4):
    return host.spawn("dhcpcd", f"-{family}", "--nobackground", "--debug", "eth0")


def udhcpc(host, family=4, *flags):
    assert family == 4
    return host.spawn("udhcpc", "-f", "-i", "eth0", *flags)


def networkd(host, family=4, extra=""):
    host.start_bus()
    host.write("/etc/systemd/network/lan.network",
               f"[Match]\nName=eth*\n[Network]\nDHCP=ipv{family}\n{extra}")
    host.sh("install -d -o systemd-network -g systemd-network /run/systemd/netif")
    return host.spawn("/lib/systemd/systemd-networkd")


def network_manager(host, family=4):
    host.start_bus()
    manager = host.spawn("NetworkManager", "--no-daemon", "--debug")
    until(lambda: "eth0" in host.run("nmcli", "device", check=False).stdout)
    return manager
