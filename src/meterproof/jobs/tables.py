"""A request's tables, opened with all that the job knows of them."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING

from meterproof.files.headings import Field
from meterproof.files.options import ReadOptions
from meterproof.jobs.request import Request
from meterproof.model.inputs import Input
from meterproof.procedures.job import inputs_of, lacking

if TYPE_CHECKING:
    from meterproof.files.table import Table


def opened(
    request: Request, key: str, columns: Sequence[Input], more: Sequence[Field] = ()
) -> "AbstractContextManager[Table]":
    """Options that name a column or a sheet speak of the main table only."""
    from meterproof.files.table import open_table  # one case starts sooner without the reader

    job, how = request.job, request.reading
    if key == "file":
        inputs = inputs_of(job.name)
        names, has_options = [item.name for item in columns], set(columns) <= set(inputs)
        how = replace(
            how,
            stated=job.options if has_options else {k: v for k, v in job.options.items() if k not in names},
            given=job.options,
            quantities={item.name: item.quantity for item in inputs},
            base=next((job.options.get("base") or i.default or "" for i in inputs if i.name == "base"), ""),
            lacking=lambda present: lacking(job.name, present, job.options, job.rules),
        )
    else:
        how = ReadOptions(aliases=how.aliases, decimal_mark=how.decimal_mark, encoding=how.encoding)
    fields = (Field(item.name, item.quantity, item.words, item.default) for item in columns)
    return open_table(request.tables[key], [*fields, *more], how)
