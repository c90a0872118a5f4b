"""What civicd says of a link, and what a host says on the wire."""

import json


def link_status(host, interface="eth0", source="dhcpv4"):
    links = [{key: value["data"] for key, value in link.items()} for link in host.call("ListLinks")]
    (link,) = (link for link in links if (link["Interface"], link["Source"]) == (interface, source))
    return link


def raw_sockets(host):
    """civicd has one for each question that is out."""
    return len(host.sh("tail -qn +2 /proc/net/raw /proc/net/raw6").splitlines())


def warns(location, words):
    return any(words in warning for warning in location["warnings"])


def messages(sniffer, kind):
    """What peers/questions.py has seen so far: inform, inform6, lease or lease6."""
    return [message for message in map(json.loads, sniffer.lines[1:]) if message["kind"] == kind]


def next_message(sniffer, kind):
    return json.loads(sniffer.expect(f'"kind": "{kind}"'))
