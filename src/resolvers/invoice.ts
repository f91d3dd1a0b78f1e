import { describeConsequence } from '../domain/consequences.js';
import { findDiscrepancies } from '../domain/discrepancies.js';
import { GatewayError } from '../domain/errors.js';
import { encodeId, type IdType } from '../domain/ids.js';
import { isOverdue, type InvoiceWith, type Part } from '../domain/invoice.js';
import { formatMoney } from '../domain/money.js';
import { CORE_ACTIONS, STAFF_ACTIONS, whyNotNow, whyUnsupported } from '../domain/state-table.js';
import type { RichText } from '../domain/text.js';
import { amountWrittenOff, listAdjustments, taxBreakdown } from '../domain/totals.js';
import { hasScope, isStaff, requireScope, type Viewer } from '../domain/viewer.js';
import type { Resolvers, ResolversTypes } from '../generated/resolvers.js';
import { todayAt } from '../listing/targets.js';
import type { Operation } from '../store/store.js';
import { whyBlocked } from '../writes/blocking.js';
import type { RequestContext } from './context.js';
import { INVOICE_FIELDS, type InvoiceField } from './fields.js';
import { admitCustomer, own, type InvoiceNode, type Owner } from './nodes.js';
import { withOrigin } from './provider-types.js';
import { asHtml, asRaw, asText } from './renditions.js';
import { customerWant, needsNameAlone } from './selection.js';
import { loadStoredCustomer, loadStoredInvoice } from './stored.js';
import { loadUnsettled } from './unsettled.js';

type Whole<P extends Part> = InvoiceNode & InvoiceWith<P>;

/** A resolver that reads some parts. It answers at once where the invoice holds them already. */
function using<P extends Part, T>(
  parts: readonly P[],
  read: (invoice: Whole<P>, context: RequestContext) => T | Promise<T>,
): (invoice: InvoiceNode, args: unknown, context: RequestContext) => T | Promise<T> {
  return (invoice, _, context) => {
    for (const part of parts) {
      if (invoice[part] !== undefined) continue;
      if (invoice.unreachable) throw invoice.unreachable;
      const { invoices } = context.loaders(invoice.source);
      return invoices.fill(invoice, parts).then(() => read(invoice as Whole<P>, context));
    }
    return read(invoice as Whole<P>, context);
  };
}

function field<F extends InvoiceField, T>(
  name: F,
  read: (invoice: Whole<(typeof INVOICE_FIELDS)[F][number]>, context: RequestContext) => T | Promise<T>,
): (invoice: InvoiceNode, args: unknown, context: RequestContext) => T | Promise<T> {
  return using(INVOICE_FIELDS[name] as readonly (typeof INVOICE_FIELDS)[F][number][], read);
}

export function invoiceIdOf({ source, key }: Owner): string {
  return encodeId({ type: 'Invoice', backend: source.id, key });
}

function idWithin(type: IdType): (record: { owner: Owner; key: string }) => string {
  const ofCustomer = type === 'Discount' || type === 'Deposit';
  return ({ owner, key: part }) =>
    encodeId({
      type,
      backend: owner.source.id,
      key: (ofCustomer ? owner.customerKey : null) ?? owner.key,
      part,
    });
}

function noteFor(viewer: Viewer, invoice: InvoiceNode): RichText | null {
  return invoice.noteIsInternal && !isStaff(viewer) ? null : invoice.note;
}

function actionsOn(
  invoice: Whole<'status'>,
  { viewer }: RequestContext,
  /** Null while the store is down, when every write is refused. */
  unsettled: readonly Operation[] | null,
): ResolversTypes['ActionAvailability'][] {
  const { connector, provider } = invoice.source;
  const table = connector.stateTable;
  const core = new Set<string>(CORE_ACTIONS);
  return [...new Set([...core, ...Object.keys(table.actions)])].map((action) => {
    const needsStaff = !core.has(action) || STAFF_ACTIONS.includes(action);
    const permitted = hasScope(viewer, 'write') && (!needsStaff || isStaff(viewer));
    const reason =
      whyUnsupported(table, action, provider.title) ??
      whyNotNow(table, action, invoice) ??
      (permitted ? undefined : 'You do not have permission to do this.') ??
      (unsettled ? whyBlocked(invoice.source, action, unsettled) : "The gateway's store is not available.") ??
      null;
    return {
      action,
      allowed: reason === null,
      reason,
      consequence: describeConsequence(table, action, invoice),
    };
  });
}

const raw = field('raw', asRaw);

// One for all the amounts of an answer: each new error would have its stack written out.
const BAD_LOCALE = new GatewayError(
  'BAD_USER_INPUT',
  '"locale" must be a BCP 47 tag, such as "en" or "de-CH".',
);

