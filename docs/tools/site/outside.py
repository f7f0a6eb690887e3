"""A hook of MkDocs that brings in what lies outside docs/.

Pages link to files of the repository by their relative paths, so that they read as plain Markdown. On the site, each
such file becomes a page, and the link is changed to lead to it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[3]
NAMED_PAGES = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md", "CHANGELOG.md": "changelog.md"}
PICTURES = (".png", ".svg")
LANGUAGES = {".py": "python", ".sv": "systemverilog", ".v": "verilog", ".vhd": "vhdl", ".toml": "toml", ".sh": "sh"}
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)#\s]+)", re.MULTILINE | re.DOTALL)


def site_path(path: str) -> str:
    """Where a file or a folder of the repository is on the site."""
    if path.startswith("docs/"):
        return path.removeprefix("docs/")
    if path in NAMED_PAGES:
        return NAMED_PAGES[path]
    suffix = "" if path.endswith((".md", *PICTURES)) else ".md"
    return f"source/{path}{suffix}"


def _markdown(path: str) -> str:
    """A page as it is, a file as a listing, and a folder as links to what it holds."""
    file = ROOT / path
    if file.suffix == ".md":
        return file.read_text(encoding="utf-8")
    heading = f"---\nsearch:\n  exclude: true\n---\n\n# `{path}`\n\n"
    if file.is_dir():
        names = sorted(entry.name for entry in file.iterdir() if not entry.name.startswith((".", "__")))
        return heading + "".join(f"- [`{name}`]({file.name}/{name})\n" for name in names)
    language = LANGUAGES.get(file.suffix, "text")
    return f"{heading}````{language}\n{file.read_text(encoding='utf-8')}\n````\n"


def _relinked(path: str) -> tuple[str, list[str]]:
    """A file's page with its links changed for the site, and the files that those lead to."""
    targets = []

    def relink(match: re.Match[str]) -> str:
        if not match["path"]:
            return match[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(path), match["path"]))
        if target.startswith("..") or not (ROOT / target).exists():
            raise PluginError(f"{path} links to {match['path']}, which is not in the repository")
        targets.append(target)
        return "](" + posixpath.relpath(site_path(target), posixpath.dirname(site_path(path)) or ".")

    return CODE_OR_LINK.sub(relink, _markdown(path)), targets


def on_files(files, config):
    waiting = [*NAMED_PAGES, *(f"docs/{page.src_uri}" for page in files.documentation_pages())]
    seen = set()
    while waiting:
        path = waiting.pop()
        if path in seen:
            continue
        seen.add(path)
        file = files.get_file_from_path(site_path(path))
        if path.endswith(PICTURES):
            if file is None:
                files.append(File.generated(config, site_path(path), abs_src_path=str(ROOT / path)))
            continue
        text, targets = _relinked(path)
        waiting += targets
        if file is None:
            files.append(File.generated(config, site_path(path), content=text))
        else:
            file.content_string = text
    return files
