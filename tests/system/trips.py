"""Networks that serve no location, and a laptop that is carried between them."""

import json

from network import static_address
from process import until

HOME = ["country=NO", "city=Oslo", "street=Storgata", "number=7"]
CABIN = ["country=NO", "city=Geilo", "street=Fjellvegen", "number=2"]


def set_router(network, mac):
    network.ip(f"link set lan address {mac}")
    return network


class Laptop:
    """Its address outlasts every move, as a lease does."""

    def __init__(self, host, network):
        self.host, self.network = host, network
        self.port = network.plug(host)
        static_address(host, prefix=network.prefix)

    def move_to(self, network):
        if network is self.network:
            network.unplug(self.port)
            network.connect(self.port)
        else:
            self.network.hand_over(self.port, network)
        self.network = network
        until(lambda: "state UP" in self.host.sh("ip link show eth0"))

    def here(self, *words, user=(), status=0):
        result = self.host.run(*user, "civicctl", "here", *words, check=False)
        assert result.returncode == status, result.stderr
        return result

    def places(self, user=()):
        listed = self.host.run(*user, "civicctl", "places", "--format", "json").stdout
        return {place["name"]: place for place in json.loads(listed)}

    def stay(self):
        """Once its gateway has answered."""
        def ask():
            reply = self.host.call("GetStay", "a{sv}", "0")
            stay = {key: value["data"] for key, value in reply.items()}
            return stay["Gateways"] and stay
        return until(ask)

    def city(self):
        """With all the evidence in."""
        self.stay()
        return self.host.city()

    def await_state(self, state):
        until(lambda: self.host.property("State") == state)
