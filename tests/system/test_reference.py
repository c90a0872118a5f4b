"""The RFCs' own examples, and inputs from real equipment. They need the reference material."""

import csv
import json
import xml.etree.ElementTree as ElementTree

import pytest

from samples import (BASE, GEOPRIV, addresses_in, assert_valid, elements_of, example, example_bytes,
                     languages_of, reference, reference_names)

GML = "{http://www.opengis.net/gml}"


def convert(civicctl, path, *flags, status=0):
    """Returns the first command's result and the final XML."""
    if path.suffix != ".xml":
        result = civicctl("decode", path, *flags, status=status)
        return result, result.stdout
    result = civicctl("encode", path, status=status)
    return result, result.stdout and civicctl("decode", input=result.stdout).stdout


@pytest.mark.parametrize("name", reference_names("cases", "*.[hxb][emi][xln]"))
def test_case(civicctl, name):
    expected = json.loads(reference("cases/expected.json").read_text())[name]
    result, xml = convert(civicctl, reference(f"cases/{name}"), *expected.get("args", []),
                          status=int(expected.get("refused", False)))
    if expected.get("refused"):
        assert xml == "" and result.stderr and expected.get("names", "") in result.stderr
        return
    assert elements_of(xml) == expected["elements"]
    assert languages_of(xml)[0] == expected.get("lang")
    assert bool(result.stderr) == expected.get("warns", bool(result.stderr))
    assert_valid(xml)


@pytest.mark.parametrize("name", reference_names("cases/public", "*.[hx][em][xl]"))
def test_public_case(civicctl, name):
    with reference("cases/public/INDEX.tsv").open() as index:
        row = next(r for r in csv.DictReader(index, delimiter="\t") if r["name"] == name)
    expected = dict(field.split("=", 1) for field in row["expected"].split("; "))
    _, xml = convert(civicctl, reference(f"cases/public/{name}"))

    assert languages_of(xml)[0] == expected.pop("lang", languages_of(xml)[0])
    assert sorted(element.rpartition("}")[2] for element in elements_of(xml)) == sorted(
        f"{key.rpartition(':')[2]}={value}" for key, value in expected.items()
        if value and key != "what")
    assert_valid(xml)


@pytest.mark.parametrize("option, flags, document", [
    *((f"rfc6848-fig{n}.hex", [], f"rfc6848-fig{n}.xml") for n in (2, 4, 7, 8)),
    ("rfc6848-fig4.v4-options.hex", [], "rfc6848-fig4.xml"),
    ("rfc6848-fig4.v6-option.hex", [], "rfc6848-fig4.xml"),
    ("rfc6848-fig8.lldp-med-tlv.hex", [], "rfc6848-fig8.xml"),
    ("rfc5139-s5.hex", [], "rfc5139-s5.xml"),
    ("rfc4776-s5-munich.hex", [], "rfc4776-s5-munich.de.xml"),
    ("rfc4776-s5-munich.hex", ["--lang=en"], "rfc4776-s5-munich.en-merged.xml"),
])
@pytest.mark.parametrize("form", ["xml", "pidf"])
def test_rfc_option_gives_the_rfc_document(civicctl, option, flags, document, form):
    xml = civicctl("decode", "--strict", f"--format={form}", example(option), *flags).stdout
    expected = example(document).read_text()
    assert (elements_of(xml), languages_of(xml)) == (elements_of(expected), languages_of(expected))
    assert_valid(xml)


@pytest.mark.parametrize("name", ["rfc6848-fig2", "rfc6848-fig4", "rfc6848-fig7", "rfc6848-fig8",
                                  "rfc5139-s5"])
def test_rfc_document_gives_the_rfc_option(civicctl, name):
    encoded = civicctl("encode", "--strict", example(f"{name}.xml")).stdout
    assert bytes.fromhex(encoded) == example_bytes(f"{name}.hex")


@pytest.mark.parametrize("form", ["xml", "pidf"])
def test_munich_survives_in_all_languages(civicctl, form):
    xml = civicctl("decode", "--all-languages", "--lang=it", f"--format={form}",
                   example("rfc4776-s5-munich.hex")).stdout
    assert [(a.findtext(f"{{{BASE}}}A3"), len(a)) for a in addresses_in(xml)] == [
        ("Monaco", 10), ("München", 10), ("Munich", 10)]
    assert_valid(xml)

    def everything(option):
        decoded = civicctl("decode", "--all-languages", "--format=json", input=option).stdout
        return sorted(map(str, json.loads(decoded)["elements"]))
    assert everything(civicctl("encode", "--strict", input=xml).stdout) == everything(
        example_bytes("rfc4776-s5-munich.hex"))


def outline(shape):
    return [(node.tag, node.attrib, pytest.approx(list(map(float, (node.text or "").split())),
                                                  abs=1e-7)) for node in shape.iter()]


def shapes(civicctl, name):
    xml = civicctl("decode", "--strict", "--option", name[-7:-4], example(name)).stdout
    assert_valid(xml)
    return list(ElementTree.fromstring(xml).find(f".//{{{GEOPRIV}}}location-info"))


@pytest.mark.parametrize("name", ["b1-whitehouse.opt123", "c1-sydney.opt144"])
def test_rfc6225_prisms(civicctl, name):
    expected = ElementTree.parse(example(f"rfc6225-{name.split('.')[0]}-prism.xml")).getroot()
    (prism,) = shapes(civicctl, f"rfc6225-{name}.hex")
    assert [(tag, attributes, numbers.expected) for tag, attributes, numbers in outline(prism)] \
        == outline(expected)


def test_rfc6225_polygon_with_a_floor(civicctl):
    polygon, floor = shapes(civicctl, "rfc6225-b2-sears.opt123.hex")
    assert (polygon.tag, polygon.get("srsName")) == (f"{GML}Polygon", "urn:ogc:def:crs:EPSG::4326")
    assert polygon.findtext(f".//{GML}posList").split()[:6] == [
        "41.876953125", "-87.63671875", "41.876953125", "-87.634765625",
        "41.87890625", "-87.634765625"]
    assert floor.findtext(f"{{{BASE}}}FLR") == "103"


def test_registry_matches_iana(civicctl):
    registry = ElementTree.parse(reference("standards/iana/civic-address-types-registry.xml"))
    expected = {tuple(record.findtext(f"{{*}}{field}")
                      for field in ("namespaceuri", "value", "localname", "type"))
                for record in registry.iterfind(".//{*}record") if record.findtext("{*}localname")}
    listed, namespace = set(), None
    for row in map(str.split, civicctl("elements").stdout.splitlines()):
        if len(row) == 1:
            namespace = row[0]
        elif row and row[0].isdigit():
            listed.add((namespace, *row[:3]))
    assert listed == expected
