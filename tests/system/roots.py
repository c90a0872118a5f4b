"""Root file systems that hold the real peers, so that no network service is installed here."""

import fcntl
import hashlib
import os
import platform
import shutil
import subprocess
from pathlib import Path

CACHE = Path(os.environ.get("CIVICD_ROOTS", "/var/cache/civicd-tests"))
RELEASE = platform.freedesktop_os_release()
HOST_SUITE = RELEASE.get("VERSION_CODENAME", "sid")

BUILD_NEEDS = """gcc make pkgconf libc6-dev libsystemd-dev libxml2-dev libnl-route-3-dev libinih-dev
    libjson-c-dev libcurl4-openssl-dev libnl-genl-3-dev libcsv-dev libsofia-sip-ua-dev
    libssl-dev"""
BASE = f"""systemd systemd-sysv dbus polkitd iproute2 procps isc-dhcp-client python3 python3-dbus
    python3-gi {BUILD_NEEDS}"""
LAB = """dnsmasq-base kea-dhcp4-server kea-dhcp6-server isc-dhcp-server isc-dhcp-relay radvd
    dhcpcd-base udhcpc network-manager networkd-dispatcher geoclue-2.0 geoclue-2-demo kamailio
    kamailio-utils-modules liblinphone-dev autoconf automake libtool lldpd nftables"""
SYSTEM = "ifupdown dbus-broker libpam-systemd build-essential debhelper check"
# For the virtual machine. They are only unpacked, so that no initial RAM disk is made for them.
GUEST = "linux-image-amd64 kmod hostapd wpasupplicant iw wireguard-tools busybox libteam-utils"
UNPACK = ["--variant=extract", '--setup-hook=cd "$1" && mkdir -p usr/bin usr/sbin usr/lib usr/lib64'
          " && ln -sf usr/bin usr/sbin usr/lib usr/lib64 ."]


def output(*command):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout


def sources(suite):
    """This machine's own mirror where it has the suite, and else mmdebstrap's default."""
    if suite != HOST_SUITE and RELEASE["ID"] != "debian":
        return []
    mirrors = output("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Release: {HOST_SUITE}")
    if not mirrors:
        return []
    mirror = mirrors.split()[0]
    if RELEASE["ID"] == "debian":
        return [f"deb {mirror} {suite} main"]
    return [f"deb {mirror} {pocket} main universe" for pocket in (suite, suite + "-updates")]


def bootstrap(suite, packages, manner=("--variant=apt",)):
    packages = ",".join(sorted(packages.split()))
    root = CACHE / f"{suite}-{hashlib.sha256(packages.encode()).hexdigest()[:12]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with open(root.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not root.exists():
            partial = root.with_suffix(".partial")
            shutil.rmtree(partial, ignore_errors=True)
            # A private mount namespace, so that nothing stays mounted if this is interrupted.
            output("unshare", "--mount", "mmdebstrap", "--quiet", *manner,
                   "--dpkgopt=force-unsafe-io", f"--include={packages}",
                   suite, str(partial), *sources(suite))
            partial.rename(root)
    return root


def lab():
    return bootstrap(HOST_SUITE, f"{BASE} {LAB}")


def system(suite):
    return bootstrap(suite, f"{BASE} {SYSTEM}")


def guest():
    return bootstrap(HOST_SUITE, GUEST, UNPACK)


def packagers_tools():
    """To lie beneath the system's root."""
    return bootstrap(HOST_SUITE, "autopkgtest rpm", UNPACK)


def compilers(suite):
    return bootstrap(suite, f"{BUILD_NEEDS} clang check")


def archives(suite, packages):
    """These packages' files and those that they need, for a container to install."""
    keep = [*UNPACK, "--skip=essential/unlink,cleanup/apt/cache"]
    return bootstrap(suite, packages, keep) / "var/cache/apt/archives"
