import type { Backend } from '../connectors/backend.js';
import type { Seller } from '../domain/seller.js';
import type { GroupReader } from '../reports/groups.js';
import { lookUp } from '../reports/scope.js';
import type { Statement, StatementLine, StatementReport } from '../reports/statement.js';
import { checkPdf, placesOf } from './invoices.js';
import type { DocumentProblem } from './model/model.js';
import { loadBuyer, loadSeller } from './parties.js';
import type { StatementModel, StatementRow } from './pdf/statement.js';
import type { DocumentReader } from './reader.js';

const PAGE_SIZE = 500;

export type StatementReader = DocumentReader & GroupReader;

/** Who sends the statement, and to whom: the first of its customers, and that one's backend. */
export interface Letterhead {
  backend: Backend;
  customerKey: string;
  seller: Seller;
}

/** A statement that lacks a backend, or mixes two businesses' claims, is not one to send. */
export async function findLetterhead(
  reader: StatementReader,
  { customers, sources }: StatementReport,
): Promise<Letterhead | { problems: DocumentProblem[] }> {
  const refuse = (messages: string[]): { problems: DocumentProblem[] } => ({
    problems: messages.map((message) => ({ rule: null, message })),
  });
  const gaps = sources.filter(({ complete }) => !complete);
  if (gaps.length > 0)
    return refuse(gaps.map(({ backend, message }) => message ?? `Backend "${backend.id}" is incomplete.`));

  const all = await Promise.all(
    customers.map(async ({ backend, key }) => ({
      backend,
      customerKey: key,
      seller: await loadSeller(backend, reader.loaders(backend).calls),
    })),
  );
  const [first] = all;
  if (!first) return refuse(['There is no such customer.']);
  const unnamed = all.find(({ seller }) => !seller.name);
  if (unnamed) return { problems: checkPdf(unnamed, placesOf(unnamed.backend)) };
  const names = [...new Set(all.map(({ seller }) => seller.name))];
  if (names.length > 1)
    return refuse([
      `These accounts are with several sellers: ${names.join(', ')}. Ask for a statement from each.`,
    ]);
  return first;
}

/** Stops once it has more than `maxLines` lines. */
export async function loadStatement(
  reader: StatementReader,
  report: StatementReport,
  { backend, customerKey, seller }: Letterhead,
  maxLines: number,
): Promise<StatementModel> {
  const buyer = await loadBuyer(reader, backend, customerKey);
  const accounts: StatementModel['accounts'] = [];
  let room = maxLines;
  for (const account of report.accounts) {
    const lines = await loadRows(reader, account, room);
    room -= lines.length;
    accounts.push({
      currency: account.currency,
      opening: account.opening.amount,
      closing: account.closing.amount,
      lines,
    });
  }
  return { seller, buyer, from: report.from, to: report.to, accounts };
}

async function loadRows(
  reader: StatementReader,
  account: Statement,
  maxLines: number,
): Promise<StatementRow[]> {
  const rows: StatementRow[] = [];
  for (let after: string | null = null; rows.length <= maxLines;) {
    const { nodes, pageInfo } = await account.lines({ first: PAGE_SIZE, after }, rows.at(-1)?.balance);
    const numbers = await loadNumbers(reader, nodes);
    for (const { backend, entry, balance } of nodes) {
      const { day, dayInferred, kind, amount, invoiceKey } = entry;
      const number = numbers.get(`${backend.id}:${invoiceKey}`) ?? null;
      rows.push({ day, dayInferred, kind, number, amount, balance: balance.amount });
    }
    if (!pageInfo.hasNextPage) break;
    after = pageInfo.endCursor;
  }
  return rows;
}

/** The invoices' numbers, by backend and key. */
async function loadNumbers(
  reader: StatementReader,
  lines: readonly StatementLine[],
): Promise<Map<string, string | null>> {
  const numbers = new Map<string, string | null>();
  for (const backend of new Set(lines.map((line) => line.backend))) {
    const keys = new Set(lines.flatMap((line) => (line.backend === backend && line.entry.invoiceKey) || []));
    for (const { key, number } of await lookUp(reader, backend, (index) => index.invoices([...keys])))
      numbers.set(`${backend.id}:${key}`, number);
  }
  return numbers;
}
