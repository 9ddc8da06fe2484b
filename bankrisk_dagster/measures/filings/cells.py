"""From a line of a balance sheet down to the cells that were filed."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import groupby
from typing import Self

from bankrisk_dagster.engine.publish.results import Results
from bankrisk_dagster.measures.filings.captions import caption
from bankrisk_dagster.present.figures import Figure, Row

_CELLS = """
    SELECT terms.term, terms.code, terms.weight, cell.value, cell.source_file
    FROM item_terms AS terms
    LEFT JOIN (FROM filing_cells WHERE form = ? AND rssd_id = ? AND report_date = ?) AS cell USING (code)
    WHERE terms.item = ?
    ORDER BY terms.term, cell.code IS NULL, terms.preference"""


@dataclass(frozen=True)
class Filing:
    """One row's filing or, for a group, its banks' filings."""

    results: Results
    basis: str
    rssd_id: int
    report_date: date

    @classmethod
    def of(cls, results: Results, row: Row) -> Self:
        return cls(results, row["basis"], row["rssd_id"], row["report_date"])

    def __str__(self) -> str:
        return f"{self.basis} filing of {self.report_date}"

    @cached_property
    def members(self) -> list[tuple["Filing", str]]:
        """The single filings behind this one, each with its name and how it was tied to the group."""
        if self.basis != "call_group":
            return [(self, "")]
        sql = """
            SELECT rssd_id, name, link_date, holders.source_file FROM holders JOIN filers USING (rssd_id, report_date)
            WHERE group_rssd_id = ? AND report_date = ? AND form = 'call' ORDER BY rssd_id"""
        return [
            (
                Filing(self.results, "call_bank", row["rssd_id"], self.report_date),
                f"{row['name']}"
                + (f"; holder as of {row['link_date']} in {row['source_file']}" if row["link_date"] else ""),
            )
            for row in self.results.rows(sql, self.rssd_id, self.report_date)
        ]

    def terms(self, *concepts: str, less: tuple[str, ...] = ()) -> list[Figure]:
        """The terms of a stored line: `concepts` added and `less` subtracted. Any that a filing lacks is left out."""
        signed = [(name, 1) for name in concepts] + [(name, -1) for name in less]
        found = [
            replace(figure, weight=sign, note=bank or figure.note)
            for name, sign in signed
            for member, bank in self.members
            if (figure := member._concept(name))
        ]
        # A line that is one concept of one filing goes straight to its cells.
        return list(found[0].parts) if len(found) == len(signed) == 1 and self.basis != "call_group" else found

    def has(self, concept: str) -> bool:
        return all(member._concept(concept) for member, _ in self.members)

    def _concept(self, concept: str) -> Figure | None:
        key = ("y9c" if self.basis == "y9c" else "call", self.rssd_id, self.report_date)
        sql = (
            "SELECT value, item FROM filing_concepts WHERE form = ? AND rssd_id = ? AND report_date = ? AND concept = ?"
        )
        rows = self.results.rows(sql, *key, concept)
        if not rows:
            return None
        unit, cells = "shares" if concept == "common_shares" else "thousands", []
        for _, group in groupby(self.results.rows(_CELLS, *key, rows[0]["item"]), lambda row: row["term"]):
            cell, *others = group
            if cell["source_file"] is None:
                name, value, origin = "/".join(row["code"] for row in (cell, *others)), 0.0, "blank"
            else:
                name, value, origin = cell["code"], cell["value"], cell["source_file"]
            cells.append(Figure(name, value, unit, origin, weight=cell["weight"], caption=caption(cell["code"])))
        return Figure(concept, rows[0]["value"], unit, f"item map line {rows[0]['item']}", cells)
