"""Installing from a checkout, the manual pages, the exported symbols and the demo."""

import re
import shutil
import subprocess

import pytest

from host import as_user
from paths import BUILD, SOURCE, STAGE
from process import until

pytestmark = pytest.mark.unsanitized


def output(*command, **keywords):
    result = subprocess.run(command, capture_output=True, text=True, **keywords)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def copy_checkout(target):
    """What a fresh clone would hold."""
    for name in output("git", "-c", "safe.directory=*", "ls-files", "--cached", "--others",
                       "--exclude-standard", cwd=SOURCE).splitlines():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SOURCE / name, target / name, follow_symlinks=False)


@pytest.mark.builds
def test_install_and_uninstall_with_any_prefix(tmp_path):
    prefix, tree = tmp_path / "prefix", tmp_path / "tree"
    copy_checkout(tree)
    output("sh", "-ec", f"autoreconf -i; ./configure --prefix={prefix} CFLAGS=-O0; make -j2;"
           "make install", cwd=tree)
    assert output(prefix / "bin/civicctl", "encode", "country=NO") == "024e4f\n"
    assert f"ExecStart={prefix}/sbin/civicd\n" in (
        prefix / "lib/systemd/system/civicd.service").read_text()
    installed = [path for path in prefix.rglob("*") if path.is_file()]
    assert not [path for path in installed if re.search(rb"@[a-z]+dir@", path.read_bytes())]

    (prefix / "etc/civicd/location.xml").write_text("the administrator's")
    output("make", "uninstall", cwd=tree)
    assert [path.name for path in prefix.rglob("*") if not path.is_dir()] == ["location.xml"]


def test_the_library_exports_its_header_and_nothing_else():
    declared = set(re.findall(r"\b(civic_\w+)\(\w", (STAGE / "usr/include/civic.h").read_text()))
    symbols = output("nm", "-D", "--defined-only", STAGE / "usr/lib/libcivic.so")
    assert set(re.findall(r" T (\w+)@@LIBCIVIC_", symbols)) == declared
    assert len(symbols.splitlines()) == len(declared) + symbols.count(" A LIBCIVIC_")


def test_the_documented_library_example(host):
    page = (SOURCE / "docs/applications.md").read_text()
    host.write("/example.c", re.search(r"```c\n(#include.*?)```", page, re.DOTALL)[1])
    result = host.run("sh", "-ec", re.search(r"^cc .*", page, re.MULTILINE)[0] + "; ./a.out")
    assert "<A3>Oslo</A3>" in result.stdout and 'read as "NO"' in result.stderr


def test_the_administrators_guide(host):
    page = (SOURCE / "docs/serving.md").read_text()
    host.start_daemon()
    commands = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).replace("sudo ", "")
    printed = host.sh(commands.replace("civicctl status", "civicctl status || [ $? = 3 ]"))
    assert "Floor 3, 1 Center St, Reno, NV, US" in printed and "dhcp-option=99,02:55:53" in printed


def test_the_manuals_examples(served):
    page = (SOURCE / "docs/man/civicctl.1.in").read_text().replace("\\-", "-")
    commands = "".join(re.findall(r"^\.EX\n(.*?)^\.EE", page, re.DOTALL | re.MULTILINE))
    printed = served.sh(commands.replace("sudo ", ""))
    assert all(part in printed for part in ("Oslo", "option-data", "\n2\n", '"located": true'))


def test_programs_are_hardened_and_link_only_what_they_may():
    def headers(path):
        return output("readelf", "-dlsW", STAGE / "usr" / path)
    for path in ("sbin/civicd", "bin/civicctl", "bin/civicd-sip", "libexec/civicd/civicd-hook"):
        assert all(mark in headers(path) for mark in ("BIND_NOW", "PIE", "__stack_chk_fail"))
    assert not re.search("libcurl|libjson|libsofia|libssl", headers("sbin/civicd"))
    assert re.findall(r"NEEDED.*\[(.*)\]", headers("libexec/civicd/civicd-hook")) == ["libc.so.6"]


@pytest.mark.parametrize("page, source, names", [
    ("civicctl.1", "cli/**/*.c", r'(?:\n\t\.name =|command_option \w+ = \{)\s+"([a-z -]+)"'),
    ("civicd.8", "common/files.c", r'"(CIVICD_\w+)"'),
    ("civicd.conf.5", "daemon/**/*.c", r'settings_\w+\(\w+, "\w+", "(\w+)"'),
    ("org.civicd.Location1.5", "daemon/publish/describe.c", r'\(out, "([A-Z]\w+)"'),
])
def test_manual_pages_are_clean_and_complete(page, source, names):
    result = subprocess.run(["man", "--warnings", "--nh", "-l", BUILD / "docs/man" / page],
                            capture_output=True, text=True, env={"PATH": "/usr/bin",
                                                                 "MANWIDTH": "500"})
    found = [name for path in SOURCE.glob(source) for name in re.findall(names, path.read_text())]
    assert found and [name for name in found if name not in result.stdout] == []
    assert result.stderr == ""


@pytest.mark.builds
def test_the_demo(host):
    """Inside a test host, which stands for the machine that the demo must leave alone."""
    copy_checkout(host.file("/civicd"))
    state = "hostname; ip -br address; cat /etc/resolv.conf; ls /run /tmp /var/lib/dhcp /etc/dhcp"
    before = host.sh(state)
    for user, namespaces in [("root", True), ("nobody", True), ("nobody", False)]:
        host.sh(f"chown -R {user} /civicd")
        if not namespaces:
            host.write("/usr/sbin/unshare", "#!/bin/sh\nexit 1\n")
            host.sh("chmod +x /usr/sbin/unshare")
        result = host.run(*as_user(user), "/civicd/scripts/demo", timeout=1500)
        assert "Floor 2, 1 World Way, " in result.stdout and "CA 90045, US" in result.stdout
        assert "terminal>Tom Bradley<" in result.stdout
        assert ("sample lease" not in result.stderr) == namespaces
        assert host.sh(state) == before
        until(lambda: not host.sh("pgrep 'civic|dhclient|dnsmasq|dbus|tail' || true"))
