import { sign } from '../../../domain/decimal.js';
import { BackendError } from '../../../domain/errors.js';
import type { SourceFilter } from '../../../domain/filter.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import { knownHead, type Problem } from '../../../domain/problems.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { chunks, loadEach, unwrap } from '../../batch.js';
import type { Batch, InvoicePage, InvoiceQuery } from '../../connector.js';
import { idOf, NUMERIC_ID, parseEach, siftInvoices, unreadableInvoice, type Row } from '../../rows.js';
import { orNull, type Page } from '../api.js';
import { toCustomer } from '../mappers/customer.js';
import { toInvoiceOrError, type Owner } from '../mappers/invoice.js';
import { accountPath, invoiceKey, invoicePath, splitKey } from '../mappers/keys.js';
import { badReply, having, parse } from '../wire.js';
import { withCorrections } from './books.js';
import { readAccount } from './customers.js';
import type { Instance } from './instance.js';

/** How many accounts a walk reads at a time. */
export const ACCOUNTS_PER_STEP = 8;

/** Empty where there is no such account. An empty list is believed only of an account that owes nothing. */
export async function loadInvoiceRows(
  sonar: Instance,
  { key, balance }: Owner,
  context: CallContext,
): Promise<Row[]> {
  const rows = await listRows(sonar, key, context);
  if (rows?.length !== 0 || (balance !== undefined && sign(balance ?? '0') === 0)) return rows ?? [];
  const account = await orNull(readAccount(sonar, key, context));
  if (!account) return [];
  if (sign(account.balance_due ?? '0') === 0) {
    await sonar.api.requireWorkingLists(context);
    return [];
  }
  // Its first invoice may have been made between the two calls.
  const again = await listRows(sonar, key, context);
  if (again?.length !== 0) return again ?? [];
  throw badReply(`Account ${key} owes money on invoices, but its list of them is empty.`);
}

function listRows(
  { api }: Instance,
  account: string,
  context: CallContext,
  enough?: (first: Page) => boolean,
): Promise<Row[] | null> {
  return orNull(api.list(accountPath(account, '/invoices'), context, enough));
}

/**
 * Reads the account's list first. An invoice does not name its account, and nothing says that Sonar checks the one
 * in the path, so the invoice's own route does not prove whose it is.
 */
export function getInvoices(
  sonar: Instance,
  keys: readonly string[],
  want: Want,
  context: CallContext,
): Batch<Invoice | null> {
  const wanted = keys.map(splitKey);
  const lists = new Map<string, Promise<Row[] | null>>();
  return loadEach(wanted, async ({ account, id }) => {
    const hasAll = ({ rows }: Page): boolean =>
      wanted.every((other) => other.account !== account || rows.some(having('id', other.id)));
    const list = lists.get(account) ?? listRows(sonar, account, context, hasAll);
    lists.set(account, list);
    const row =
      (await list)?.find(having('id', id)) ?? (await loadUnlisted(sonar, invoiceKey(account, id), context));
    const invoice = row && unwrap(toInvoiceOrError(sonar.currency, { key: account }, row, want));
    return invoice && withCorrections(sonar, invoice, want, context);
  });
}

/** An invoice is gone only where its own route says so. Of one that is there, the PDF reply names the account. */
async function loadUnlisted({ api }: Instance, key: string, context: CallContext): Promise<Row | null> {
  const { account, id } = splitKey(key);
  const row = await orNull(api.get(invoicePath(key), context));
  if (!row) return null;
  const owner = idOf((await api.get(invoicePath(key, '/pdf'), context)).account_id);
  if (owner === undefined || idOf(row.id) !== id)
    throw badReply(`Account ${account} does not list invoice ${id}, and its own route is not clear.`);
  return owner === account ? row : null;
}

export async function readOwners(
  { api }: Instance,
  context: CallContext,
  enough?: (first: Page) => boolean,
): Promise<{ owners: Owner[]; problems: string[] }> {
  const rows = await api.list('/accounts', context, enough);
  const { records, problems } = parseEach(rows, (row): Owner => {
    const account = parse('account', row);
    const signs = [account.balance_due, account.balance_total, account.next_bill_date].join();
    return { key: account.id, customer: toCustomer(account), balance: account.balance_due, signs };
  });
  return { owners: records, problems };
}

