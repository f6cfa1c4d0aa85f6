import pytest


@pytest.mark.parametrize(
    "header",
    [
        " DEBTOR ;Creditor;Amount;Invoice ID;DueDate",
        "Customer;Supplier;Invoice total;Invoice #;Due date (DD/MM/YYYY)",
        "Должник;Кредитор;Сумма;Номер счёта;Срок оплаты",
        "Покупатель;Поставщик;Сумма долга;№ документа;Срок",
        "Debtor;Creditor;Invoice;Invoice;Due\n;;amount;no.;date",
    ],
)
def test_usual_headers(read, header):
    result = read(f"{header}\nA;B;1;007;2026-05-01\n")
    assert result.debts == [("A", "B", 100)]
    assert [(id_, str(due)) for id_, due in result.rows("invoice_id", "due_date")] == [
        ("007", "2026-05-01")
    ]


def test_a_missing_column_names_the_setting(read):
    result = read("Title\nAsiakas,creditor,amount\nAcme,B,1\n")
    assert result.refusal.startswith("ledger.csv, line 2: no column debtor; the headers are: Asia")
    assert '\n    columns.debtor = "Asiakas"  # such as Acme' in result.refusal


def test_a_mapping_beats_an_alias_and_other_files_keep_theirs(read):
    files = {
        "ledger/a.csv": "customer no,debtor,creditor,amount\n7,Acme,B,1\n",
        "ledger/b.csv": "debtor,creditor,amount\nB,7,2\n",
    }
    result = read(files, settings='[columns.ledger]\ndebtor = "Customer no."')
    assert result.debts == [("7", "B", 100), ("B", "7", 200)]


def test_faults_of_the_mappings_are_told(read):
    settings = '[columns.ledgr]\na = "b"\n[columns.ledger]\ndebter = "X"\npaid = "Bezahlt"'
    result = read("debtor,creditor,amount\n", settings=settings)
    assert "[columns.ledgr] names no feed" in result.refusal
    assert "has no column debter" in result.refusal
    assert 'no ledger file has the header "Bezahlt"' in result.warning


@pytest.mark.parametrize(
    ("headers", "cause"),
    [
        ("amount,Amount", 'the header "amount" is there twice'),
        ("amount,Сумма", '"amount" and "Сумма" could both be amount'),
        ("amount,balance", '"balance" is more than "amount"'),
        ("balance,paid", '"balance" may already be net of "paid"'),
        ("amount (thousands),x", "no column amount"),
    ],
)
def test_doubt_about_the_amount_is_refused(read, headers, cause):
    assert cause in read(f"debtor,creditor,{headers}\nA,B,1,2\n").refusal


def test_a_sure_header_beats_a_loose_one(read):
    assert read("customer,debtor,creditor,amount\nAcme,A,B,1\n").debts == [("A", "B", 100)]


def test_a_report_in_thousands_is_refused(read):
    assert "whole units" in read("Долги, тыс. руб.\ndebtor;creditor;amount\nA;B;1\n").refusal


def test_a_header_that_is_nearly_known_gets_a_warning(read):
    result = read("debtor,creditor,amount,priorty\nA,B,2.00,3\n")
    assert '[columns.ledger] priority = "priorty"' in result.warning


def test_a_title_is_not_taken_for_the_header(read):
    assert read("Goods\ngood,unit\ncoal,t\n", "goods.csv")["good"] == ["coal"]


def test_a_second_table_in_another_order_is_refused(read):
    result = read("debtor,creditor,amount\nA,B,1\n\ncreditor,debtor,amount\nA,B,1\n")
    assert "line 4: a second, different header" in result.refusal


def test_an_enterprise_is_one_party_of_its_own_ledger(read):
    result = read(
        {
            "ledger/payables/A.csv": "counterparty,amount\nB,1\n",
            "ledger/payables/C.csv": "Vendor,Customer,amount\nB,4711,2\n",
            "ledger/receivables/B.csv": "Контрагент;Сумма\nA;3\n",
            "ledger/receivables/D.csv": "debtor,creditor,amount\nA,D,4\n",
        }
    )
    assert result.debts == [("A", "B", 100), ("C", "B", 200), ("A", "B", 300), ("A", "D", 400)]
    assert result["reported_by"] == ["A", "C", "B", "D"]


def test_a_name_stands_beside_a_partner_number_or_in_its_place(read):
    result = read(
        {
            "ledger/payables/A.csv": "Vendor No.,Vendor Name,amount\n10023,Birch Ltd,1\n",
            "ledger/payables/C.csv": "Vendor Name,amount\nBirch Ltd,1\n",
            "ledger/payables/D.csv": "counterparty,counterparty name,amount\n7,Birch Ltd,1\n",
        }
    )
    assert result.rows("creditor", "creditor_name") == [
        ("10023", "Birch Ltd"),
        ("Birch Ltd", None),
        ("7", "Birch Ltd"),
    ]


def test_an_own_ledger_needs_its_counterparty(read):
    assert "no column counterparty" in read("debtor,amount\n", "ledger/payables/A.csv").refusal


def test_an_own_inventory_may_leave_out_the_enterprise(read):
    result = read(
        {
            "inventory/007.csv": "good,supply\ncoal,1\n",
            "inventory/all.csv": "enterprise,good,demand\nB,coal,1\n,coal,1\n",
        }
    )
    assert result.rows("enterprise", "problem") == [
        ("007", None),
        ("B", None),
        (None, "enterprise is blank"),
    ]


def test_the_header_of_another_file_is_not_a_repeated_header(read):
    swapped = "creditor,debtor,amount\nA,B,1\n"
    files = {"ledger/a.csv": swapped, "ledger/b.csv": "debtor,creditor,amount\nA,B,1\n" + swapped}
    assert "ledger/b.csv, line 3: a second, different header" in read(files).refusal


def test_a_row_of_units_belongs_to_the_header(read):
    assert read("debtor,creditor,amount\n,,EUR\nA,B,1\n")["currency"] == ["EUR"]
    assert read("debtor;creditor;amount\n;;тыс. руб.\nA;B;1\n").refusal


def test_a_first_row_of_known_words_is_still_data(read):
    assert read("enterprise,kind\nA,Zone\n", "enterprises.csv")["enterprise"] == ["A"]
