"""The analysed syntax tree that `ghdl --file-to-xml` prints."""

from collections.abc import Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

_NAMES = ("simple_name", "selected_name", "character_literal", "operator_symbol", "reference_name")


class Node:
    """A field is an attribute: a node, None if it is empty, or a list of nodes. `node["identifier"]` is text."""

    def __init__(self, tree: "Tree", element: ElementTree.Element) -> None:
        self.tree = tree
        self.kind = element.attrib["kind"]
        self._element = element

    def __getitem__(self, name: str) -> str:
        return self._element.get(name, "")

    def __getattr__(self, name: str) -> Any:
        child = self._element.find(name)
        if name.endswith(("_chain", "_list")):
            value: Any = [] if child is None else self.tree.nodes(child)
        else:
            value = None if child is None else self.tree.node(child)
        setattr(self, name, value)
        return value

    @property
    def is_name(self) -> bool:
        """Whether it stands for a declaration. GHDL sometimes puts an object's declaration in place of its name."""
        return self.kind in _NAMES or self.kind in ("interface_signal_declaration", "signal_declaration")

    @property
    def denoted(self) -> "Node":
        """The declaration that a name stands for, through any alias of a type or a subprogram."""
        if self.kind in _NAMES:
            return self.named_entity.denoted  # type: ignore[no-any-return]
        return self.name.denoted if self.kind == "non_object_alias_declaration" else self

    @property
    def text(self) -> str:
        """Of a string literal."""
        content = self._element.find("string8_id")
        return "" if content is None else content.get("content", "")

    @property
    def place(self) -> str:
        return f"{self.tree.files.get(self['file'], self['file'])}:{self['line']}"

    @property
    def in_ieee(self) -> bool:
        return self["file"] not in self.tree.files

    def walk(self) -> Iterator["Node"]:
        """This node and all that stand inside it."""
        return (self.tree.node(element) for element in self._element.iter() if "kind" in element.attrib)


class Tree:
    """`files` gives the user's name for each file that GHDL was given."""

    def __init__(self, xml: bytes, files: Mapping[str, str]) -> None:
        self.files = files
        root = ElementTree.fromstring(xml)
        self._elements: dict[tuple[str, str], ElementTree.Element] = {}
        self._nodes: dict[ElementTree.Element, Node] = {}
        self._containers: dict[ElementTree.Element, ElementTree.Element] = {}
        for element in root.iter():
            for key in ("id", "list-id", "flist-id"):
                if key in element.attrib:
                    self._elements[key, element.attrib[key]] = element
            if element.tag.endswith("_chain") and len(element):
                self._containers[element[0]] = element
        units = (self.node(element) for element in root.iter("library_unit") if "kind" in element.attrib)
        self.units = [unit for unit in units if not unit.in_ieee]

    def node(self, element: ElementTree.Element) -> Node:
        if "ref" in element.attrib:
            element = self._elements["id", element.attrib["ref"]]
        if element not in self._nodes:
            self._nodes[element] = Node(self, element)
        return self._nodes[element]

    def nodes(self, element: ElementTree.Element) -> list[Node]:
        for key in ("list", "flist"):
            element = self._elements.get((f"{key}-id", element.get(f"{key}-ref", "")), element)
        if "ref" in element.attrib:
            element = self._containers[self._elements["id", element.attrib["ref"]]]
        return [self.node(child) for child in element]

    def unit(self, kind: str, name: str) -> Node | None:
        return next((unit for unit in self.units if unit.kind == kind and unit["identifier"] == name), None)

    def architectures(self, entity: Node) -> list[Node]:
        bodies = [unit for unit in self.units if unit.kind == "architecture_body"]
        return [body for body in bodies if body.entity_name["identifier"] == entity["identifier"]]
