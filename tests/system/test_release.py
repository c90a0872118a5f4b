"""Whatever a release offered or stored keeps working. release.py describes each in ../release."""

import json
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

import release
from host import NAME, as_user
from observe import link_status
from paths import SOURCE
from process import until

pytestmark = pytest.mark.parametrize("folder", sorted((SOURCE / "tests/release").iterdir()),
                                     ids=lambda folder: folder.name)


@pytest.mark.unsanitized
def test_the_library_has_only_gained_functions(folder, tmp_path):
    release.describe_library(tmp_path / "today.abi")
    assert "<function-decl" in (tmp_path / "today.abi").read_text(), "the build lacks -g"
    result = subprocess.run(["abidiff", "--no-added-syms", folder / "libcivic.abi",
                             tmp_path / "today.abi"], text=True, capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr


def members(xml):
    """Callers see the order, direction and type of arguments, but not their names."""
    return {(node.tag, *sorted(node.attrib.items()),
             *((part.get("direction"), part.get("type"), part.get("value")) for part in node))
            for node in ElementTree.fromstring(xml).find(f"interface[@name='{NAME}']")}


def test_members_and_keys_remain(folder, host):
    release.start_on_stored_files(host, folder)
    released = members((folder / "introspection.xml").read_text())
    assert released - members(release.introspection(host)) == set()
    assert set((folder / "keys.txt").read_text().splitlines()) - release.keys(host) == set()


def test_stored_files_open_whole(folder, host):
    release.start_on_stored_files(host, folder)
    released, today = json.loads((folder / "answers.json").read_text()), release.answers(host)
    assert {name: {key: today.get(name, {}).get(key) for key in row}
            for name, row in released.items()} == released

    # What those answers do not show: lifetimes, may-be-cut, and the rest of the settings.
    located = {(c["interface"], c["source"]): c for c in host.candidates()}
    lease = located["eth0", "dhcpv4"]
    assert lease["expires"] - lease["received"] == 3600 * 10**6
    assert located["eth3", "dhcpv6"]["expires"] == 0
    assert any("udhcpc" in warning for warning in located["eth3", "dhcpv4"]["warnings"])
    assert host.error_of("GetLocation", user=as_user("nobody", "users")) == ""
    assert "AccessDenied" in host.error_of("GetLocation", user=as_user("nobody", "civic"))
    assert "Montreal" in host.daemon.output
    assert not [line for line in host.daemon.lines if "civicd.conf:" in line or "malformed" in line]
    host.run(*as_user("nobody"), "test", "-w", "/run/civicd/geoclue/nmea")


def test_the_table_the_relays_settings_and_the_notes_open_whole(folder, host):
    if not (folder / "notes").exists():
        assert folder.name == "8249512"  # which had none of them
        return
    release.start_on_stored_files(host, folder)
    until(lambda: "site.csv has 7 rows" in host.daemon.output)
    assert link_status(host, "eth6", "dhcpv6")["State"] == "moved"
    assert link_status(host, "eth4")["Identified"]
    host.peer("lost", 5060)
    said = host.run("civicd-sip", "setup", "--dry-run", check=False)
    assert all(words in said.stdout + said.stderr for words in ("127.0.0.1:5070", "112", "113"))
