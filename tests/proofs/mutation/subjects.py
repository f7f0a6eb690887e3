"""The modules that are mutated, at sizes that can be simulated exhaustively."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from hwemu import Adder, CheckNode, Comparator, Design, Quantizer, Unit, VariableNode
from hwemu.units.rtlmodels import model_parameters

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"
MODULES = Path(__file__).parent / "modules"


@dataclass(frozen=True, eq=False)
class Subject:
    """`sends` and `receives` say again what the port map says, so that the simulation does not rest on its reader.

    Each has an entry for each beat: the model's ports that each of the module's ports carries, lowest bits first.
    """

    unit: Unit
    files: list[Path]
    """The first is named after the top module. A mutant changes one of them."""
    sends: list[dict[str, list[str]]]
    receives: list[dict[str, list[str]]]
    port_map: dict = field(default_factory=dict)
    idle: tuple[str, ...] = ()
    """Noise ports, which are held at 0."""
    is_wide: bool = False
    """A wide module has too many inputs for a solver to hit a rare fault by chance, and too many to simulate.

    Its mutants differ from it on one vector only, and the simulation takes a sample that holds that vector.
    """

    @property
    def top(self):
        return self.files[0].stem

    @property
    def timing(self):
        return self.port_map.get("timing", {})


def _same(*names):
    return [{name: [name] for name in names}]


def _bus(name, count):
    return [f"{name}{j}" for j in range(count)]


def _example_map(name, **parameters):
    data = tomllib.loads((EXAMPLES / "own_rtl" / f"{name}.toml").read_text())
    return {key: value for key, value in data.items() if key != "files"} | {"parameters": parameters}


def _model(unit, parts, sends, receives, idle=()):
    """Only the top and its `parts` are mutated. The rest of rtlmodels is found by name."""
    files = [ROOT / "rtlmodels" / f"hwemu_{name}.sv" for name in (unit.name, *parts)]
    return Subject(unit, files, sends, receives, {"parameters": model_parameters(unit)}, idle)


def _cnu(bits, degree=3, is_wide=False):
    design = Design(bits=bits, factor=0.75, factor_form="subtract-shifts", zero_sign="positive")
    return Subject(
        CheckNode(design, degree=degree),
        [EXAMPLES / "own_rtl" / "cnu.sv"],
        [{"msg_i": _bus("alpha", degree)[::-1]}],
        [{"msg_o": _bus("beta", degree)[::-1]}],
        _example_map("cnu", DC=degree, W=bits),
        is_wide=is_wide,
    )


def _vnu(degree, bits):
    alphas = [{"m_data": [name]} for name in _bus("alpha", degree)]
    return Subject(
        VariableNode(Design(bits=bits, posterior_bits=bits + 1, vn="subtract"), degree=degree),
        [EXAMPLES / "own_rtl" / "vnu.vhd"],
        [{"s_data": [name]} for name in ["gamma", *_bus("beta", degree)]],
        [*alphas[:-1], alphas[-1] | {"m_total": ["posterior"]}],
        _example_map("vnu", DV=degree, W=bits),
    )


_SMALL = {"bits": 3, "posterior_bits": 4, "zero_sign": "positive"}
_ALPHAS = [{"alpha": _bus("alpha", 3)}]
_BETAS = [{"beta": _bus("beta", 3)}]
_VN_INPUTS = [{"gamma": ["gamma"], "beta": _bus("beta", 2)}]
_VN_OUTPUTS = [{"alpha": _bus("alpha", 2), "posterior": ["posterior"]}]
_CN_NOISE = ("cflip", "xflip", "zero_coin", "order")
_PIPELINE = {"clock": "clk", "reset": "!rst_n", "in_valid": "valid_i", "out_valid": "valid_o", "latency": 2}

SUBJECTS = {
    "saturating_adder": Subject(Adder(), [EXAMPLES / "saturating_adder.sv"], _same("x", "y"), _same("sum")),
    "my_adder": Subject(
        Adder(Design(zeta="keep")), [EXAMPLES / "own_rtl" / "my_adder.sv"], _same("x", "y"), _same("sum")
    ),
    "cnu_2_bits": _cnu(2),
    "cnu_4_bits": _cnu(4),
    "cnu_wide": _cnu(6, degree=4, is_wide=True),
    "vnu_2_bits": _vnu(2, 2),
    "vnu_3_bits": _vnu(2, 3),
    "hwemu_comparator": _model(Comparator(Design(pc=0.1)), [], _same("x", "y", "flip"), _same("less", "minimum")),
    "hwemu_adder": _model(Adder(Design(pa=0.1), width=3), ["sums"], _same("x", "y", "error", "coin"), _same("sum")),
    "hwemu_quantizer": _model(Quantizer(Design(format="ones")), ["unpack", "pack"], _same("y"), _same("gamma")),
    "hwemu_cn_tree": _model(
        CheckNode(Design(**_SMALL, nesting="tree", factor=0.75), degree=3),
        ["others", "comparisons", "scale"],
        _ALPHAS,
        _BETAS,
        _CN_NOISE,
    ),
    "hwemu_cn_min1min2": _model(
        CheckNode(Design(**_SMALL, cn="min1min2", offset=1), degree=3),
        ["min1min2", "unpack", "pack"],
        _ALPHAS,
        _BETAS,
        _CN_NOISE,
    ),
    "registered_vn": Subject(
        VariableNode(Design(**_SMALL, limit_at="end"), degree=2),
        [MODULES / "registered_vn.v"],
        _VN_INPUTS,
        _VN_OUTPUTS,
        {"timing": {"clock": "clk", "latency": 1}},
    ),
    "serial_cn": Subject(
        CheckNode(Design(**_SMALL, offset=1), degree=3),
        [MODULES / "serial_cn.sv"],
        [{"s_data": [name]} for name in _bus("alpha", 3)],
        [{"m_data": [name]} for name in _bus("beta", 3)],
        {
            "ports": {"alpha": {"port": "s_data", "per_beat": 1}, "beta": {"port": "m_data", "per_beat": 1}},
            "timing": _example_map("vnu")["timing"],
        },
    ),
    "flat_cn": Subject(
        CheckNode(Design(zero_sign="positive")),
        [MODULES / "flat_cn.sv"],
        [{"alpha": _bus("alpha", 6)}],
        [{"beta": _bus("beta", 6)}],
        is_wide=True,
    ),
    "vector_adder": Subject(Adder(width=4), [MODULES / "vector_adder.vhd"], _same("x", "y"), _same("sum")),
    "pipelined_cn": Subject(
        CheckNode(Design(**_SMALL, factor=0.75), degree=3),
        [MODULES / "pipelined_cn.vhd"],
        _ALPHAS,
        _BETAS,
        {"timing": _PIPELINE},
    ),
}
