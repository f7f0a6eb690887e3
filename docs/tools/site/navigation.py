"""A hook of MkDocs that lists generated pages. In `nav`, `FOLDER/*` stands for the pages of that folder."""

from mkdocs.plugins import event_priority


def _expanded(entry, pages: list[str]):
    if isinstance(entry, list):
        return [_expanded(item, pages) for item in entry]
    if isinstance(entry, dict):
        return {title: _expanded(item, pages) for title, item in entry.items()}
    if not entry.endswith("/*"):
        return entry
    inside = [page for page in pages if page.startswith(entry.removesuffix("*"))]
    return sorted(inside, key=lambda page: not page.endswith("/index.md"))


@event_priority(-50)
def on_files(files, config):
    config.nav = _expanded(config.nav, [page.src_uri for page in files.documentation_pages()])
    return files
