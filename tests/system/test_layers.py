"""Includes point one way. docs/design.md has the picture."""

import re

import pytest

from paths import SOURCE

BASE = ("common/", "lib/")
CORE = ("daemon/core/", "daemon/host/", *BASE)
CLI = ("cli/cli.h", "cli/json.h", "site/", *BASE)

# The first place that a file is in decides. Each may also include its own files.
MAY_INCLUDE = {
    "lib/": ("common/util.h", "common/utf8.h"),
    "site/": BASE,
    "common/": (),
    "hooks/": ("common/",),
    "sip/": BASE,
    "daemon/host/": ("common/",),
    "daemon/core/": CORE,
    "daemon/publish/": CORE,
    r"daemon/sources/\w+": ("site/", *CORE),
    "daemon/": BASE,
    "cli/input/": CLI,
    "cli/output/": ("cli/input/", *CLI),
    "cli/lost/": ("cli/input/", "cli/output/", *CLI),
    "cli/": ("site/", *BASE),
}


def is_allowed(path, included):
    place = next(match for pattern in MAY_INCLUDE if (match := re.match(pattern, path)))
    if included.startswith("cli/commands/") and not path.startswith(("cli/commands/", "cli/main")):
        return False
    return ".." not in included and included.startswith((place[0], *MAY_INCLUDE[place.re.pattern]))


def sources(*folders):
    return [path for folder in folders for path in sorted((SOURCE / folder).rglob("*.[ch]"))]


def test_no_include_points_the_wrong_way():
    includes = [(str(path.relative_to(SOURCE)), included)
                for path in sources("lib", "common", "site", "hooks", "sip", "daemon", "cli")
                for included in re.findall(r'#\s*include "(.*)"', path.read_text())]
    assert len(includes) > 300
    assert [include for include in includes if not is_allowed(*include)] == []


@pytest.mark.parametrize("path, included", [
    ("daemon/core/choice.c", "daemon/manager.h"), ("daemon/host/links.c", "daemon/core/store.h"),
    ("daemon/publish/bus.c", "daemon/sources/manual.h"), ("lib/text.c", "common/files.h"),
    ("daemon/sources/manual.c", "daemon/sources/dhcp/answer.h"),
    ("cli/input/pairs.c", "cli/commands/command.h"), ("common/log.c", "common/../daemon/manager.h"),
])
def test_a_wrong_one_would_be_seen(path, included):
    assert not is_allowed(path, included)


def test_the_core_names_no_source():
    assert [path.name for path in sources("daemon/core")
            if re.search(r"dhcp|lldp|manual|\b(lease|record|site)", path.read_text(), re.I)] == []
