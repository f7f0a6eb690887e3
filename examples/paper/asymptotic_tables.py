"""The paper's two tables, and the numbers in its text beside ours."""

from asymptotic_figures import FULL_DEPTH, Run

from hwemu import Adder, Design, Word
from hwemu.density import best_scale, evolve, fault_budget, threshold


def table_1(run: Run) -> None:
    """A sign-preserving fault in a 5-bit two's complement adder."""
    exact = -11
    error = 6
    output = int(Adder(Design(pa=0.1))(x=exact, y=0, error=error, coin=0).sum)
    rows = [("exact sum", exact), ("error", error), ("output", output)]
    run.table("table_1", ("word", "value", "bits"), [(name, value, Word(value, 5).bin) for name, value in rows])


def table_2(run: Run) -> None:
    """Limits and lower bounds with a noisy adder, at a crossover of 0.06 and a scale of 1."""
    rows = []
    for injection in ("full-depth", "sign-preserving"):
        for pa in (1e-30, 1e-15, 1e-5):
            result = evolve(Design(injection=injection, pa=pa), bsc=0.06, scale=1)
            rows.append((injection, pa, result.limit, result.lower_bound))
    run.table("table_2", ("injection", "pa", "limit", "lower_bound"), rows)


def numbers(run: Run) -> None:
    """What the text of the asymptotic section states."""

    def limit(design: Design, bsc: float, scale: int = 6) -> float | None:
        return evolve(design, bsc=bsc, scale=scale).limit

    def largest(design: Design, vary: str, bsc: float, target: float = 1e-6) -> float | None:
        return fault_budget(design, "bsc", bsc, vary=vary, target=target).largest

    def best(design: Design, channel: str = "bsc") -> float:
        return best_scale(design, channel, target=1e-5).best.scale

    plain = Design()
    quiet = Design(pa=1e-4)
    slope = evolve(FULL_DEPTH.replace(pa=1e-5), bsc=0).lower_bound / 1e-5
    rows = [
        ("noiseless threshold, scale 1", "0.039", threshold(plain, "bsc", scale=1).threshold),
        ("noiseless limit at 0.06, scale 1", "0.323", limit(plain, 0.06, 1)),
        ("limit at 0.03, scale 1, pa 0.027", "9.11e-4", limit(Design(pa=0.027), 0.03, 1)),
        ("the same, pa 0.03", "periodic", evolve(Design(pa=0.03), bsc=0.03, scale=1).behaviour),
        ("the same, pa 0.039", "periodic", evolve(Design(pa=0.039), bsc=0.03, scale=1).behaviour),
        ("the same, pa 0.042", "0.0605", limit(Design(pa=0.042), 0.03, 1)),
        ("best scale on the BSC, noiseless", "6", best(plain)),
        ("the same, px 3e-4", "3", best(Design(px=3e-4))),
        ("best scale on AWGN, noiseless", "about 5.5", best(plain, "awgn")),
        ("limit at 0.0770, pa 1e-4", "3.33e-6", limit(quiet, 0.0770)),
        ("limit at 0.0772, pa 1e-4", "the plateau", limit(quiet, 0.0772)),
        ("limit over pa at 0.04, sign-preserving, pa 1e-4", "1/30", limit(quiet, 0.04) / 1e-4),
        ("the same, full-depth", "1.17", limit(FULL_DEPTH.replace(pa=1e-4), 0.04) / 1e-4),
        ("largest pa for 1e-6 at 0.07, full-depth", "1.17e-6", largest(FULL_DEPTH, "pa", 0.07)),
        ("the same, sign-preserving", "3e-5", largest(plain, "pa", 0.07)),
        ("largest px for 1e-6 at 0.076", "7e-5", largest(plain, "px", 0.076)),
        ("the same at 0.0001", "1.4e-4", largest(plain, "px", 1e-4)),
        ("threshold with pc 0.5", "about 0.039", threshold(Design(pc=0.5), "bsc").threshold),
        ("full-depth pa at which the bound is 1e-5", "2.07e-5", 1e-5 / slope),
        (
            "threshold for 1e-5 with px 5e-4, scale 7",
            "0",
            threshold(Design(px=5e-4), "bsc", scale=7, target=1e-5).threshold,
        ),
    ]
    run.table("numbers", ("quantity", "paper", "hwemu"), rows)


TABLES = (table_1, table_2, numbers)
