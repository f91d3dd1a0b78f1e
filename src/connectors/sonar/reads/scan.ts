import { randomUUID } from 'node:crypto';
import { compare, sign, sum } from '../../../domain/decimal.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Connector, IndexView, InvoiceFigures, ScanStep } from '../../connector.js';
import type { Owner } from '../mappers/invoice.js';
import { loadAccount } from './books.js';
import type { Instance } from './instance.js';
import {
  ACCOUNTS_PER_STEP,
  collectInvoices,
  concernsOneAccount,
  loadInvoiceRows,
  readOwners,
  addCorrections,
} from './invoices.js';

/** So many accounts are read in every sweep. Where there are more, those that seem unchanged take turns. */
const ACCOUNTS_PER_TURN = 50;
/** The most sweeps between two reads of an account that owes money, and of one that does not. */
const MAX_TURNS = { owing: 5, settled: 20 };
/** How many accounts a step may take from the index. */
const SKIPPED_PER_STEP = 50;

interface Walk {
  name: string;
  owners: Owner[];
  /** The accounts whose row in the account list differs from the last walk's. They are read first. */
  busy: Owner[];
}

/** An account's invoices in the index. Undefined where some are missing. */
type Copies = InvoiceFigures[] | undefined;

/**
 * Walks the busy accounts, and then the others in the order of their ids. A step resumes after an id and not at a
 * page, so that an account that is added or deleted meanwhile cannot make it skip another.
 */
export function createScan(sonar: Instance): NonNullable<Connector['scan']> {
  // Saves reading the account list at every step. After a restart, or on another replica, it is read again.
  let walk: Walk | undefined;

  return async (resume, want, context, index) => {
    const [after = '0', name = randomUUID(), busyRead = '0'] = resume?.split(' ') ?? [];
    let problems: string[] = [];
    if (walk?.name !== name) {
      const read = await readOwners(sonar, context);
      const owners = read.owners.toSorted((a, b) => Number(a.key) - Number(b.key));
      const before = new Map(resume === null ? walk?.owners.map(({ key, signs }) => [key, signs]) : []);
      const isBusy = ({ key, signs }: Owner): boolean => before.size > 0 && before.get(key) !== signs;
      walk = { name, owners, busy: owners.length > ACCOUNTS_PER_STEP ? owners.filter(isBusy) : [] };
      problems = read.problems;
    }
    const { owners, busy } = walk;
    const busyAhead = busy.slice(Number(busyRead));
    const busyKeys = new Set(busy.map(({ key }) => key));
    const ahead = owners.filter(({ key }) => Number(key) > Number(after) && !busyKeys.has(key));
    const candidates =
      busyAhead.length > 0 ? busyAhead.slice(0, ACCOUNTS_PER_STEP) : ahead.slice(0, SKIPPED_PER_STEP);
    const copies = await loadCopies(candidates, index);
    const isDue = (owner: Owner): boolean =>
      busyKeys.has(owner.key) ||
      !seemsUnchanged(owner, copies.get(owner.key)) ||
      hasTurn(owner, owners.length, index?.sweep ?? 1);
    const firstLeftOver = candidates.filter(isDue)[ACCOUNTS_PER_STEP];
    const taken = firstLeftOver ? candidates.slice(0, candidates.indexOf(firstLeftOver)) : candidates;

    const found = await readAccounts(sonar, taken.filter(isDue), want, context, index && copies);
    const skipped = taken.flatMap((owner) => (isDue(owner) ? [] : (copies.get(owner.key) ?? [])));
    const left = busyAhead.length + ahead.length - taken.length;
    const next =
      busyAhead.length > 0
        ? [after, name, Number(busyRead) + taken.length]
        : [taken.at(-1)?.key ?? after, name, busyRead];
    return {
      invoices: [...found.invoices, ...skipped.map(withoutRecords)],
      accounts: found.accounts,
      unreadAccounts: found.unreadAccounts,
      resume: left > 0 ? next.join(' ') : null,
      progress: left > 0 ? 1 - left / owners.length : 1,
      problems: [...problems, ...found.problems],
    };
  };
}

async function loadCopies(
  owners: readonly Owner[],
  index: IndexView | undefined,
): Promise<Map<string, Copies>> {
  if (!index || index.sweep === 1) return new Map();
  const keys = await index.invoiceKeys(owners.map(({ key }) => key));
  const stored = await index.invoices([...keys.values()].flat());
  return new Map(
    owners.map(({ key }) => {
      const own = keys.get(key) ?? [];
      const copies = own.flatMap((invoiceKey) => stored.get(invoiceKey) ?? []);
      return [key, copies.length === own.length ? copies : undefined];
    }),
  );
}

function seemsUnchanged({ balance }: Owner, copies: Copies): boolean {
  if (!copies || !balance) return false;
  return compare(balance, sum(copies.map(({ amountDue }) => amountDue.amount))) === 0;
}

function hasTurn({ key, balance }: Owner, accounts: number, sweep: number): boolean {
  const most = sign(balance ?? '0') === 0 ? MAX_TURNS.settled : MAX_TURNS.owing;
  return (Number(key) + sweep) % Math.min(most, Math.ceil(accounts / ACCOUNTS_PER_TURN)) === 0;
}

/** With `copies`, which only an index has, it also reads each account's payments and discounts. */
async function readAccounts(
  sonar: Instance,
  owners: readonly Owner[],
  want: Want,
  context: CallContext,
  copies: Map<string, Copies> | undefined,
): Promise<Required<Pick<ScanStep, 'invoices' | 'accounts' | 'unreadAccounts' | 'problems'>>> {
  const lists = await loadEach(owners, (owner) =>
    context.once(`invoices of ${owner.key}`, () => loadInvoiceRows(sonar, owner, context)),
  );
  const accounts = await loadEach(copies ? owners : [], ({ key }) => loadAccount(sonar, key, context));
  // An outage fails the step, which is then tried again. One unreadable account must not stop the walk for good.
  for (const list of lists) if (list instanceof Error && !concernsOneAccount(list)) throw list;
  const listed = collectInvoices(sonar, owners, lists, want);
  const stored = new Map(
    [...(copies?.values() ?? [])].flatMap((own = []) => own.map((copy) => [copy.key, copy])),
  );
  const kept = listed.invoices.map((invoice) => withStoredFigures(invoice, stored.get(invoice.key)));
  const whole = await addCorrections(sonar, kept, want, context);
  return {
    invoices: whole.invoices,
    unreadAccounts: owners.flatMap(({ key }, n) => (accounts[n] instanceof Error ? key : [])),
    accounts: accounts.flatMap((account) => (account instanceof Error ? [] : account)),
    problems: [...listed.problems, ...whole.problems],
  };
}

/** An invoice's debits never change, so with the same balance its figures are the same. */
function withStoredFigures(invoice: Invoice, copy: InvoiceFigures | undefined): Invoice {
  if (!copy || copy.status !== invoice.status || copy.amountDue.amount !== invoice.amountDue?.amount)
    return invoice;
  return { ...withoutRecords(copy), ...invoice };
}

/** Left without its payments and lines, a copy has them read again when the core checks it in turn. */
function withoutRecords({ payments: _payments, lines: _lines, ...figures }: InvoiceFigures): Invoice {
  return figures;
}
