"""The instance in a waveform that is the unit, with its signals laid out as a module's pins are."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hwemu.cosim.logs.columns import Naming
from hwemu.cosim.logs.source import listed
from hwemu.errors import InputError, shown, suggestion
from hwemu.hdl.module import Library
from hwemu.hdl.pins import ModulePort, Pins
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.reading import read_module
from hwemu.hdl.sources import Rtl, Sources
from hwemu.tables import column_key
from hwemu.tables.waveform import Signal, Waveform
from hwemu.units import rtlmodels

_MOST_COMPARED = 8
"""A signal has a name in each scope that it passes through. More scopes than this are several instances."""
_WORD = re.compile(r"[^\W\d][\w$]*")


class Scope:
    """`named` has the signal of each port or bus that the map leaves to its own name, by the port's key.

    `declared` are the module's ports as its source has them. They place the fields of a struct that is one signal.
    """

    def __init__(
        self, waveform: Waveform, name: str, naming: Naming, port_map: PortMap, declared: Sequence[ModulePort] = ()
    ) -> None:
        self.name = name
        self.uses_declarations = bool(declared)
        self._signals: dict[str, list[Signal]] = {}
        for prefix, signal in _signals(waveform, name, port_map):
            self._signals.setdefault(prefix + signal.name, []).append(signal)
        ports = [_with_fields(_module_port(own, signals), declared) for own, signals in self._signals.items()]
        self.pins = Pins(name or waveform.file, "signal", ports)
        mapped = {column_key(part) for key in port_map.ports for part in key.split(",")}
        taken = _words(references(port_map))
        names = [own for own in self._signals if own.lower() not in taken and naming.port(column_key(own))]
        places = naming.places(f"{waveform.file}, {name}", names)
        from_zero = naming.counted_from_zero(places)
        self.counts_from_one = from_zero != places
        self.named = {key: names[i] for key, i in from_zero.items() if not {key, naming.bus(key)} & mapped}
        buses = {naming.bus(key) for key in (*self.named, *mapped)}
        self.lacks = [reference for reference in references(port_map) if not self.has(reference)]
        """What the map names and the scope does not have, and then the inputs that neither has."""
        self.lacks += sorted(naming.catalog.needed - buses)
        self.has_output = bool(buses & naming.catalog.outputs)

    def has(self, reference: str) -> bool:
        with contextlib.suppress(InputError):
            return bool(self.pins.elements(reference))
        return False

    @property
    def signal_names(self) -> list[str]:
        return list(self._signals)

    def signal_at(self, pin: int) -> tuple[Signal, int]:
        """The signal that a pin belongs to, and the pin's bit in it."""
        name = self.pins.name_of(pin)
        elements = _in_order(self._signals[name])
        element, bit = divmod(pin - self.pins.offset[name], elements[0].width)
        return elements[element], bit

    def carriers(self, port_map: PortMap) -> dict[str, list[Signal]]:
        """The signals of each reference in the map, and of each port that goes by its name."""
        every = {**{reference: reference for reference in references(port_map)}, **self.named}
        pins = {key: self.pins.bits(reference) for key, reference in every.items() if self.has(reference)}
        return {key: list(dict.fromkeys(self.signal_at(pin)[0] for pin in own)) for key, own in pins.items()}


def references(port_map: PortMap) -> list[str]:
    """What a map names of the ports and the timing. Of numbered lanes, only the first."""
    timing = port_map.timing
    routes = [route for route in port_map.ports.values() if route]
    found = [name.replace("{}", str(route.first)) for route in routes for name in route.port]
    return [*found, *filter(None, [timing.clock]), *(name.removeprefix("!") for name in timing.strobes.values())]


def _words(texts: Iterable[str]) -> set[str]:
    return {word.lower() for text in texts for word in _WORD.findall(text)}


def _signals(waveform: Waveform, scope: str, port_map: PortMap) -> Iterable[tuple[str, Signal]]:
    """A scope's own signals; and those of an interface or a record that the map names, after that one's name."""
    yield from (("", signal) for signal in waveform.scopes.get(scope, ()))
    texts = [re.sub(r"\[[^]]*]", "", text) for text in (*references(port_map), *port_map.constants)]
    for path in sorted({path for text in texts for path in re.findall(r"[\w$.]+(?=\.)", text)}):
        inner = f"{scope}.{path}" if scope else path
        signals = waveform.scopes.get(inner) or waveform.scopes.get(inner.lower(), [])
        yield from ((f"{path}.", signal) for signal in signals)
        element = re.compile(rf"(?i){re.escape(inner)}\.?[\[(](-?\d{{1,9}})[\])]")
        for match in filter(None, map(element.fullmatch, waveform.scopes)):
            for signal in (signal for signal in waveform.scopes[match[0]] if signal.index is None):
                yield f"{path}.", replace(signal, index=int(match[1]))
                yield f"{path}[{match[1]}].", signal


