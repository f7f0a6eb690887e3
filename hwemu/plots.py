"""Results as pictures, pages and CSV: what the commands write, for use from Python."""

from hwemu.report.campaign.page import save_campaign_page
from hwemu.report.campaign.plot import campaign_figure
from hwemu.report.density.data import save_csv
from hwemu.report.density.plots import draw
from hwemu.report.error_rates.plot import error_rate_figure
from hwemu.report.exploration.plot import pareto_figure
from hwemu.report.faults.page import save_page
from hwemu.report.figures import line_style, paper_figure, save_figure

__all__ = [
    "campaign_figure",
    "draw",
    "error_rate_figure",
    "line_style",
    "paper_figure",
    "pareto_figure",
    "save_campaign_page",
    "save_csv",
    "save_figure",
    "save_page",
]
