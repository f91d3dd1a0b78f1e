import { SaxesParser } from 'saxes';
import { isDay } from '../../domain/day.js';
import { abs, compare, multiply, negate, sign, subtract, sum, type Decimal } from '../../domain/decimal.js';
import {
  isPlaceholder,
  joinText,
  MAX_LINES,
  quote,
  readCurrency,
  readPlainAmount,
  StatementBuilder,
  tooManyLines,
  unreadable,
  type LineFields,
  type Statement,
  type StatementFormat,
} from './statement.js';

const FORMATS = new Map<string, StatementFormat>([
  ['BkToCstmrAcctRpt', 'camt.052'],
  ['BkToCstmrStmt', 'camt.053'],
  ['BkToCstmrDbtCdtNtfctn', 'camt.054'],
]);
const CHUNK_LENGTH = 65_536;
const MAX_DEPTH = 40;
const MAX_PATHS = 500;
const MAX_REPEATS = 200;
/** Bank transaction codes of returned transfers, direct debits and cheques. */
const RETURN_CODES = new Set(['RRTN', 'UPDD', 'RPCR', 'PRDD', 'UPCQ', 'CQRV', 'ARET', 'AREV']);
/** The share of a batch that the bank's charges may explain. */
const MAX_CHARGES = '0.05';

type Kind = 'statement' | 'balance' | 'entry' | 'transaction';

/** The texts below one element, by path. The currency of `Amt` is under `Amt@Ccy`. */
class Section {
  private readonly values = new Map<string, string[]>();
  readonly children: Section[] = [];
  readonly amounts: Decimal[] = [];

  constructor(
    readonly kind: Kind,
    readonly where: string,
  ) {}

  add(path: string, value: string): void {
    const known = this.values.get(path);
    if (known && known.length < MAX_REPEATS) known.push(value);
    else if (!known && this.values.size < MAX_PATHS) this.values.set(path, [value]);
  }

  all(...paths: string[]): string[] {
    return paths.flatMap((path) => this.values.get(path) ?? []);
  }

  first(...paths: string[]): string | undefined {
    return this.all(...paths)[0];
  }
}

/** Reads ISO 20022 statements, reports and notifications of any version, one entry at a time. */
export async function readCamt(text: string): Promise<Statement> {
  const builder = new StatementBuilder();
  const parser = new SaxesParser();
  const open: { name: string; path: string; section: Section | undefined }[] = [];
  let format: StatementFormat | undefined;
  let statement: Section | undefined;
  let content = '';

  parser.on('error', ({ message }) => {
    throw unreadable(`The XML is damaged or cut short, at line ${message.slice(0, 200)}`);
  });
  parser.on('doctype', () => {
    throw unreadable('The file has a DOCTYPE, which a camt statement never has. Entities are not expanded.');
  });
  parser.on('text', (piece) => (content += piece));
  parser.on('cdata', (piece) => (content += piece));
  parser.on('opentag', (tag) => {
    if (open.length >= MAX_DEPTH) throw unreadable(`Line ${parser.line}: the XML is nested too deeply.`);
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    const parent = open.at(-1);
    format ??= FORMATS.get(name);
    content = '';
    const kind = kindOf(name, parent?.name ?? '', parent?.section?.kind);
    if (kind) {
      const section = new Section(kind, `Line ${parser.line}`);
      if (kind === 'statement') statement = section;
      else if (kind !== 'entry' && (parent?.section?.children.push(section) ?? 0) > MAX_LINES)
        throw tooManyLines();
      open.push({ name, path: '', section });
      return;
    }
    const path = parent?.path ? `${parent.path}/${name}` : name;
    if (tag.attributes.Ccy) parent?.section?.add(`${path}@Ccy`, tag.attributes.Ccy);
    open.push({ name, path, section: parent?.section });
  });
  parser.on('closetag', () => {
    const { path, section } = open.pop() ?? {};
    const value = content.trim();
    content = '';
    if (!section || !statement) return;
    if (path) return value ? section.add(path, value) : undefined;
    if (section.kind === 'entry') readEntry(section, statement, builder);
    if (section.kind === 'statement') checkBalances(section, builder);
  });

  for (let at = 0; at < text.length; at += CHUNK_LENGTH) {
    parser.write(text.slice(at, at + CHUNK_LENGTH));
    await builder.pause();
  }
  parser.close();
  if (!format) throw unreadable('The file is XML, but no camt.053, camt.054 or OFX statement.');
  return builder.finish(format);
}

function kindOf(name: string, parentName: string, within: Kind | undefined): Kind | undefined {
  if (!within) return FORMATS.has(parentName) && /^(?:Stmt|Ntfctn|Rpt)$/.test(name) ? 'statement' : undefined;
  if (within === 'statement') return name === 'Ntry' ? 'entry' : name === 'Bal' ? 'balance' : undefined;
  return within === 'entry' && name === 'TxDtls' ? 'transaction' : undefined;
}

function readSigned(section: Section, path: string, direction = section.first('CdtDbtInd')): Decimal {
  const text = section.first(path);
  if (text?.includes(',')) throw unreadable(`${section.where}: ${quote(text)} is not an amount.`);
  const amount = abs(readPlainAmount(text, section.where));
  if (direction === 'CRDT') return amount;
  if (direction === 'DBIT') return negate(amount);
  throw unreadable(`${section.where}: CdtDbtInd must be CRDT or DBIT, and is ${quote(direction)}.`);
}

