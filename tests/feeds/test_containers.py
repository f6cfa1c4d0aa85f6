"""XLS, ODS, and the HTML, XML and text that are saved under the name XLS."""

import io
import random
import zipfile
from datetime import date
from pathlib import Path

import pytest
import xlrd

XLS = (Path(__file__).parent / "samples/workbook.xls").read_bytes()
HEADER = ("Customer", "Invoice No", "Due Date", "Amount", "Paid")
ROWS = [
    ("Alder Tools", "007", date(2026, 11, 13), 10050, "EUR", None),
    ("Birch Mills", "008", date(2026, 11, 13), 7000, "PLN", None),
    ("Birch Mills", "009", date(2026, 11, 13), 3000, "EUR", "Paid holds the error #N/A"),
]


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("o", "t", "text"))
    body = "".join(
        row if row.startswith("<t:table-row") else f"<t:table-row>{row}</t:table-row>"
        for row in rows
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        table = f'<t:table t:name="Items">{body}</t:table>'
        archive.writestr("content.xml", f"<o:document {spaces}>{table}</o:document>")
    return stream.getvalue()


def cell(text, about='o:value-type="string"'):
    return f"<t:table-cell {about}><text:p>{text}</text:p></t:table-cell>"


def ods_row(name, number, amount, shown, rest=""):
    return (
        cell(name.replace(" ", "<text:s/>"))
        + cell(f"00{number}", f'o:value-type="float" o:value="{number}"')
        + cell("13.11.26", 'o:value-type="date" o:date-value="2026-11-13"')
        + cell(shown, f'o:value-type="float" o:value="{amount}"')
        + rest
        + '<t:table-cell t:number-columns-repeated="16000"/>'
    )


ODS_HEADER = "".join(map(cell, HEADER))
ODS = ods(
    ODS_HEADER,
    ods_row("Alder Tools", 7, 100.5, "100,50"),
    ods_row("Birch Mills", 8, 70, "70,00 zł"),
    ods_row("Birch Mills", 9, 30, "30", cell("#N/A", 't:formula="of:=NA()"')),
    '<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row>',
)


def xml_row(*cells):
    kinds = (
        "Number" if isinstance(v, float) else "Error" if v == "#N/A" else "String" for v in cells
    )
    styles = (' ss:StyleID="zl"' if value == 70 else "" for value in cells)
    parts = zip(styles, kinds, cells, strict=True)
    return (
        "<Row>"
        + "".join('<Cell{}><Data ss:Type="{}">{}</Data></Cell>'.format(*p) for p in parts)
        + "</Row>"
    )


XML = (
    '<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles><Style ss:ID="zl">'
    '<NumberFormat ss:Format="0.00\\ [$zł-415]"/></Style></Styles><Worksheet ss:Name="S"><Table>'
    + xml_row(*HEADER)
    + xml_row("Alder Tools", "007", "2026-11-13T00:00:00.000", 100.5)
    + xml_row("Birch Mills", "008", "2026-11-13T00:00:00.000", 70.0)
    + xml_row("Birch Mills", "009", "2026-11-13T00:00:00.000", 30.0, "#N/A")
    + "</Table></Worksheet></Workbook>"
).encode()


@pytest.mark.parametrize(("content", "suffix"), [(XLS, ".xls"), (ODS, ".ods"), (XML, ".xls")])
def test_values_formats_and_errors_are_read_as_in_xlsx(own, content, suffix):
    columns = ("debtor", "invoice_id", "due_date", "amount_minor", "currency", "problem")
    assert own(content, suffix=suffix).rows(*columns) == ROWS


def test_html_as_web_applications_write_it(own):
    page = """<html><head><meta charset="windows-1250"><style>td {}</style></head><body>
        <table><tr><td>Report</td></tr></table>
        <TABLE><tr><th colspan=2>Open items<tr><th>Customer<th>Invoice<br>No<th>Amount
        <tr><td rowspan="2"><b>Kovač</b> &amp;
            Sons<td>1<td>1&nbsp;200,50<script>x = 1</script>
        <tr><td>2<td>70</table>"""
    result = own(page.encode("windows-1250"), suffix=".xls")
    assert result.rows("debtor", "invoice_id", "amount_minor") == [
        ("Kovač & Sons", "1", 120050),
        ("Kovač & Sons", "2", 7000),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_text_under_the_name_xls(own, encoding):
    assert own("Customer\tAmount\nA\t5\n".encode(encoding), suffix=".XLS").owed == {"A": 5}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (XLS[:3000], "is not a readable workbook"),
        (ODS[:-30], "is not a readable workbook"),
        (XML[:-30], "is not a readable workbook"),
        (b"<table><tr><td>Customer<td>Amount<tr><td>A<td>12", "was it cut short?"),
        (b"<table>" + b"<a " * 20_000, "was it cut short?"),
        (b"<html>Please log in</html>", "without a table"),
        (XML.replace(b"<Workbook", b'<!DOCTYPE a [<!ENTITY b "c">]><Workbook'), "XML entities"),
        (b"<table><tr><td>" * 21, "past the limit of 20"),
        (b'<table><tr><td colspan="999999">a<td>b</table>', "past the limit of 1,000"),
        (b'<table><tr><td rowspan="999999999">a</table>', "limit of 5,000,000 cells"),
        (b'<table><td rowspan="90000">' + b"a" * 9000 + b"</table>", "limit of 5,000,000 cells"),
        (ods(cell("a", 't:number-columns-repeated="5000"')), "past the limit of 1,000"),
        (
            ods(f'<t:table-row t:number-rows-repeated="900000">{ODS_HEADER * 2}</t:table-row>'),
            "limit of 5,000,000 cells",
        ),
        (XML.replace(b"<Row>", b'<Row ss:Index="900000000">'), "limit of 5,000,000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_and_excess_are_refused(own, content, cause):
    assert cause in own(content, suffix=".xls").refusal


@pytest.mark.parametrize("content", [XLS, ODS, XML], ids=["xls", "ods", "xml"])
def test_a_file_past_the_size_limit_is_refused(own, monkeypatch, content):
    for module in ("opening", "workbooks"):
        monkeypatch.setattr(f"barter_core.feeds.formats.{module}.MAX_SLOW_BYTES", 100)
    assert "past the limit of 0 MiB" in own(content, suffix=".xls").refusal


def test_a_damaged_xls_is_read_or_refused_and_never_crashes(read):
    rng, files = random.Random(1), {}
    for number in range(60):
        content = bytearray(XLS)
        for _ in range(4):
            content[rng.randrange(8, 2600)] = rng.randrange(256)
        files[f"ledger/receivables/M{number}.xls"] = bytes(content)
    result = read(files)
    assert "is not a readable workbook" in result.refusal
    assert not result.table.is_empty()


def test_a_page_that_calls_itself_latin_1_may_have_a_euro_sign(own):
    page = '<meta charset="ISO-8859-1"><table><tr><td>Customer<td>Amount<tr><td>Škoda<td>€5</table>'
    assert own(page.encode("windows-1252"), suffix=".xls").owed == {"Škoda": 5}


def test_a_workbook_whose_streams_share_a_sector_is_read(own):
    content = bytearray(XLS)
    root, book = (XLS.index(name.encode("utf-16-le")) for name in ("Root Entry", "Workbook"))
    content[root + 116 : root + 124] = XLS[book + 116 : book + 120] + (64).to_bytes(4, "little")
    with pytest.raises(xlrd.compdoc.CompDocError, match="corruption"):
        xlrd.open_workbook(file_contents=bytes(content), logfile=io.StringIO())
    assert own(bytes(content), suffix=".xls").table.equals(own(XLS, suffix=".xls").table)


def test_the_ecbs_rates_are_read_from_their_zip(read):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("eurofxref.csv", "Date, USD, JPY, \n23 December 2026, 1.25, 160.5, \n")
    rates = read(stream.getvalue(), "rates.zip").rows("currency", "rate", "base")
    assert sorted(rates)[1:] == [("JPY", 160.5, "EUR"), ("USD", 1.25, "EUR")]
