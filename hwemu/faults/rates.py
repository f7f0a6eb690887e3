"""The error rates of a circuit's outputs: exact where that can be afforded, otherwise sampled."""

import contextlib
from collections.abc import Mapping, Sequence

from hwemu.faults.clocked.sampling import ClockedSampler
from hwemu.faults.diagram import TooLarge
from hwemu.faults.effort import Effort
from hwemu.faults.exact import Solver
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import Joint, OutputErrors, output_errors
from hwemu.faults.sampling import Sampler, default_samples
from hwemu.faults.sources import Source
from hwemu.faults.subject import GateFaults, Subject
from hwemu.logic.bits import ZERO
from hwemu.logic.faults.simulation import patterns_on
from hwemu.logic.planes import from_planes
from hwemu.units.values import Batch


def sampler_of(subject: Subject, noise: GateFaults, sources: Sequence[Source], seed: int) -> Sampler:
    if subject.stream:
        return ClockedSampler(subject, subject.stream, noise, seed, sources)
    return Sampler(subject, noise, seed)


def fault_free(subject: Subject, batch: Batch) -> Batch:
    """The circuit's outputs. Noise ports that the batch lacks are 0."""
    count = len(next(iter(batch.values())))
    planes = subject.unit.planes(batch)
    if stream := subject.stream:
        vector = {name: [ZERO] * port.width for name, port in subject.unit.inputs.items()} | planes
        history = stream.run(subject.netlist, [vector] * stream.vectors, subject.netlist.initial_state)
        return {name: from_planes(bus, count) for name, bus in stream.result(history, 0).items()}
    values = subject.simulator.values(planes, count)
    return {name: patterns_on(nets, values, count) for name, nets in subject.netlist.outputs.items()}


def error_rates(subject: Subject, noise: GateFaults, inputs: Inputs, effort: Effort) -> Mapping[str, OutputErrors]:
    sources = inputs.sources(subject.unit)
    names = list(subject.outputs)
    solved = None
    sample = None
    if effort.samples is None and not subject.stream:
        with contextlib.suppress(TooLarge):
            solver = Solver(subject, noise, sources)
            solved = [solver.solve(name, name) for name in names]
    if solved is None:
        sampler = sampler_of(subject, noise, sources, effort.seed)
        samples = effort.samples or default_samples(subject)
        joints, sample = sampler.joints(sources, [(name, name) for name in names], samples, effort.progress)
        solved = list(zip(joints, sampler.alone(sources, 0 if noise.faults else samples).values()))
    return {
        name: output_errors(port.encoding, joint, {} if noise.faults else alone, sample, subject.has_strobes)
        for (name, port), (joint, alone) in zip(subject.outputs.items(), solved)
    }


def transfer(subject: Subject, noise: GateFaults, inputs: Inputs, effort: Effort, given: str, output: str) -> Joint:
    """The joint distribution of an input and a noisy output."""
    sources = inputs.sources(subject.unit)
    if effort.samples is None and not subject.stream:
        with contextlib.suppress(TooLarge):
            return Solver(subject, noise, sources).solve(output, given)[0]
    samples = effort.samples or default_samples(subject)
    (joint,), _ = sampler_of(subject, noise, sources, effort.seed).joints(sources, [(output, given)], samples, None)
    return joint.within(subject.outputs[output].width)
