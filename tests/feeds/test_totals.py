import pytest

LEDGER = "invoice_id,debtor,creditor,amount\n1,A,B,10\n2,B,C,20\n"
DEBTS = [("A", "B", 1000), ("B", "C", 2000)]
OWN = "ledger/receivables/A.csv"


@pytest.mark.parametrize(
    "below",
    [
        "Total,,,30",
        ",TOTAL:,,30.00",
        "Итого,,,30",
        "Total,30",
        ",,,30",
        "Total,2 invoices,,30",
        "Total (EUR),,,30",
        "\nGrand total,,,30\n\nPrinted on 20.12.2026\nОтветственный,,(подпись),",
    ],
)
def test_a_total_is_skipped(read, below):
    result = read(f"{LEDGER}{below}\n")
    assert result.debts == DEBTS
    assert "totals skipped" in result.files[0].how
    assert not result.warning


def test_subtotals_are_skipped(read):
    rows = "1,A,B,10\n,A Total,,10\n2,B,C,20\nSubtotal,B,C,20\nTotal,,,30\n"
    result = read("invoice_id,debtor,creditor,amount\n" + rows)
    assert result.debts == DEBTS
    assert not result.warning


def test_a_total_that_does_not_add_up_gets_a_warning(read):
    result = read(LEDGER + "Total,,,130\n")
    assert result.debts == DEBTS
    assert (
        "line 4: the total row says 130.00, but the rows read above it add up to 30.00"
        in result.warning
    )


def test_a_note_below_is_skipped_with_a_warning(read):
    result = read(LEDGER + "Page 1 of 1\n")
    assert result.debts == DEBTS
    assert 'skipped as a note: "Page 1 of 1"' in result.warning


@pytest.mark.parametrize("row", ["3,Total,,7", ",,,7", "3,Total,B", "3", "3,Total,B,abc"])
def test_a_broken_row_at_the_end_is_rejected_not_skipped(read, row):
    assert read(LEDGER + row)["problem"][2] is not None


def test_an_enterprise_may_be_called_total(read):
    assert read(LEDGER + ",Total,A,30\n").debts[2] == ("Total", "A", 3000)
    own = "invoice_id,counterparty,amount\n1,B,10\n2,C,20\n3,Total,30\n"
    assert read(own, OWN)["debtor"] == ["B", "C", "Total"]
    assert read("counterparty,amount\nTotal,5\nB,5\n", OWN)["debtor"] == ["Total", "B"]
    assert read("enterprise,zone\nA,Z\nTotal,\n", "enterprises.csv")["enterprise"] == ["A", "Total"]


def test_only_the_sum_tells_a_total_from_a_counterparty_and_the_file_says_so(read):
    total = read("counterparty,amount\nB,10\nC,20\nTotal,30\n", OWN)
    assert total["debtor"] == ["B", "C"]
    assert '"Total" is skipped as a total' in total.warning
    name = read("counterparty,amount\nB,10\nC,20\nTotal,31\n", OWN)
    assert name["debtor"] == ["B", "C", "Total"]
    assert '"Total" is read as a name' in name.warning


def test_a_total_that_cannot_be_checked_never_becomes_a_debt(read):
    result = read("counterparty,amount\nB,1O\nC,20\nTotal,30\n", OWN)
    assert "looks like a total" in result["problem"][2]


def test_a_1c_export(read):
    text = (
        'ООО "Альфа"\r\nЗадолженность покупателей на 20.12.2026\r\n\r\n'
        "№ п/п;Контрагент;Документ;Срок оплаты;Сумма, руб.;Оплачено\r\n"
        '1;ООО "Бета";Реализация 0012;01.12.2026 0:00:00;1\u00a0200,50;200\r\n'
        "2;ИП Волков;Реализация 0013;  .  .    ;-300,00;\r\n"
        "Итого;;;;900,50;200\r\n"
    )
    result = read(text.encode("windows-1251"), "ledger/receivables/Альфа.csv")
    assert result.debts == [('ООО "Бета"', "Альфа", 120050), ("ИП Волков", "Альфа", -30000)]
    assert result.rows("currency", "paid_minor") == [("RUB", 20000), ("RUB", None)]
    assert not result.warning


def test_totals_of_an_inventory(read):
    text = "enterprise,good,supply,demand\nA,coal,5,0\nA,oil,0,7\nTotal,,5,7\n"
    assert read(text, "inventory.csv")["good"] == ["coal", "oil"]
    assert read("good,on_hand\ncoal,5\nИтого,5\n", "inventory/A.csv")["good"] == ["coal"]


@pytest.mark.parametrize("row", ["Acme Trading Ltd,", "B,", "Total Energies,abc"])
def test_a_counterparty_without_an_amount_is_no_footer(read, row):
    result = read(f"counterparty,amount\nC,1\nSubtotal,1\n{row}\n", OWN)
    assert result["debtor"] == ["C", row.partition(",")[0]]
    assert result["problem"][1] is not None


def test_a_total_below_a_price_list(read):
    assert read("good,unit,price\ncoal,t,5\nTotal,,5\n", "goods.csv")["good"] == ["coal"]


@pytest.mark.parametrize("row", [",,5", "Total,,5"])
def test_a_broken_row_that_equals_the_one_above_is_no_total(read, row):
    assert read(f"debtor,creditor,amount\nA,B,5\n{row}\nB,C,1\n")["problem"][1] is not None
