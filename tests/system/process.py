"""Background programs, and waiting for what they do."""

import contextlib
import ctypes
import os
import re
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIMEOUT = 40
LIBC = ctypes.CDLL(None, use_errno=True)
CLONE_FS = 0x200
ALL_NAMESPACES = ("cgroup", "ipc", "uts", "net", "pid", "mnt")


def until(condition, timeout=TIMEOUT):
    """Polls for a state that nothing announces, and returns the first true result."""
    begun = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - begun
        assert waited < timeout, "timed out"
        time.sleep(min(0.02 + waited / 3, 0.5))  # each look costs a process or three
    return result


def children_of(pid):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        return [int(child) for thread in Path(f"/proc/{pid}/task").iterdir()
                for child in (thread / "children").read_text().split()]
    return []


def child_of(pid, name=None):
    for child in children_of(pid):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if name in (None, Path(f"/proc/{child}/comm").read_text().strip()):
                return child
    return None


def inside(pid, function, namespaces=ALL_NAMESPACES):
    """Calls it in a thread that has joined that process's namespaces, and with "mnt" its root.

    This is nsenter without a process of its own. If it cannot enter, the function is not called.
    """
    def checked(result):
        if result != 0:
            raise OSError(ctypes.get_errno(), f"cannot enter the namespaces of process {pid}")

    def enter():
        with contextlib.ExitStack() as stack:
            root, *spaces = (os.open(f"/proc/{pid}/{name}", os.O_RDONLY) for name in
                             ("root", *(f"ns/{name}" for name in namespaces)))
            for fd in (root, *spaces):
                stack.callback(os.close, fd)
            checked(LIBC.unshare(CLONE_FS))
            for fd in spaces:
                checked(LIBC.setns(fd, 0))
            if "mnt" in namespaces:
                os.fchdir(root)
                os.chroot(".")
        return function()
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(enter).result()


def start(command, **keywords):
    return subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                            text=True, errors="replace", **keywords)


class Process:
    """A program with its output kept line by line."""

    def __init__(self, name, command, start=start):
        self.name = name
        self.lines = []
        self.cursor = 0
        self.ended = False
        self.changed = threading.Condition()
        self.popen = start(command, stderr=subprocess.STDOUT)
        self.pid = self.popen.pid
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.popen.stdout as stream:
            for line in stream:
                with self.changed:
                    self.lines.append(line.rstrip("\n"))
                    self.changed.notify_all()
        with self.changed:
            self.ended = True
            self.changed.notify_all()
        self.popen.wait()  # a host cannot halt while it has a zombie

    @property
    def output(self):
        return "\n".join(self.lines)

    def expect(self, pattern, timeout=TIMEOUT):
        """Returns the next line that matches."""
        deadline = time.monotonic() + timeout
        with self.changed:
            while True:
                while self.cursor < len(self.lines):
                    self.cursor += 1
                    if re.search(pattern, self.lines[self.cursor - 1]):
                        return self.lines[self.cursor - 1]
                left = deadline - time.monotonic()
                assert left > 0 and not self.ended, f"{self.name} did not say {pattern!r}"
                self.changed.wait(left)

    def skip_output(self):
        self.cursor = len(self.lines)

    def tell(self, line):
        print(line, file=self.popen.stdin, flush=True)

    def send(self, number):
        self.popen.send_signal(number)

    def kill_with_helpers(self):
        def kill_tree(pid):
            for child in children_of(pid):
                kill_tree(child)
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        kill_tree(self.pid)
        self.wait()

    def freeze(self):
        self.send(signal.SIGSTOP)
        until(lambda: Path(f"/proc/{self.pid}/stat").read_text().split()[2] == "T")

    def thaw(self):
        self.send(signal.SIGCONT)

    def wait(self):
        status = self.popen.wait(TIMEOUT)
        self.popen.stdin.close()
        return status

    def stop(self, number=signal.SIGTERM):
        self.send(number)
        return self.wait()


def kilobytes(pid, field):
    return int(re.search(rf"^{field}: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(),
                         re.MULTILINE)[1])


def descriptors(pid):
    """What it has open, but for any that it closes meanwhile."""
    names = []
    for link in Path(f"/proc/{pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            names.append(os.readlink(link))
    return names
