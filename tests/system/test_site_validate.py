"""civicctl site validate, against a LoST server inside a test host."""

import json

import pytest

from samples import BASE
from test_lost import LOST, response

TABLE = ("subnet,bssid,country,city,street,floor,elin\n192.0.2.0/25,,NO,Oslo,Storgata,1,\n"
         "192.0.2.128/25,,NO,Oslo,Storgata,2,\n,02:00:00:00:00:01,NO,Oslo,Storgata,1,22000000\n")
COMMAND = "civicctl site validate /site.csv --server=http://127.0.0.1:8080/answer"


@pytest.fixture
def server(host):
    host.write("/site.csv", TABLE)
    return host.peer("lost", 8080)


def validate(host, answer, *flags):
    host.write("/srv/answer", answer)
    return host.run(*COMMAND.split(), *flags, check=False)


def test_each_distinct_place_once(host, server):
    answer = response("<valid>c:A3</valid>", f'xmlns:c="{BASE}"')
    result = validate(host, answer, "--format=json")
    assert result.returncode == 0 and "place 1" not in result.stderr
    assert result.stderr.count("sending") == result.stderr.count("plain HTTP") == 1
    assert [(place["rows"], place["status"]) for place in json.loads(result.stdout)] == [
        ([2, 4], "valid"), ([3], "valid")]
    server.expect(">2</FLR>")
    assert server.output.count("<findService") == 2

    host.sh("mkdir /dev/pts; mount -t devpts devpts /dev/pts; ln -s pts/ptmx /dev/ptmx")
    assert "place 2 of 2" in host.run("script", "-qec", COMMAND, "/dev/null").stdout


def test_places_that_fail(host, server):
    result = validate(host, response("<invalid>c:RD</invalid>", f'xmlns:c="{BASE}"'))
    assert result.returncode == 1 and result.stdout.startswith("invalid    rows 2, 4: ")
    assert "    invalid: RD Storgata\n" in result.stdout
    assert result.stdout.endswith("2 places, 2 failed\n")

    result = validate(host, f'<errors xmlns="{LOST}" source="a.example"><notFound/></errors>')
    assert result.returncode == 1 and result.stdout.count("error: notFound") == 2
    result = validate(host, "no XML")
    assert result.returncode == 1 and "stopped after 0 of 2" in result.stderr
