import { unwrap } from '../../connectors/batch.js';
import type { AccountPaymentRequest } from '../../connectors/corrections.js';
import { invalid } from '../../connectors/inputs.js';
import { today } from '../../domain/day.js';
import { fractionDigits, sign } from '../../domain/decimal.js';
import { minorDigits } from '../../domain/money.js';
import type { AccountPaymentRecordInput } from '../../generated/schema.js';
import { customerSubject } from '../blocking.js';
import { notFound, requireStaff, requireSupport, resolveId, type Command, type Intent } from '../command.js';
import { findMethod, warnOfFutureDay, warnOfTwin } from './payment-checks.js';

export const accountPaymentRecord: Command<AccountPaymentRecordInput> = (input, context) => {
  requireStaff(context);
  const target = resolveId(context, input.customer, 'Customer', ['customer']);
  const { backend, key } = target;
  requireSupport(context, backend);
  const { amount } = input;
  if (sign(amount) <= 0) throw invalid(`The amount must be above zero, and is ${amount}.`, ['amount']);
  return {
    backend,
    invoiceKeys: [],
    alsoLocks: [customerSubject(backend.id, key)],
    async prepare(calls, warn): ReturnType<Intent['prepare']> {
      const { connector } = backend;
      const customer = unwrap((await connector.getCustomers([key], new Set(), calls))[0]);
      const account = customer && unwrap((await connector.getAccounts?.([key], calls))?.[0]);
      if (!customer || !account) throw notFound(target);
      const { currency } = account;
      if (input.currency.trim().toUpperCase() !== currency)
        throw invalid(`The customer's account is in ${currency}.`, ['currency']);
      if (fractionDigits(amount) > minorDigits(currency)) {
        const message = `${amount} is too precise: ${currency} has ${minorDigits(currency)} decimal places.`;
        throw invalid(message, ['amount']);
      }
      const now = today(await connector.timeZone(calls));
      const paidOn = input.paidOn ?? now;
      const reference = input.reference || undefined;
      warnOfFutureDay(paidOn, now, warn);
      if (reference) warnOfTwin({ reference, paidOn, amount, currency }, account.payments, warn);
      const method = await findMethod(backend, input, calls);
      const request: AccountPaymentRequest = { customer, amount, currency, paidOn, reference, method };
      return { request, customerKey: key };
    },
  };
};
