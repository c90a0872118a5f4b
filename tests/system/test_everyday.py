"""civicctl as people and scripts use it beside a running daemon."""

import json

import pytest

from host import as_user
from network import static_address
from process import until
from samples import HARBOUR, coordinates, place

OSLO = place("Oslo")


@pytest.fixture
def docker_host(host, network, port):
    network.dnsmasq()
    host.sh("""ip link add docker0 up type bridge; ip address add 172.17.0.1/16 dev docker0
        for n in $(seq 20); do
            ip link add veth$n up master docker0 type veth peer name inside$n
            ip link set inside$n up
        done""")
    static_address(host)
    host.start_daemon()
    until(lambda: "not offered by" in host.why())
    return host


def test_containers_get_no_word_unless_asked_for(docker_host):
    report = docker_host.sh("civicctl doctor")
    assert len(report.splitlines()) <= 25 and report.count("Next step") == 1
    for text in (report, docker_host.why()):
        assert "eth0" in text and not any(name in text for name in ("veth", "docker", "inside"))
    assert docker_host.sh("civicctl doctor --all").count("veth7, DHCPv") == 2
    assert "eth0" not in docker_host.sh("civicctl doctor veth7")
    assert "No such interface" in docker_host.run("civicctl", "doctor", "x", check=False).stderr

    assert "GeoClue" in report
    docker_host.sh("rm -r /etc/geoclue")
    assert "GeoClue" not in docker_host.sh("civicctl doctor")


def test_status_and_doctor_for_scripts(served):
    def run(*words):
        result = served.run("civicctl", *words, "--format", "json", check=False)
        return result.returncode, json.loads(result.stdout)

    assert run("status")[0] == 3 and "no lease" in run("status")[1]["error"]
    assert (run("doctor")[0], run("doctor", "--check")[0]) == (0, 3)
    assert run("doctor")[1]["located"] is False and "lease" in run("doctor")[1]["next_step"]

    served.lease(OSLO)
    assert run("status") == (0, served.location())
    status, report = run("doctor", "--check")
    assert (status, report["verdict"], report["next_step"]) == (
        0, "located by DHCPv4 on eth0", "none")
    assert [(link["interface"], link["state"]) for link in report["links"]] == [("eth0", "located")]
    assert run("doctor", "eth1", "--check")[0] == 3


def test_one_value(served):
    served.lease(HARBOUR, new_geoloc=coordinates(69.65, 18.96).hex(":"))
    for name, value in {"city": "Tromsø", "A3": "Tromsø", "cae:PN": "22-109", "country": "NO",
                        "source": "dhcpv4", "what": "2"}.items():
        assert served.sh(f"civicctl get --value {name}") == value + "\n"
    assert float(served.sh("civicctl get --value latitude")) == pytest.approx(69.65)
    extension = served.location()["elements"][-1]
    assert served.run("civicctl", "get", "--value", "{%(namespace)s}%(name)s" % extension
                      ).stdout == extension["value"] + "\n"
    for name, status in {"room": 3, "elin": 3, "cty": 2}.items():
        result = served.run("civicctl", "get", "--value", name, check=False)
        assert (result.returncode, result.stdout) == (status, "") and name in result.stderr


@pytest.mark.parametrize("environment, coloured", [
    (["TERM=xterm"], True), (["TERM=xterm", "NO_COLOR=1"], False), (["TERM=dumb"], False)])
def test_colour_only_on_a_terminal_that_wants_it(served, environment, coloured):
    served.lease(OSLO)
    served.sh("mkdir /dev/pts; mount -t devpts devpts /dev/pts; ln -s pts/ptmx /dev/ptmx")
    for command in ("status", "doctor"):
        assert "\033" not in served.run("env", *environment, "civicctl", command).stdout
        shown = served.run("env", *environment, "script", "-qec", f"civicctl {command}",
                           "/dev/null").stdout
        assert ("\033[1;32m" in shown) == ("\033" in shown) == coloured


@pytest.mark.parametrize("command", ["status", "doctor", "refresh"])
def test_a_typo_that_keeps_the_daemon_down_is_named(served, command):
    served.stop_daemon()
    served.configure("[Links]\nNovelty=1\n[Query]\nMode=of\n")
    result = served.run(*as_user("nobody"), "civicctl", command, check=False)
    assert result.returncode == 1 and "civicd.conf: line 4: Mode=of" in result.stderr


def test_a_refusal_names_sudo_and_the_group(served):
    def refusal():
        return served.run(*as_user("nobody"), "civicctl", check=False).stderr

    assert "sudo usermod -aG civic $USER" in refusal() and "civicd.conf" not in refusal()
    served.reload("[Access]\nGroup=staff, audio\n")
    assert "sudo usermod -aG staff $USER" in refusal()
