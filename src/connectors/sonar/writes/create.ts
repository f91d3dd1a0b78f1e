import type { Day } from '../../../domain/day.js';
import { multiply, sum, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { exactNumber } from '../../../upstream/upstream.js';
import { unwrap } from '../../batch.js';
import { expectCharges, type ChargedLine } from '../../charge-expectation.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import type { Row } from '../../rows.js';
import type { CreateRequest, LineRequest, Steps, Write } from '../../writes.js';
import { accountPath, invoiceKey, transactionPath } from '../mappers/keys.js';
import { createMark, hasMark, withMark } from '../../labels.js';
import type { Instance } from '../reads/instance.js';
import { badReply, having, parse, withTax, type Wire } from '../wire.js';
import { planCharges, type Charge, type LineOptions } from './charges.js';
import { describeIfUncertain, sendOnce, unmark } from './steps.js';
import { setFlag } from './transitions.js';

interface Options {
  debitIds?: string[] | null;
}

interface Plan {
  account: string;
  /** Debits that the account has already. */
  debitIds: string[];
  /** What those come to, before tax and with it. */
  billed?: { net: Decimal; gross: Decimal };
  charges: Charge[];
  issuedOn: Day | undefined;
  dueOn: Day | undefined;
}

/** Sonar invoices only charges that the account already has. So: one charge for each line, and then the invoice. */
export function invoiceCreate(sonar: Instance): Write<CreateRequest<Options, LineOptions>, Plan> {
  return {
    async plan({ customer, currency, issuedOn, dueOn, lines, options }, context) {
      const account = customer.key;
      const debitIds = options?.debitIds ?? [];
      if (currency !== undefined && currency !== sonar.settings.currency) {
        throw invalid(`This backend bills in ${sonar.settings.currency} only.`, ['currency']);
      }
      if (lines.length + debitIds.length === 0) {
        throw invalid('A Sonar invoice needs a line, or a debit in sonar.debitIds.', ['lines']);
      }
      const debits = await loadUninvoiced(sonar, account, debitIds, context.calls);
      const billed = { net: sum(debits.map(({ amount }) => amount)), gross: sum(debits.map(withTax)) };
      const charges = await planCharges(sonar, account, lines, context);
      return { account, debitIds, billed, charges, issuedOn, dueOn };
    },

    expect: ({ lines }, plan) => expectInvoice(lines, plan),

    async undo({ debitIds }, steps, { invoiceKey: key }) {
      // Only voiding cancels the charges, and it would cancel those that the account had before too.
      if (debitIds.length > 0 || key === undefined) return false;
      await setFlag(sonar, steps, key, 'void');
      return true;
    },

    async run({ account, debitIds, charges, issuedOn, dueOn }, steps) {
      const made: string[] = [];
      for (const [index, charge] of charges.entries())
        await addCharge(sonar, steps, account, charge, index, made);
      const debits = [...debitIds, ...made];
      const json = { debits: debits.map(Number), date: issuedOn, due_date: dueOn };
      const id = await steps.once('invoice', {
        async send() {
          const request = { method: 'POST', path: accountPath(account, '/invoices'), json } as const;
          return parse('invoice', await sonar.api.write(request, steps.calls)).id;
        },
        find: () => findInvoiceWithDebits(sonar, account, debits, steps.calls),
      });
      steps.leftBehind(null);
      return { invoiceKey: invoiceKey(account, id) };
    },
  };
}

function expectInvoice(lines: readonly LineRequest[], { debitIds, billed, charges }: Plan): Expectation {
  const charged = lines.map((line, index): ChargedLine => {
    const { size, taxCount = 1 } = unwrap(charges[index]);
    const net = size.field === 'amount' ? size.value : multiply(line.quantity, line.unitPrice);
    return { ...line, net, taxRate: line.taxRate, taxCount, hasOwnPrice: size.field === 'amount' };
  });
  return expectCharges(charged, 2, { count: debitIds.length, net: '0', gross: '0', ...billed });
}

async function loadUninvoiced(
  sonar: Instance,
  account: string,
  ids: readonly string[],
  context: CallContext,
): Promise<Wire<'debit'>[]> {
  const debits: Wire<'debit'>[] = [];
  for (const [index, id] of ids.entries()) {
    const field = ['sonar', 'debitIds', index];
    const row = (await sonar.transactions(account, 'debit', context)).find(having('id', id));
    if (!row) throw new Refusal('NOT_FOUND', `The account has no debit ${JSON.stringify(id)}.`, field);
    if (ids.indexOf(id) < index) throw invalid(`Debit ${id} is named twice.`, field);
    const debit = parse('debit', row);
    if (debit.invoice_id !== null)
      throw new Refusal('INVALID_STATE', `Debit ${id} is on invoice ${debit.invoice_id} already.`, field);
    debits.push(debit);
  }
  return debits;
}

/** Adds the new debit's id to `made`. Sonar's reply has no id, so a mark in the description is what finds it. */
async function addCharge(
  sonar: Instance,
  steps: Steps,
  account: string,
  { serviceId, description, size }: Charge,
  index: number,
  made: string[],
): Promise<void> {
  const mark = createMark(steps.marker, index);
  const findDebit = (): Promise<Row | undefined> =>
    sonar.api.find(transactionPath(account, 'debit'), (row) => hasMark(row.description, mark), steps.calls);
  const json = {
    service_id: Number(serviceId),
    description: withMark(description, mark),
    [size.field]: exactNumber(size.value),
  };
  const request = { method: 'POST', path: accountPath(account, '/services'), json } as const;
  const doubt = `Sonar account ${account} may have a charge on no invoice, with ${mark} in its description.`;
  await describeIfUncertain(
    steps,
    made.length > 0 ? `${doubt} ${describeUnbilledCharges(account, made)}` : doubt,
    sendOnce(sonar, steps, `charge ${index}`, request, async () => (await findDebit()) !== undefined),
  );
  steps.leftBehind(describeUnbilledCharges(account, [...made, `marked ${mark}`]));

  const id = await steps.remember(`debit ${index}`, async () => {
    const row = await findDebit();
    if (!row) throw badReply(`Sonar accepted the charge marked ${mark}, but does not list it.`);
    return parse('debit', row).id;
  });
  made.push(id);
  steps.leftBehind(describeUnbilledCharges(account, made));
  await unmark(sonar, steps, transactionPath(account, 'debit', id), { description });
}

function describeUnbilledCharges(account: string, debits: readonly string[]): string {
  return (
    `Sonar account ${account} was charged for this invoice: ${debits.map((debit) => `debit ${debit}`).join(', ')}. ` +
    'A charge on no invoice stays owed. Bill it through sonar.debitIds of invoiceCreate, and void that invoice to cancel it.'
  );
}

/** The invoice of exactly these debits. One with others too is the billing run's, which got there first. */
async function findInvoiceWithDebits(
  sonar: Instance,
  account: string,
  debits: readonly string[],
  context: CallContext,
): Promise<string | undefined> {
  const row = await sonar.api.get(transactionPath(account, 'debit', debits[0]), context);
  if (!('invoice_id' in row)) throw badReply("The debit's reply does not say whether it is on an invoice.");
  const { invoice_id: id } = parse('debit', row);
  if (id === null) return undefined;
  const billed = await sonar.invoiceRecords(invoiceKey(account, id), 'debit', context);
  if (!billed.some((debit) => debit.id === debits[0]))
    throw badReply(`Invoice ${id} does not list debit ${debits[0]}, which names it.`);
  return billed.length === debits.length && billed.every((debit) => debits.includes(debit.id))
    ? id
    : undefined;
}
