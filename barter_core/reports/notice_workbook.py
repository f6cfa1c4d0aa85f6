"""A notice as an Excel workbook. Text is written as text, so nothing in it can run."""

import datetime as dt
import io
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter

from barter_core.errors import Refused
from barter_core.reports.amounts import Row
from barter_core.reports.notice import Notice
from barter_core.reports.notice_tables import NoticeTable

_EXCEL_DIGITS = 15
_FIRST_EXCEL_DATE = dt.date(1900, 3, 1)  # before it, Excel's calendar is wrong or ends
_WIDTHS = (38, 28, *[20] * 7)
_LINE_LETTERS = 150
_HEADER = {"bold": True, "font_color": "#5b6876", "bottom": 1, "text_wrap": True}
_TOTAL = {"bold": True, "top": 1}
_STATE_COLOURS = {"proposed": "#7d5200", "cancelled": "#a32323"}


def as_workbook(notice: Notice) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": "Settlement notice", "created": notice.issued_at})
        sheet = _Sheet(workbook, notice)
        sheet.line("Settlement notice", bold=True, font_size=16)
        sheet.line(notice.meaning, bold=True, font_color=_STATE_COLOURS.get(notice.state, "black"))
        for remark in notice.remarks:
            sheet.paragraph(remark)
        sheet.line()
        sheet.line("Enterprise", notice.member.enterprise, notice.member.name)
        sheet.details(notice.member.details)
        if notice.operator.name or notice.operator.details:
            sheet.line("Operator", notice.operator.name)
            sheet.details(notice.operator.details)
        sheet.line("Night", notice.night)
        sheet.line("Plan", notice.plan_id)
        sheet.line("Issued", f"{notice.issued_at:%Y-%m-%d %H:%M} UTC")
        if notice.instructions:
            sheet.heading("What to do")
        for number, step in enumerate(notice.instructions, 1):
            sheet.paragraph(f"{number}. {step}")
        for listing in notice.changes:
            sheet.listing(listing.title, listing)
        for currency, listings in notice.listings.items():
            for listing in listings:
                sheet.listing(f"{listing.title}, settled in {currency}", listing)
        for listing in notice.counterparties:
            sheet.listing(listing.title, listing)
        if sheet.has_long_figures:
            sheet.line()
            sheet.line(f"Figures of over {_EXCEL_DIGITS} digits are text: Excel would round them.")
    return content.getvalue()


class _Sheet:
    """The workbook's only sheet, written from top to bottom."""

    def __init__(self, workbook: Any, notice: Notice) -> None:
        self.has_long_figures = False
        self._workbook, self._enterprise = workbook, notice.member.enterprise
        self._formats: dict[tuple[object, ...], Any] = {}
        self._row = 0
        self._sheet = workbook.add_worksheet("Notice")
        self._sheet.hide_gridlines(2)
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_footer(f"&LPlan {notice.plan_id}: {notice.state}&RPage &P of &N")
        for column, width in enumerate(_WIDTHS):
            self._sheet.set_column(column, column, width)

    def line(self, *values: object, **style: object) -> None:
        for column, value in enumerate(values):
            self._write(column, value, style)
        self._row += 1

    def paragraph(self, text: str) -> None:
        """A cell's text runs on over the empty ones beside it, but not past the printed page."""
        for part in textwrap.wrap(text, _LINE_LETTERS, break_on_hyphens=False):
            self.line(part)

    def details(self, lines: Sequence[str]) -> None:
        for line in lines:
            self.line(None, line)

    def heading(self, title: str) -> None:
        self.line()
        self.line(title, bold=True, font_size=12)

    def listing(self, title: str, listing: NoticeTable) -> None:
        self.heading(title)
        self.paragraph(listing.note)
        self._cells(listing, {column.field: column.header for column in listing.columns}, **_HEADER)
        for row in listing.rows:
            self._cells(listing, row)
        if total := listing.total:
            self._cells(listing, total, **_TOTAL)

    def _cells(self, listing: NoticeTable, row: Row, **style: object) -> None:
        for n, column in enumerate(listing.columns):
            # The indent keeps text clear of a figure on its left.
            side = (
                {"align": "right"} if column.is_figure else {"align": "left", "indent": int(n > 0)}
            )
            self._write(n, row.get(column.field), style | side)
        self._row += 1

    def _write(self, column: int, value: object, style: dict[str, object]) -> None:
        write, number_format = self._sheet.write_string, "@"
        if value is None:
            write = self._sheet.write_blank
        elif isinstance(value, Decimal):
            if len(value.normalize().as_tuple().digits) <= _EXCEL_DIGITS:
                places = len(f"{value:f}".partition(".")[2])
                write, number_format = self._sheet.write_number, f"#,##{0:.{places}f}"
            else:
                value, self.has_long_figures = f"{value:f}", True
        elif isinstance(value, dt.date) and value >= _FIRST_EXCEL_DATE:
            write, number_format = self._sheet.write_datetime, "yyyy-mm-dd"
            style = style | {"align": "left"}
        else:
            value = str(value)
        key = (number_format, *style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format(style | {"num_format": number_format})
        if write(self._row, column, value, self._formats[key]):
            raise Refused(
                f"the notice of {self._enterprise} has more rows or longer text than Excel holds; "
                "export it as HTML"
            )
