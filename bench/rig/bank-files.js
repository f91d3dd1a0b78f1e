// A year's statement of any length, in each format.
import { dayAfter } from '../workloads.js';

const repeat = (count, write) =>
  Array.from({ length: count }, (_, n) => {
    const day = dayAfter('2025-01-01', Math.floor((n / count) * 365));
    const [payer, iban] = [
      `Customer ${n % 5000} GmbH`,
      `DE89370400440532${String(n % 5000).padStart(6, '0')}`,
    ];
    return write({
      n,
      day,
      digits: day.replaceAll('-', ''),
      units: 10 + (n % 9973),
      payer,
      iban,
      text: `Invoice FA25-${n}, thank you`,
    });
  }).join('\n');

export const STATEMENT_WRITERS = {
  'camt.053': (count) =>
    `<Document><BkToCstmrStmt><Stmt>${repeat(
      count,
      ({ n, day, units, payer, iban, text }) =>
        `<Ntry><Amt Ccy="EUR">${units}.50</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts>BOOK</Sts><BookgDt><Dt>${day}</Dt></BookgDt>` +
        `<ValDt><Dt>${day}</Dt></ValDt><AcctSvcrRef>R${n}</AcctSvcrRef><NtryDtls><TxDtls><RltdPties><Dbtr><Nm>${payer}</Nm></Dbtr>` +
        `<DbtrAcct><Id><IBAN>${iban}</IBAN></Id></DbtrAcct></RltdPties><RmtInf><Ustrd>${text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>`,
    )}</Stmt></BkToCstmrStmt></Document>`,
  MT940: (count) =>
    `:20:1\n:25:1\n:60F:C250101EUR0,\n${repeat(
      count,
      ({ n, digits, units, payer, iban, text }) =>
        `:61:${digits.slice(2)}${digits.slice(4)}CR${units},50NTRFNONREF//R${n}\n:86:166?00GUTSCHRIFT?20SVWZ+${text}\n?31${iban}?32${payer}`,
    )}\n:62F:C251231EUR0,`,
  OFX: (count) =>
    `<OFX><STMTRS><CURDEF>EUR<BANKTRANLIST>${repeat(
      count,
      ({ n, digits, units, payer, text }) =>
        `<STMTTRN><TRNTYPE>CREDIT<DTPOSTED>${digits}<TRNAMT>${units}.50<FITID>R${n}<NAME>${payer}<MEMO>${text}</STMTTRN>`,
    )}</BANKTRANLIST></STMTRS></OFX>`,
  CSV: (count) =>
    `Date;Payer;Payer IBAN;Description;Amount EUR\n${repeat(
      count,
      ({ day, units, payer, iban, text }) => `${day};${payer};${iban};${text};${units},50`,
    )}`,
};
