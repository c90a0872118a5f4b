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


def git(*words, check=False):
    return subprocess.run(["git", "-c", "safe.directory=*", *words], cwd=SOURCE, check=check,
                          capture_output=True)


def is_in_history(commit):
    return git("cat-file", "-e", f"{commit}^{{commit}}").returncode == 0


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

    def released(self, commit):
        """The Debian packages of an earlier release, unoptimised to save time."""
        def fill(folder):
            root = roots.system(roots.HOST_SUITE)
            with contextlib.closing(Host(root, with_civicd=False)) as builder:
                archive = git("archive", "--prefix=build/civicd/", commit, check=True).stdout
                builder.file("/source.tar").write_bytes(archive)
                builder.sh("cd /; tar xf source.tar; cd build/civicd;"
                           "DEB_BUILD_OPTIONS='terse noopt nocheck noautodbgsym' "
                           "dpkg-buildpackage -us -uc -b", timeout=1800)
                for product in builder.file("/build").glob("*.deb"):
                    shutil.copy(product, folder)
        return self._once(f"released-{commit}", fill)