def _in_order(signals: Sequence[Signal]) -> list[Signal]:
    return sorted({signal.index: signal for signal in signals}.values(), key=lambda signal: signal.index or 0)


def _module_port(name: str, signals: Sequence[Signal]) -> ModulePort:
    elements = _in_order(signals)
    indices = [signal.index for signal in elements if signal.index is not None]
    unusable = next((signal.unusable for signal in elements if signal.unusable), None)
    whole = len(indices) in (0, len(elements)) and all(b == a + 1 for a, b in itertools.pairwise(indices))
    if not whole or len({signal.width for signal in signals}) > 1:
        unusable = f"the waveform has only some elements of {name}, or elements of several widths"
    return ModulePort(name, "signal", elements[0].width, indices, unusable=unusable)


def _with_fields(port: ModulePort, declared: Sequence[ModulePort]) -> ModulePort:
    own = next((own for own in declared if own.name.lower() == port.name.lower() and own.fields), None)
    return replace(port, fields=own.fields) if own and own.width == port.width else port


def _declared_ports(port_map: PortMap) -> Sequence[ModulePort]:
    """The degree is not known yet, so a parameter that takes it keeps its default."""
    parameters = {name: value for name, value in port_map.parameters.items() if value != "{degree}"}
    sources = Sources.gather(Rtl(), port_map)
    return read_module(sources, port_map.top, parameters, Library(rtlmodels.model_folder())).ports


def find_scope(waveform: Waveform, naming: Naming, port_map: PortMap, wanted: str | None) -> Scope:
    """The scope that has the unit's ports. If several have, and their values differ, `wanted` must say which."""
    names = _scope_names(waveform)
    if wanted is not None:
        wanted = wanted.replace("/", ".").strip(".")
        matching = [name for name in names if name.lower() == wanted.lower()]
        matching = matching or [name for name in names if name.lower().endswith(f".{wanted.lower()}")]
        if not matching:
            raise InputError(f"{waveform.file} has no scope {shown(wanted)}{suggestion(wanted, names)}")
        names = matching
    scopes = [Scope(waveform, name, naming, port_map) for name in names]
    if port_map.files and all(s.lacks for s in scopes) and any("." in text for text in references(port_map)):
        declared = _declared_ports(port_map)
        scopes = [Scope(waveform, name, naming, port_map, declared) for name in names]
    complete = [scope for scope in scopes if not scope.lacks]
    if not complete:
        raise _lacking(waveform, naming, port_map, scopes)
    complete = [scope for scope in complete if scope.has_output] or complete
    best = max(complete, key=lambda scope: (len(scope.named), len(scope.name)))
    if len(complete) > 1 and (len(complete) > _MOST_COMPARED or not _agree(waveform, port_map, best, complete)):
        found = listed([scope.name for scope in complete])
        raise InputError(f"{waveform.file} has the ports of {naming.unit} in {found}; choose one with --scope")
    return best


def _scope_names(waveform: Waveform) -> list[str]:
    """With those that hold only other scopes, as a module whose ports are all interfaces does."""
    names = dict.fromkeys(waveform.scopes)
    parents = (name[: dot.start()] for name in names for dot in re.finditer(r"\.", name))
    return list(names | dict.fromkeys(parents))


def _agree(waveform: Waveform, port_map: PortMap, best: Scope, scopes: Sequence[Scope]) -> bool:
    """Whether every scope has some of the best one's signals under other names, and no others."""
    carriers: list[Mapping[str, list[Signal]]] = [scope.carriers(port_map) for scope in (best, *scopes)]
    waveform.traces(signal for own in carriers for signals in own.values() for signal in signals)
    for own in carriers[1:]:
        for key, signals in own.items():
            theirs = waveform.traces(signals)
            ours = waveform.traces(carriers[0].get(key, []))
            if len(theirs) != len(ours) or not all(one.matches(other) for one, other in zip(theirs, ours)):
                return False
    return True


def _lacking(waveform: Waveform, naming: Naming, port_map: PortMap, scopes: Sequence[Scope]) -> InputError:
    if not scopes:
        return InputError(f"{waveform.file} has no signals")
    nearest = min(scopes, key=lambda scope: (len(scope.lacks), -len(scope.named), -len(scope.name)))
    missing = nearest.lacks[0]
    if missing in references(port_map):
        try:
            nearest.pins.elements(missing)
        except InputError as error:
            hint = "; the port map's files would show the fields" if "." in missing and not port_map.files else ""
            return InputError(f"{waveform.file}: {error}{hint}")
    has = f"{nearest.name or 'its top'} has {listed(nearest.signal_names)}"
    remedy = f"give a --port-map, or --rename {missing}=NAME; and see that the simulator dumps arrays"
    return InputError(f"{waveform.file} has no signal for {missing} of {naming.unit} ({has}); {remedy}")
