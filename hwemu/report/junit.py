"""A verification as JUnit XML, for a CI server."""

import re
from xml.etree import ElementTree

from hwemu.files import StrPath, write_text
from hwemu.properties.results import Verification
from hwemu.report.mismatches import limit_lines
from hwemu.report.verification import cases_text, detail_lines, outcome_text

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def write_junit(verification: Verification, path: StrPath) -> None:
    """A test case for each property. It fails only where outcome and theory differ."""
    results = verification.properties
    skipped = verification.skipped
    counts = {
        "tests": str(len(results) + len(skipped)),
        "failures": str(sum(not result.ok for result in results)),
        "errors": "0",
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="hwemu verify", skipped=str(len(skipped)))
    properties = ElementTree.SubElement(suite, "properties")
    facts = {"design": repr(verification.design), "units": ", ".join(verification.units)}
    for name, value in (facts | {"seed": verification.seed, "effort": verification.effort}).items():
        ElementTree.SubElement(properties, "property", name=name, value=str(value))
    for result in results:
        case = ElementTree.SubElement(suite, "testcase", classname="hwemu.verify", name=result.name)
        summary = f"{outcome_text(result)} ({cases_text(result)} cases)"
        text = "\n".join([summary, *detail_lines(result)])
        if result.ok:
            ElementTree.SubElement(case, "system-out").text = text
        else:
            ElementTree.SubElement(case, "failure", message=summary).text = text
    for name, reason in skipped.items():
        case = ElementTree.SubElement(suite, "testcase", classname="hwemu.verify", name=name)
        ElementTree.SubElement(case, "skipped", message=reason)
    if limits := limit_lines(verification.unchecked, verification.not_checked, verification.notes):
        ElementTree.SubElement(suite, "system-out").text = "\n".join(limits)
    ElementTree.indent(root)
    # A simulator's messages may hold control characters, which XML cannot carry even escaped.
    document = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    write_text(path, f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n')
