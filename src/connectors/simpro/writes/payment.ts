import { compare, sign, subtract, type Decimal } from '../../../domain/decimal.js';
import type { SimproPaymentInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { ifGiven, invalid, isGiven, numericId } from '../../inputs.js';
import { AbsenceInDoubt } from '../../steps.js';
import type { PaymentRequest, Write } from '../../writes.js';
import { idOfKey, REFERENCE_TTL_MS, type SimproApi } from '../api.js';
import { toPaymentNotes } from '../mappers/payment.js';
import { factsOf } from '../mappers/standing.js';
import { PAYMENTS } from '../reads/parts.js';
import * as wire from '../wire.js';
import { exactAmount } from './inputs.js';
import { createOnce, readInvoiceRow, type Body } from './steps.js';

interface Plan {
  Payment: Body;
  Notes: string | undefined;
  Invoices: { Invoice: number; Amount: Decimal }[];
  /** What had been paid on the first invoice. It is not sent. */
  appliedBefore?: Decimal | undefined;
}

const METHOD = ['simpro', 'paymentMethodId'];
const CHARGE = ['simpro', 'financeCharge'];

export function paymentRecord(api: SimproApi): Write<PaymentRequest<SimproPaymentInput>, Plan> {
  return {
    async plan({ allocations, paidOn, reference, method, options = {} }, { calls }) {
      const Invoices = allocations.map(({ invoice, amount }, index) => ({
        Invoice: idOfKey(invoice.key),
        Amount: exactAmount(amount, invoice.currency, ['allocations', index, 'amount']),
      }));
      const charge = options.financeCharge ?? '0';
      if (sign(charge) < 0) throw invalid('The amount cannot be negative.', CHARGE);
      const FinanceCharge = exactAmount(charge, allocations[0]?.invoice.currency ?? '', CHARGE);
      const named = ifGiven(options.paymentMethodId, numericId, METHOD);
      if (method && named !== undefined && String(named) !== method.key)
        throw invalid(`This is not the payment's method, ${method.name}. Give one of the two.`, METHOD);
      const PaymentMethod = method ? Number(method.key) : (named ?? api.settings.paymentMethodId);
      if (PaymentMethod === undefined) {
        throw invalid(
          'Simpro needs a payment method. Give one here, or set paymentMethodId in the configuration.',
          METHOD,
        );
      }
      const DepositAccount =
        options.depositAccount ??
        api.settings.depositAccount ??
        (await loadDepositAccount(api, PaymentMethod, calls));
      return {
        Payment: { PaymentMethod, DepositAccount, Date: paidOn, FinanceCharge, CheckNo: reference },
        Notes: toPaymentNotes(options.notes, reference),
        Invoices,
        appliedBefore: allocations[0] && factsOf(allocations[0].invoice).applied,
      };
    },
    async run({ appliedBefore, ...plan }, steps) {
      const [first] = plan.Invoices;
      const id = await createOnce(api, steps, 'payment', {
        path: PAYMENTS.path,
        body: { ...plan, Payment: { ...plan.Payment, Details: steps.marker } },
        search: {
          columns: ['ID', 'Payment'],
          filters: { [PAYMENTS.filter]: String(first?.Invoice) },
        },
        isIt: (row) =>
          wire.parse(wire.markedPayment, row, 'payment').Payment.Details?.includes(steps.marker) === true,
        // The list may hide the payment, or Simpro may have cut its marker short. The invoice still shows the money.
        async confirmAbsent() {
          if (!first || appliedBefore === undefined) return;
          const row = await readInvoiceRow(api, `/invoices/${first.Invoice}`, steps.calls);
          const added = subtract(
            wire.parse(wire.invoiceHead, row, 'invoice').Total.AmountApplied,
            appliedBefore,
          );
          if (compare(added, first.Amount) < 0) return;
          throw new AbsenceInDoubt(
            `Simpro lists no payment with this write's marker, yet ${added} more has been paid on invoice ${first.Invoice}.`,
          );
        },
      });
      return { paymentKey: String(id) };
    },
    expect: () => ({}),
  };
}

/** The method's own ledger account, or else the company's default. */
function loadDepositAccount(api: SimproApi, methodId: number, context: CallContext): Promise<string> {
  return api.host.cached(`account of method ${methodId}`, REFERENCE_TTL_MS, async () => {
    const method = await api.get(`/setup/accounts/paymentMethods/${methodId}`, context);
    if (method === null) throw invalid(`Simpro has no payment method ${methodId}.`, METHOD);
    const account =
      wire.parse(wire.paymentMethod, method, 'payment method').AccountNo ??
      wire.parse(wire.defaults, await api.get('/setup/defaults/', context), 'defaults').Financial?.Accounts
        .DepositAccount;
    if (isGiven(account)) return account;
    const message = 'Neither the payment method nor the company has a deposit account. Give one.';
    throw invalid(message, ['simpro', 'depositAccount']);
  });
}
