"""XML."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from passplan.formats.reading import refusal

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>", re.IGNORECASE)


def parse_xml(text: str, name: str) -> Element:
    """The text is decoded already, so the encoding that it declares no longer holds."""
    try:
        return ElementTree.fromstring(_DECLARATION.sub("", text))
    except ParseError as error:
        raise refusal(name, f"is not valid XML, and may be cut short: {error}") from None
    except DefusedXmlException:
        raise refusal(name, "declares XML entities, which are not read") from None


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]
