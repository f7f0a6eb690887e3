"""A small, quick experiment that the tests of sweeps share."""

from hwemu.codes import load_code
from hwemu.simulation import error_rates

NAME = "regular:3,6,96"
CODE = load_code(NAME)


def run(design=None, code=CODE, **options):
    return error_rates(code, design, **{"iterations": 10, "workers": 1} | options)


def counts(rates):
    return [(point.counts, point.tally.failed) for point in rates.points]
