"""Includes point one way. docs/design.md has the picture."""

import graphlib
import re

import pytest

from paths import SOURCE

BASE = ("common/", "lib/")
CORE = ("daemon/core/", "daemon/stay/", "daemon/host/", *BASE)
CLI = ("cli/cli.h", "cli/json.h", "site/", *BASE)

# The first place that a file is in decides. Each may also include its own files.
MAY_INCLUDE = {
    "lib/": ("common/util.h", "common/utf8.h"),
    "site/": BASE,
    "common/": (),
    "hooks/": ("common/",),
    "sip/": BASE,
    "daemon/host/": ("common/",),
    "daemon/stay/": ("daemon/host/", "common/"),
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
    if included == "daemon/stay/private.h":
        return path.startswith("daemon/stay/")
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
    ("daemon/sources/manual.c", "daemon/stay/private.h"),
    ("cli/input/pairs.c", "cli/commands/command.h"), ("common/log.c", "common/../daemon/manager.h"),
])
def test_a_wrong_one_would_be_seen(path, included):
    assert not is_allowed(path, included)


def dependencies(files):
    """For each module (a .c with its .h), those that it includes or whose functions it calls."""
    code = {path: re.sub(r"/\*.*?\*/", "", text, flags=re.S) for path, text in files.items()}
    homes = {(path.split("/")[0], name): path[:-2] for path, text in code.items()
             for name in re.findall(r"(?m)^(?!static)\w[^;{(=\n]*\b(\w+)\([^;{]*\)\n{", text)}
    graph = {path[:-2]: set() for path in code}
    for path, text in code.items():
        own = re.findall(r"(?m)^static[^;{(=]*\b(\w+)\(", text)
        bodies = re.findall(r"(?m)^\t.*", text) if path.endswith(".c") else ()
        names = set(re.findall(r"(?<![.>\w])(\w+)\(", "\n".join(bodies))) - set(own)
        graph[path[:-2]] |= {*re.findall(r'#\s*include "(.*)\.h"', text),
                             *(homes.get((path.split("/")[0], name)) for name in names)}
        graph[path[:-2]] -= {path[:-2], None}
    return graph


def circle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return None


def test_no_files_depend_on_each_other():
    graph = dependencies({
        str(path.relative_to(SOURCE)): path.read_text()
        for path in sources("lib", "common", "site", "hooks", "sip", "daemon", "cli")})
    assert "cli/input/paste-numbers" in graph["cli/input/paste"]  # which has no header
    assert circle_in(graph) is None


def test_a_circle_would_be_seen():
    files = {"x/a.c": "int a(void)\n{\n\treturn b();\n}\n", "x/b.c": "int b(void)\n{\n}\n"}
    assert not circle_in(dependencies(files))
    assert circle_in(dependencies({**files, "x/b.h": '#include "x/a.h"\n'}))


def test_the_core_names_no_source():
    assert [path.name for path in sources("daemon/core")
            if re.search(r"dhcp|lldp|manual|\b(lease|record|site)", path.read_text(), re.I)] == []
