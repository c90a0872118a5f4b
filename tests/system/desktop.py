"""A user's login with an X server, Xfce's notification server and zenity, under real systemd."""

import json

import roots
from container import Container
from paths import STAGE
from process import until
from telephony import HOME

DISPLAY = ":7"
PACKAGES = """xvfb xfce4-notifyd zenity xdotool scrot dbus-user-session fonts-dejavu-core
    adwaita-icon-theme librsvg2-common"""
# Stock, but for a fade and a see-through background that a screenshot cannot use.
SERVER_SETTINGS = """<channel name="xfce4-notifyd" version="1.0">
  <property name="do-fadeout" type="bool" value="false"/>
  <property name="initial-opacity" type="double" value="1"/>
  <property name="expire-timeout" type="int" value="600"/>
</channel>"""


def boot():
    """With this build, as "make install" leaves it."""
    system = Container(roots.HOST_SUITE,
                       beneath=f"{STAGE}:{roots.bootstrap(roots.HOST_SUITE, PACKAGES)}")
    system.sh("ldconfig; systemd-sysusers; systemd-tmpfiles --create civicd.conf;"
              "systemctl reload dbus; systemctl start civicd")
    return system


class Desktop:
    """The unit starts before the display does, as it does at a login."""

    def __init__(self, system):
        self.system = system
        system.write(f"{HOME}/.config/xfce4/xfconf/xfce-perchannel-xml/xfce4-notifyd.xml",
                     SERVER_SETTINGS)
        system.sh(f"chown -R games {HOME}")
        self.user = system.log_in("games", HOME)
        self.terminal = [*self.user, "systemd-run", "--user", "--quiet", "--pipe",
                         "--description=a terminal"]
        until(lambda: self.run("systemctl", "--user", "is-active", "default.target",
                               check=False) == "active\n")
        self.monitor = system.spawn(
            *self.user, "busctl", "--user", "monitor", "--json=short", "--match",
            "interface=org.freedesktop.Notifications,member=Notify")
        self.monitor.expect("Monitoring")
        assert self.run("systemctl", "--user", "is-enabled", "civicd-notify",
                        check=False) == "disabled\n"
        self.run("systemctl", "--user", "enable", "--now", "civicd-notify")
        system.spawn(*self.user, "Xvfb", DISPLAY, "-screen", "0", "900x640x24", "-noreset",
                     "-displayfd", "1").expect("^7$")
        self.run("dbus-update-activation-environment", "--systemd", "DISPLAY")

    def run(self, *command, **keywords):
        return self.system.run(*self.user, f"DISPLAY={DISPLAY}", *command, **keywords).stdout

    def next_notice(self):
        """Its summary, its body and its buttons. A try before there was a display has a flag."""
        _, _, _, summary, body, actions, *_ = json.loads(
            self.monitor.expect('"flags":0,.*"member":"Notify"'))["payload"]["data"]
        return summary, body, actions[1::2]

    def windows(self, *search):
        return self.run("xdotool", "search", "--onlyvisible", *search, check=False).split()

    def notices(self):
        return self.windows("--classname", "xfce4-notifyd")

    def geometry(self, window):
        lines = self.run("xdotool", "getwindowgeometry", "--shell", window).split()
        return [int(line.split("=")[1]) for line in lines[1:5]]

    def press(self, button=1, of=1, window=None):
        """A notice's buttons end at its right edge, and so do a dialog's."""
        window = window or until(self.notices)[0]
        _, _, width, height = self.geometry(window)
        self.run("xdotool", "mousemove", "--window", window, width - 40 - 125 * (of - button),
                 height - 28, "click", 1, "mousemove", 0, 0)

    def dialog(self, title):
        (window,) = until(lambda: self.windows("--name", title))
        self.run("xdotool", "windowfocus", "--sync", window)
        return window

    def screenshot(self, window):
        """As PNG."""
        def take():
            self.run("scrot", "--overwrite", "-a", ",".join(map(str, self.geometry(window))),
                     f"{HOME}/shot.png")
            return self.system.file(f"{HOME}/shot.png").read_bytes()
        return until(lambda: len(shot := take()) > 3000 and shot == take() and shot)
