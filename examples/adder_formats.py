"""Which format's 5-bit adder stands gate faults best, and what does protecting only the sign buy?

Prints the tables of adder_formats.md.
"""

from hwemu import Adder, Design
from hwemu.faults import density_inputs, study_faults

FORMATS = ("twos", "ones", "sign-magnitude")
RATE = 1e-4
CROSSOVER = 0.05
ITERATION = 5
TARGET = 1e-5
PROTECTIONS = {
    "none": {},
    "sign hardened": {"harden": "sign"},
    "sign triplicated": {"triplicate": "sign"},
    "the same, voter hardened": {"triplicate": "sign", "harden": "vote"},
}


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()


def per_rate(errors):
    """Figures in units of the gate rate. A sampled one is marked."""
    figures = errors.error_probability, errors.sign_error_probability, errors.mean_absolute_error
    return [f"{figure / RATE:.1f}{' ~' if errors.sample else ''}" for figure in figures]


def main():
    adders = {format: Adder(Design(format=format)) for format in FORMATS}
    decoding = {format: density_inputs(adder, bsc=CROSSOVER, iteration=ITERATION) for format, adder in adders.items()}
    harms = ["P(error)", "P(sign error)", "mean abs. error"]

    rows = []
    for operands in ("uniform", "decoder's"):
        for format, adder in adders.items():
            study = study_faults(adder, None if operands == "uniform" else decoding[format], gate_rate=RATE)
            rows.append([operands, format, adder.netlist().gate_count, *per_rate(study.outputs["sum"])])
    table(["operands", "format", "gates", *harms], rows)

    rows = []
    for format, adder in adders.items():
        study = study_faults(adder, decoding[format], gate_rate=RATE).with_threshold("bsc", symmetrize=True)
        study = study.with_budget(bsc=CROSSOVER, target=TARGET, symmetrize=True)
        matrix = study.matrix
        distances = matrix.operand_spread, *matrix.distances.values(), matrix.asymmetry
        decoder = f"{study.threshold.threshold:.4f}", f"{study.budget.gate_rate:.1e}"
        rows.append([format, *(f"{distance:.2f}" for distance in distances), *decoder])
    distances = ["among operands", "from full-depth", "from sign-preserving", "asymmetry"]
    table(["format", *distances, "threshold", "largest gate rate"], rows)

    rows = []
    for format, adder in adders.items():
        for name, protection in PROTECTIONS.items():
            study = study_faults(adder, decoding[format], gate_rate=RATE, **protection)
            extra = study.protection.cost.extra_gates if study.protection else 0
            threshold = study.with_threshold("bsc", symmetrize=True).threshold.threshold
            rows.append([format, name, f"{extra:g}", *per_rate(study.outputs["sum"]), f"{threshold:.4f}"])
    table(["format", "protection", "extra gates", *harms, "threshold"], rows)


if __name__ == "__main__":
    main()