/** The number is the id, and only a walk over the accounts tells which of them has it. */
export async function findInvoiceByNumber(
  sonar: Instance,
  number: string,
  want: Want,
  context: CallContext,
): Promise<Invoice | null> {
  if (!NUMERIC_ID.test(number)) return null;
  const { owners, problems } = await readOwners(sonar, context);
  let failure: Error | undefined = problems[0] === undefined ? undefined : badReply(problems[0]);
  for (const group of chunks(owners, ACCOUNTS_PER_STEP)) {
    const results = await loadEach(group, async (owner) => {
      const row = (await loadInvoiceRows(sonar, owner, context)).find(having('id', number));
      return row ? toInvoiceOrError(sonar.currency, owner, row, want) : null;
    });
    for (const result of results) {
      if (result instanceof Error) failure = result;
      else if (result) return withCorrections(sonar, result, want, context);
    }
    if (failure && !concernsOneAccount(failure)) break;
  }
  if (failure) throw failure;
  return null;
}

/** True where a failure says something about one account, and nothing about the next. */
export function concernsOneAccount(error: Error): boolean {
  return error instanceof BackendError && error.code === 'BACKEND_BAD_REPLY';
}

/** Sonar can neither filter nor sort, so this reads every invoice of every account that can match. */
export async function listInvoices(
  sonar: Instance,
  { filter, want }: InvoiceQuery,
  context: CallContext,
): Promise<InvoicePage> {
  const keys = accountsThatCanMatch(filter, sonar.settings.currency);
  const { owners, problems } = keys
    ? { owners: keys.map((key) => ({ key })), problems: [] }
    : await context.once('owners', () =>
        readOwners(sonar, context, (first) => refuseLongWalk(first, context)),
      );
  const lists = await loadEach<Owner, Row[]>(
    owners,
    (owner) => context.once(`invoices of ${owner.key}`, () => loadInvoiceRows(sonar, owner, context)),
    sonar.api.width,
  );
  if (lists.length > 0 && lists.every((list) => list instanceof Error)) unwrap(lists[0]);
  const page = collectInvoices(sonar, owners, lists, want);
  const whole = await addCorrections(sonar, page.invoices, want, context);
  return {
    invoices: whole.invoices,
    more: false,
    problems: [...problems, ...page.problems, ...whole.problems],
  };
}

export async function addCorrections(
  sonar: Instance,
  invoices: readonly Invoice[],
  want: Want,
  context: CallContext,
): Promise<{ invoices: Invoice[]; problems: Problem[] }> {
  if (!want.has('amountCredited')) return { invoices: [...invoices], problems: [] };
  const results = await loadEach(invoices, (invoice) =>
    withCorrections(sonar, invoice, want, context).catch((error: unknown) => {
      throw unreadableInvoice(knownHead(invoice), error);
    }),
  );
  return siftInvoices(results);
}

/** The invoices of some accounts, and what kept any from being read. */
export function collectInvoices(
  sonar: Instance,
  owners: readonly Owner[],
  lists: readonly (Row[] | Error)[],
  want: Want,
): { invoices: Invoice[]; problems: Problem[] } {
  return siftInvoices(
    owners.flatMap((owner, index) => {
      const list = lists[index] ?? [];
      return list instanceof Error
        ? badReply(`The invoices of account ${owner.key} could not be read: ${list.message}`)
        : list.map((row) => toInvoiceOrError(sonar.currency, owner, row, want));
    }),
  );
}

/**
 * Undefined stands for all. An account whose `balance_due` is 0 is read even for open invoices, since a frozen
 * one may not count in that balance.
 */
function accountsThatCanMatch(filter: SourceFilter, currency: string): readonly string[] | undefined {
  const { customerKeys, kinds, currencies, statuses, numberContains = '', search } = filter;
  const isHopeless =
    kinds?.includes('STANDARD') === false ||
    currencies?.includes(currency) === false ||
    statuses?.every((status) => status === 'DRAFT' || status === 'UNCOLLECTIBLE') === true ||
    /\D/.test(numberContains);
  if (isHopeless) return [];
  if (!search?.customerKeys || !/\D/.test(search.text)) return customerKeys;
  return search.customerKeys.filter((key) => customerKeys?.includes(key) ?? true);
}

/** Fails at once where the walk cannot end, so that it does not use up the request's calls first. */
function refuseLongWalk({ count }: Page, { budget }: CallContext): false {
  if (count === null || count <= budget.left) return false;
  throw new BackendError(
    'CALL_BUDGET_EXCEEDED',
    `Sonar lists invoices by account, and ${count} accounts take more than the ${budget.limit} calls that one request may make. Filter by customer, or switch this backend's index on.`,
  );
}

export async function readPdf(
  { api }: Instance,
  { key }: Invoice,
  context: CallContext,
): Promise<Uint8Array | null> {
  const reply = await orNull(api.get(invoicePath(key, '/pdf'), context));
  if (!reply) return null;
  const file = Buffer.from(typeof reply.base64 === 'string' ? reply.base64 : '', 'base64');
  if (file.toString('latin1', 0, 5) !== '%PDF-') throw badReply("Sonar's reply holds no PDF.");
  return file;
}
