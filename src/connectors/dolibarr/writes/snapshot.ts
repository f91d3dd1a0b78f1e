import { toDecimal } from '../../../domain/decimal.js';
import { comparableText, type Expected, type OwnSnapshot, type Snapshot } from '../../expectation.js';
import { isRow } from '../../rows.js';
import { rowsOf, textOf, type Row } from '../wire.js';

export type Values = Record<string, Expected>;

const INVOICE_DETAILS =
  `externalReference customerReference privateNote closeCode closeNote projectId paymentTermsId
  paymentModeId bankAccountId exchangeRate companyTotal localTax1 localTax2 revenueStamp taxPointOn sourceInvoice
  situationCycle situationCounter retainedWarrantyPercent retainedWarrantyDueOn incotermsId`.split(/\s+/);
const LINE_DETAILS =
  `position label externalReference parentLineId productType productId unitId startsOn endsOn vatCode
  localTax1Rate localTax2Rate progressPercent creditId infoBits specialCode buyingPrice supplierPriceId
  accountingAccountId companyUnitPrice companyTotal`.split(/\s+/);

/** What follows from an invoice's lines. An extra field can be a formula over them. */
export const INVOICE_AMOUNTS = [
  'subtotal',
  'tax',
  'total',
  'amountDue',
  'companyTotal',
  'localTax1',
  'localTax2',
  'extraFields.*',
];

/** Dolibarr's own values, under their names in `details`. An extra field is `extraFields.options_CODE`. */
export const snapshot: OwnSnapshot<'details'> = {
  needs: ['details'],
  invoice: ({ details }) => pick(details, INVOICE_DETAILS),
  line: ({ key }, { details }) =>
    pick(
      rowsOf(details?.lines).find(({ externalId }) => externalId === key),
      LINE_DETAILS,
    ),
};

function pick(details: Row | null | undefined, names: readonly string[]): Snapshot {
  const values: Snapshot = {};
  for (const name of names) {
    const value = details?.[name];
    // An amount that was never set comes back as 0 after an update.
    values[name] = isRow(value) ? nonZero(value.amount) : comparable(value);
  }
  for (const [name, value] of Object.entries(isRow(details?.extraFields) ? details.extraFields : {}))
    values[`extraFields.${name}`] = comparable(value);
  return values;
}

function nonZero(amount: unknown): string | null {
  return toDecimal(amount) === '0' ? null : toDecimal(amount);
}

/** A value as the snapshot holds it. */
export function comparable(value: unknown): string | null {
  return toDecimal(value) ?? comparableText(textOf(value));
}

/** Puts `lines.KEY.` before each name. */
export function underLine(key: string, values: Values): Values {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [`lines.${key}.${name}`, value]));
}

export function expectOrder(lineKeys: readonly string[]): Values {
  return Object.fromEntries(lineKeys.map((key, index) => [`lines.${key}.position`, String(index + 1)]));
}
