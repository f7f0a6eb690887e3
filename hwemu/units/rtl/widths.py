"""A module's data ports under the model's names, before any design is known."""

from hwemu.errors import InputError, check_choice
from hwemu.hdl.pins import Pins
from hwemu.hdl.port_map import Route
from hwemu.hdl.sources import Rtl, port_map_of
from hwemu.units import UNITS, has_degree, make_unit
from hwemu.units.rtl.binding import own_spellings
from hwemu.units.rtl.bound import named_outputs, read_rtl, with_degree
from hwemu.units.unit import MAX_DEGREE


def port_widths(rtl: Rtl, unit: str, degree: int | None = None) -> dict[str, int]:
    """The width of each data port that the module has. A node on packed or serial ports may need its `degree` given."""
    why_none = (
        "--degree is not given" if has_degree(check_choice("the unit", unit, list(UNITS))) else f"{unit} has none"
    )
    port_map = with_degree(port_map_of(rtl), degree, why_none)
    model = make_unit(unit).with_outputs(named_outputs(port_map))
    module = read_rtl(rtl, port_map, model)
    own_names = {port.name for port in (*model.inputs.values(), *model.outputs.values()) if port.bus == port.name}

    def bus_of(name: str) -> str:
        return name if name in own_names else name.rstrip("0123456789")

    sides: dict[str, tuple[Pins, bool]] = {}
    for direction, ports in (("input", model.inputs), ("output", model.outputs)):
        pins = Pins(module.top, direction, module.ports)
        sides |= {port.bus: (pins, port.bus != port.name) for port in ports.values() if port.kind == "data"}
    routes = {tuple(part.strip() for part in key.split(",")): route for key, route in port_map.ports.items()}
    mapped = {name for key in routes for name in key}
    for bus, (pins, indexed) in sides.items():
        if bus not in mapped:
            singles = (
                [(bus, bus)]
                if not indexed
                else [(f"{bus}{j}", own) for j in range(MAX_DEGREE) for own in own_spellings(f"{bus}{j}")]
            )
            found: dict[tuple[str, ...], Route] = {
                (name,): Route((own,)) for name, own in singles if name not in mapped and pins.find(own)
            }
            routes |= found or ({(bus,): Route((bus,))} if pins.find(bus) else {})
    known = {key: route for key, route in routes.items() if route and all(bus_of(name) in sides for name in key)}
    slots = {key: _slots(sides[bus_of(key[0])][0], route) for key, route in known.items()}

    def indexed_buses(key: tuple[str, ...]) -> int:
        return sum(name in sides and sides[name][1] for name in key)

    if degree is None and "degree" in model.parameters:
        hints = [
            int(name[len(bus_of(name)) :]) + 1
            for key in routes
            for name in key
            if name != bus_of(name) and name[-1].isdigit()
        ]
        hints += [
            (len(widths) - len(key)) // indexed_buses(key) + 1
            for key, widths in slots.items()
            if indexed_buses(key) and len(widths) > 1 and not known[key].per_beat
        ]
        if not hints:
            raise InputError(f"the ports of {module.top} do not show its degree; give --degree")
        degree = max(hints)
    widths: dict[str, int] = {}
    for key, route in known.items():
        names = [f"{name}{j}" for name in key for j in (range(degree or 0) if indexed_buses((name,)) else [""])]
        lanes = route.per_beat or len(names)
        sizes = slots[key][:: 1 if route.order == "low-first" else -1]
        if len(sizes) == 1 and sizes[0] % lanes:
            raise InputError(f"{route.port[0]} has {sizes[0]} bits, which do not make {lanes} equal lanes")
        sizes = [sizes[0] // lanes] if len(sizes) == 1 else sizes
        widths |= {name: sizes[i % len(sizes)] for i, name in enumerate(names)}
    return widths


def _slots(pins: Pins, route: Route) -> list[int]:
    """The widths of the ports or array elements that a route names."""
    references = []
    for name in route.port:
        numbered = (name.replace("{}", str(route.first + j)) for j in range(MAX_DEGREE))
        references += [name] if "{}" not in name else [*filter(pins.find, numbered)] or [name]
    return [len(element) for reference in references for element in pins.elements(reference)]
