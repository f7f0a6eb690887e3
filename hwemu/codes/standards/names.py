"""Which names there are, and the code of each."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hwemu.codes.code import Code
from hwemu.codes.standards import ccsds, dvb, ieee, nr
from hwemu.codes.standards.tables import table_names
from hwemu.errors import InputError, check_choice, shown

_NAME = re.compile(r"(?is)(nr|wifi|wimax|dvbs2|ccsds):(.*)")
_BUILDERS: dict[str, Callable[[int, str], Code]] = {
    "wifi": ieee.wifi_code,
    "wimax": ieee.wimax_code,
    "dvbs2": dvb.dvbs2_code,
    "ccsds": ccsds.ccsds_code,
}


@dataclass(frozen=True)
class Family:
    """Codes of one standard, with a name for every pair of a first and a second value."""

    form: str
    standard: str
    first: tuple[str, ...]
    second: tuple[str, ...]

    @property
    def prefix(self) -> str:
        return self.form.partition(":")[0]

    @property
    def labels(self) -> list[str]:
        """What the form calls the two values."""
        return re.findall("[A-Z]+", self.form)[:2]

    @property
    def names(self) -> list[str]:
        return [f"{self.prefix}:{first},{second}" for first, second in itertools.product(self.first, self.second)]


@functools.cache
def families() -> tuple[Family, ...]:
    """Every standard code, as `hwemu code --list` shows them."""

    def family(form: str, standard: str, first: Iterable[object], second: Iterable[object]) -> Family:
        return Family(form, standard, tuple(map(str, first)), tuple(map(str, second)))

    def rates(standard: str, length: int) -> list[str]:
        return [name.partition(",")[2] for name in table_names(standard) if name.startswith(f"{length},")]

    return (
        family("nr:BG,Z[,ROWS]", "5G NR, 3GPP TS 38.212", nr.ROWS, nr.LIFTS),
        family("wifi:N,RATE", "Wi-Fi, IEEE 802.11", (648, 1296, 1944), rates("wifi", 648)),
        family("wimax:N,RATE", "WiMAX, IEEE 802.16", ieee.WIMAX_LENGTHS, table_names("wimax")),
        family("dvbs2:N,RATE", "DVB-S2 normal frames, ETSI EN 302 307-1", [64800], rates("dvbs2", 64800)),
        family("dvbs2:N,RATE", "DVB-S2 short frames, ETSI EN 302 307-1", [16200], rates("dvbs2", 16200)),
        family("ccsds:K,RATE", "AR4JA, CCSDS 131.0-B", ccsds.AR4JA_SIZES, ccsds.AR4JA_MESSAGE_BLOCKS),
        family("ccsds:K,RATE", "C2, CCSDS 131.0-B", ccsds.C2_SIZES, ["7/8"]),
        family("ccsds:K,RATE", "telecommand, CCSDS 231.0-B and 231.1-O", ccsds.TELECOMMAND_SIZES, ["1/2"]),
    )


def is_standard(name: str) -> bool:
    """Whether the text starts as the name of a standard code does."""
    return bool(_NAME.fullmatch(name))


def standard_code(name: str) -> Code:
    """The code of a name. Raises `InputError`, with the choices, if the standard has no such code."""
    prefix, _, rest = name.lower().partition(":")
    values = rest.replace(" ", "").upper().split(",")
    try:
        return _nr(values) if prefix == "nr" else _by_size_and_rate(prefix, values)
    except InputError as error:
        raise InputError(f"{shown(name)}: {error}") from None


def _nr(values: list[str]) -> Code:
    numbers = [values[0].removeprefix("BG"), *values[1:]]
    if len(numbers) not in (2, 3) or not all(re.fullmatch("[0-9]{1,9}", number) for number in numbers):
        raise InputError("a 5G code is nr:BG,Z or nr:BG,Z,ROWS, such as nr:1,384")
    return nr.nr_code(*map(int, numbers))


def _by_size_and_rate(prefix: str, values: list[str]) -> Code:
    if (prefix, values) == ("ccsds", ["C2"]):
        values = ["7154", "7/8"]
    known = [family for family in families() if family.prefix == prefix]
    if len(values) != 2:
        raise InputError(f"the form is {known[0].form}, such as {known[0].names[0]}; `hwemu code --list` shows all")
    size, rate = values
    rates = {first: family.second for family in known for first in family.first}
    label = known[0].labels[0]
    check_choice(label, size, sorted(rates, key=int))
    if rate not in rates[size] and (prefix, rate) != ("wimax", ieee.WIMAX_VARIANT):
        raise InputError(f"the rates for {label} = {size} are {', '.join(rates[size])}")
    return _BUILDERS[prefix](int(size), rate)
