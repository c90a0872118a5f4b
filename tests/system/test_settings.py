"""civicd.conf as editors and habits leave it."""

import pytest

from observe import link_status


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=repr)
def test_quotes_and_line_ends_change_nothing(served, line_end):
    for value in ('"eth*"', "'eth0 eth1'", '"eth0", "eth1"', "eth0 “eth1” # both"):
        lines = ["# Ours", "[Query]", 'Mode="off"', "[Links]", f"Ignore = {value}", "Novelty=1"]
        served.reload("")
        assert link_status(served)["State"] != "ignored"
        served.reload(line_end.join(lines))
        for interface in ("eth0", "eth1"):
            status = link_status(served, interface)
            assert (status["State"], status["Mode"]) == ("ignored", "off"), value
    assert "line 6: unknown setting Novelty" in served.daemon.output
