"""The relay with a real provider and real phones around it."""

import array
import cmath
import email
import functools
import math
import re
import subprocess
import wave

import roots
from host import Host, as_user
from network import Network, static_address
from process import until

DOMAIN = "provider.test"
USER = as_user("games", "civic")
HOME = "/home/alice"
PHONE_PITCH, CENTRE_PITCH = 600, 1000

# A registrar and proxy that does nothing about NAT, so every address it is given has to be right.
KAMAILIO = """#!KAMAILIO
log_stderror=yes
pv_buffer_size=16384
children=1
tcp_children=1
auto_aliases=no
enable_tls=yes
alias=provider.test
listen=udp:192.0.2.1:5060
listen=tcp:192.0.2.1:5060
listen=tls:192.0.2.1:5061
""" + "".join(f'loadmodule "{name}.so"\n' for name in """tls tm sl rr pv xlog textops textopsx
    siputils usrloc registrar auth""".split()) + """
modparam("tls", "tls_method", "TLSv1.2+")
modparam("tls", "certificate", "/etc/provider.pem")
modparam("tls", "private_key", "/etc/provider.pem")
modparam("pv", "shvset", "overloaded=s:no")
modparam("xlog", "buf_size", 16384)
modparam("registrar", "min_expires", 60)
request_route {
    xlog("L_ALERT", "saw $rm $rU by $proto from $si: $(mb{s.encode.hexa})\\n");
    if (is_method("CANCEL") || has_totag()) {
        if (!loose_route() && !t_check_trans()) exit;
        if (is_gruu()) lookup("location");
        t_relay();
        exit;
    }
    if ($proto != "udp" && !pv_auth_check("provider.test", "secret", "0", "0")) {
        auth_challenge("provider.test", "1");
        exit;
    }
    if ($rU == "overloaded") {
        $shv(overloaded) = $fU;
        exit;
    }
    if ($shv(overloaded) == "yes") {
        sl_send_reply("503", "Overloaded");
        exit;
    }
    if (is_method("REGISTER")) {
        save("location", "0x04");
        xlog("L_ALERT", "registered $si:$sp\\n");
        exit;
    }
    if (!is_method("INVITE")) {
        sl_send_reply("405", "Not Here");
        exit;
    }
    # The centre's phone cannot read a multipart body. Only 112 reaches it with one.
    if ($rU == "933" && has_body("multipart/mixed")) {
        filter_body("application/sdp");
        remove_hf("Content-Type");
        append_hf("Content-Type: application/sdp\\r\\n");
    }
    if ($rU != "alice") $ru = "sip:centre@192.0.2.1:5080";
    else if (!lookup("location")) exit;
    record_route();
    t_relay();
}
"""


def phones_root():
    """Only what the other roots lack. A phone's host has one of those on top of it."""
    return roots.bootstrap(roots.HOST_SUITE,
                           "baresip-core linphone-cli twinkle-console kamailio-tls-modules")


def certificate(name, *extensions, issuer=None, days=2, directory):
    """Writes NAME.pem with a key and a certificate, and returns its path."""
    path = directory / f"{name}.pem"
    run = functools.partial(subprocess.run, check=True, capture_output=True)
    request = run(["openssl", "req", "-new", "-newkey", "ec", "-pkeyopt", "group:P-256", "-noenc",
                   "-keyout", path, "-subj", f"/CN={name}",
                   *(word for each in extensions for word in ("-addext", each))]).stdout
    signed = run(["openssl", "x509", "-req", "-copy_extensions", "copy", "-days", str(days),
                  *(["-CA", issuer] if issuer else ["-key", path])], input=request).stdout
    path.write_bytes(path.read_bytes() + signed)
    return path


def authority(name, directory):
    return certificate(name, "basicConstraints=CA:TRUE", directory=directory)


def start_relay(host, *options, user=USER):
    relay = host.spawn(*user, "civicd-sip", *options)
    relay.expect("is ready")
    return relay


def start_restarting_relay(host, *options):
    """As the unit does, with the socket held open in between. Its child is the relay."""
    script = """while :; do sh -c 'LISTEN_PID=$$ exec civicd-sip "$@"' sh "$@"; done"""
    holder = host.spawn(*USER, "systemd-socket-activate", "--listen=127.0.0.1:5065",
                        "sh", "-c", script, "sh", *options)
    holder.expect("Listening on")
    return holder


