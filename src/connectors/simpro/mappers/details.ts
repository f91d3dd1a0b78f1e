import { compare, type Decimal } from '../../../domain/decimal.js';
import type { InvoiceParts } from '../../../domain/invoice.js';
import { money, type Money } from '../../../domain/money.js';
import { plainText, safeHtml } from '../../../domain/text.js';
import * as wire from '../wire.js';
import { toAmounts } from './lines.js';

export function toChoice(
  named: { ID: number; Name: string | null } | null,
): { id: string; name: string | null } | null {
  return named && { id: String(named.ID), name: named.Name };
}

const idText = (id: number | null | undefined): string | null => (id ? String(id) : null);
const plain = (html: string | null): string | null => html && plainText({ html });

export function toDetails(
  row: unknown,
  head: wire.WireInvoice,
  centers: wire.WireCostCenters,
  currency: string,
): InvoiceParts['details'] {
  const rest = wire.parse(wire.invoiceRest, row, 'invoice');
  const cash = (amount: Decimal | null): Money | null => (amount === null ? null : money(amount, currency));
  const source = ({ ID, Description, Total }: wire.WireInvoice['Jobs'][number]): object => ({
    id: String(ID),
    description: plain(Description),
    value: toAmounts(Total, currency),
  });
  return {
    __typename: 'SimproInvoiceDetails',
    internalId: rest.InternalID,
    type: head.Type,
    stage: head.Stage,
    workflowStatus: toChoice(rest.Status),
    autoAdjustStatus: rest.AutoAdjustStatus,
    customerName: head.Customer && {
      company: head.Customer.CompanyName,
      given: head.Customer.GivenName,
      family: head.Customer.FamilyName,
    },
    jobs: (head.Job ? [head.Job] : head.Jobs).map(source),
    recurringInvoice: rest.RecurringInvoice && source(rest.RecurringInvoice),
    periodStart: rest.Period?.StartDate ?? null,
    periodEnd: rest.Period?.EndDate ?? null,
    paymentTerms: {
      id: idText(rest.PaymentTermID),
      days: head.PaymentTerms?.Days ?? null,
      countedFrom: head.PaymentTerms?.Type ?? null,
    },
    progressClaimNumber: rest.ProgressClaimNumber || null,
    isFinalClaim: rest.IsFinalClaim,
    perItem: centers.PerItem,
    orderNo: head.OrderNo,
    latePaymentFee: rest.LatePaymentFee,
    cisDeductionRate: rest.CISDeductionRate,
    exchangeRate: head.ExchangeRate,
    currencyUncertain: compare(head.ExchangeRate ?? '1', '1') !== 0,
    accountingCategory: toChoice(rest.AccountingCategory),
    description: plain(rest.Description),
    descriptionHtml: rest.Description && safeHtml({ html: rest.Description }),
    reverseChargeTax: cash(head.Total.ReverseChargeTax),
    balanceDue: cash(head.Total.BalanceDue),
    isPaid: head.IsPaid,
    paidOn: rest.DatePaid,
    isRetainage: head.IsRetainage || head.Job !== null,
    retainage: centers.Retainage.map(({ JobID, ExTax, IncTax }) => ({
      jobId: idText(JobID),
      exTax: cash(ExTax),
      incTax: cash(IncTax),
    })),
    retainageRebate: cash(centers.RetainageRebate),
    createdAt: head.DateCreated,
    modifiedAt: head.DateModified,
    customFields: rest.CustomFields.map(({ CustomField: field, Value }) => ({
      ...toChoice(field),
      type: field.Type,
      listItems: field.ListItems,
      isMandatory: field.IsMandatory,
      value: Value,
    })),
    costCenters: centers.CostCenters.map((center) => centerDetails(center, currency)),
  };
}

function centerDetails(center: wire.WireCostCenter, currency: string): object {
  return {
    ...toChoice(center),
    jobId: idText(center.JobID),
    recurringInvoiceId: idText(center.RecurringInvoiceID),
    sectionId: idText(center.SectionID),
    account: toChoice(center.CostCenter),
    value: toAmounts(center.Total, currency),
    claim: toAmounts(center.Claim, currency),
    claimPercent: center.Claim?.Percent ?? null,
    items: center.Items.map(({ ID, Item, Quantity, UnitPrice, Total }) => ({
      id: String(ID),
      sourceId: idText(Item?.ID),
      partNo: Item?.PartNo ?? null,
      name: Item?.Name ?? null,
      type: Item?.Type ?? null,
      quantity: Quantity?.Total ?? null,
      quantityRemaining: Quantity?.Remaining ?? null,
      quantityClaimed: Quantity?.Claimed ?? null,
      unitPrice: toAmounts(UnitPrice, currency),
      value: toAmounts(Total, currency),
    })),
  };
}
