"""run.py [NAME...]: runs each module beside it on one processor. scripts/bench runs this."""

import contextlib
import io
import os
import runpy
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "system"))


class Report:
    def __init__(self):
        self.all_met = True
        self.row("Figure", "civicd", "Baseline", "Result", "Limit")

    def row(self, *cells, met=True):
        self.all_met &= met
        print("{:44}{:>12}{:>12}{:>10}{:>10}".format(*cells) + ("" if met else "  MISSED"),
              file=sys.__stdout__, flush=True)

    def __call__(self, name, figures, unit, limit):
        """The subject may be at most limit times its baseline, unless that is None."""
        subject, baseline = figures
        self.row(name, f"{subject:.1f} {unit}", f"{baseline:.1f} {unit}",
                 f"{subject / baseline:.2f}x", f"{limit}x" if limit else "",
                 met=not limit or subject <= limit * baseline)

    def absolute(self, name, value, unit, limit):
        self.row(name, f"{value:.4g} {unit}", "", "", f"{limit} {unit}", met=value <= limit)


def main(names):
    report = Report()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    for name in names or sorted(path.stem for path in HERE.glob("*.py") if path.stem != "run"):
        with contextlib.redirect_stdout(io.StringIO()):
            runpy.run_path(str(HERE / f"{name}.py"))["measure"](report)
    return not report.all_met


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
