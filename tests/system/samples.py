"""Options built byte by byte, so that no test relies on the encoder that it checks."""

import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

from paths import REFERENCE

BASE = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"
EXT = BASE + ":ext"
GEOPRIV = "urn:ietf:params:xml:ns:pidf:geopriv10"
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def payload(country, *elements, what=2):
    data = bytes([what]) + country.encode()
    for catype, value in elements:
        value = value.encode() if isinstance(value, str) else value
        data += bytes([catype, len(value)]) + value
    return data


def place(city, what=2):
    return payload("NO", (3, city), (34, "Storgata"), (19, "7"), what=what)


def padded(city, size):
    """An address of exactly this many bytes."""
    data = place(city)
    for number in range(size):
        left = size - len(data)
        if left == 0:
            return data
        head = f"urn:example:pad p{number} "
        length = left - 2 if left <= 257 else 150
        data += payload("", (40, head + "x" * (length - len(head))))[1:]


def labels(domain):
    return b"".join(bytes([len(label)]) + label.encode() for label in domain.split(".")) + b"\0"


def coordinates(latitude, longitude, uncertainty=21):
    """Option 144 (RFC 6225, section 2.2.2), without altitude."""
    def axis(degrees):
        return uncertainty << 34 | round(degrees * 2**25) % 2**34
    return (axis(latitude) << 88 | axis(longitude) << 48 | 0x41).to_bytes(16, "big")


HARBOUR = payload("NO", (0, "nb"), (3, "Tromsø"), (34, "Sjøgata"), (19, "7"), (24, "9008"),
                  (40, f"{EXT} PN 22-109"), (40, "urn:example:port quay Nordre Kai & <4>"))
HARBOUR_ELEMENTS = ["country=NO", "A3=Tromsø", "RD=Sjøgata", "HNO=7", "PC=9008",
                    f"{{{EXT}}}PN=22-109", "{urn:example:port}quay=Nordre Kai & <4>"]


def addresses_in(xml):
    return list(ElementTree.fromstring(xml).iter(f"{{{BASE}}}civicAddress"))


def elements_of(xml):
    """The first address as NAME=value, where only the base namespace goes unwritten."""
    return [f"{child.tag.removeprefix(f'{{{BASE}}}')}={' '.join((child.text or '').split())}"
            for child in addresses_in(xml)[0]]


def languages_of(xml):
    address = addresses_in(xml)[0]
    return [address.get(XML_LANG), *(child.get(XML_LANG) for child in address)]


def reference(name):
    if not (REFERENCE / name).exists():
        pytest.skip(f"no reference material in {REFERENCE}")
    return REFERENCE / name


def reference_names(directory, pattern):
    """For parametrize: a missing directory gives one case, which skips."""
    return sorted(path.name for path in (REFERENCE / directory).glob(pattern)) or ["missing"]


def example(name):
    return reference(f"standards/examples/{name}")


def example_bytes(name):
    return bytes.fromhex(example(name).read_text())


def assert_valid(xml, schema="all.xsd"):
    kind = "--relaxng" if schema.endswith(".rng") else "--schema"
    result = subprocess.run(["xmllint", "--nonet", "--noout", kind,
                             reference(f"standards/xsd/{schema}"), "-"],
                            input=xml, text=True, capture_output=True)
    assert (result.returncode, result.stderr) == (0, "- validates\n")
