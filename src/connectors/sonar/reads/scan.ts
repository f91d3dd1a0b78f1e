import { randomUUID } from 'node:crypto';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, unwrap } from '../../batch.js';
import type { Connector } from '../../connector.js';
import type { Owner } from '../mappers/invoice.js';
import { oldestFirst, type Instance } from './instance.js';
import {
  ACCOUNTS_PER_STEP,
  collectInvoices,
  concernsOneAccount,
  loadInvoiceRows,
  readOwners,
} from './invoices.js';
import { withSettlements } from './settlement.js';

/** Settling a whole account costs two calls, so it pays from this many invoices on. */
const WORTH_SETTLING = 3;

interface Walk {
  name: string;
  owners: (Owner & { id: string })[];
}

/**
 * Walks the accounts in the order of their ids. A step resumes after an id and not at a page, so that an account
 * that is added or deleted meanwhile cannot make it skip another.
 */
export function createScan(sonar: Instance): NonNullable<Connector['scan']> {
  // Saves reading the account list at every step. After a restart, or on another replica, it is read again.
  let walk: Walk | undefined;

  return async (resume, want, context) => {
    const [after = '0', name = randomUUID()] = resume?.split(' ') ?? [];
    let problems: string[] = [];
    if (walk?.name !== name) {
      const read = await readOwners(sonar, context);
      walk = { name, owners: oldestFirst(read.owners.map((owner) => ({ ...owner, id: owner.key }))) };
      problems = read.problems;
    }
    const { owners } = walk;
    const ahead = owners.filter(({ id }) => Number(id) > Number(after));
    const step = ahead.slice(0, ACCOUNTS_PER_STEP);
    const lists = await loadEach(step, (owner) => loadInvoiceRows(sonar, owner, context));
    // An outage fails the step, which is then tried again. One unreadable account must not stop the walk for good.
    for (const list of lists) if (list instanceof Error && !concernsOneAccount(list)) throw list;
    const found = collectInvoices(sonar, step, lists, want);
    const invoices = want.has('amountPaid')
      ? await settleAll(sonar, step, found.invoices, context)
      : found.invoices;
    const left = ahead.length - step.length;
    return {
      invoices,
      resume: left > 0 ? `${step.at(-1)?.id ?? after} ${name}` : null,
      progress: left > 0 ? 1 - left / owners.length : 1,
      problems: [...problems, ...found.problems],
    };
  };
}

async function settleAll(
  sonar: Instance,
  owners: readonly Owner[],
  invoices: readonly Invoice[],
  context: CallContext,
): Promise<Invoice[]> {
  const settled = await loadEach(owners, async ({ key }) => {
    const own = invoices.filter(({ customerKey }) => customerKey === key);
    if (own.length < WORTH_SETTLING) return own;
    // This only saves calls. If it fails, the part loaders meet the same fault and pin it on the right invoice.
    return withSettlements(sonar, key, own, context).catch(() => own);
  });
  return settled.flatMap((own) => unwrap(own));
}
