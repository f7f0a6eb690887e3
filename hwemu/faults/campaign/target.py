"""The copy of a unit that a campaign puts its faults in, and what has to be said about it."""

from collections.abc import Iterator, Sequence

from hwemu.design import Design
from hwemu.errors import InputError, check_choice
from hwemu.faults.campaign.clocked import STREAMS
from hwemu.faults.campaign.sharing import NODES, copy_degrees, node_degrees
from hwemu.faults.ranking import NET_FAULTS
from hwemu.faults.subject import NetFault, Subject
from hwemu.faults.synthesis import module_subject
from hwemu.simulation.experiment import Experiment
from hwemu.units.node import Node
from hwemu.units.variable_node import VariableNode
from hwemu.vectors.coverage import MAX_NETS

_MOST_UNROLLED = 1_000_000


def schedule_for(unit: str, design: Design, schedule: str | None) -> str:
    """A layer implies its schedule. Raises InputError if the schedule has no such unit."""
    if unit == "layer" and schedule == "flooding":
        raise InputError("the flooding schedule has no layer: take cn or vn, or --schedule layered")
    schedule = "layered" if unit == "layer" and schedule is None else design.schedule if schedule is None else schedule
    if schedule != "layered":
        return schedule
    if unit == "vn":
        raise InputError("the layered schedule has no vn: take layer or cn, or --schedule flooding")
    if unit == "cn" and design.is_own("layer"):
        raise InputError(f"the layer of {design.nodes} holds its own check node, so the unit must be layer")
    if unit == "layer" and not design.is_own("layer") and design.nodes and design.nodes.is_module("check"):
        raise InputError("for the faults of your check node within the layers, take cn with --schedule layered")
    return schedule


def first_copy(name: str, experiment: Experiment, copies: int) -> tuple[Node, Subject]:
    """Copy 0 as a unit, and its nets under the names that fault studies give them."""
    degree = int(copy_degrees(node_degrees(experiment.code, name), copies)[0])
    if not degree:
        raise InputError(f"with {copies} copies, the nodes of copy 0 have no edges; give fewer --copies")
    unit = NODES[name](experiment.design, degree=degree)
    unit.check_ports()
    nodes = unit.design.nodes
    module = nodes.modules.get(unit.function) if nodes else None
    if module and module.bound:
        subject = module_subject(module.bound(NODES[name](unit.design.replace(nodes=None), degree=degree)))
    elif unit.own_module:
        raise InputError(f"this design has only a stored netlist of {nodes}, without its nets; give --{name}-rtl again")
    else:
        subject = Subject(unit, unit.netlist())
    nets = len(subject.netlist.gates)
    if nets > MAX_NETS:
        raise InputError(f"a campaign takes a unit of up to {MAX_NETS} nets, and {subject.module or unit} has {nets}")
    if subject.stream and nets * (cycles := subject.stream.line.results[0][-1] + 1) > _MOST_UNROLLED:
        raise InputError(
            f"{subject.module} has {nets} nets and takes {cycles} cycles; their product may be up to {_MOST_UNROLLED}"
        )
    return unit, subject


def chosen_faults(subject: Subject, nets: str | None, names: str | Sequence[str]) -> list[NetFault]:
    """The faults that are named, or else all of a kind."""
    names = [names] if isinstance(names, str) else list(names)
    if names and nets is not None:
        raise InputError("give --nets or --fault, not both")
    if names:
        return list(dict.fromkeys(map(subject.fault, names)))
    kind = check_choice("nets", "stuck-at" if nets is None else nets, NET_FAULTS)
    return [NetFault(net, level) for net in subject.sites for level in ((0, 1) if kind == "stuck-at" else (None,))]


def notes(unit: Node, experiment: Experiment, copies: int) -> Iterator[str]:
    degrees = node_degrees(experiment.code, unit.name)
    is_run = degrees >= (0 if isinstance(unit, VariableNode) else 1)
    if smaller := int(((copy_degrees(degrees, copies) > degrees) & is_run).sum()):
        yield f"{smaller} of the {len(degrees)} nodes run on a copy of a higher degree, with its spare inputs tied"
    if unit.design.nodes and not unit.own_functions:
        yield f"no function of {unit.design.nodes} is in {unit.name}; it is the design's own"


def not_checked(subject: Subject) -> Iterator[str]:
    yield from subject.not_checked
    if subject.stream:
        yield "what a fault carries from one node to the next: each node is decoded as the first operation after reset"
        yield f"a wrong strobe or such a carry-over that {STREAMS} streams of random vectors do not show"
