"""Shares the work between folds that each leave out one of the same operands, as those over `others` do.

The minimum of all but operand j is that of the operands before j and of those after j. So d folds take about 3d
operations, not d². The operations are exact and associative, so the results are the same.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hwemu.fixed.program import Program

_ASSOCIATIVE = ("minimum", "maximum", "add", "and", "or", "xor")
_INVERSES = {"add": "subtract", "xor": "xor"}
_FEWEST_FOLDS = 3


class _Family:
    """Folds of one kind, each over all but one of `operands`."""

    def __init__(self, kind: str, operands: Sequence[int]) -> None:
        self.kind = kind
        self.operands = operands

    def without(self, program: Program, moved: Sequence[int], missing: int) -> int:
        """Append one fold. The program has each operation once, so the family's folds share theirs."""
        operands = [moved[place] for place in self.operands]
        if self.kind in _INVERSES:
            return program.append(_INVERSES[self.kind], [self._fold(program, operands), moved[missing]])
        gap = self.operands.index(missing)
        sides = [self._fold(program, side) for side in (operands[:gap], operands[:gap:-1]) if side]
        return self._fold(program, sides)

    def _fold(self, program: Program, operands: Sequence[int]) -> int:
        result = operands[0]
        for operand in operands[1:]:
            result = program.append(self.kind, [result, operand])
        return result


def shared(program: Program) -> Program:
    """A program with the same outputs and notes. What the outputs no longer need stays in it, unused."""
    members = dict(_members(program))
    result = Program()
    moved = [-1] * len(program.operations)

    def move(place: int) -> None:
        """Copy one operation, after those that it needs. A family may need some that come later."""
        waiting = [place]
        while waiting:
            own = waiting[-1]
            kind, operands, detail, limits = program.operations[own]
            family, missing = members.get(own, (None, 0))
            needed = [i for i in (family.operands if family else operands) if moved[i] < 0]
            if needed:
                waiting += reversed(needed)
                continue
            waiting.pop()
            if family:
                moved[own] = result.append("within", [family.without(result, moved, missing)], limits)
            else:
                moved[own] = result.append(kind, [moved[i] for i in operands], detail)

    for place in range(len(moved)):
        move(place)
    result.outputs = {name: moved[place] for name, place in program.outputs.items()}
    for note in program.notes:
        values = moved[note.values] if isinstance(note.values, int) else [moved[i] for i in note.values]
        result.notes.append(note._replace(values=values))
    return result


def _folds(program: Program) -> dict[tuple[str, int], dict[frozenset[int], int]]:
    """By kind and length: the operands of each chain of one operation, with the place of its end."""
    operations = program.operations
    ends = set(program.outputs.values())
    for place in program.cone(ends):
        kind, operands, *_ = operations[place]
        ends.update(i for k, i in enumerate(operands) if k or operations[i].kind != kind)
    folds: dict[tuple[str, int], dict[frozenset[int], int]] = defaultdict(dict)
    for end in sorted(ends):
        kind = operations[end].kind
        if kind not in _ASSOCIATIVE:
            continue
        leaves = []
        place = end
        while operations[place].kind == kind:
            place, leaf = operations[place].operands
            leaves.append(leaf)
        leaves.append(place)
        if len(set(leaves)) == len(leaves) >= _FEWEST_FOLDS:
            folds[kind, len(leaves)][frozenset(leaves)] = end
    return folds


def _members(program: Program) -> Iterator[tuple[int, tuple[_Family, int]]]:
    """The place of each fold that has a family, with that family and the operand that it leaves out."""
    depths: list[int] = []
    for operation in program.operations:
        depths.append(1 + max((depths[i] for i in operation.operands), default=0))
    for (kind, length), folds in _folds(program).items():
        while folds:
            first = next(iter(folds))
            neighbour = next((other for other in folds if len(first | other) == length + 1), first)
            union = first | neighbour
            # A fold that is no deeper than some operand may be what that operand is made from.
            deepest = max(depths[i] for i in union)
            own = {leaves: folds.pop(leaves) for leaves in list(folds) if leaves <= union}
            own = {leaves: end for leaves, end in own.items() if depths[end] > deepest}
            if len(own) >= _FEWEST_FOLDS:
                family = _Family(kind, sorted(union))
                yield from ((end, (family, min(union - leaves))) for leaves, end in own.items())
