"""The release tarball and the packages made from it, each built once in a run of the tests."""

import contextlib
import fcntl
import os
import re
import shutil
import subprocess

import roots
from host import Host
from paths import BUILD, SOURCE

VERSION = re.search(r"AC_INIT\(\[civicd\], \[(.*?)\]", (SOURCE / "configure.ac").read_text())[1]


def documented(program):
    """The commands in docs/packaging.md that run this program."""
    page = (SOURCE / "docs/packaging.md").read_text()
    (commands,) = (block for block in re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
                   if program in block)
    return commands


class Builds:
    def __init__(self, tmp_path_factory):
        own = tmp_path_factory.getbasetemp()
        self.shared = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def _once(self, name, fill):
        """The folder that fill() has filled, here or in another worker. A failure stands too."""
        folder, done = self.shared / name, self.shared / f"{name}.done"
        with open(self.shared / f"{name}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                folder.mkdir()
                fill(folder)
                done.touch()
        assert done.exists(), f"building {name} failed in an earlier test"
        return folder

    def copy_tarball(self, host):
        """Into the host's /build."""
        def fill(folder):
            subprocess.run(["make", "-s", "-C", BUILD, "dist"], check=True,
                           env={**os.environ, "XZ_OPT": "-0"})
            shutil.copy(BUILD / f"civicd-{VERSION}.tar.xz", folder)
        shutil.copytree(self._once("tarball", fill), host.file("/build"))

    def debian(self, suite):
        """In that suite's own root."""
        def fill(folder):
            with contextlib.closing(Host(roots.system(suite), with_civicd=False)) as builder:
                self.copy_tarball(builder)
                builder.sh("cd /build; export DEB_BUILD_OPTIONS='terse werror'\n"
                           + documented("dpkg-buildpackage"), timeout=1800)
                builder.sh("grep -qx 'WERROR = -Werror' /build/*/build/debian/Makefile")
                for product in builder.file("/build").glob("*_*"):
                    shutil.copy(product, folder)
        return self._once(f"debian-{suite}", fill)
