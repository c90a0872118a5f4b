"""The README's commands, word for word, and its links."""

import re

import pytest

import roots
from container import Container
from network import dhclient
from paths import SOURCE
from samples import place
from test_install import copy_checkout

PAGE = (SOURCE / "README.md").read_text()


@pytest.mark.container
@pytest.mark.parametrize("route", ["dpkg-buildpackage", "autoreconf"])
def test_installing(privileges, machines, network, route):
    (commands,) = (block for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
                   if route in block)
    network.dnsmasq(civic=place("Oslo"))
    system = machines(Container(roots.HOST_SUITE))
    copy_checkout(system.file("/src/civicd"))
    system.write("/etc/apt/apt.conf.d/yes", "APT::Get::Assume-Yes true;\n")
    printed = system.sh("export CFLAGS=-O0 DEB_BUILD_OPTIONS='noopt nocheck terse' MAKEFLAGS=-j2;"
                        "cd /src/civicd\n" + commands.replace("sudo ", ""), timeout=1500)
    assert "Verdict: no location" in printed

    network.plug(system)
    dhclient(system)
    system.await_city("Oslo")


def test_each_readers_first_command(host, network, port):
    laptop, administrator, author = re.findall(r"^\|[^|]*\| `(civicctl .*?)`", PAGE, re.MULTILINE)
    host.start_daemon()
    network.dnsmasq(extra=host.sh(administrator))
    dhclient(host)
    assert host.await_city("Reno")["warnings"] == []
    assert re.search("<presence.*A3>Reno<.*RD>Elm<", host.sh(author), re.DOTALL)
    host.sh(f"{laptop} country=NO city=Oslo street=Storgata")  # in place of the prompts
    host.await_city("Oslo")


def test_every_page_is_listed():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGE, re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in SOURCE.glob("docs/*.md"))


def test_every_link_leads_somewhere():
    def anchors(page):
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
                for heading in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)}

    for page in [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page, name)
