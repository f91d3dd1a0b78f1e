import { sign, subtract, type Decimal } from '../../../domain/decimal.js';
import { exactNumber } from '../../../upstream/upstream.js';
import type { WriteOffRequest } from '../../corrections.js';
import type { Row } from '../../rows.js';
import type { Steps, Write } from '../../writes.js';
import { isWriteOff } from '../mappers/books.js';
import { accountPath, splitKey, transactionPath } from '../mappers/keys.js';
import { createMark, hasMark, labelDiscount, readDiscountLabel, withMark } from '../../labels.js';
import type { Instance } from '../reads/instance.js';
import { readCreditService } from '../reads/services.js';
import { badReply, parse, withTax } from '../wire.js';
import { applySource, describeIfUncertain, sendOnce, unmark } from './steps.js';

export interface NewDiscount {
  serviceId: string;
  /** Before tax. */
  amount: Decimal;
  description: string;
}

export interface MadeDiscount {
  id: string;
  gross: Decimal;
}

/** Adds the discount to `made`. Sonar's reply has no id, so a mark in the description is what finds it. */
export async function addDiscount(
  sonar: Instance,
  steps: Steps,
  account: string,
  { serviceId, amount, description }: NewDiscount,
  made: MadeDiscount[],
): Promise<void> {
  const index = made.length;
  const mark = createMark(steps.marker, index);
  const findDiscount = (): Promise<Row | undefined> =>
    sonar.api.find(
      transactionPath(account, 'discount'),
      (row) => hasMark(row.description, mark),
      steps.calls,
    );
  const json = {
    service_id: Number(serviceId),
    amount: exactNumber(amount),
    description: withMark(description, mark),
  };
  const request = { method: 'POST', path: accountPath(account, '/services'), json } as const;
  await describeIfUncertain(
    steps,
    `Sonar account ${account} may have an unapplied discount, with ${mark} in its description.`,
    sendOnce(sonar, steps, `discount ${index}`, request, async () => (await findDiscount()) !== undefined),
  );
  const describe = (names: string[]): string =>
    `Sonar account ${account} was credited: ${names.map((name) => `discount ${name}`).join(', ')}. ` +
    "What did not reach the invoice is among the customer's availableDiscounts.";
  steps.leftBehind(describe([...made.map(({ id }) => id), `marked ${mark}`]));
  const discount = await steps.remember(`discount ${index}`, async () => {
    const row = await findDiscount();
    if (!row) throw badReply(`Sonar accepted the discount marked ${mark}, but does not list it.`);
    const wire = parse('discount', row);
    return { id: wire.id, gross: withTax(wire) };
  });
  made.push(discount);
  steps.leftBehind(describe(made.map(({ id }) => id)));
  await unmark(sonar, steps, transactionPath(account, 'discount', discount.id), { description });
}

/** Applies one discount after the other, until `due` is covered. */
export async function applyDiscounts(
  sonar: Instance,
  steps: Steps,
  { key, due, creditIds }: { key: string; due: Decimal; creditIds: string[] },
  discounts: readonly MadeDiscount[],
): Promise<undefined> {
  let left = due;
  for (const { id, gross } of discounts) {
    if (sign(left) <= 0) break;
    await applySource(
      sonar,
      steps,
      { key, source: 'discount', sourceId: id, earlier: creditIds },
      `apply discount ${id}`,
    );
    left = subtract(left, gross);
  }
  steps.leftBehind(null);
  return undefined;
}

interface WriteOffPlan {
  key: string;
  due: Decimal;
  creditIds: string[];
  discount: NewDiscount;
  /** One that an earlier attempt made, and that Sonar did not apply. */
  unapplied: MadeDiscount[];
}

/** A discount of the whole balance, by a service that is kept for write-offs. */
export function invoiceWriteOff(sonar: Instance, serviceId: number): Write<WriteOffRequest, WriteOffPlan> {
  return {
    async plan({ invoice: { key, amountDue }, reason }, { calls }) {
      const { account, id } = splitKey(key);
      const due = subtract(amountDue.amount, '0');
      const service = await readCreditService(sonar, serviceId, 'writeOffServiceId', calls);
      const credits = await sonar.invoiceRecords(key, 'credit', calls);
      const earlier = (await sonar.records(account, 'discount', calls)).find(
        (discount) =>
          isWriteOff(sonar.settings, discount) &&
          !discount.reversed &&
          readDiscountLabel(discount.description) === id &&
          discount.amount_remaining === due,
      );
      return {
        key,
        due,
        creditIds: credits.map((credit) => credit.id),
        discount: {
          serviceId: service.id,
          amount: due,
          description: labelDiscount('Write-off', id, [reason]),
        },
        unapplied: earlier ? [{ id: earlier.id, gross: due }] : [],
      };
    },
    expect: () => ({}),
    async run(plan, steps) {
      const made = [...plan.unapplied];
      if (made.length === 0) await addDiscount(sonar, steps, splitKey(plan.key).account, plan.discount, made);
      return applyDiscounts(sonar, steps, plan, made);
    },
  };
}
