"""A campaign as an HTML page."""

from hwemu.faults.campaign.results import Campaign
from hwemu.files import StrPath
from hwemu.report.campaign.plot import campaign_figure
from hwemu.report.campaign.sections import channel_text, closing, conditions, finding, headline, sections, unit_name
from hwemu.report.faults.layout import Part, embedded, write_page
from hwemu.report.faults.sections import Section

_MOST_ROWS = 2000


def save_campaign_page(path: StrPath, campaign: Campaign, *, command: str | None = None) -> None:
    """Write a campaign as one HTML page that needs no other file. The page opens with the finding.

    Args:
        path: The file to write.
        campaign: What `run_campaign` returned.
        command: The command that made the result, for the page to name.

    ```python
    save_campaign_page("campaign.html", run_campaign("cn", "regular:3,6,96", copies=4, bsc=0.01))
    ```
    """
    setting = [f"{topic.capitalize()}: {text}." for topic, text in conditions(campaign).items()]
    is_sweep = len(campaign.points) > 1
    parts = [Part("", [headline(campaign, point) for point in campaign.points], setting, [])] if is_sweep else []
    for point in campaign.points:
        picture = embedded("frame error rates, and what hardening buys", campaign_figure(campaign, [point]))
        shown = [(Section("plot", "Frame error rates, and what hardening buys"), [picture])]
        shown += [(section, []) for section in sections(campaign, point, _MOST_ROWS)]
        found = [headline(campaign, point), *finding(campaign, point)]
        heading = f"On {channel_text(campaign, point)}" if is_sweep else ""
        parts.append(Part(heading, found, [] if is_sweep else setting, shown))
    parts.append(Part("", [], [], [(section, []) for section in closing(campaign)]))
    write_page(path, f"Campaign on {unit_name(campaign)}", parts, command, wide=True)
