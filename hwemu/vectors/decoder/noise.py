"""A decoder's noise as buses: for each node and iteration, one word that packs the node's ports of one kind."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hwemu.decoders import Decoder, Noise
from hwemu.decoders.memory import MEMORIES
from hwemu.decoders.noise import ONCE_A_FRAME
from hwemu.decoders.trace import Site, site_of
from hwemu.logic.planes import Array
from hwemu.units.packing import Layout
from hwemu.units.ports import Port
from hwemu.units.unit import check_orders

Group = tuple[str, int]

BUSES = (
    *("cflip", "xflip", "cn_zero_coin", "cn_order"),
    *("error", "coin", "sflip", "vn_zero_coin", "vn_order"),
    *("decision_coin", "start_coin"),
)
"""The noise ports of `hwemu_decoder`."""
MEMORY_BUSES = {f"{kind}_{part}": kind for kind in MEMORIES for part in ("flip", "zero_coin")}
"""The further ones of `hwemu_decoder_core`, each with its kind of noise."""


@dataclass(frozen=True)
class NoiseBus:
    name: str
    site: Site
    words: int
    """One for each row, column or edge."""
    each_iteration: bool
    ports: Mapping[Group, list[Port]]
    """What a word holds, from its lowest bits, in each group of nodes. A port that is not live stays quiet."""
    nodes: Mapping[Group, Array]

    @cached_property
    def layouts(self) -> dict[Group, Layout]:
        return {group: Layout.of({p.name: p for p in reversed(ports)}) for group, ports in self.ports.items()}

    @property
    def width(self) -> int:
        return max(layout.width for layout in self.layouts.values())

    def pack(self, noise: Noise, iterations: int) -> Array:
        """The first frame's words as big-endian bytes, by iteration and then by node."""
        packed = np.zeros((iterations, self.words, -(-self.width // 8)), np.uint8)
        for group, layout in self.layouts.items():
            nodes = self.nodes[group]
            batch = {}
            for name, port in layout.ports.items():
                fields = (len(port.values),) * (port.kind == "order")
                quiet = np.array(port.values if fields else 0, np.uint8)
                values = noise.groups[group][name][0, :iterations] if port.live else quiet
                batch[name] = np.broadcast_to(values, (iterations, len(nodes), *fields)).reshape(-1, *fields)
            packed[:, nodes, -layout.byte_count :] = layout.pack(batch).reshape(iterations, len(nodes), -1)
        return packed.reshape(iterations * self.words, -1)

    def unpack(self, packed: Array) -> Iterator[tuple[str, Array]]:
        """The inverse of `pack`: the arrays of one frame, under the names of `Noise.to_arrays`."""
        words = packed.reshape(-1, self.words, packed.shape[-1])
        for (kind, degree), layout in self.layouts.items():
            own = words[:, self.nodes[kind, degree], -layout.byte_count :]
            for name, values in layout.unpack(own.reshape(-1, layout.byte_count)).items():
                if layout.ports[name].live:
                    yield f"{kind}/{degree}/{name}", values.reshape(1, *own.shape[:2], *values.shape[1:])


def noise_buses(decoder: Decoder) -> dict[str, NoiseBus]:
    """The buses that can change a result of this decoder."""
    members: dict[str, dict[Group, list[Port]]] = {name: {} for name in (*BUSES, *MEMORY_BUSES)}
    for group in decoder.noise_ports:
        for port in _ports(decoder, group):
            members.setdefault(_bus(group[0], port), {}).setdefault(group, []).append(port)
    code = decoder.code
    words = {"row": code.m, "column": code.n, "edge": code.edges}
    buses = {}
    for name, ports in members.items():
        if any(port.live for group in ports.values() for port in group):
            kind, _ = next(iter(ports))
            site = site_of(kind)
            buses[name] = NoiseBus(name, site, words[site], kind not in ONCE_A_FRAME, ports, decoder.nodes)
    return buses


def _bus(kind: str, port: Port) -> str:
    if kind in ("decision", "start"):
        return f"{kind}_coin"
    if kind in MEMORIES:
        return f"{kind}_flip" if port.kind == "flip" else port.name
    # Besides the buses that both kinds of node have, a user's function may have the other kind's operators.
    shared = ("zero_coin", "order", *{"cn": ("error", "coin"), "vn": ("cflip", "xflip")}.get(kind, ()))
    return f"{'cn' if kind == 'cn' else 'vn'}_{port.bus}" if port.bus in shared else port.bus


def _ports(decoder: Decoder, group: Group) -> list[Port]:
    kind, degree = group
    if kind in ("cn", "vn"):
        check_orders(degree, decoder.noise_ports[group].values())
        return decoder.declared_noise[group]
    # A layer's ports are named and laid out like those of a variable node that subtracts.
    return sorted(decoder.noise_ports[group].values(), key=lambda port: _place(port.name))


def _place(name: str) -> tuple[bool, list[int]]:
    return "_p_" in name, [int(part) for part in name.split("_") if part.isdigit()]
