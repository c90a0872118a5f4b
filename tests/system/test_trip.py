"""The trip of docs/laptop.md: from the package to each call, as a user without an administrator."""

import re

from paths import SOURCE
from process import until
from samples import place
from telephony import DOMAIN, HOME, Baresip, Provider, parts_of, phones_root
from test_package import boot, packages, pytestmark  # noqa: F401
from trips import set_router

(COMMANDS,) = re.findall(r"```sh\n(.*?)```", (SOURCE / "docs/laptop.md").read_text(), re.DOTALL)


def test_each_call_carries_the_right_place_or_none(boot, machines, tmp_path):  # noqa: F811
    """Every network has the same subnet, so that the phone keeps its provider."""
    provider = machines(Provider()).start(tmp_path)
    provider.dnsmasq()
    system = boot(beneath=phones_root())
    provider.subscribe(system)
    (port,) = re.findall(r"port\d+", provider.sh("ip -brief link"))
    system.write("/usr/lib/ssl/cert.pem", provider.authority.read_text())
    system.install(system.packages, "civicd-sip")
    user = system.log_in("games", HOME)

    assert len(COMMANDS.splitlines()) == 2
    system.write(f"{HOME}/commands", COMMANDS.replace("provider.example", DOMAIN))
    system.run(*user, "systemd-run", "--user", "-pType=oneshot",  # as from a desktop's terminal
               f"-pStandardOutput=file:{HOME}/said", "sh", "-e", f"{HOME}/commands")
    phone = Baresip(system, system.file(f"{HOME}/said").read_text(), user)
    phone.expect("registered")

    def travel(router, state, **options):
        provider.unplug(port)
        until(lambda: system.property("State") == "offline")
        set_router(provider, f"02:00:00:00:00:0{router}").dnsmasq(**options)
        provider.connect(port)
        until(lambda: system.property("State") == state)

    def carried():
        provider.kamailio.skip_output()
        phone.do("dial", "933")
        phone.expect("ringing")
        invite = provider.next_request("INVITE 933 by tls")
        phone.do("hang up")
        provider.next_request("CANCEL")
        return re.findall("Reno|Bergen", parts_of(invite).get("location", ""))

    assert carried() == ["Reno"]
    travel(2, "unknown-network")
    assert carried() == []
    travel(3, "located", civic=place("Bergen"))
    assert carried() == ["Bergen"]
    travel(1, "located")
    assert carried() == ["Reno"]
    assert "Reno" not in system.journal()

    phone.process.kill_with_helpers()  # or it holds up the shutdown, trying to unregister
    system.reboot()
    system.ip("route replace default via 192.0.2.1")
    system.await_city("Reno")
    system.sh("DEBIAN_FRONTEND=noninteractive apt-get purge -y civicd", timeout=120)
    assert not system.file("/var/lib/civicd").exists()
