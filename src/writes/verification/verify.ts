import type { Backend } from '../../connectors/backend.js';
import { unwrap } from '../../connectors/batch.js';
import type { Snapshot } from '../../connectors/expectation.js';
import type { Steps, Write, WriteResult } from '../../connectors/writes.js';
import { Refusal } from '../../domain/errors.js';
import type { Invoice, InvoiceWith, Part } from '../../domain/invoice.js';
import type { Operation } from '../../store/store.js';
import { findDifferences, type Check, type Difference } from './checks.js';
import { readCustomer, readWholeCustomer, snapshotCustomer } from './customers.js';
import {
  MISSING,
  snapshotAccountPayment,
  snapshotBalance,
  snapshotInvoice,
  snapshotPayment,
} from './snapshot.js';

export interface Verification {
  /** As it was when this run began. */
  operation: Operation;
  backend: Backend;
  write: Write<unknown>;
  steps: Steps;
  result: WriteResult;
  /** Reads the write's invoices with the parts that its checks compare. Null for one that is gone. */
  readInvoices(keys: readonly string[]): Promise<(Invoice | null | Error)[]>;
}

/** The backend took the write, and holds something other than was asked. */
export class Mismatch extends Refusal {
  constructor(
    message: string,
    readonly result: WriteResult,
    /** True where a payment may be in the backend, so that it must not be recorded again. */
    readonly holdsPayment: boolean,
  ) {
    super('VERIFICATION_FAILED', message);
  }
}

/** Past this age, a resumed write's invoice may well have been edited since. */
const COMPARABLE_MS = 60_000;
const SHOWN = 6;

/** Says whether the read-back was compared. Where it differs, undoes what can be, and throws a {@link Mismatch}. */
export async function verify(verification: Verification): Promise<boolean> {
  const { operation, write, steps, result } = verification;
  const { plan, done, pending, error } = operation.progress;
  const checks = operation.progress.checks as Check[] | undefined;
  if (!checks) return false;

  if (operation.mutation === 'paymentRecord' || operation.mutation === 'accountPaymentRecord') {
    const differences = await readDifferences(verification, checks);
    if (differences?.length === 0) return true;
    if (differences) {
      const advice =
        'The payment may be in the backend, so do not record it again. Correct it there, or have an operator settle this write.';
      throw new Mismatch(`${summarise(differences)} ${advice}`, result, true);
    }
    if (error?.code === 'VERIFICATION_FAILED') throw new Mismatch(error.message, result, true);
    return false;
  }

  // Between two runs the invoice was not locked, so a change to it need not be this write's doing.
  const resumed = pending !== null || Object.keys(done).length > 0;
  const undoing = done['read:differences']?.value as Difference[] | undefined;
  if (!undoing && resumed && Date.now() - operation.createdAt > COMPARABLE_MS) return false;
  const differences =
    undoing ??
    (await readDifferences(
      verification,
      resumed ? checks.map((check) => ({ ...check, unchanged: {} })) : checks,
    ));
  if (!differences?.length) return differences !== undefined;

  let outcome = 'The backend is left like that.';
  if (write.undo && (undoing || !resumed)) {
    await steps.remember('differences', () => Promise.resolve(differences));
    try {
      if (await write.undo(plan, steps, result)) outcome = 'The write was undone.';
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      outcome = `It could not be undone: ${thrown.message}`;
    }
  }
  throw new Mismatch(`${summarise(differences)} ${outcome}`, result, false);
}

/** Undefined where a record could not be read. */
async function readDifferences(
  verification: Verification,
  planned: readonly Check[],
): Promise<Difference[] | undefined> {
  // Not every provider's credit note is an invoice.
  const checks = planned.filter(
    ({ subject, invoiceKey }) => subject !== 'balance' || (invoiceKey ?? verification.result.invoiceKey),
  );
  const snapshots = await readSnapshots(verification, checks).catch(() => undefined);
  return snapshots && checks.flatMap((check, n) => findDifferences(check, unwrap(snapshots[n])));
}

async function readSnapshots(verification: Verification, checks: readonly Check[]): Promise<Snapshot[]> {
  const { backend, result } = verification;
  const [first] = checks;
  if (first?.subject === 'customer' || first?.subject === 'accountPayment')
    return [await readCustomerSnapshot(verification, first)];
  const invoices = await verification.readInvoices(
    checks.map(({ invoiceKey }) => unwrap(invoiceKey ?? result.invoiceKey)),
  );
  return checks.map(({ subject, paymentKey, lineKeys }, n) => {
    const invoice = unwrap(invoices[n]) as InvoiceWith<Part> | null;
    if (!invoice) return MISSING;
    if (subject === 'invoice') return snapshotInvoice(backend.connector, invoice, lineKeys);
    if (subject === 'balance') return snapshotBalance(invoice);
    return snapshotPayment(invoice.payments.find(({ key }) => key === (result.paymentKey ?? paymentKey)));
  });
}

async function readCustomerSnapshot(verification: Verification, check: Check): Promise<Snapshot> {
  const { backend, result, steps, operation } = verification;
  const key = unwrap(result.customerKey ?? operation.progress.customerKey ?? undefined);
  if (check.subject === 'accountPayment') {
    const account = unwrap((await backend.connector.getAccounts?.([key], steps.calls))?.[0]);
    return snapshotAccountPayment(account?.payments ?? [], unwrap(check.paymentKey ?? result.paymentKey));
  }
  const names = Object.keys({ ...check.asked, ...check.unchanged });
  const customer = names.some((name) => /^address\.|Id$/.test(name))
    ? await readWholeCustomer(backend, key, steps.calls)
    : await readCustomer(backend, key, ['contact'], steps.calls);
  return customer ? snapshotCustomer(customer) : MISSING;
}

function summarise(differences: readonly Difference[]): string {
  const names = new Set(differences.map(({ name }) => name));
  // Where the text differs, its HTML adds nothing.
  const texts = differences
    .filter(({ name }) => !(name.endsWith('Html') && names.has(name.slice(0, -'Html'.length))))
    .map(({ text }) => text);
  const more = texts.length > SHOWN ? `; and ${texts.length - SHOWN} more` : '';
  return `The backend took the write, but does not hold what was asked: ${texts.slice(0, SHOWN).join('; ')}${more}.`;
}
