import { negate, sign, sum, type Decimal } from '../../../domain/decimal.js';
import type { Movement } from '../../../domain/entries.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import type { Account } from '../../../domain/payments.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Batch } from '../../connector.js';
import { orNull } from '../api.js';
import {
  findVoiding,
  isWriteOff,
  toAccountPayments,
  toApplication,
  toDiscountMovements,
  toSourceKey,
  toVoidMovement,
} from '../mappers/books.js';
import { accountPath, splitKey } from '../mappers/keys.js';
import { readDiscountLabel } from '../../labels.js';
import { parse, withTax, type Wire } from '../wire.js';
import type { Instance } from './instance.js';
import { loadDebits, loadShares } from './parts.js';

export function getAccounts(
  sonar: Instance,
  keys: readonly string[],
  context: CallContext,
): Batch<Account | null> {
  return loadEach(keys, (key) => orNull(loadAccount(sonar, key, context)));
}

export async function loadAccount(sonar: Instance, key: string, context: CallContext): Promise<Account> {
  const [payments, deposits, discounts, toDay] = await Promise.all([
    sonar.records(key, 'payment', context),
    sonar.records(key, 'deposit', context),
    sonar.records(key, 'discount', context),
    sonar.dayReader(context),
  ]);
  // An empty account would erase the customer's payments from the index.
  if (payments.length + deposits.length === 0) await sonar.api.requireWorkingLists(context);
  const ofVoidings = discounts.length === 0 ? new Set() : await findVoidingDiscounts(sonar, key, context);
  return {
    customerKey: key,
    currency: sonar.currency,
    payments: toAccountPayments(sonar.currency, payments, deposits, toDay),
    movements: discounts
      .filter(({ id }) => !ofVoidings.has(id))
      .flatMap((discount) => toDiscountMovements(sonar.settings, discount, toDay)),
  };
}

/** The discounts by which Sonar cancelled the account's void invoices. Each is booked with its invoice. */
async function findVoidingDiscounts(
  sonar: Instance,
  account: string,
  context: CallContext,
): Promise<Set<string | null>> {
  const path = accountPath(account, '/invoices');
  const rows = await context.once(`invoices of ${account}`, () => sonar.api.list(path, context));
  const voidIds = rows.flatMap((row) => (Number(row.void) === 1 ? parse('invoice', row).id : []));
  if (voidIds.length === 0) return new Set();
  const debits = await sonar.records(account, 'debit', context);
  const voided = voidIds.flatMap(
    (id) => findVoiding(debits.filter(({ invoice_id }) => invoice_id === id)).debits,
  );
  return new Set(voided.map(({ discount_id }) => discount_id));
}

/** All that the invoice's credits did, but for its payments as they stand. */
export async function loadMovements(
  sonar: Instance,
  invoice: Invoice,
  context: CallContext,
): Promise<Movement[]> {
  const { key, facts } = invoice;
  const { account } = splitKey(key);
  const credits = await sonar.invoiceRecords(key, 'credit', context);
  const toDay = await sonar.dayReader(context);
  const voiding = findVoiding(facts?.void ? await loadDebits(sonar, key, context) : []);
  const isOfVoiding = (credit: Wire<'credit'>): boolean =>
    !credit.void && voiding.debits.some(({ discount_id }) => discount_id === credit.discount_id);

  async function toMovements(credit: Wire<'credit'>): Promise<Movement[]> {
    const { id, amount, deposit_id, discount_id } = credit;
    if (isOfVoiding(credit) || (deposit_id !== null && !credit.void)) return [];
    const applied = toApplication(`credit ${id}`, amount, toDay(credit.date));
    const discount =
      discount_id === null ? null : await sonar.transaction(account, 'discount', discount_id, context);
    if (!credit.void) {
      const writesOff = discount && isWriteOff(sonar.settings, discount);
      return [writesOff ? { ...applied, kind: 'WRITE_OFF', onAccount: '0' } : applied];
    }
    const deposit =
      deposit_id === null ? null : await sonar.transaction(account, 'deposit', deposit_id, context);
    const payment = deposit?.payment_id
      ? await sonar.transaction(account, 'payment', deposit.payment_id, context)
      : null;
    // Sonar does not date the reversal of a credit. It came no later than that of its source, or the voiding.
    const [day = null] = [(payment ?? discount)?.reversed_at, voiding.day]
      .flatMap((each) => each ?? [])
      .sort();
    const source = deposit && { sourceKey: toSourceKey(deposit) };
    return [
      { ...applied, ...source },
      { ...toApplication(applied.key, negate(amount), day), notBefore: applied.day, ...source },
    ];
  }

  const movements = (await Promise.all(credits.map(toMovements))).flat();
  if (voiding.debits.length === 0) return movements;
  return [...movements, toVoidMovement(sonar.settings, voiding, credits.filter(isOfVoiding))];
}

/**
 * To Sonar, a write-off or a credit note is one more discount. Where `amountCredited` is wanted, this tells them
 * apart: it adds `writtenOff`, and the facts by which the state table allows a credit note.
 */
export async function withCorrections(
  sonar: Instance,
  invoice: Invoice,
  want: Want,
  context: CallContext,
): Promise<Invoice> {
  const { settings } = sonar;
  const corrects = settings.writeOffServiceId !== undefined || settings.creditServiceIds.length > 0;
  if (!corrects || !want.has('amountCredited')) return invoice;
  const { account, id } = splitKey(invoice.key);
  const discounts = (await sonar.records(account, 'discount', context)).filter(({ reversed }) => !reversed);
  const madeFor = (invoiceId: string | null): Wire<'discount'>[] =>
    discounts.filter(({ description }) => readDiscountLabel(description) === invoiceId);
  const writeOffs = discounts.filter((discount) => isWriteOff(settings, discount));
  if (writeOffs.length === 0 && madeFor(null).length === discounts.length) return invoice;

  const shares = await loadShares(sonar, invoice, 'discount', context);
  const taken = (some: Wire<'discount'>[]): Decimal =>
    sum(some.map((each) => shares.get(each.id)?.amount ?? '0'));
  const writtenOff = taken(writeOffs);
  const facts = {
    ...invoice.facts,
    credited: sum([...madeFor(id).map(withTax), taken(madeFor(null))]),
    unapplied: madeFor(id).find(({ amount_remaining: left }) => sign(left) > 0)?.id ?? null,
  };
  return { ...invoice, facts, ...(sign(writtenOff) !== 0 && { writtenOff: sonar.money(writtenOff) }) };
}
