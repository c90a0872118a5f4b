"""LLDP frames built byte by byte, a switch that sends what it is told, and lldpd as a switch."""

from samples import place

GROUP = bytes.fromhex("0180c200000e")
TIA = b"\x00\x12\xbb"
BRIDGE, TELEPHONE, STATION = 0x04, 0x20, 0x80


def tlv(kind, value):
    return (kind << 9 | len(value)).to_bytes(2, "big") + value


def capabilities(bits):
    return tlv(7, bytes([0, bits, 0, bits]))


def med(device_type=4):
    return tlv(127, TIA + bytes([1, 0, 5, device_type]))


def address(option):
    return tlv(127, TIA + bytes([3, 2, len(option)]) + option)


def elin(digits):
    return tlv(127, TIA + b"\3\3" + digits.encode())


def frame(*tlvs, switch="sw1", port="Gi1/0/7", ttl=120, to=GROUP, vlan=None):
    tag = b"" if vlan is None else b"\x81\0" + vlan.to_bytes(2, "big")
    return b"".join([to, b"\2\0\0\0\0\x77", tag, b"\x88\xcc", tlv(1, b"\7" + switch.encode()),
                     tlv(2, b"\5" + port.encode()), tlv(3, ttl.to_bytes(2, "big")), *tlvs, b"\0\0"])


def located(city, *more, **keywords):
    return frame(med(), address(place(city)), *more, **keywords)


class Switch:
    def __init__(self, machine, port):
        self.process = machine.peer("switch", port)
        self.commands = 0

    def _do(self, verb, frames):
        """Returns a count that grows by one for each command and each frame of a flood."""
        self.process.tell(" ".join([verb, *(data.hex() for data in frames)]))
        cursor = self.process.cursor
        self.commands += 1
        self.process.cursor = 0
        lines = [self.process.expect("^done") for _ in range(self.commands)]
        self.process.cursor = cursor
        return int(lines[-1].split()[1])

    def send(self, *frames):
        return self._do("send", frames)

    def answer_med(self, *frames):
        self._do("answer", frames)

    def flood(self, *frames):
        self._do("flood", frames)

    def next_frame(self):
        return bytes.fromhex(self.process.expect("^heard").split()[2])

    def heard(self):
        """(time, frame) for all so far."""
        return [(float(line.split()[1]), bytes.fromhex(line.split()[2]))
                for line in self.process.lines if line.startswith("heard")]


def lldpd_settings(city, port, floor=1):
    return (f"configure system chassisid sw{floor}\nconfigure lldp portidsubtype ifname\n"
            f"configure ports {port} med location address country NO "
            f"city {city} street Storgata number 7\n")


def lldpd(machine, *flags, settings=""):
    machine.write("/etc/lldpd.conf", settings)
    machine.write("/etc/hosts", "127.0.0.1 localhost lab\n")  # or it waits for DNS
    agent = machine.spawn("lldpd", "-ddd", *flags)
    agent.expect("resume operations")
    return agent
