"""A campaign as a picture: each fault's frame error rate, and what hardening buys."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hwemu.faults.campaign.results import Campaign, CampaignPoint
from hwemu.report.campaign.sections import counted, headline, unit_name
from hwemu.report.figures import COLORS, legend_below, literal, paper_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_POINTS = 4
_HANDSHAKE = "fatal by its handshake"
_STYLES: dict[str, dict[str, Any]] = {
    "fatal": {"color": COLORS[1], "marker": "s"},
    # Its data may be right. It then lies among the harmless faults, which must not cover it.
    _HANDSHAKE: {"color": "black", "marker": "x", "markersize": 8, "markeredgewidth": 1.3, "zorder": 4},
    "degrading": {"color": COLORS[4], "marker": "D"},
    "undecided": {"color": "#777777", "marker": "^"},
    "harmless": {"color": COLORS[0], "marker": "o"},
}


def campaign_figure(campaign: Campaign, points: Sequence[CampaignPoint] | None = None) -> "Figure":
    """Plot a campaign's frame error rates, and what hardening buys.

    Args:
        campaign: What `run_campaign` returned.
        points: The channel points to show, each in a row. By default they are all, or four spread over many.

    Returns:
        A Matplotlib figure.

    ```python
    save_figure(campaign_figure(campaign), "campaign.png")
    ```
    """
    if points is None:
        places = np.linspace(0, len(campaign.points) - 1, _MOST_POINTS).round().astype(int)
        points = [campaign.points[place] for place in np.unique(places).tolist()]
    code = points[0].experiment.code
    setting = f"{unit_name(campaign)}, {counted(campaign.copies, 'copy', 'copies')}; {code.name}"
    with paper_figure(10, 4.3 * len(points)) as figure:
        for row, point in zip(figure.subfigures(len(points), 1, squeeze=False)[:, 0], points):
            row.suptitle(f"{headline(campaign, point)}\n{literal(setting)}; {point.fault_free.frames} frames each")
            left, right = row.subplots(1, 2)
            _rates(left, point)
            _hardening(right, campaign, point)
    return figure


def _rates(axes: "Axes", point: CampaignPoint) -> None:
    """The scale is linear below one wrong frame, so that a fault with none has a place."""
    faults = sorted(point.faults, key=lambda fault: -fault.frame_errors)
    ranks = np.arange(1, len(faults) + 1)
    rates = np.array([fault.fer for fault in faults])
    verdicts = np.array([_HANDSHAKE if fault.caveat == "handshake" else fault.verdict for fault in faults])
    low, high = np.array([fault.fer_interval() for fault in faults]).T
    edges = np.arange(len(faults) + 1) + 0.5
    axes.stairs(high, edges, baseline=low, fill=True, color="#e2e2e2", label="95% interval")
    axes.axhline(point.fault_free.fer, color="black", linestyle="--", linewidth=1, label="no fault", zorder=3)
    for verdict in _STYLES:
        if (own := verdicts == verdict).any():
            style: dict[str, Any] = {"markersize": 3.5, **_STYLES[verdict]}
            axes.plot(ranks[own], rates[own], linestyle="", label=verdict, **style)
    least = 10 ** -np.ceil(np.log10(max(point.fault_free.frames, 10)))
    axes.set_yscale("symlog", linthresh=least, linscale=0.4)
    axes.set_xscale("log")
    axes.set(xlim=(0.8, max(len(faults), 10) * 1.15), ylim=(-least / 4, 1.4))
    axes.set(xlabel="faults, the worst first", ylabel="frame error rate")
    legend_below(axes)


def _hardening(axes: "Axes", campaign: Campaign, point: CampaignPoint) -> None:
    hardening = point.hardening
    axes.set(xlabel=f"extra gates in a copy of {campaign.gates}", ylabel="lost frames that hardening saves, %")
    axes.set_ylim(0, 104)
    if not any(net.harm_removed for net in hardening.nets):
        axes.text(0.5, 0.5, "No net is known to need hardening.", ha="center", transform=axes.transAxes)
        axes.set_xticks([])
        return
    gates = [0, *(net.extra_gates for net in hardening.nets)]
    axes.plot(gates, [0, *(100 * net.harm_removed for net in hardening.nets)], color="black", linewidth=1.1)
    for plan in hardening.plans:
        label = f"no {plan.removes} fault left: {counted(plan.nets, 'net')}"
        axes.plot(
            plan.extra_gates, 100 * plan.harm_removed, linestyle="", markersize=7, label=label, **_STYLES[plan.removes]
        )
    axes.set_xlim(left=0)
    legend_below(axes, columns=2)
