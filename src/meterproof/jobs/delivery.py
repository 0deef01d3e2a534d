"""Writes the views of a result that were asked for: all of them, or none."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from meterproof.files.output import whole_file, write_workbook
from meterproof.jobs.request import Destination
from meterproof.report.views import Views

if TYPE_CHECKING:
    from meterproof.report.paper.model import Document


def deliver(views: Views, to: Destination) -> None:
    files = {Path(to.record): views.record()} if to.record and views.record else {}
    if to.report and views.page:
        files[Path(to.report)] = [_report(views.page(), Path(to.report))]
    with ExitStack() as drafts:  # which take their places only once the output is written too
        for path, content in files.items():
            stream = drafts.enter_context(whole_file(path))
            stream.writelines(content)
            stream.flush()
        try:
            _output(views, to)
        except BrokenPipeError:  # `| head` is no reason to lose them
            drafts.close()
            raise


def _report(document: "Document", path: Path) -> bytes:
    from meterproof.report.paper import html, pdf

    return pdf.drawn(document) if path.suffix.lower() == ".pdf" else _encoded(html.drawn(document))


def _output(views: Views, to: Destination) -> None:
    if to.format == "xlsx":
        write_workbook(Path(to.output), views.workbook())
    elif to.output or to.screen:
        content = views.in_format(to.format)
        if to.output:
            with whole_file(Path(to.output)) as stream:
                stream.writelines([_encoded(content)] if isinstance(content, str) else content)
        elif isinstance(content, str):
            sys.stdout.write(content)
        else:
            sys.stdout.flush()
            sys.stdout.buffer.writelines(content)


def _encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
