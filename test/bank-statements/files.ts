// Invented statements. Each transfer is { day, amount, payer, iban, text, reference }.
export const OWN_IBAN = 'DE02120300000000202051';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const tag = (name, content) => (content ? `<${name}>${content}</${name}>` : '');
const size = (amount) => amount.replace('-', '');
const signed = (amount, currency = 'EUR') =>
  `<Amt Ccy="${currency}">${size(amount)}</Amt><CdtDbtInd>${amount.startsWith('-') ? 'DBIT' : 'CRDT'}</CdtDbtInd>`;

export function camtTransaction({ amount, currency, payer = '', iban, text = '', more = '' }) {
  const parties = tag('Dbtr', tag('Nm', escape(payer))) + tag('DbtrAcct', tag('Id', tag('IBAN', iban)));
  return `<TxDtls>${amount ? signed(amount, currency) : ''}${tag('RltdPties', parties)}${tag('RmtInf', tag('Ustrd', escape(text)))}${more}</TxDtls>`;
}

export function camtEntry({ day, amount, currency, reference, status = 'BOOK', reversal, details, ...rest }) {
  return `<Ntry>${signed(amount, currency)}${reversal ? '<RvslInd>true</RvslInd>' : ''}<Sts>${status}</Sts>
<BookgDt><Dt>${day}</Dt></BookgDt>${tag('AcctSvcrRef', reference)}
<NtryDtls>${(details ?? [rest]).map(camtTransaction).join('')}</NtryDtls></Ntry>\n`;
}

export function camt(transfers, { opening, closing, notification = false } = {}) {
  const balance = (code, amount) =>
    amount ? `<Bal><Tp><CdOrPrtry><Cd>${code}</Cd></CdOrPrtry></Tp>${signed(amount)}</Bal>` : '';
  const [root, part] = notification ? ['BkToCstmrDbtCdtNtfctn', 'Ntfctn'] : ['BkToCstmrStmt', 'Stmt'];
  return `<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.05${notification ? 4 : 3}.001.04"><${root}><${part}><Id>S1</Id>
<Acct><Id><IBAN>${OWN_IBAN}</IBAN></Id></Acct>${balance('OPBD', opening)}${balance('CLBD', closing)}
${transfers.map(camtEntry).join('')}</${part}></${root}></Document>`;
}

export function mt940(transfers, { opening = '0,', closing = '0,' } = {}) {
  const entries = transfers.map(({ day, amount, payer = '', iban = '', text = '', reference, mark }) => {
    const date = day.replaceAll('-', '');
    const details = `:86:166?00GUTSCHRIFT?20SVWZ+${text}?31${iban}?32${payer}`.match(/.{1,65}/g).join('\r\n');
    const sum = `${mark ?? (amount.startsWith('-') ? 'D' : 'C')}R${size(amount).replace('.', ',')}`;
    return `:61:${date.slice(2)}${date.slice(4)}${sum}NTRFNONREF${reference ? `//${reference}` : ''}\r\n${details}\r\n`;
  });
  return `:20:S1\r\n:25:12030000/0000202051\r\n:28C:1\r\n:60F:C240301EUR${opening}\r\n${entries.join('')}:62F:C240331EUR${closing}\r\n-`;
}

export function ofx(transfers) {
  const entries = transfers.map(
    ({ day, amount, payer = '', text = '', reference = '', type = 'OTHER' }) =>
      `<STMTTRN><TRNTYPE>${type}<DTPOSTED>${day.replaceAll('-', '')}120000[-5:EST]<TRNAMT>${amount}<FITID>${reference}<NAME>${escape(payer)}<MEMO>${escape(text)}</STMTTRN>\n`,
  );
  return `OFXHEADER:100\nDATA:OFXSGML\n\n<OFX><BANKMSGSRSV1><STMTTRNRS><STMTRS><CURDEF>EUR<BANKACCTFROM><ACCTID>202051</BANKACCTFROM>
<BANKTRANLIST>${entries.join('')}</BANKTRANLIST></STMTRS></STMTTRNRS></BANKMSGSRSV1></OFX>`;
}

export function csv(transfers) {
  const rows = transfers.map(({ day, amount, currency = 'EUR', payer = '', iban = '', text = '' }) =>
    [day, payer, iban, text, amount, currency].map((cell) => `"${cell.replaceAll('"', '""')}"`).join(','),
  );
  return ['Date,Payer,Payer IBAN,Description,Amount,Currency', ...rows].join('\r\n');
}
