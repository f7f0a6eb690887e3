"""How much is tried, from the effort and the size of the unit."""

from dataclasses import dataclass

from hwemu.properties.subject import Subject

_USUAL_BITS = 100  # of input, idle noise ports included: a little more than the paper's nodes have
_SIMULATOR_COST = 128  # of a vector, against the gates'


@dataclass(frozen=True)
class Budget:
    seed: int
    effort: float
    size: float = 1.0
    """The cost of the unit against that of the paper's nodes."""
    vector_cost: int = 1

    def of(self, subject: Subject, *, thorough: bool = False) -> "Budget":
        """A simulator is given far fewer vectors than the gates, and most go to the check that is `thorough`."""
        size = max(sum(port.width for port in subject.unit.all_inputs.values()) / _USUAL_BITS, 1)
        cost = 1 if not subject.is_rtl else _SIMULATOR_COST // 16 if thorough else _SIMULATOR_COST
        return Budget(self.seed, self.effort, size, cost)

    def vectors(self, usual: int, least: int = 256) -> int:
        return max(int(usual * self.effort / self.size / self.vector_cost), least)

    def rounds(self, usual: int, least: int = 0) -> int:
        """Of a step that evaluates the unit once, on however few vectors."""
        return max(int(usual * self.effort / self.size), least)
