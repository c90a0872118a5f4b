"""What LLDP costs: the time from a frame to a location, wake-ups, and the port's throughput."""

import contextlib
import re
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import roots
from host import Host
from network import Network, static_address
from process import inside, until
from switches import Switch, frame, lldpd, lldpd_settings, located, med

REST_SECONDS = 35
CHUNK, CHUNKS, CHUNKS_IN_A_TURN = 65536, 1000, 50


@contextlib.contextmanager
def cabled_host():
    with contextlib.closing(Host(roots.lab())) as host, \
            contextlib.closing(Network(roots.lab())) as network:
        host.sh("sysctl -qw net.ipv6.conf.default.disable_ipv6=1")
        network.dnsmasq()
        port = network.plug(host)
        static_address(host)
        yield host, network, port


def await_rest(host):
    """Until the only packet socket is LLDP's, which sees nothing else."""
    sockets = Path(f"/proc/{host.init}/net/packet")
    until(lambda: host.call("ListLocations") is not None and {
        row.split()[3] for row in sockets.read_text().splitlines()[1:]} == {"88cc"}, timeout=90)


def arrival():
    with contextlib.closing(Host(roots.lab())) as host:
        host.sh("ip link add eth0 up type veth peer name far0; ip link set far0 up")
        static_address(host)
        host.start_daemon()
        times = host.run("python3", "-B", "/peers/arrival.py", "far0", located("Oslo").hex(),
                         frame(med()).hex()).stdout
        return statistics.median(map(float, times.split()))


def after_the_carrier(switch_waits):
    """Seconds until the room is known. lldpd speaks by itself; the other only to a MED endpoint."""
    with cabled_host() as (host, network, port):
        if switch_waits:
            Switch(network, port).answer_med(located("Oslo"))
        else:
            lldpd(network, "-M", "4", "-I", port, settings=lldpd_settings("Oslo", port))
        network.unplug(port)
        host.start_daemon()
        watcher, times = host.watch(), []
        for _ in range(3):
            time.sleep(3)  # for the switch to notice
            start = time.monotonic()
            network.connect(port)
            watcher.expect("Oslo")
            times.append(time.monotonic() - start)
            network.unplug(port)
        return max(times)


def wake_ups():
    """Beyond one for each frame; and on a host whose cable has been pulled."""
    def count(status):
        return int(re.search(r"^voluntary_ctxt_switches:\s+(\d+)", status.read_text(), re.M)[1])
    with cabled_host() as (host, network, port), cabled_host() as (unplugged, other, other_port):
        switch = Switch(network, port)
        statuses = [Path(f"/proc/{machine.start_daemon().pid}/status")
                    for machine in (host, unplugged)]
        other.unplug(other_port)
        switch.send(located("Oslo"))
        for _ in range(4):
            switch.next_frame()
        switch.send(located("Oslo"))
        await_rest(host)
        time.sleep(6)  # for the caller's grant to lapse
        before, sent = list(map(count, statuses)), len(switch.heard())
        switch.send(located("Oslo"))
        time.sleep(REST_SECONDS)
        frames = 1 + len(switch.heard()) - sent
        return count(statuses[0]) - before[0] - frames, count(statuses[1]) - before[1]


def socket_in(machine):
    return inside(machine.init, socket.socket, ["net"])


def transfer(ends):
    """Milliseconds for each gigabyte, half in each direction.

    On a veth the processor is the limit, and this thread does all the work of both ends. So its own
    time gives the throughput, without the time that other programs take from it.
    """
    data = memoryview(bytearray(CHUNK))
    start = time.thread_time()
    for sender, receiver in (ends, ends[::-1]):
        for _ in range(CHUNKS_IN_A_TURN):
            sender.sendall(data)
            receiver.recv_into(data, CHUNK, socket.MSG_WAITALL)
    return (time.thread_time() - start) * 1e12 / (2 * CHUNK * CHUNKS_IN_A_TURN)


def stream(ends):
    """The same by the clock, for a port that has a line rate. The sender runs ahead."""
    data = memoryview(bytearray(CHUNK))
    start = time.perf_counter()
    for sender, receiver in (ends, ends[::-1]):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(sender.sendall, bytes(CHUNK * CHUNKS))
            for _ in range(CHUNKS):
                receiver.recv_into(data, CHUNK, socket.MSG_WAITALL)
    return (time.perf_counter() - start) * 1e12 / (2 * CHUNK * CHUNKS)


@contextlib.contextmanager
def connection(gigabits):
    with cabled_host() as (host, network, port), socket_in(network) as server, \
            socket_in(host) as client:
        for machine, link in ((host, "eth0"), (network, port)) if gigabits else ():
            machine.sh(f"tc qdisc add dev {link} root tbf rate {gigabits}gbit burst 1mb limit 16mb")
        server.bind(("192.0.2.1", 0))
        server.listen()
        client.connect(server.getsockname())
        with server.accept()[0] as accepted:
            for end in (client, accepted):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * CHUNK)
            yield host, (client, accepted)


def throughput(method, turns, gigabits=None):
    """With civicd and without, on two hosts in turns, since the machine's speed drifts.

    Then the daemon changes hosts, which cancels any difference between the two.
    """
    ratios, baselines = [], []
    with connection(gigabits) as one, connection(gigabits) as other:
        for (host, with_civicd), (_, without) in ((one, other), (other, one)):
            host.start_daemon()
            await_rest(host)
            pairs = [(method(with_civicd), method(without)) for _ in range(turns)]
            host.stop_daemon()
            ratios.append(statistics.median(subject / baseline for subject, baseline in pairs))
            baselines += [baseline for _, baseline in pairs]
    baseline = statistics.median(baselines)
    assert not gigabits or 8000 / baseline > 0.9 * gigabits, "this machine cannot fill the line"
    return statistics.geometric_mean(ratios) * baseline, baseline


def measure(report):
    report.absolute("Frame to Available", arrival(), "ms", 2)
    report.absolute("Carrier to Available, lldpd", after_the_carrier(False), "s", 3)
    report.absolute("The same, a switch that waits for MED", after_the_carrier(True), "s", 6)
    beyond_frames, unplugged = wake_ups()
    report.absolute("Wake-ups beyond LLDP frames", beyond_frames, "", 0)
    report.absolute("Wake-ups without a carrier", unplugged, "", 0)
    report("TCP, time for 1 GB at 1 Gbit/s", throughput(stream, 5, gigabits=1), "ms", 1.02)
    report("TCP at rest, processor time for 1 GB", throughput(transfer, 2000), "ms", 1.01)
