"""Where a gate without a name is in a user's module."""

import re
from collections import deque

from hwemu.faults.subject import Subject

_UNNAMED = re.compile(r".*\.g\d+")


def located(subject: Subject, net: str, text: str) -> str:
    """`text`, which names a net or a fault on it. For a module's gate without a name, it adds what that gate feeds."""
    fed = _nearest_named(subject, subject.net(net)) if subject.module and _UNNAMED.fullmatch(net) else None
    return f"{text} (feeds {fed})" if fed else text


def _nearest_named(subject: Subject, start: int) -> str | None:
    """The wire, flip-flop or output that is the fewest gates after a net."""
    names = subject.netlist.names
    ends = {net: name for name, net in subject.output_bits.items()}
    ends |= {flip_flop.next: names[flip_flop.net] for flip_flop in subject.netlist.flip_flops}
    waiting = deque([start])
    seen = {start}
    while waiting:
        net = waiting.popleft()
        if not _UNNAMED.fullmatch(names[net]):
            return names[net]
        if net in ends:
            return ends[net]
        waiting += [reader for reader in subject.simulator.readers[net] if reader not in seen]
        seen.update(subject.simulator.readers[net])
    return None
