"""Opens the tables that a problem names or holds, and gathers what there is to say of them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from mqap.instances.tables.files import TableFiles, split_sheet
from mqap.instances.tables.in_memory import as_table, is_sequence
from mqap.instances.tables.table import Table
from mqap.instances.yaml_file import Document, Place


class Sources:
    def __init__(self, document: Document, decimal: str | None) -> None:
        self._document, self._decimal = document, decimal
        self._files = TableFiles()
        self._tables: list[Table] = []

    def table(self, place: Place, data: Any, header: Sequence[str]) -> Table:
        """`header` says what the keys and values are, if the table is a dict."""
        if isinstance(data, Table):
            table = data
        elif is_path(data):
            table = self._file(place, os.fspath(data))
        else:
            table = as_table(data, header, lambda *keys: self.where(place, *keys))
        table.decimal = self._decimal
        self._tables.append(table)
        return table

    def where(self, place: Place, *keys: Any) -> str:
        """The line in a file, or else the way to the value in Python."""
        inner = (key if isinstance(key, str | int) else str(key) for key in keys)
        if line := self._document.where((*place, *inner)):
            return line
        return ".".join(map(str, place)) + "".join(f"[{key!r}]" for key in keys)

    @property
    def skipped(self) -> list[str]:
        return list(dict.fromkeys(note for table in self._tables for note in table.notes))

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(note for table in self._tables for note in table.warnings))

    def _file(self, place: Place, source: str) -> Table:
        folder, file = self._document.folder, split_sheet(source)[0]
        if not any(os.path.lexists(folder / one) for one in (file, file.replace("\\", "/"))):
            from mqap.instances.tables.names import nearest

            path = folder / file
            beside = os.listdir(path.parent) if os.path.isdir(path.parent) else []  # noqa: PTH112, PTH208
            match = nearest(path.name, beside[:1000])
            remedy = f"Did you mean {match!r}?" if match else "Check the path."
            raise self._document.error(place, f"there is no file {str(path)[:200]!r}. {remedy}")
        return self._files.read(source, folder, [str(key) for key in place])


def is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)


def several(place: Place, data: Any) -> list[tuple[Place, Any]]:
    """A list of tables, or one table, which may itself be a list of rows."""
    if data is None:
        return []
    if isinstance(data, list | tuple) and data and all(map(_is_whole_table, data)):
        return [((*place, index), one) for index, one in enumerate(data)]
    return [(place, data)]


def _is_whole_table(data: Any) -> bool:
    if is_path(data) or isinstance(data, Table) or getattr(data, "ndim", 0) == 2:
        return True
    if isinstance(data, Mapping):  # but {"from": ..., "to": ...} is one row
        return all(isinstance(at, tuple) or isinstance(one, Mapping) for at, one in data.items())
    return is_sequence(data) and len(data) > 0 and all(map(is_sequence, data))