function readEntry(entry: Section, statement: Section, builder: StatementBuilder): void {
  const status = entry.first('Sts', 'Sts/Cd', 'Sts/Prtry') ?? 'BOOK';
  if (status !== 'BOOK') {
    if (!/^(?:PDNG|INFO|FUTR)$/.test(status)) {
      builder.warn(`${entry.where}: an entry with the status ${quote(status)} was left out.`);
    }
    return;
  }
  const amount = readSigned(entry, 'Amt');
  const currency = readCurrency(entry.first('Amt@Ccy') ?? statement.first('Acct/Ccy'), entry.where);
  const bookedOn = entry.first('BookgDt/Dt', 'BookgDt/DtTm', 'ValDt/Dt', 'ValDt/DtTm')?.slice(0, 10) ?? '';
  if (!isDay(bookedOn)) throw unreadable(`${entry.where}: the booking date ${quote(bookedOn)} is no day.`);
  statement.amounts.push(amount);

  const reference = entry.first('AcctSvcrRef');
  const whole: LineFields = {
    account: statement.first('Acct/Id/IBAN', 'Acct/Id/Othr/Id'),
    bookedOn,
    amount,
    currency,
    text: entry.first('AddtlNtryInf'),
    bankReference: reference,
    reversal: /^(?:true|1)$/.test(entry.first('RvslInd') ?? '') || isReturn(entry),
  };
  const [only, second] = entry.children;
  if (!only) return builder.add(whole);
  const isBatch = second !== undefined || Number(entry.first('NtryDtls/Btch/NbOfTxs')) > 1;
  if (!isBatch) return builder.add(describe(only, whole));

  const shares = entry.children.flatMap((transaction) => readShare(transaction, entry, currency) ?? []);
  const rest = subtract(amount, sum(shares));
  const withinCharges = sign(rest) <= 0 && compare(abs(rest), multiply(abs(amount), MAX_CHARGES)) <= 0;
  if (shares.length < entry.children.length || !withinCharges) {
    builder.warn(`${entry.where}: the transactions of a batch do not give its amount, so it stays one line.`);
    const texts = entry.children
      .slice(0, MAX_REPEATS)
      .map((transaction) => describe(transaction, whole).text);
    return builder.add({
      ...whole,
      text: joinText(texts),
      reversal: whole.reversal || entry.children.some(isReturn),
    });
  }
  entry.children.forEach((transaction, index) => {
    const bankReference = reference && `${reference}/${index + 1}`;
    builder.add(describe(transaction, { ...whole, amount: shares[index] ?? '0', bankReference }));
  });
  if (sign(rest) !== 0) {
    builder.warn(
      `${entry.where}: a batch is ${abs(rest)} ${currency} below its transactions, which is a line too.`,
    );
    builder.add({ ...whole, amount: rest, text: 'Difference between a batch and its transactions' });
  }
}

/** Undefined where the transaction has no amount in the entry's currency. */
function readShare(transaction: Section, entry: Section, currency: string): Decimal | undefined {
  const path = ['Amt', 'AmtDtls/TxAmt/Amt', 'AmtDtls/CntrValAmt/Amt', 'AmtDtls/InstdAmt/Amt'].find(
    (candidate) => transaction.first(`${candidate}@Ccy`) === currency,
  );
  return path && readSigned(transaction, path, transaction.first('CdtDbtInd') ?? entry.first('CdtDbtInd'));
}

function isReturn(section: Section): boolean {
  return (
    RETURN_CODES.has(section.first('BkTxCd/Domn/Fmly/SubFmlyCd') ?? '') ||
    section.first('RtrInf/Rsn/Cd', 'RtrInf/Rsn/Prtry', 'RtrInf/AddtlInf') !== undefined
  );
}

function describe(transaction: Section, line: LineFields): LineFields {
  const reversal = line.reversal || isReturn(transaction);
  // A reversal names the parties in the roles that they had in the first transaction.
  const role = sign(line.amount) > 0 !== reversal ? 'Dbtr' : 'Cdtr';
  const names = [role, `Ultmt${role}`].flatMap((party) => [
    `RltdPties/${party}/Nm`,
    `RltdPties/${party}/Pty/Nm`,
  ]);
  const remittance = transaction.all(
    'RmtInf/Ustrd',
    'RmtInf/Strd/RfrdDocInf/Nb',
    'RmtInf/Strd/CdtrRefInf/Ref',
    'RmtInf/Strd/AddtlRmtInf',
  );
  const words = remittance.length > 0 ? remittance : [transaction.first('AddtlTxInf') ?? line.text];
  const reference = transaction.first('Refs/AcctSvcrRef');
  return {
    ...line,
    payerName: transaction.first(...names),
    payerAccount: transaction.first(`RltdPties/${role}Acct/Id/IBAN`, `RltdPties/${role}Acct/Id/Othr/Id`),
    text: joinText([...words, transaction.first('Refs/EndToEndId')]),
    bankReference: isPlaceholder(reference) ? line.bankReference : reference,
    reversal,
  };
}

function checkBalances(statement: Section, builder: StatementBuilder): void {
  const find = (...codes: string[]): Section | undefined =>
    codes
      .map((code) => statement.children.find((balance) => balance.first('Tp/CdOrPrtry/Cd') === code))
      .find(Boolean);
  const [opening, closing] = [find('OPBD', 'PRCD'), find('CLBD')];
  if (!opening || !closing) return;
  const name = `Statement ${quote(statement.first('Id'))}`;
  const [currency = '', other] = [opening.first('Amt@Ccy'), closing.first('Amt@Ccy')];
  if (currency !== other) {
    return builder.warn(
      `${name}: the balances cannot be checked, as one is in ${currency} and one in ${other}.`,
    );
  }
  const balances = { opening: readSigned(opening, 'Amt'), closing: readSigned(closing, 'Amt'), currency };
  builder.checkBalances(name, balances, statement.amounts);
}
