"""The largest inputs that nsumnet takes. Beyond them it refuses, before memory runs out."""

from nsumnet.errors import InputError

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
MAX_GROUPS = 1_000
MAX_SIDE_CELLS = 500_000
MAX_BYTES = 2_000_000_000
MAX_POPULATION = 100_000_000_000
MAX_WEIGHT_RATIO = 1e15
MIN_COUNT = 1e-9


def check_shape(rows: int, columns: int, what: str) -> None:
    for size, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise InputError(
                f"{what} has more than {limit:,} {unit}, which is the limit. Keep only the rows and columns in use."
            )


def check_side_table(cells: int, what: str) -> None:
    if cells > MAX_SIDE_CELLS:
        raise InputError(f"{what} has more than {MAX_SIDE_CELLS:,} cells, which is the limit. Give a table of totals.")


def check_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{what} is larger than {MAX_BYTES:,} bytes, which is the limit. Save only the rows and columns in use."
        )