export const invoiceResolvers: Resolvers = {
  Invoice: {
    id: invoiceIdOf,
    backend: ({ source }) => source,
    status: field('status', ({ status }) => status),
    paymentStatus: field('paymentStatus', ({ paymentStatus }) => paymentStatus),
    overdue: field('overdue', (invoice, context) => {
      // Only an invoice that could be overdue is worth the call that the backend's time zone may cost.
      if (!isOverdue(invoice, '9999-12-31')) return false;
      return todayAt(context, invoice.source).then(
        (today) => isOverdue(invoice, today),
        (error: unknown) => Promise.reject(invoice.source.toGatewayError(error)),
      );
    }),
    note: (invoice, _, { viewer }) => asText(noteFor(viewer, invoice)),
    noteHtml: (invoice, _, { viewer }) => asHtml(noteFor(viewer, invoice)),
    subtotal: field('subtotal', ({ totals }) => totals.subtotal),
    tax: field('tax', ({ totals }) => totals.tax),
    total: field('total', ({ totals }) => totals.total),
    adjustments: field('adjustments', ({ totals }) => listAdjustments(totals)),
    taxBreakdown: field('taxBreakdown', (invoice, context) =>
      invoice.totals.taxShares
        ? taxBreakdown(invoice)
        : using(['totals', 'lines'], taxBreakdown)(invoice, {}, context),
    ),
    amountWrittenOff: field('amountWrittenOff', amountWrittenOff),
    creditedInvoice: ({ source, creditedInvoiceKey }, _, context, info) =>
      loadStoredInvoice(context, source, creditedInvoiceKey, info),
    payUrl: field('payUrl', (invoice, context) => {
      if (invoice.unreachable) throw invoice.unreachable;
      return context.loaders(invoice.source).payUrl(invoice);
    }),
    amountPaid: field('amountPaid', ({ amountPaid }) => amountPaid),
    amountCredited: field('amountCredited', ({ amountCredited }) => amountCredited),
    amountDue: field('amountDue', ({ amountDue }) => amountDue),
    customer({ source, customerKey: key, customerName: name, embeddedCustomer }, _, context, info) {
      if (embeddedCustomer) return admitCustomer(context.viewer, source, embeddedCustomer);
      if (key === null) return null;
      // The index knows the name. It does not know `externalId`, which this selection cannot show.
      if (name && needsNameAlone(info))
        return admitCustomer(context.viewer, source, { key, externalId: '', name });
      if (name !== undefined) return loadStoredCustomer(context, source, key, info);
      return context.recentCustomer(source, key, customerWant(info));
    },
    lines: field('lines', (invoice) => own(invoice.lines, invoice)),
    payments: field('payments', (invoice) => own(invoice.payments, invoice)),
    discounts: field('discounts', (invoice) => own(invoice.discounts, invoice)),
    deposits: field('deposits', (invoice) => own(invoice.deposits, invoice)),
    costCenters: field('costCenters', (invoice) => own(invoice.costCenters, invoice)),
    discrepancies: field('discrepancies', findDiscrepancies),
    actions(invoice, args, context) {
      // Asked for at once, so that a page's invoices share a query however their parts arrive.
      const unsettled = hasScope(context.viewer, 'write')
        ? loadUnsettled(invoice, context).catch(() => null)
        : [];
      return using(['status', ...invoice.source.connector.stateTable.needs], async (whole) =>
        actionsOn(whole, context, await unsettled),
      )(invoice, args, context);
    },
    details: field(
      'details',
      (invoice) =>
        withOrigin(invoice.details, { backend: invoice.source, invoice }) as ResolversTypes['InvoiceDetails'],
    ),
    pdfUrl: (invoice) => (invoice.source.connector.pdf ? `/invoices/${invoiceIdOf(invoice)}/pdf` : null),
    raw(invoice, args, context) {
      requireScope(context.viewer, 'raw');
      return raw(invoice, args, context);
    },
  },
  InvoiceLine: {
    id: idWithin('InvoiceLine'),
    description: ({ description }) => asText(description),
    descriptionHtml: ({ description }) => asHtml(description),
  },
  Payment: {
    id: idWithin('Payment'),
    reference: ({ reference, shared }, _, { viewer }) => (shared && !isStaff(viewer) ? null : reference),
  },
  Discount: { id: idWithin('Discount'), description: ({ description }) => asText(description) },
  Deposit: { id: idWithin('Deposit'), description: ({ description }) => asText(description) },
  CostCenter: { id: idWithin('CostCenter'), lines: ({ lines, owner }) => own(lines, owner) },
  Money: {
    formatted(money, { locale }) {
      try {
        return formatMoney(money, locale ?? 'en');
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        throw BAD_LOCALE;
      }
    },
  },
};
