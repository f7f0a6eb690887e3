import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from hwemu.cli.options import (
    AsJson,
    Degree,
    DesignOptions,
    FractionBits,
    PortMapFile,
    RtlFiles,
    Seed,
    Top,
    UnitName,
    Width,
    WithOutputs,
    build_unit,
    build_unit_in_decoder,
    rtl_source,
    with_design,
    with_outputs,
)
from hwemu.cli.options import faults as flags
from hwemu.cli.options.density import channel_named, check_request
from hwemu.cli.options.ensemble import with_ensemble
from hwemu.cli.options.logs import LogOptions, with_log_options
from hwemu.cli.output import print_json, progress_bar
from hwemu.errors import InputError, check_choice, check_integer

if TYPE_CHECKING:
    from hwemu.density import Ensemble
    from hwemu.faults import FaultStudy, Inputs
    from hwemu.units import Unit


@with_design
@with_log_options
@with_ensemble
def command(
    name: UnitName,
    *,
    context: typer.Context,
    options: DesignOptions,
    degree: Degree = None,
    width: Width = None,
    fraction_bits: FractionBits = None,
    outputs: WithOutputs = None,
    rtl: RtlFiles = None,
    top: Top = None,
    port_map: PortMapFile = None,
    inputs: flags.InputsName = None,
    log_options: LogOptions,
    distributions: flags.Distributions = None,
    bsc: flags.Bsc = None,
    snr: flags.Snr = None,
    iteration: flags.Iteration = None,
    scale: flags.Scale = None,
    ensemble: "Ensemble",
    nets: flags.Nets = None,
    harm: flags.Harm = "error",
    gate_rate: flags.GateRate = 0.0,
    upset_rate: flags.UpsetRate = None,
    faults: flags.Faults = None,
    harden: flags.Harden = None,
    triplicate: flags.Triplicate = None,
    hardening_cost: flags.HardeningCost = 1.0,
    curve: flags.Curve = False,
    matrix: flags.Matrix = False,
    threshold: flags.Threshold = None,
    target: flags.Target = None,
    symmetrize: flags.Symmetrize = False,
    sweeps: flags.Sweeps = None,
    samples: flags.Samples = None,
    show: flags.Show = 10,
    csv: flags.CsvFile = None,
    table: flags.Table = None,
    html: flags.HtmlFile = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Find which gates of a unit matter, and which to protect."""
    from hwemu.density import Ensemble
    from hwemu.faults import Inputs, density_inputs, logged_inputs, study_faults
    from hwemu.faults.adder_matrix import check_adder
    from hwemu.faults.harm import HARMS
    from hwemu.faults.ranking import NET_FAULTS
    from hwemu.faults.sweep import sweep_points
    from hwemu.report.faults.tables import TABLES, save_table
    from hwemu.report.faults.text import study_text
    from hwemu.units import has_parameter

    has_channel = bsc is not None or snr is not None
    log = None
    evolved = has_channel and inputs is None and not distributions
    if inputs not in (None, "uniform"):
        log = log_options.open(Path(inputs or ""), name, port_map)
    check_choice("--harm", harm, HARMS)
    is_scaled = has_parameter(name, "scale")
    _refuse_idle(
        ("--inputs", inputs, not distributions, "no --distribution"),
        ("a log option", log_options.arguments or None, log, "a log"),
        ("--iteration", iteration, evolved, "inputs from density evolution: give --bsc or --snr"),
        ("a channel", has_channel or None, evolved or target, "--target, when the inputs are given"),
        ("--scale", scale, has_channel or threshold or is_scaled, "a channel: give --bsc or --snr"),
        (
            "an ensemble",
            ensemble != Ensemble.regular(3, 6) or None,
            has_channel or threshold,
            "--bsc, --snr or --threshold",
        ),
        ("--target", target, has_channel or threshold, "--threshold, or a channel: give --bsc or --snr"),
        ("--symmetrize", symmetrize or None, threshold or target, "--threshold or --target"),
        ("--harm", harm != "error" or None, nets or curve or html or table == "curve", "--nets, --curve or --html"),
        ("--table", table, csv, "--csv"),
        ("--table nets", table == "nets" or None, nets, "--nets"),
        ("--table lines", table == "lines" or None, nets and (rtl or port_map), "--nets, and a module of your own"),
    )
    check_choice("--nets", nets or "flip", NET_FAULTS)
    named = [
        Path(name) for given in (inputs or "", *(distributions or ())) for name in (given, given.partition("=")[2])
    ]
    check_request(None, csv, html, inputs=[*named, options.file, port_map, *(rtl or ())])
    asked = "nets" if nets else "curve" if curve else "matrix" if matrix else "outputs"
    table = check_choice("--table", table or asked, list(TABLES))
    most = check_integer("--show", show, 0) or None
    channel = None if threshold is None else channel_named(threshold)
    describes_waveform = log and log.is_waveform and not (rtl or top)
    module = None if describes_waveform else rtl_source(rtl, top, port_map)
    decoder: dict[str, Any] = {"scale": scale, "ensemble": ensemble}

    def unit_at(point: dict[str, Any]) -> "Unit":
        given = {"degree": degree, "width": width, "fraction_bits": fraction_bits}
        parameters = {key: point.get(key, value) for key, value in given.items()}
        parameters["scale"] = scale if is_scaled else None
        changes = {key: value for key, value in point.items() if key not in (*given, "gate_rate", "upset_rate")}
        build = build_unit_in_decoder if evolved or threshold or target is not None else build_unit
        unit = build(name, DesignOptions(options.file, options.preset, options.flags | changes), **parameters)
        return with_outputs(log.unit(unit.design, **parameters) if log else unit, outputs)

    def inputs_of(unit: "Unit") -> "Inputs":
        if evolved:
            return density_inputs(unit, bsc=bsc, snr=snr, iteration=1 if iteration is None else iteration, **decoder)
        if distributions:
            return flags.distribution_inputs(unit, distributions)
        return logged_inputs(unit, log) if log else Inputs()

    def study_of(unit: "Unit", point: dict[str, Any], progress: Any) -> "FaultStudy":
        if matrix or threshold or target is not None:
            check_adder(unit)
        study = study_faults(
            unit,
            inputs_of(unit),
            gate_rate=point.get("gate_rate", gate_rate),
            upset_rate=point.get("upset_rate", upset_rate),
            faults=faults or (),
            harden=harden or (),
            triplicate=triplicate or (),
            hardening_cost=hardening_cost,
            rtl=module,
            samples=samples,
            seed=seed,
            progress=progress,
        )
        study = study.with_nets(nets, harm) if nets else study
        study = study.with_curve(harm, hardening_cost) if curve or table == "curve" else study
        study = study.with_matrix() if matrix or table == "matrix" else study
        study = study.with_threshold(channel, target=target, symmetrize=symmetrize, **decoder) if channel else study
        if target is not None and has_channel:
            study = study.with_budget(target=target, bsc=bsc, snr=snr, symmetrize=symmetrize, **decoder)
        return study

    units = [(point, unit_at(point)) for point in sweep_points(sweeps or ())]
    with progress_bar("faults") as progress:
        points = [(point, study_of(unit, point, progress)) for point, unit in units]
        if html:
            from hwemu.report.faults.page import save_page

            typed = shlex.join(["hwemu", *context.obj])
            save_page(html, points, harm=harm, hardening_cost=hardening_cost, command=typed)
    if csv:
        save_table(csv, points, table)
    if not as_json:
        print(study_text(points, most))
    elif sweeps:
        print_json({"points": [{"point": point, **study.to_dict()} for point, study in points]})
    else:
        print_json(points[0][1].to_dict())


def _refuse_idle(*rules: tuple[str, object, object, str]) -> None:
    """An option that would have no effect is a mistake. A rule is its name, value, whether it acts, and need."""
    for option, value, acts, need in rules:
        if value is not None and not acts:
            raise InputError(f"{option} needs {need}")
