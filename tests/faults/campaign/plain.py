"""A decoder with shared units, one value at a time, written from docs/campaigns.md.

Copy 0 evaluates its netlist gate by gate, with the fault. The other nodes are the integer models of `tests.reference`.
"""

import collections
from unittest import mock

import numpy as np

from hwemu import make_unit
from hwemu.decoders.lanes import read_lanes
from hwemu.decoders.machine import LoopRange
from tests import reference
from tests.decoders.samples import rows_of
from tests.decoders.scalar import as_alpha, is_codeword
from tests.faults.brute_force import run_netlist

CHANGES = {"0": lambda bit: 0, "1": lambda bit: 1, "flip": lambda bit: 1 - bit}


class Hardware:
    """`shared` is the kind of unit that has `copies`. `fault` is a net's name, =, and 0, 1 or flip; or None."""

    def __init__(self, code, design, shared, copies, fault):
        self.design = design
        self.rows = rows_of(code)
        self.columns = [[m for m, row in enumerate(self.rows) if n in row] for n in range(code.n)]
        self.shared = shared
        self.copies = copies
        self.fault = fault
        self._units = {}

    def run(self, kind, node, ports):
        """One node's outputs. `ports` has those of the node's own edges, and the noise."""
        design = self.design
        lists = self.columns if kind == "vn" else self.rows
        peers = lists[node % self.copies :: self.copies] if kind == self.shared else [lists[node]]
        degree = max(map(len, peers))
        if not degree:
            return {"posterior": ports["gamma"]}
        neutral = {"alpha": reference.top(design.alpha_bits), "posterior": reference.top(design.posterior_bits)}
        neutral |= {"gamma": reference.top(design.channel_bits)}
        neutral |= dict.fromkeys(["beta", "last_sign", "last_erased", "last_beta"], 0)
        ports = ports | {f"{bus}{j}": value for bus, value in neutral.items() for j in range(len(lists[node]), degree)}
        if (kind, degree) not in self._units:
            unit = make_unit(kind, design, degree=degree)
            self._units[kind, degree] = unit, unit.netlist()
        unit, netlist = self._units[kind, degree]
        if self.fault and kind == self.shared and node % self.copies == 0:
            name, _, level = self.fault.rpartition("=")
            packed = {n: unit.inputs[n].pack(v) for n, v in ports.items() if n in unit.inputs and n.startswith("order")}
            outputs = run_netlist(unit, netlist, ports | packed, {netlist.names.index(name): CHANGES[level]})
            return {name: self._as_read(unit.outputs[name], value) for name, value in outputs.items()}
        if unit.own_functions:
            return run_netlist(unit, netlist, ports)
        return {"cn": CHECK_NODE, "vn": reference.vn, "layer": reference.layer}[kind](unit, ports)

    def _as_read(self, port, value):
        is_rejected = port.encoding.signed and self.design.zeta == "reject"
        return max(int(value), -port.encoding.largest) if is_rejected else value


CHECK_NODE = reference.cn


def numbered(**buses):
    return {f"{bus}{j}": value for bus, values in buses.items() for j, value in enumerate(values)}