def parts_of(message):
    """The body's parts by type, and the one that Geolocation names under "location"."""
    parsed = email.message_from_bytes(message.partition(b"\r\n")[2])
    parts = {}
    for part in parsed.get_payload() if parsed.is_multipart() else [parsed]:
        assert not parsed.defects and not part.defects
        parts[part.get_content_type()] = part.get_payload(decode=True)
        if parsed.get("Geolocation", "").replace("cid:", "") == part["Content-ID"]:
            assert parsed.get_all("Geolocation-Routing") == ["yes"]
            parts["location"] = parts.pop("application/pidf+xml").decode()
    return parts


# ---- Sound ----

def write_tone(path, pitch):
    second = array.array("h", (int(9000 * math.sin(2 * math.pi * pitch * n / 8000))
                               for n in range(8000)))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(second.tobytes() * 120)


def holds_tone(path, pitch):
    """Whether a tenth of a second near the end of this recording is mostly that pitch."""
    data = path.read_bytes()
    samples = array.array("h", data[:len(data) & ~1][-16000:])
    turns = [cmath.exp(2j * math.pi * pitch * n / 8000) for n in range(160)]
    frames = (samples[at:at + 160] for at in range(0, len(samples), 160))
    return sum(abs(sum(map(complex.__mul__, turns, frame))) > 80 * 4000 for frame in frames) >= 5


# ---- Phones ----

class Phone:
    """An account as it is without the relay, to which the lines that setup prints are added."""

    def __init__(self, host, instructions="", user=USER, pitch=PHONE_PITCH):
        self.host, self.pitch = host, pitch
        section = re.search(rf"^{self.name}, .*\n((?:    .*\n)+)", instructions, re.MULTILINE)
        host.file(HOME).mkdir(parents=True, exist_ok=True)
        write_tone(host.file(f"{HOME}/tone.wav"), pitch)
        self.configure([line.strip() for line in section[1].splitlines()] if section else [])
        host.sh(f"chown -R games {HOME}")
        self.process = host.spawn(*user, "env", "-C", HOME, f"HOME={HOME}", "stdbuf", "-oL",
                                  *self.command)

    def do(self, action, *arguments):
        self.process.tell(self.commands[action].format(*arguments))

    def expect(self, event):
        self.process.expect(self.events[event])

    def forget_sound(self):
        for path in self.host.file(HOME).glob(self.recordings):
            path.unlink()

    def await_tone(self, pitch):
        until(lambda: any(holds_tone(path, pitch)
                          for path in self.host.file(HOME).glob(self.recordings)))


class Baresip(Phone):
    name, command, recordings = "baresip", ["baresip", "-f", ".baresip"], "*-dec.wav"
    commands = {"dial": "/dial {}", "answer": "/accept", "hang up": "/hangup"}
    events = {"registered": "200 OK", "ringing": "180 Ringing", "incoming": "Incoming call",
              "answered": "Call established", "ended": "session closed"}
    account, listen = f"<sip:alice@{DOMAIN}>;auth_pass=secret", "0.0.0.0:5070"

    def configure(self, lines):
        self.host.write(f"{HOME}/.baresip/accounts", self.account + "".join(lines) + "\n")
        self.host.write(f"{HOME}/.baresip/config", "\n".join([
            "module_path /usr/lib/baresip/modules", f"sip_listen {self.listen}",
            "audio_source aufile,tone.wav", "audio_player aubridge,speaker",
            "audio_alert aubridge,bell",
            *(f"module {name}.so" for name in "stdio g711 aufile aubridge sndfile".split()),
            "module_app account.so", "module_app menu.so", ""]))


class Centre(Baresip):
    account = f'<sip:centre@{DOMAIN}>;regint=0;outbound="sip:192.0.2.1"'
    listen = "192.0.2.1:5080"


