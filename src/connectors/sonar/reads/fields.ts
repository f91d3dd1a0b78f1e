import { decodeId } from '../../../domain/ids.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach, unwrap } from '../../batch.js';
import type { Connector, OwnField } from '../../connector.js';
import type { Row } from '../../rows.js';
import { orNull } from '../api.js';
import { toAccountDetails, toChargeDetails, toDebitDetails } from '../mappers/details.js';
import { accountPath, invoiceKey, isKey, splitKey, type TransactionKind } from '../mappers/keys.js';
import { withoutMark } from '../../labels.js';
import { having, parse, type Wire } from '../wire.js';
import { loadAccountRows, loadFamily, readAccount } from './customers.js';
import { oldestFirst, type Instance } from './instance.js';
import { loadInvoiceRows } from './invoices.js';
import { loadDebits } from './parts.js';

// Resolvers for the types of schema/providers/sonar.graphql.

function invoiceFields(sonar: Instance): Record<string, OwnField> {
  function field(
    resolve: (invoice: Invoice, account: string, context: CallContext) => Promise<unknown>,
  ): OwnField {
    return async ({ invoice, context }) =>
      invoice ? resolve(invoice, splitKey(invoice.key).account, context) : null;
  }

  async function keysWhere(
    accounts: string[],
    test: (row: Row) => boolean,
    context: CallContext,
  ): Promise<string[]> {
    const found = await loadEach(accounts, async (account) => {
      const rows = await context.once(`invoices of ${account}`, () =>
        loadInvoiceRows(sonar, { key: account }, context),
      );
      return oldestFirst(rows.filter(test).map((row) => parse('invoice', row))).map(({ id }) =>
        invoiceKey(account, id),
      );
    });
    return found.flatMap((keys) => unwrap(keys));
  }

  return {
    account: field(async (_, account, context) =>
      toAccountDetails(sonar.currency, await readAccount(sonar, account, context)),
    ),
    debits: field(async ({ key }, _, context) =>
      (await loadDebits(sonar, key, context)).map((debit) => toDebitDetails(sonar.currency, debit)),
    ),
    credits: field(async ({ key }, _, context) =>
      (await sonar.invoiceRecords(key, 'credit', context)).map((credit) => ({
        externalId: credit.id,
        amount: sonar.money(credit.amount),
        depositId: credit.deposit_id,
        discountId: credit.discount_id,
        void: credit.void,
        time: credit.date,
      })),
    ),
    childInvoices: field(async ({ externalId }, account, context) =>
      keysWhere(await loadFamily(sonar, account, context), having('master_invoice_id', externalId), context),
    ),
    masterInvoice: field(async ({ facts }, account, context) => {
      if (typeof facts?.master !== 'string') return null;
      // An account names its sub-accounts but not its parent.
      const parents = (await loadAccountRows(sonar, context))
        .filter(({ sub_accounts: subs }) => Array.isArray(subs) && subs.map(String).includes(account))
        .map((row) => parse('account', row).id);
      return (await keysWhere([...parents, account], having('id', facts.master), context))[0] ?? null;
    }),
  };
}

function accountFields(sonar: Instance): Record<string, OwnField> {
  function list<K extends TransactionKind>(
    kind: K,
    show: (record: Wire<K>) => Row,
    keep: (record: Wire<K>) => boolean = () => true,
  ): OwnField {
    return async ({ parent, context }) => {
      const rows = await sonar.transactions(String(parent.customerKey), kind, context);
      return oldestFirst(rows.map((row) => parse(kind, row)).filter(keep)).map(show);
    };
  }

  const below = (parent: Row, path: string, context: CallContext): Promise<Row> =>
    sonar.api.get(accountPath(String(parent.customerKey), path), context);

  return {
    debits: list('debit', (debit) => toDebitDetails(sonar.currency, debit)),
    uninvoicedDebits: list(
      'debit',
      (debit) => toDebitDetails(sonar.currency, debit),
      (debit) => debit.invoice_id === null,
    ),
    discounts: list('discount', (discount) => ({
      ...toChargeDetails(sonar.currency, discount),
      remaining: sonar.money(discount.amount_remaining),
    })),
    deposits: list('deposit', (deposit) => ({
      externalId: deposit.id,
      paymentId: deposit.payment_id,
      amount: sonar.money(deposit.amount),
      remaining: sonar.money(deposit.amount_remaining),
      void: deposit.void,
      time: deposit.date,
    })),
    payments: list('payment', (payment) => ({
      externalId: payment.id,
      amount: sonar.money(payment.amount),
      method: payment.type,
      reference: withoutMark(payment.response_message),
      transactionId: payment.transaction_id,
      success: payment.success,
      reversed: payment.reversed,
      reversedOn: payment.reversed_at,
      time: payment.date,
    })),
    async billingDetails({ parent, context }) {
      const details = parse('billing details', await below(parent, '/billing_details', context));
      return {
        availableFunds: sonar.optionalMoney(details.available_funds),
        nextRecurringCharge: sonar.optionalMoney(details.next_recurring_charge_amount),
      };
    },
    async billingTerms({ parent, context }) {
      const terms = parse('billing parameters', await below(parent, '/billing_parameters', context));
      return {
        billDay: terms.bill_day,
        dueDays: terms.due_days,
        graceDays: terms.grace_days,
        autoPayDays: terms.auto_pay_days,
        billMode: terms.bill_mode,
        taxExempt: terms.tax_exempt,
      };
    },
  };
}

export function ownFields(sonar: Instance): NonNullable<Connector['fields']> {
  return { SonarInvoiceDetails: invoiceFields(sonar), SonarAccount: accountFields(sonar) };
}

export function ownQueries(sonar: Instance): NonNullable<Connector['queries']> {
  return {
    async sonarAccount({ customer }: { customer: string }, context: CallContext): Promise<Row | null> {
      const id = decodeId(customer);
      if (id?.type !== 'Customer' || id.backend !== sonar.host.backendId || !isKey('Customer', id.key))
        return null;
      const account = await orNull(readAccount(sonar, id.key, context));
      return account && toAccountDetails(sonar.currency, account);
    },
    async sonarServices(_: unknown, context: CallContext): Promise<Row[]> {
      const services = oldestFirst((await sonar.services(context)).map((row) => parse('service', row)));
      return services.map(({ id, name, type, application, active, amount }) => ({
        externalId: id,
        name,
        type,
        application,
        active,
        amount: sonar.optionalMoney(amount),
      }));
    },
  };
}
