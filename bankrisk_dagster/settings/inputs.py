import codecs
from typing import Literal

from pydantic import Field, field_validator

from bankrisk_dagster.settings.base import Section

SP500 = "^GSPC"
SP500_SPELLINGS = {
    "gspc",
    "spx",
    "sp500",
    "sandp500",
    "sp500index",
    "spxindex",
    "sp500composite",
    "spcomp",
    "inx",
    "5egspc",
}


class InputSettings(Section):
    """How to read files that do not say so themselves, and limits on their size.

    A table's keys are paths in the data folder, with `*` as a wildcard: `date_order = {"prices/*" = "day_first"}`.
    The longest key that matches a file applies.
    """

    date_order: dict[str, Literal["day_first", "month_first"]] = Field(default={})
    """How to read 01/02/2024, by file, where no date in the column settles it."""
    decimal_mark: dict[str, Literal["point", "comma"]] = Field(default={})
    """How to read 1.234 and 1,234, by file, where no other number settles it."""
    amount_unit: dict[str, Literal["ones", "thousands", "millions", "billions"]] = Field(default={})
    """The unit of money in a table or a filing, by file, where its header and title give none."""
    rate_unit: dict[str, Literal["percent", "fraction", "basis_points"]] = Field(default={})
    """The unit of rates and ratios, by file, where its header and cells give none."""
    close_means: dict[str, Literal["split_adjusted", "total_return", "traded"]] = Field(default={})
    """What the close in a price file is, by file. It replaces what the vendor's layout implies."""
    columns: dict[str, dict[str, str]] = Field(default={})
    """Your headers and ours, by file: `{"prices/*" = {Fecha = "date", Cierre = "close"}}`. `""` leaves a column out."""
    holds: dict[
        str,
        Literal[
            "prices",
            "adjusted_prices",
            "returns",
            "log_returns",
            "market_cap",
            "total_assets",
            "total_liabilities",
            "equity",
            "separate_accounts",
        ],
    ] = Field(default={})
    """What a table with a column for each ticker holds, by file or by `file.xlsx!sheet`, where its name does not say.
    `returns` and `log_returns` also apply to a column that is headed as a price."""
    code_page: str = "cp1252"
    """The encoding of text files that are neither UTF-8 nor UTF-16."""
    max_file_mb: int = Field(default=1000, ge=1)
    """A larger file is refused."""
    max_unpacked_mb: int = Field(default=2000, ge=1)
    """A zip, gzip, Excel or Parquet file that unpacks to more is refused."""
    max_columns: int = Field(default=20_000, ge=1)
    """A table with more columns is refused."""

    @field_validator("code_page")
    @classmethod
    def _known_code_page(cls, name: str) -> str:
        try:
            b"\xe9".decode(name, errors="replace")
        except (LookupError, UnicodeError):
            raise ValueError(f"{name!r} is not a text encoding") from None
        return codecs.lookup(name).name
