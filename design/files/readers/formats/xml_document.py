"""XML as a plain tree with line numbers, parsed within the limits and with no entity expanded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from design.model.errors import InputError
from design.model.limits import MAX_NESTING, MAX_VALUES, require_at_most


@dataclass(slots=True)
class Element:
    """Tags and attribute names are in lower case, without their namespaces."""

    tag: str
    place: str
    attributes: dict[str, str] = field(default_factory=dict)
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *path: str) -> list["Element"]:
        """The elements reached by these tags, one level down for each."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def descendants(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants(tag)

    def text_at(self, *path: str) -> str:
        found = self.all(*path)
        if len(found) > 1:
            raise InputError(found[1].place, f"<{path[-1]}> is given twice", "Keep one of them.")
        return found[0].text if found else ""


def parse_xml(text: str, place: str) -> Element:
    require_at_most(text.count("<") // 2, MAX_VALUES, "elements", place)
    body = text.lstrip()
    builder = _TreeBuilder(place, skipped_lines=text.count("\n", 0, len(text) - len(body)))
    try:
        builder.parser.feed(body)
        builder.parser.close()
    except DefusedXmlException as error:
        raise InputError(
            builder.place(),
            "it declares XML entities, which are never expanded",
            "Remove the DOCTYPE, and write out the text that the entities stand for.",
        ) from error
    except ParseError as error:
        raise InputError(
            builder.place(error.position[0]),
            f"this is not well-formed XML ({ErrorString(error.code)})",
            "Look there for an unclosed tag or a bare & or <, or export the file again.",
        ) from error
    return builder.open[0].children[0]


class _TreeBuilder:
    """The parser's target. ElementTree's own keeps no line numbers and has no limit on depth."""

    def __init__(self, file: str, skipped_lines: int) -> None:
        self._file = file
        self._skipped_lines = skipped_lines
        self._texts: list[list[str]] = [[]]
        self.open = [Element("", file)]
        self.parser: Any = DefusedXMLParser(target=self)
        self._expat = self.parser.parser

    def place(self, line: int | None = None) -> str:
        return f"{self._file}, line {(line or self._expat.CurrentLineNumber) + self._skipped_lines}"

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(
            _local(tag), self.place(), {_local(name): value for name, value in attributes.items()}
        )
        require_at_most(len(self.open), MAX_NESTING, "levels of nesting", element.place)
        self.open[-1].children.append(element)
        self.open.append(element)
        self._texts.append([])

    def data(self, text: str) -> None:
        self._texts[-1].append(text)

    def end(self, tag: str) -> None:
        self.open.pop().text = "".join(self._texts.pop()).strip()


def _local(name: str) -> str:
    return name.rpartition("}")[2].lower()
