<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">
  <BkToCstmrStmt>
    <GrpHdr><MsgId>DEMO-{{ day }}</MsgId><CreDtTm>{{ day }}T18:00:00</CreDtTm></GrpHdr>
    <Stmt>
      <Id>{{ day }}</Id>
      <Acct><Id><IBAN>{{ iban }}</IBAN></Id></Acct>
{%- for kind, balance in (("OPBD", "0.00"), ("CLBD", pay_ins | sum(attribute="amount"))) %}
      <Bal>
        <Tp><CdOrPrtry><Cd>{{ kind }}</Cd></CdOrPrtry></Tp>
        <Amt Ccy="{{ pay_ins[0].currency }}">{{ balance }}</Amt><CdtDbtInd>CRDT</CdtDbtInd>
        <Dt><Dt>{{ day }}</Dt></Dt>
      </Bal>
{%- endfor %}
{%- for pay_in in pay_ins %}
      <Ntry>
        <Amt Ccy="{{ pay_in.currency }}">{{ pay_in.amount }}</Amt><CdtDbtInd>CRDT</CdtDbtInd>
        <Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>{{ day }}</Dt></BookgDt>
        <AcctSvcrRef>{{ day }}-{{ loop.index }}</AcctSvcrRef>
        <BkTxCd/>
        <NtryDtls><TxDtls>
          <RltdPties><Dbtr><Pty><Nm>{{ pay_in.enterprise }}</Nm></Pty></Dbtr></RltdPties>
          <RmtInf><Ustrd>Clearing {{ pay_in.reference }}</Ustrd></RmtInf>
        </TxDtls></NtryDtls>
      </Ntry>
{%- endfor %}
    </Stmt>
  </BkToCstmrStmt>
</Document>
