import type { Backend } from '../connectors/backend.js';
import { whyInputUnsupported, whyMutationUnsupported } from '../connectors/input-support.js';
import { compare, type Decimal } from '../domain/decimal.js';

/** Why the backend would refuse this amount on an invoice, as far as can be told without asking it. */
export function whyNotRecordable(backend: Backend, amount: Decimal, due: Decimal): string | undefined {
  const { paymentLimits = {} } = backend.connector;
  const excess = compare(amount, due);
  return (
    whyMutationUnsupported(backend, 'paymentRecord') ??
    paymentLimits.needsSetting ??
    (excess === 0 ? undefined : paymentLimits.wholeInvoiceOnly) ??
    (excess > 0 ? whyInputUnsupported(backend, 'PaymentRecordInput.allowOverpayment') : undefined)
  );
}
