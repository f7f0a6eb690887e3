"""The top module at its parameters, compiled by slang inside a probe that instantiates it."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyslang
from pyslang import ast, syntax

from hwemu.errors import InputError, ToolError, shown, suggestion
from hwemu.hdl.elaboration.signals import Elaborated
from hwemu.hdl.elaboration.wires import Unreadable
from hwemu.hdl.module import Interface, Library, Module, no_such
from hwemu.hdl.port_map import Parameter
from hwemu.hdl.sources import Sources
from hwemu.hdl.systemverilog.instances import elaborate
from hwemu.hdl.systemverilog.parsing import Parsed, SlangOwner, parse
from hwemu.hdl.systemverilog.ports import top_ports
from hwemu.hdl.systemverilog.selection import check_distinct, select
from hwemu.hdl.text import templates

_Flags = ast.CompilationFlags
_AS_SIMULATORS_DO = (
    _Flags.AllowArrayConcatAssignPattern
    | _Flags.AllowBareValParamAssignment
    | _Flags.AllowHierarchicalConst
    | _Flags.AllowMergingAnsiPorts
    | _Flags.AllowRecursiveImplicitCall
    | _Flags.AllowSelfDeterminedStreamConcat
    | _Flags.AllowUnnamedGenerate
    | _Flags.AllowUseBeforeDeclare
    | _Flags.RelaxEnumConversions
    | _Flags.RelaxStringConversions
)
_HARMLESS = (pyslang.Diags.MissingTimeScale,)
_FATAL = (pyslang.Diags.UnknownModule, pyslang.Diags.ErrorTask, pyslang.Diags.FatalTask)
"""Other errors only keep hwemu from making gates, since a simulator may be more lenient."""


def read_verilog(sources: Sources, top: str | None, parameters: Mapping[str, Parameter], library: Library) -> Module:
    top, files = select(sources, top, library)
    return _read(sources, files, top, parameters, library, synthesis=False)


def _read(
    sources: Sources,
    files: Sequence[Path],
    top: str,
    given: Mapping[str, Parameter],
    library: Library,
    *,
    synthesis: bool,
) -> Module:
    parsed = parse(files, sources, synthesis=synthesis)
    if errors := parsed.errors:
        raise ToolError(f"cannot compile {top}: {errors[0]}")
    definitions = check_distinct(parsed)
    if top not in (definition.name for definition in definitions):
        raise no_such("module", top, definitions)
    include = parsed.include_folders()

    bare = _Probe(parsed, top, {}, ())
    declared = [parameter.name for parameter in bare.dut.body.parameters if not parameter.isLocalParam]
    interfaces = [_interface(port, given) for port in bare.dut.body.portList if _is_interface(port)]
    parameters = {name: value for name, value in library.parameters.items() if top == library.top and name in declared}
    for name, value in given.items():
        if name in declared:
            parameters[name] = value
        elif name.partition(".")[0] not in (interface.port for interface in interfaces):
            raise InputError(f"{top} has no parameter {shown(name)}{suggestion(name, declared)}")

    probe = _Probe(parsed, top, parameters, interfaces)
    diagnostics = [d for d in probe.compilation.getAllDiagnostics() if d.isError() and d.code not in _HARMLESS]
    ports = top_ports(probe.dut)
    for diagnostic in diagnostics:
        if diagnostic.code in _FATAL or any(port.symbol.type.isError for port in ports):
            raise ToolError(f"cannot compile {top}: {parsed.message(diagnostic)}")
    data = library.data if top == library.top else {}

    def gates(most: int) -> Elaborated:
        if diagnostics:
            raise Unreadable(f"cannot compile {top}: {parsed.message(diagnostics[0])}")
        return elaborate(parsed, probe.instance, ports, data, most)

    def for_synthesis() -> Module:
        return _read(sources, files, top, given, library, synthesis=True)

    tested, pragmas = parsed.switches()
    own_files = [file for file in files if file.parent != library.folder]
    differs = (
        own_files and not synthesis and (pragmas or ("SYNTHESIS" in tested and "SYNTHESIS" not in sources.defines))
    )
    return Module(
        top,
        vhdl=False,
        files=files,
        parameters=parameters,
        ports=[port.port for port in ports],
        elaborate=gates,
        for_synthesis=for_synthesis if differs else None,
        old_language=parsed.old_language,
        interfaces=[probe.with_own_ports(interface) for interface in interfaces],
        include=include,
        included=parsed.included,
        defines=sources.defines,
        data=data,
        not_checked=[
            f"the other side of `ifdef {name} ({place}), read as {'' if name in sources.defines else 'un'}defined"
            for name, place in tested.items()
            if name != "SYNTHESIS" or not differs
        ],
    )


def _is_interface(port: Any) -> bool:
    return bool(port.kind == ast.SymbolKind.InterfacePort)


def _interface(port: Any, given: Mapping[str, Parameter]) -> Interface:
    if port.interfaceDef is None or port.declaredRange:
        raise InputError(f"the port {port.name} must be one interface, of a known type")
    own = {name.partition(".")[2]: value for name, value in given.items() if name.partition(".")[0] == port.name}
    return Interface(port.name, port.interfaceDef.name, own)


@dataclasses.dataclass
class _Probe(SlangOwner):
    parsed: Parsed
    top: str
    parameters: Mapping[str, Parameter]
    interfaces: Sequence[Interface]

    def __post_init__(self) -> None:
        super().__init__()
        options = ast.CompilationOptions()
        options.flags = _AS_SIMULATORS_DO | _Flags.DisableInstanceCaching
        options.topModules = {"hwemu_probe"}
        text = templates("hwemu.hdl").get_template("probe.sv.j2").render(module=self)
        self.compilation = ast.Compilation(pyslang.Bag([options]))
        self.compilation.addSyntaxTree(self.parsed.tree)
        self.compilation.addSyntaxTree(syntax.SyntaxTree.fromText(text, self.parsed.manager))
        self.instance: Any = self.compilation.getRoot().topInstances[0]
        self.dut = self.instance.body.find("hwemu_dut")

    def with_own_ports(self, interface: Interface) -> Interface:
        body = self.instance.body.find(interface.port).body
        declared = [parameter.name for parameter in body.parameters]
        for name in interface.parameters.keys() - declared:
            raise InputError(f"{interface.definition} has no parameter {shown(name)}{suggestion(name, declared)}")
        return interface._replace(own_ports=[port.name for port in body.portList])
