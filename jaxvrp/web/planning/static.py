"""The page's own files, and those that it shares with the report."""

from http import HTTPStatus
from pathlib import Path

from jaxvrp.report.bundle import styles
from jaxvrp.web.planning.calls import Download, PageError

_PAGE = Path(__file__).parent.parent / "page"
_FOLDERS = {"": _PAGE, "page/": _PAGE, "report/": _PAGE.parent.parent / "report" / "assets"}
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".txt": "text/plain",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}


def static_file(name: str) -> Download:
    """The name is only compared with those of the files that there are."""
    if name == "views.css":
        return Download(styles().encode(), _TYPES[".css"])
    for prefix, folder in _FOLDERS.items():
        for file in folder.rglob("*.*"):
            if prefix + file.relative_to(folder).as_posix() == (name or "index.html"):
                return Download(file.read_bytes(), _TYPES.get(file.suffix, "text/plain"))
    raise PageError("Nothing is at this address.", HTTPStatus.NOT_FOUND)