def decisions(hardware, schedule, gamma, noise):
    """The bits after iterations 1, 2, … `noise(kind, node, iteration)` gives a node's noise ports."""
    design = hardware.design
    edges = [(m, n) for m, row in enumerate(hardware.rows) for n in row]
    posterior = list(gamma)
    state = {
        "alpha": {(m, n): as_alpha(design, gamma[n]) for m, n in edges},
        "beta": dict.fromkeys(edges, 0),
        "sign": {(m, n): _sign(design, gamma[n], gamma[n], noise("start", n, 0)) for m, n in edges},
        "erased": dict.fromkeys(edges, 0),
    }

    def stored(own, *buses):
        return numbered(**{bus: [state[bus.removeprefix("last_")][edge] for edge in own] for bus in buses})

    def store(own, outputs, *buses):
        for bus in buses:
            state[bus.removeprefix("new_")] |= {edge: outputs.get(f"{bus}{j}", 0) for j, edge in enumerate(own)}

    for iteration in range(1, 10**6):
        for m, row in enumerate(hardware.rows):
            own = [(m, n) for n in row]
            ports = noise("cn", m, iteration) | {"iteration": iteration}
            if own and schedule == "flooding":
                store(own, hardware.run("cn", m, ports | stored(own, "alpha", "last_beta")), "beta")
            elif own:
                ports |= {
                    name.replace("zero_coin", "zero_coin_s"): v for name, v in noise("layer", m, iteration).items()
                }
                ports |= numbered(posterior=[posterior[n] for n in row], gamma=[gamma[n] for n in row])
                outputs = _layer(hardware, m, ports | stored(own, "beta", "last_sign", "last_erased"))
                store(own, outputs, "new_beta", "sign", "erased")
                for j, n in enumerate(row):
                    posterior[n] = outputs[f"new_posterior{j}"]
        for n, column in enumerate(hardware.columns if schedule == "flooding" else []):
            own = [(m, n) for m in column]
            ports = {"gamma": gamma[n]} | stored(own, "beta", "last_sign", "last_erased") | noise("vn", n, iteration)
            outputs = hardware.run("vn", n, ports)
            store(own, outputs, "alpha", "sign", "erased")
            posterior[n] = outputs["posterior"]
        yield [_sign(design, posterior[n], gamma[n], noise("decision", n, iteration)) for n in range(len(gamma))]


def _layer(hardware, row, ports):
    if hardware.shared != "cn":
        return hardware.run("layer", row, ports)
    with mock.patch.object(reference, "cn", lambda unit, inner: hardware.run("cn", row, inner)):
        return hardware.run("layer", row, ports)


def _sign(design, value, gamma, noise):
    return reference.sign_of(design, value, noise.get("zero_coin", 0), gamma)


def outcome(hardware, experiment, codeword, gamma, noise):
    """Whether the frame is wrong, whether it satisfies every check, its iterations, and its bits."""
    for iteration, bits in enumerate(decisions(hardware, experiment.schedule, gamma, noise), 1):
        solved = is_codeword(hardware.rows, bits)
        if (solved and experiment.early_stop) or iteration == experiment.iterations:
            return any(bits[n] != codeword[n] for n in experiment.counted_columns), solved, iteration, bits
    raise AssertionError


def frames_of(decoder, experiment, block, count):
    """The first frames of a block, read from the campaign's own draws: each codeword, its γ, and its noise."""
    encoding = experiment.design.encoding("gamma")
    gamma, codewords = (read_lanes(planes.view(np.uint64), count).tolist() for planes in decoder.send(block))
    drawn = collections.defaultdict(dict)
    decoder.restart_noise(block)
    for iteration in range(experiment.iterations + 1):
        for loop, low, high in decoder.schedule.iteration if iteration else decoder.schedule.start:
            for place in range(low, high) if loop.noise_inputs else ():
                for request, ports in _draw(decoder, LoopRange(loop, place, place + 1), count):
                    drawn[request.noise_input.group[0], _node(experiment.code, loop, place), iteration] |= ports
    return [
        (
            codewords[frame],
            [reference.from_bits(pattern, encoding.width, encoding.format) for pattern in gamma[frame]],
            lambda *key, frame=frame: {name: values[frame] for name, values in drawn.get(key, {}).items()},
        )
        for frame in range(count)
    ]


def _draw(decoder, run, count):
    """One node's noise. Nothing is decoded."""
    requests = []
    decoder.machine.program([run])(lambda request: requests.append(request) or decoder.draws(request))
    for request in requests:
        decoder.draws(request)()
        ports = {}
        for port, buffer in zip(request.noise_input.ports, request.buffer[0]):
            patterns = [buffer.tolist()] * count if port.kind == "order" else read_lanes(buffer, count).tolist()
            ports[port.name] = [reference.decode(port, pattern) for pattern in patterns]
        yield request, ports


def _node(code, loop, place):
    if "gamma" in loop.reads:
        return int(loop.reads["gamma"].items[place])
    edge = loop.writes["beta0"].items[place]
    return int(np.searchsorted(code.row_start, edge, side="right")) - 1
