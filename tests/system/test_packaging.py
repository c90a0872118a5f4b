"""The version, the library's manual page, and the RPM spec as far as Debian can try it."""

import re
import subprocess

import pytest

import roots
from builds import VERSION, Builds, documented
from host import HOOK, Host
from paths import BUILD, SOURCE, STAGE
from samples import place

pytestmark = pytest.mark.unsanitized

FEDORA_HOOK = "/etc/dhcp/dhclient.d/civicd.sh"
# Debian has no systemd-rpm-macros, and its linker does not search lib64.
MACROS = """
%_unitdir /usr/lib/systemd/system
%_userunitdir /usr/lib/systemd/user
%_sysusersdir /usr/lib/sysusers.d
%_tmpfilesdir /usr/lib/tmpfiles.d
%systemd_post() :
%systemd_preun() :
%systemd_postun_with_restart() :
%_libdir /usr/lib
%optflags -O0
"""


@pytest.mark.parametrize("path, pattern", [
    ("debian/changelog", r"\Acivicd \((.*)-\d+\)"), ("rpm/civicd.spec", r"Version: +(.*)"),
    ("NEWS", r"\A.* to (.*)"), ("docs/packaging.md", r"civicd[-_](\d+\.\d+\.\d+)")])
def test_one_version(path, pattern):
    assert set(re.findall(pattern, (SOURCE / path).read_text())) == {VERSION}


def test_the_librarys_page_has_all_of_its_header_and_a_working_example(tmp_path):
    def prototypes(text):
        return {"".join(found.split()) for found in re.findall(
            r"^ *((?:const )?\w+ \*?civic_\w+\([^;]*\));", text, re.MULTILINE)}

    shown = subprocess.run(["man", "--warnings", "--nh", "-l", BUILD / "docs/man/libcivic.3"],
                           capture_output=True, text=True, env={"PATH": "/usr/bin"})
    assert shown.stderr == ""
    manual, example = re.match(r"(.*)EXAMPLE.*?(#include.*)SEE ALSO", shown.stdout,
                               re.DOTALL).groups()
    header = (STAGE / "usr/include/civic.h").read_text()
    assert prototypes(manual) == prototypes(header)
    assert len(prototypes(header)) == (SOURCE / "lib/libcivic.sym").read_text().count("\tcivic_")
    assert set(re.findall(r"CIVIC_\w+", manual)) == set(re.findall(r"CIVIC_\w\w+", header))

    subprocess.run(["cc", "-Wall", "-Werror", "-xc", "-", f"-I{STAGE}/usr/include",
                    f"-L{STAGE}/usr/lib", "-lcivic", "-o", tmp_path / "example"],
                   input=example, text=True, check=True)
    ran = subprocess.run([tmp_path / "example"], capture_output=True, text=True, check=True,
                         env={"LD_LIBRARY_PATH": STAGE / "usr/lib"})
    assert ran.stdout == "Oslo, NO\n" and 'read as "NO"' in ran.stderr


def call_as_fedora_does(host, function, **variables):
    """Returns what the hook printed, after showing that the calling script lived on."""
    variables = {"interface": "eth0", "new_dhcp_lease_time": 3600, **variables}
    result = host.run("env", *(f"{name}={value}" for name, value in variables.items()), "bash",
                      "-euc", f"test -x {FEDORA_HOOK}; . {FEDORA_HOOK}; {function}; echo on")
    assert result.stdout == "on\n"
    return result.stderr


@pytest.mark.container
def test_the_rpms_and_fedoras_hook(privileges, machines, tmp_path_factory):
    layers = f"{roots.system(roots.HOST_SUITE)}:{roots.packagers_tools()}"
    host = machines(Host(layers, with_civicd=False))
    Builds(tmp_path_factory).copy_tarball(host)
    host.write("/root/.rpmmacros", MACROS)
    host.run("sh", "-ec", f"cd /build; {documented('rpmbuild').strip()} --nodeps --nocheck",
             timeout=1800)
    host.sh("rpm --install --nodeps --force-debian /root/rpmbuild/RPMS/*/*.rpm; ldconfig")
    assert sorted(host.sh("rpm -qa --queryformat '%{NAME} '").split()) == [
        "civicd", "civicd-sip", "libcivic", "libcivic-devel"]
    assert host.sh("stat -c %G /run/civicd/leases") == "civicd\n"

    host.sh("ip link add eth0 up type veth peer name far0; ip link set far0 up")
    host.start_daemon("[Query]\nMode=off\n")
    call_as_fedora_does(host, "civicd_config", reason="BOUND",
                        new_geoconf_civic=place("Oslo").hex(":"))
    host.await_city("Oslo")
    assert call_as_fedora_does(host, "civicd_restore", NM_DISPATCHER_ACTION="down") == ""
    call_as_fedora_does(host, "civicd_restore", reason="EXPIRE")
    host.await_city(None)

    for damage in (f"ln -sf /bin/false {HOOK}", f"rm {HOOK}"):
        host.sh(damage)
        assert call_as_fedora_does(host, "civicd_config", reason="BOUND") == ""