class Linphone(Phone):
    name, command, recordings = "Linphone", ["linphonec"], "heard.wav"
    commands = {"dial": "call {}", "answer": "answer", "hang up": "terminate"}
    events = {"ringing": "ringing", "incoming": "Receiving new incoming",
              "answered": "Media streams established", "ended": "Call .* ended"}

    def configure(self, lines):
        self.host.file(f"{HOME}/.local/share/linphone").mkdir(parents=True)
        self.host.write(f"{HOME}/.linphonerc", "\n".join([
            "[sip]", "default_proxy=0", "[auth_info_0]", "username=alice", "passwd=secret",
            f"realm={DOMAIN}", "[proxy_0]", f"reg_identity=sip:alice@{DOMAIN}",
            "reg_sendregister=1", *lines, ""]))

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self.process.tell("soundcard use files\nplay tone.wav\nrecord heard.wav")

    def expect(self, event):
        if event == "registered":  # which it says only when asked
            until(lambda: self.process.tell("status register")
                  or "identity" in self.process.expect("^registered"))
        else:
            super().expect(event)


class Twinkle(Phone):
    name, command, recordings = "Twinkle", ["twinkle-console", "alice.cfg"], "heard.raw*"
    commands = {"dial": "call {}", "answer": "answer", "hang up": "bye"}
    events = {"registered": "registration succeeded", "ringing": "180 Ringing",
              "incoming": "incoming call", "answered": "call established|far end answered",
              "ended": "far end (ended|cancelled)"}

    def configure(self, lines):
        self.host.write(f"{HOME}/.twinkle/alice.cfg", "\n".join([
            "user_name=alice", f"user_domain={DOMAIN}", "auth_name=alice", "auth_pass=secret",
            "codecs=g711u", "speex_dsp_nrd=no", "speex_dsp_agc=no",  # a steady tone is not noise
            *lines, ""]))
        self.host.write(f"{HOME}/.twinkle/twinkle.sys", "\n".join([
            "validate_audio_dev=no", "dev_speaker=alsa:speaker", "dev_mic=alsa:microphone",
            "play_ringtone=no", "play_ringback=no", ""]))
        self.host.write(f"{HOME}/.asoundrc", """
            pcm.speaker { type file; slave.pcm null; file heard.raw }
            pcm.microphone { type file; slave.pcm null; file /dev/null; infile microphone }""")
        self.host.peer("microphone", f"{HOME}/tone.wav", f"{HOME}/microphone")


class Provider(Network):
    """The switch, with Kamailio and an emergency centre's phone on it."""

    def __init__(self, beneath=""):
        self.root = f"{phones_root()}:{roots.lab()}{beneath}"  # Kamailio and its modules match
        super().__init__(self.root)

    def start(self, directory):
        self.authority = authority("authority", directory)
        self.write("/etc/provider.pem", certificate(
            "provider", f"subjectAltName=DNS:{DOMAIN}", issuer=self.authority,
            directory=directory).read_text())
        self.write("/etc/resolv.conf", "nameserver 127.0.0.1\n")
        self.sh("ip route add default dev lan")  # baresip looks for one
        self.start_server()
        self.centre = Centre(self, user=(), pitch=CENTRE_PITCH)
        self.centre.process.expect("is ready")
        return self

    def start_server(self):
        self.write("/etc/kamailio/provider.cfg", KAMAILIO)
        self.server = self.kamailio = self.spawn("kamailio", "-DD", "-f",
                                                 "/etc/kamailio/provider.cfg")
        until(lambda: self.sh("ss -Hltn sport = 5061"))

    def set_overloaded(self, answer):
        """While it is "yes", every new request gets 503."""
        self.run("bash", "-c", "cat >/dev/udp/192.0.2.1/5060", input="\r\n".join([
            "OPTIONS sip:overloaded@a SIP/2.0", "Via: SIP/2.0/UDP a", f"From: <sip:{answer}@a>",
            "To: <sip:a>", "Call-ID: a", "CSeq: 1 OPTIONS", "", ""]))

    def subscribe(self, host, network=None):
        """Plugs it into this network, or one that leads here. Returns the switch port."""
        network = network or self
        port = network.plug(host)
        static_address(host, prefix=network.prefix)
        host.sh("rm -f /etc/resolv.conf")
        host.write("/etc/resolv.conf", "nameserver 127.0.0.1\n")
        host.write("/etc/hosts", f"127.0.0.1 localhost\n192.0.2.1 {DOMAIN}\n")
        host.write("/etc/authority.pem", self.authority.read_text())
        return port

    def next_request(self, pattern):
        return bytes.fromhex(self.kamailio.expect(f"saw {pattern}").split()[-1])


def phone_host():
    return Host(f"{roots.lab()}:{phones_root()}")
