"""The desktop's notices, for an ordinary user through polkit."""

import pytest

import desktop
from host import as_user
from process import until
from samples import place
from switches import Switch, frame
from trips import HOME, Laptop, set_router

pytestmark = [pytest.mark.container]

NO_ADDRESS = "Emergency calls have no address"
MARKUP = "<b>Inn</b> & $(co) %s"


def test_each_arrival_is_told_once_and_answered_with_the_mouse(
        privileges, machines, new_network, tmp_path):
    home, hotel, office = (set_router(new_network(), f"02:00:00:00:00:0{n}") for n in (1, 2, 3))
    home.dnsmasq()
    hotel.dnsmasq()
    office.dnsmasq(civic=place("Bergen"))
    system = machines(desktop.boot())
    laptop = Laptop(system, home)
    screen = desktop.Desktop(system)

    def keep(name, window):
        (tmp_path / f"{name}.png").write_bytes(screen.screenshot(window))

    def blip():
        laptop.move_to(laptop.network)
        laptop.stay()
        system.run("civicctl", "refresh", "--wait")
        system.run("systemctl", "restart", "civicd")
        system.run("sleep", "4")  # twice as long as a notice is held back

    assert screen.next_notice()[::2] == (NO_ADDRESS, ["New address"])
    blip()
    screen.press()
    form = screen.dialog("^Address for")
    screen.run("xdotool", "type", "\t".join(
        ["usa", "", "", "4", "", "12", "Elm & Oak", "Reno", "NV", "89501", "Home"]))
    keep("form", form)
    screen.press(window=form)
    read_back = screen.dialog("^Check the address")
    keep("read-back", read_back)
    assert "Elm" not in system.sh("ps axww") and system.city() is None
    screen.press(window=read_back)
    assert system.await_city("Reno")["formatted"] == "Unit 4, 12 Elm & Oak, Reno, NV 89501, US"
    assert screen.next_notice() == ("Emergency calls use: Home", "", ["Not here"])
    keep("home", *until(screen.notices))
    blip()

    laptop.move_to(hotel)
    assert screen.next_notice()[::2] == (NO_ADDRESS, ["Home", "New address"])
    keep("hotel", *until(screen.notices))
    screen.press(1, of=2)
    assert screen.next_notice()[0] == "Emergency calls use: Home" and system.city() == "Reno"
    screen.press()
    assert screen.next_notice()[0] == NO_ADDRESS and system.city() is None
    laptop.here("--name", MARKUP, *HOME, user=screen.terminal)
    assert screen.next_notice() == (f"Emergency calls use: {MARKUP}", "", ["Not here"])
    keep("markup", *until(screen.notices))

    laptop.move_to(office)
    system.await_city("Bergen")
    until(lambda: not screen.notices())
    laptop.move_to(home)
    assert screen.next_notice()[0] == "Emergency calls use: Home"

    Switch(home, laptop.port).send(frame(port="<i>7</i>"))
    assert screen.next_notice()[::2] == (
        "Are you at Home?", ["Home", "Home, on the whole network", "New address"])
    keep("confirm", *until(screen.notices))
    screen.press(2, of=3)
    assert screen.next_notice()[0] == "Emergency calls use: Home"
    assert laptop.places(screen.terminal)["Home"]["networks"][0]["scope"] == "gateway"

    system.sh("rm /usr/bin/zenity")
    laptop.move_to(set_router(hotel, "02:00:00:00:00:04"))
    _, body, buttons = screen.next_notice()
    assert '"civicctl here" in a terminal' in body and set(buttons) == {"Home", MARKUP}

    assert set(laptop.places(screen.terminal)) == {"Home", MARKUP} and laptop.places() == {}
    assert system.run("civicctl", "forget", "Home", check=False).returncode == 1
    assert system.run(*as_user("nobody"), "civicctl", "here", *HOME, check=False).returncode == 4

    system.run("civicctl", "set", *HOME)
    system.await_city("Oslo")
    laptop.stay()
    laptop.move_to(home)
    assert "wrong address" in screen.next_notice()[0]
    for private in ("Elm", "Storgata", "<i>"):
        assert private not in screen.monitor.output + system.journal()
