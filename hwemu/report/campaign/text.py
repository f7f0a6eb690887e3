"""A campaign for a terminal, and as CSV."""

from hwemu.faults.campaign.results import Campaign
from hwemu.files import StrPath
from hwemu.report.campaign.sections import closing, conditions, finding, headline, sections
from hwemu.report.csv_file import write_csv
from hwemu.report.faults.text import section_lines


def campaign_text(campaign: Campaign, most: int | None = 10) -> str:
    """Each point's finding, then what was simulated, then the tables."""
    lines = []
    for point in campaign.points:
        lines += [headline(campaign, point), *finding(campaign, point), ""]
    lines += [f"{topic:<11}{text}" for topic, text in conditions(campaign).items()]
    for point in campaign.points:
        if len(campaign.points) > 1:
            lines.append(f"\n== {headline(campaign, point)}")
        lines += [line for section in sections(campaign, point, most) for line in section_lines(section)]
    return "\n".join(lines + [line for section in closing(campaign) for line in section_lines(section)])


def save_campaign_csv(campaign: Campaign, path: StrPath) -> None:
    """A row for each fault at each point, after the fault-free run, whose fault is `none`."""
    rows = []
    for point in campaign.points:
        results = [{"fault": "none", **point.fault_free.to_dict()}, *(fault.to_dict() for fault in point.faults)]
        rows += [{campaign.axis: point.value, **result} for result in results]
    header = list(rows[-1])
    write_csv(path, header, ([row.get(name) for name in header] for row in rows))
