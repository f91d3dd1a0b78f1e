import type { Handler } from '../sandbox.js';
import { reversePayment } from './books.js';
import {
  ACCOUNT,
  byId,
  data,
  findAccount,
  optionalDay,
  optionalText,
  page,
  parseCents,
  readFields,
  refuse,
  type Instance,
} from './http.js';
import type { Account, Charge, Payment, Service } from './model.js';
import { showDebit, showDeposit, showDiscount, showPayment, type Row } from './replies.js';
import { SERVICES } from './services.js';

const TRANSACTIONS = `${ACCOUNT}/transactions`;
const MANUAL_METHODS = ['cash', 'check', 'wire', 'other'];

export function transactionRoutes(instance: Instance): Record<string, Handler> {
  const { books } = instance;

  /** Guess: lists give the newest id first. */
  function reads<T extends { id: number }>(
    kind: string,
    rows: (account: Account) => T[],
    show: (row: T) => Row,
  ): Record<string, Handler> {
    return {
      [`GET ${TRANSACTIONS}/${kind}`]: (request) =>
        page(request, rows(findAccount(instance, request)).toReversed(), show),
      [`GET ${TRANSACTIONS}/${kind}/{id}`]: (request) =>
        data(show(byId(rows(findAccount(instance, request)), request.params.id))),
    };
  }

  function describe<T extends Charge>(rows: (account: Account) => T[], show: (row: T) => Row): Handler {
    return (request) => {
      const charge = byId(rows(findAccount(instance, request)), request.params.id);
      charge.description = optionalText(readFields(request).description);
      return data(show(charge));
    };
  }

  function onPayment(change: (payment: Payment, account: Account, fields: Row) => void): Handler {
    return (request) => {
      const account = findAccount(instance, request);
      const payment = byId(account.payments, request.params.id);
      change(payment, account, readFields(request));
      return data(showPayment(payment));
    };
  }

  return {
    ...reads('debits', (account) => account.debits, showDebit),
    ...reads('discounts', (account) => account.discounts, showDiscount),
    ...reads('deposits', (account) => account.deposits, showDeposit),
    ...reads('payments', (account) => account.payments, showPayment),
    [`PATCH ${TRANSACTIONS}/debits/{id}`]: describe((account) => account.debits, showDebit),
    [`PATCH ${TRANSACTIONS}/discounts/{id}`]: describe((account) => account.discounts, showDiscount),
    [`POST ${TRANSACTIONS}/payments`]: (request) => {
      const account = findAccount(instance, request);
      const fields = readFields(request);
      const payment = books.addPayment(account, {
        cents: parseCents(fields.amount),
        success: true,
        ...meansOfPayment(instance, fields),
      });
      const deposit = books.addDeposit(account, payment);
      // Guess: `auto_apply` is on unless switched off, and takes the oldest invoice that is not frozen.
      if (fields.auto_apply !== false) {
        for (const invoice of account.invoices)
          if (!invoice.frozen) books.apply(invoice, deposit, instance.now());
      }
      return data(showPayment(payment), 201);
    },
    [`PATCH ${TRANSACTIONS}/payments/{id}`]: onPayment((payment, _, fields) => {
      if (!MANUAL_METHODS.includes(payment.type))
        refuse('Only wire, cash, check and other payments can be edited.');
      payment.message = optionalText(fields.response_message);
    }),
    [`POST ${TRANSACTIONS}/payments/{id}/reverse`]: onPayment((payment, account) => {
      if (payment.reversedOn !== null) refuse('This payment has already been reversed.');
      reversePayment(account, payment, instance.today());
    }),
    [`POST ${ACCOUNT}/services`]: (request) => {
      const account = findAccount(instance, request);
      const fields = readFields(request);
      const service = SERVICES.find(({ id }) => id === fields.service_id);
      if (!service) refuse({ service_id: 'The selected service id is not valid.' });
      const charge = {
        ...parseSize(service, fields, account),
        description: optionalText(fields.description),
        at: instance.now(),
      };
      // A recurring service charges nothing now: it waits for a billing run, and the sandbox has none.
      if (service.application === 'credit') books.addDiscount(account, service, charge);
      else if (service.type !== 'recurring') books.addDebit(account, service, charge);
      return data({ success: true }, 201);
    },
  };
}

/** An adjustment takes an amount and ignores the quantity; any other service does the opposite. */
function parseSize(
  service: Service,
  fields: Row,
  account: Account,
): { cents: number } | { quantity: number } {
  if (service.type !== 'adjustment')
    return { quantity: typeof fields.quantity === 'number' ? fields.quantity : 1 };
  if (service.restricted) refuse('You do not have permission to apply adjustment services.');
  const cents = parseCents(fields.amount);
  // Guesses: the words, and that each account has a sum of its own. The sandbox's period never ends.
  const used = account.debits
    .filter((debit) => debit.service === service)
    .reduce((sum, debit) => sum + debit.cents, 0);
  if (used + cents > (service.maxCents ?? Infinity))
    refuse({ amount: 'This adjustment exceeds the limit for the period.' });
  return { cents };
}

function meansOfPayment(
  instance: Instance,
  fields: Row,
): Pick<Payment, 'type' | 'methodId' | 'message' | 'at'> {
  // A stored card is charged at once, and the reference and the date are ignored.
  if (typeof fields.payment_method_id === 'number') {
    return {
      type: 'credit card',
      methodId: fields.payment_method_id,
      message: 'Successful.',
      at: instance.now(),
    };
  }
  const type = MANUAL_METHODS.find((method) => method === fields.payment_method);
  if (!type) refuse({ payment_method: 'The selected payment method is not valid.' });
  const day = optionalDay(fields, 'date');
  if (day !== undefined && day > instance.today()) refuse({ date: 'The date cannot be in the future.' });
  // Guess: a given day is stored as its midnight.
  return {
    type,
    methodId: null,
    message: optionalText(fields.reference),
    at: day ? `${day} 00:00:00` : instance.now(),
  };
}
