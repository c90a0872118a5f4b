"""Asterisk as the provider. Debian 12 has none, so its files come from Debian 11."""

import re
import subprocess

import pytest

import roots
from paths import SOURCE
from telephony import DOMAIN, Provider

MODULES = """res_sorcery_config res_sorcery_memory res_sorcery_astdb res_pjproject res_pjsip
    res_pjsip_session res_pjsip_pubsub res_pjsip_authenticator_digest
    res_pjsip_endpoint_identifier_user res_pjsip_endpoint_identifier_ip res_pjsip_registrar
    res_pjsip_nat res_pjsip_sdp_rtp res_pjsip_caller_id res_pjsip_header_funcs res_geolocation
    res_pjsip_geolocation res_rtp_asterisk res_timing_timerfd chan_pjsip codec_ulaw pbx_config
    app_dial app_exec app_stack app_verbose bridge_simple func_callerid func_logic func_strings"""

# What docs/relay.md leaves to the site: the account, and where calls go.
SITE = {
    "asterisk.conf": "[options]\nverbose=1\n",
    "stasis.conf": "",
    "logger.conf": "[logfiles]\nconsole=notice,warning,error\n",
    "modules.conf": "[modules]\nautoload=no\n" + "".join(f"load={name}.so\n"
                                                         for name in MODULES.split()),
    "pjsip.conf": f"""
[udp]
type=transport
protocol=udp
bind=192.0.2.1
[global]
type=global
default_realm={DOMAIN}
endpoint_identifier_order=username,ip
[alice]
type=auth
username=alice
password=secret
[trunk]
type=endpoint
context=incoming
allow=!all,ulaw
direct_media=no
aors=trunk
[trunk]
type=aor
contact=sip:192.0.2.1:5080
[trunk]
type=identify
endpoint=trunk
match=192.0.2.1
""",
    "extensions.conf": """
[incoming]
exten => alice,1,Dial(PJSIP/alice)
[office]
exten => 933,1,ExecIf($["${OVERLOADED}" = "yes"]?Hangup(34))
 same => n,Dial(PJSIP/centre@trunk)
""",
}


def documented():
    """The settings of docs/relay.md, by file."""
    page = (SOURCE / "docs/relay.md").read_text()
    blocks = re.findall(r"```ini\n(; .*?)```", page, re.DOTALL)
    return re.findall(r"^; (\w+\.conf)\n(.*?)(?=^; \w+\.conf$|\Z)", "".join(blocks),
                      re.DOTALL | re.MULTILINE)


def asterisk_root():
    """res_geolocation came with the security updates."""
    mirrors = roots.output("apt-get", "indextargets", "--format", "$(REPO_URI)",
                           f"Release: {roots.HOST_SUITE}-security").split()
    mirror = mirrors[0] if mirrors else "http://deb.debian.org/debian-security"
    hook = f'--setup-hook=echo deb {mirror} bullseye-security main >>"$1/etc/apt/sources.list"'
    try:
        return roots.bootstrap("bullseye", "asterisk asterisk-modules", [*roots.UNPACK, hook])
    except subprocess.CalledProcessError:
        pytest.skip("Debian 11's Asterisk cannot be had")


class Asterisk(Provider):
    def __init__(self):
        super().__init__(beneath=f":{asterisk_root()}")
        self.settings = [*SITE.items(), *documented()]

    def start_server(self):
        self.sh("rm -rf /etc/asterisk; mkdir -p /run/asterisk /var/lib/asterisk /var/log/asterisk")
        for name in dict(self.settings):
            self.write(f"/etc/asterisk/{name}",
                       "".join(text for file, text in self.settings if file == name))
        self.server = self.spawn("stdbuf", "-oL", "asterisk", "-fnv")
        self.server.expect("Asterisk Ready")

    def set_overloaded(self, answer):
        self.run("asterisk", "-rx", f"dialplan set global OVERLOADED {answer}")
