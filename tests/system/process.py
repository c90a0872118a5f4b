"""Background programs, and waiting for what they do."""

import contextlib
import functools
import os
import re
import signal
import subprocess
import threading
import time
from pathlib import Path

TIMEOUT = 40


def until(condition, timeout=TIMEOUT):
    """Polls for a state that nothing announces, and returns the first true result."""
    start = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - start
        assert waited < timeout, "timed out"
        time.sleep(min(0.02 + waited / 3, 0.5))  # each look costs a process or three
    return result


def children_of(pid, *filters):
    found = subprocess.run(["pgrep", "-P", str(pid), *filters], text=True, stdout=subprocess.PIPE)
    return list(map(int, found.stdout.split()))


def child_of(pid, *filters):
    return next(iter(children_of(pid, *filters)), None)


class Process:
    """A program started through a wrapper that forks it, with its output kept line by line."""

    def __init__(self, name, command):
        self.name = name
        self.lines = []
        self.cursor = 0
        self.ended = False
        self.changed = threading.Condition()
        self.popen = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT, text=True, errors="replace")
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

    @property
    def output(self):
        return "\n".join(self.lines)

    @functools.cached_property
    def pid(self):
        return until(lambda: child_of(self.popen.pid))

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
        os.kill(self.pid, number)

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
        until(lambda: Path(f"/proc/{self.popen.pid}/stat").read_text().split()[2] == "T")

    def thaw(self):
        os.kill(self.popen.pid, signal.SIGCONT)  # nsenter stops with its child, and wakes it

    def wait(self):
        status = self.popen.wait(TIMEOUT)
        self.popen.stdin.close()
        return status

    def stop(self, number=signal.SIGTERM):
        if self.popen.poll() is None:
            self.send(number)
        return self.wait()


def kilobytes(pid, field):
    return int(re.search(rf"^{field}: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(),
                         re.MULTILINE)[1])


def descriptors(pid):
    return len(os.listdir(f"/proc/{pid}/fd"))
