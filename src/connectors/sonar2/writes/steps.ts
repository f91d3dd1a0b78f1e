import { fractionDigits, multiply, type Decimal } from '../../../domain/decimal.js';
import { Refusal, type FieldPath } from '../../../domain/errors.js';
import { minorDigits } from '../../../domain/money.js';
import { invalid } from '../../inputs.js';
import { createMark, hasMark, withMark } from '../../labels.js';
import type { Row } from '../../rows.js';
import { effect, step, tidyUp } from '../../steps.js';
import type { Step, Steps } from '../../writes.js';
import type { MutationName } from '../documents.js';
import type { Instance } from '../reads/instance.js';
import { badReply, parse, type Wire } from '../wire.js';

/** GraphQL's `Int`, which Sonar's amounts are. */
export const MAX_INT = 2 ** 31 - 1;

/** An amount in the currency's smallest unit. Refuses one that Sonar cannot hold exactly. */
export function toUnits(amount: Decimal, currency: string, field: FieldPath): number {
  const digits = minorDigits(currency);
  if (fractionDigits(amount) > digits)
    throw invalid(`Sonar holds ${currency} to ${digits} decimal places, and ${amount} has more.`, field);
  const units = Number(multiply(amount, `1e${digits}`));
  if (units > MAX_INT)
    throw invalid(`${amount} ${currency} is more than Sonar can hold in one amount.`, field);
  return units;
}

/** A step with no result, whose effect `hasLanded` can see. */
export function sendOnce(
  { api }: Instance,
  steps: Steps,
  mutation: MutationName,
  variables: Row,
  hasLanded: () => Promise<boolean>,
): Promise<undefined> {
  return step(steps, mutation, () => api.mutate(mutation, variables, steps.calls), hasLanded);
}

/** For an invoice that is known to exist. */
export async function rereadInvoice(sonar: Instance, key: string, steps: Steps): Promise<Wire<'invoice'>> {
  const row = await sonar.api.one('invoices', key, steps.calls);
  if (!row) throw badReply(`Sonar no longer lists invoice ${key}.`);
  return parse('invoice', row);
}

/** A debit or a discount to put on an account. */
export interface NewTransaction {
  serviceId: string;
  description: string;
  /** Before tax. With a `quantity`, it is the price of one. */
  amount: number;
  /** Set for a one-time service, and never for an adjustment. */
  quantity?: number;
}

/** The debits or discounts that one write makes. Where Sonar refuses a later step, they are deleted again. */
export class Transactions {
  readonly ids: string[] = [];
  private count = 0;

  constructor(
    private readonly sonar: Instance,
    private readonly steps: Steps,
    private readonly account: string,
    private readonly list: 'debits' | 'discounts',
  ) {}

  /** A mark in the description finds it after a lost reply. Descriptions are printed, so the mark then comes off. */
  async add({ serviceId, description, amount, quantity }: NewTransaction): Promise<void> {
    const { sonar, steps, account, list } = this;
    const mark = createMark(steps.marker, this.count);
    const input = {
      account_id: account,
      service_id: serviceId,
      description: withMark(description, mark),
      ...(quantity === undefined ? { amount } : { quantity, price_override: amount }),
    };
    const ids = await this.once(`${list} ${this.count++}`, {
      async send() {
        const made = await sonar.api.mutate(
          quantity === undefined ? 'adjust' : 'chargeOnce',
          { input },
          steps.calls,
        );
        return [made].flat().map((row) => parse('record', row).id);
      },
      async find() {
        const rows = await sonar.api.all(list, { where: { account_id: account } }, steps.calls);
        const found = rows.filter((row) => hasMark(row.description, mark));
        return found.length === 0 ? undefined : found.map((row) => parse('record', row).id);
      },
    });
    this.ids.push(...ids);
    steps.leftBehind(
      `Sonar account ${account} has ${list} on no invoice, which count in its balance: ${this.ids.join(', ')}.`,
    );
    const update = list === 'debits' ? 'updateDebit' : 'updateDiscount';
    for (const id of ids)
      await tidyUp(steps, `unmark ${id}`, () =>
        sonar.api.mutate(update, { id, input: { description } }, steps.calls),
      );
  }

  /** A refusal is stored as the step's result, so that a later run goes on deleting and does not send the step again. */
  async once<T>(
    name: string,
    { send, find }: { [K in keyof Step<T>]: OmitThisParameter<Step<T>[K]> },
  ): Promise<T> {
    const outcome = await this.steps.once<{ value: T } | { refused: string }>(name, {
      send: () =>
        send().then(
          (value) => ({ value }),
          (error: unknown) => {
            if (error instanceof Refusal && this.ids.length > 0) return { refused: error.message };
            throw error;
          },
        ),
      find: () => find().then((value) => (value === undefined ? undefined : { value })),
    });
    return 'value' in outcome
      ? outcome.value
      : this.abandon(new Refusal('REJECTED_BY_BACKEND', outcome.refused));
  }

  /** Deletes all that was made, and throws the refusal. What Sonar will not delete is reported as left behind. */
  async abandon(refusal: Refusal): Promise<never> {
    const { sonar, steps, list } = this;
    const mutation = list === 'debits' ? 'deleteDebit' : 'deleteDiscount';
    const input = { message: 'Part of a write that invoice-gateway could not finish.' };
    const kept: string[] = [];
    for (const id of this.ids) {
      const deletion = effect(
        () => sonar.api.mutate(mutation, { id, input }, steps.calls),
        async () => (await sonar.api.one(list, id, steps.calls)) === null,
      );
      const isDeleted = await steps.once(`delete ${id}`, {
        send: () =>
          deletion.send().then(
            () => true,
            (error: unknown) => (error instanceof Refusal ? false : Promise.reject(error)),
          ),
        find: async () => ((await deletion.find()) === undefined ? undefined : true),
      });
      if (!isDeleted) kept.push(id);
    }
    steps.leftBehind(
      kept.length === 0
        ? null
        : `Sonar would not delete these ${list} of account ${this.account}: ${kept.join(', ')}.`,
    );
    throw refusal;
  }
}
