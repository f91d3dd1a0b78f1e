import {
  decimal,
  Refusal,
  type Decimal,
  type FieldPath,
  type StateTable,
  type Write,
  type Writes,
} from 'invoice-gateway';
import { CURRENCY, type AcmeApi } from './api.js';

export const stateTable: StateTable<'payments'> = {
  needs: ['payments'],
  creates: ['STANDARD'],
  actions: {
    RECORD_PAYMENT: { from: ['OPEN'] },
    VOID: {
      from: ['OPEN'],
      guards: [({ payments }) => (payments.length > 0 ? 'The invoice has a payment.' : undefined)],
    },
  },
};

/** Infers the type of a plan, for `run`. */
const write = <Request, Plan>(halves: Write<Request, Plan>): Write<Request> => halves;

export function writes(api: AcmeApi): Writes {
  return {
    invoiceCreate: write({
      plan({ customer, currency = CURRENCY, issuedOn, dueOn, note, lines }) {
        if (currency !== CURRENCY) throw unsupported(`bills in ${CURRENCY} only`, ['currency']);
        const items = lines.map(({ description, quantity, unitPrice, taxRate = '0' }, n) => {
          if (decimal.compare(taxRate, '0') !== 0) throw unsupported('has no tax', ['lines', n, 'taxRate']);
          const count = scaled(quantity, 0, ['lines', n, 'quantity']);
          return { text: description, count, price: scaled(unitPrice, 2, ['lines', n, 'unitPrice']) };
        });
        return { customer_id: Number(customer.key), date: issuedOn, due_date: dueOn, memo: note, items };
      },
      run: async (invoice, steps) => ({
        invoiceKey: await steps.once('create', {
          send: () => api.post('/invoices', { ...invoice, tag: steps.marker }, steps.calls),
          find: async () => (await api.invoices({ tag: steps.marker }, steps.calls))[0]?.id,
        }),
      }),
    }),

    invoiceVoid: write({
      plan: ({ invoice }) => invoice.key,
      async run(key, steps) {
        await steps.once('void', {
          send: () => api.post(`/invoices/${key}/void`, {}, steps.calls),
          find: async () => ((await api.invoice(key, steps.calls))?.voided ? key : undefined),
        });
        return undefined;
      },
    }),

    paymentRecord: write({
      plan({ allocations: [first, second], paidOn, reference }) {
        if (!first || second) throw unsupported('books a payment on one invoice', ['allocations']);
        const amount = scaled(first.amount, 2, ['allocations', 0, 'amount']);
        return { key: first.invoice.key, payment: { amount, date: paidOn, memo: reference } };
      },
      run: async ({ key, payment }, steps) => ({
        paymentKey: await steps.once('pay', {
          send: () => api.post(`/invoices/${key}/payments`, { ...payment, tag: steps.marker }, steps.calls),
          find: async () =>
            (await api.invoice(key, steps.calls))?.payments.find(({ tag }) => tag === steps.marker)?.id,
        }),
      }),
    }),
  };
}

function unsupported(limit: string, field: FieldPath): Refusal {
  return new Refusal('NOT_SUPPORTED', `Acme Books ${limit}.`, field);
}

/** The value as a whole number of its smallest unit. What would be rounded is refused. */
function scaled(value: Decimal, digits: number, field: FieldPath): number {
  const whole = Number(decimal.multiply(value, String(10 ** digits)));
  if (decimal.fractionDigits(value) <= digits && Number.isSafeInteger(whole)) return whole;
  const message = `Acme Books cannot hold ${value} here: it keeps ${digits} decimals, and 15 digits in all.`;
  throw new Refusal('INVALID_INPUT', message, field);
}
