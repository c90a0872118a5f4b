import contextlib
import os
import subprocess

import pytest

import roots
from host import Host
from network import Network
from paths import STAGE


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.skipped and os.environ.get("CI") and not item.get_closest_marker("may_skip"):
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure in CI: {report.longrepr[-1]}"


def pytest_collection_modifyitems(items):
    """The slowest go first and those without a host last, so that the run does not end waiting."""
    items.sort(key=lambda item: (
        not any(map(item.get_closest_marker, ("container", "vm", "builds", "waits"))),
        "lab_root" not in item.fixturenames))


@pytest.fixture
def civicctl(tmp_path):
    """Runs a command that needs no daemon, out of reach of this machine's bus and settings."""
    def run(*arguments, input=b"", status=0):
        result = subprocess.run(
            [STAGE / "usr/bin/civicctl", *arguments], capture_output=True, timeout=30,
            input=input.encode() if isinstance(input, str) else input,
            env={"LD_LIBRARY_PATH": STAGE / "usr/lib", "CIVICD_CONFIG_DIR": tmp_path,
                 "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path}/no-bus"})
        result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
        assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr
        assert status is None or result.returncode == status, result.stderr
        return result
    return run


@pytest.fixture(scope="session")
def privileges():
    if os.geteuid() != 0:
        pytest.skip("namespaces and containers need root")


@pytest.fixture(scope="session")
def lab_root(privileges):
    return roots.lab()


@pytest.fixture
def machines():
    """Call it with a new host, to have that closed after the test."""
    with contextlib.ExitStack() as stack:
        yield lambda host: stack.enter_context(contextlib.closing(host))


@pytest.fixture
def host(machines, lab_root):
    return machines(Host(lab_root))


@pytest.fixture
def new_network(machines, lab_root):
    return lambda **keywords: machines(Network(lab_root, **keywords))


@pytest.fixture
def network(new_network):
    return new_network()


@pytest.fixture
def port(network, host):
    """The switch port that the host's eth0 is plugged into."""
    return network.plug(host)


def serve(host):
    host.ip("".join(f"link add eth{n} up type veth peer name far{n}\nlink set far{n} up\n"
                    for n in (0, 1)))
    host.start_daemon()
    return host


@pytest.fixture
def served(host):
    """A host with civicd and two links that have a carrier but no server, for feeding the hook."""
    return serve(host)


@pytest.fixture(scope="session")
def lasting_host(lab_root):
    with contextlib.closing(Host(lab_root)) as host:
        yield serve(host)


@pytest.fixture
def still_served(lasting_host):
    """The same, but used again: for the many cases that change nothing but lease records."""
    lasting_host.sh("rm -f /run/civicd/leases/*")
    return lasting_host
