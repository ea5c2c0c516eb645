"""Results without a mesh, which a post-processor attaches to its own model by node number."""

from pathlib import Path

import numpy as np

from .nodes import NodeTable
from .rows import write_rows


def write_csv_table(path: Path, table: NodeTable) -> None:
    """Write a `table` to `path` for Femap and for spreadsheets: a row of titles, and the node numbers first."""
    _write(path, [",".join(["node", *(column.title for column in table.columns)])], table)


def write_hwascii(path: Path, table: NodeTable) -> None:
    """Write a `table` to `path` in HyperView's Altair ASCII format."""
    header = [
        "ALTAIR ASCII FILE",
        '$SUBCASE_ID = 1 "Fatigue"',
        "$BINDING = NODE",
        "$COLUMN_INFO = ENTITY_ID",
        f"$RESULT_TYPE = {', '.join(f'{column.title}(s)' for column in table.columns)}",
        "$DELIMITER = ,",
    ]
    _write(path, header, table)


def _write(path: Path, header: list[str], table: NodeTable) -> None:
    """A node with no life gets no row, since Femap reads a blank as 0."""
    rows = np.column_stack([table.numbers, *(column.values for column in table.columns)])
    with path.open("w", encoding="ascii") as file:
        file.write("\n".join(header) + "\n")
        write_rows(file, "%d" + ",%.7G" * len(table.columns) + "\n", rows[table.known & table.assessed])
