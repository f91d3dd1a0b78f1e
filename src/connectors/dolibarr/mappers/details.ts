import { toDecimal } from '../../../domain/decimal.js';
import type { InvoiceParts } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import { plainText } from '../../../domain/text.js';
import { isRow } from '../../rows.js';
import {
  dayOf,
  flagOf,
  idOf,
  instantOf,
  richTextOf,
  rowsOf,
  textOf,
  toCalendarDay,
  type Company,
  type Row,
} from '../wire.js';

const READERS = {
  text: textOf,
  id: idOf,
  flag: flagOf,
  decimal: toDecimal,
  instant: instantOf,
  int: (value) => (/^-?\d{1,9}$/.test(textOf(value) ?? '') ? Number(value) : null),
  plain: (value) => (textOf(value) === null ? null : plainText(richTextOf(value) ?? '')),
  day: (value, { timeZone }) => dayOf(value, timeZone),
  midnight: (value, { timeZone }) => toCalendarDay(value, timeZone),
  money: (value, { currency }) =>
    toDecimal(value) === null ? null : money(toDecimal(value) ?? '0', currency),
  moneyOrZero: (value, { currency }) => money(toDecimal(value) ?? '0', currency),
  ids: (value) =>
    Array.isArray(value) ? value.flatMap((item) => idOf(isRow(item) ? item.id : item) ?? []) : [],
  // PHP writes an empty map as `[]`.
  json: (value) => (isRow(value) ? value : {}),
} satisfies Record<string, (value: unknown, company: Company) => unknown>;

/** For each field of a GraphQL type: the member of the reply that it shows, and how that is read. */
type Fields = Record<string, readonly [member: string, reader: keyof typeof READERS]>;

export const INVOICE_FIELDS: Fields = {
  externalReference: ['ref_ext', 'text'],
  customerReference: ['ref_client', 'text'],
  privateNote: ['note_private', 'plain'],
  typeCode: ['type', 'int'],
  subtypeId: ['subtype', 'id'],
  statusCode: ['statut', 'int'],
  paid: ['paye', 'flag'],
  closeCode: ['close_code', 'text'],
  closeNote: ['close_note', 'text'],
  entityId: ['entity', 'id'],
  projectId: ['fk_project', 'id'],
  paymentTermsId: ['cond_reglement_id', 'id'],
  paymentTerms: ['cond_reglement_code', 'text'],
  paymentTermsLabel: ['cond_reglement_label', 'text'],
  paymentTermsText: ['cond_reglement_doc', 'text'],
  paymentModeId: ['mode_reglement_id', 'id'],
  paymentMode: ['mode_reglement_code', 'text'],
  bankAccountId: ['fk_account', 'id'],
  currencyId: ['fk_multicurrency', 'id'],
  exchangeRate: ['multicurrency_tx', 'decimal'],
  companySubtotal: ['total_ht', 'money'],
  companyTax: ['total_tva', 'money'],
  companyTotal: ['total_ttc', 'money'],
  companyPaid: ['totalpaid', 'moneyOrZero'],
  companyCreditNotesUsed: ['totalcreditnotes', 'moneyOrZero'],
  companyDepositsUsed: ['totaldeposits', 'moneyOrZero'],
  companyRemainder: ['remaintopay', 'money'],
  localTax1: ['total_localtax1', 'money'],
  localTax2: ['total_localtax2', 'money'],
  revenueStamp: ['revenuestamp', 'money'],
  discountPercent: ['remise_percent', 'decimal'],
  absoluteDiscount: ['remise_absolue', 'money'],
  createdAt: ['date_creation', 'instant'],
  modifiedAt: ['date_modification', 'instant'],
  validatedOn: ['date_validation', 'midnight'],
  closedAt: ['date_closing', 'instant'],
  taxPointOn: ['date_pointoftax', 'midnight'],
  deliveryOn: ['delivery_date', 'day'],
  createdById: ['fk_user_author', 'id'],
  validatedById: ['fk_user_valid', 'id'],
  modifiedById: ['user_modification_id', 'id'],
  closedById: ['user_closing_id', 'id'],
  sourceInvoice: ['fk_facture_source', 'id'],
  creditNoteIds: ['creditnote_ids', 'ids'],
  templateId: ['fk_fac_rec_source', 'id'],
  contactIds: ['contacts_ids', 'ids'],
  situationCycle: ['situation_cycle_ref', 'int'],
  situationCounter: ['situation_counter', 'int'],
  situationFinal: ['situation_final', 'flag'],
  previousSituationIds: ['tab_previous_situation_invoice', 'ids'],
  nextSituationIds: ['tab_next_situation_invoice', 'ids'],
  retainedWarrantyPercent: ['retained_warranty', 'decimal'],
  retainedWarrantyDueOn: ['retained_warranty_date_limit', 'midnight'],
  retainedWarrantyTermsId: ['retained_warranty_fk_cond_reglement', 'id'],
  incotermsId: ['fk_incoterms', 'id'],
  incotermsLabel: ['label_incoterms', 'text'],
  incotermsLocation: ['location_incoterms', 'text'],
  demandReasonId: ['demand_reason_id', 'id'],
  sourceModule: ['module_source', 'text'],
  terminal: ['pos_source', 'text'],
  importKey: ['import_key', 'text'],
  pdfTemplate: ['model_pdf', 'text'],
  documentPath: ['last_main_doc', 'text'],
  onlinePaymentUrl: ['online_payment_url', 'text'],
  extraParameters: ['extraparams', 'json'],
  extraFields: ['array_options', 'json'],
};

export const LINE_FIELDS: Fields = {
  externalId: ['id', 'id'],
  description: ['desc', 'plain'],
  label: ['label', 'text'],
  externalReference: ['ref_ext', 'text'],
  rank: ['rang', 'int'],
  parentLineId: ['fk_parent_line', 'id'],
  productType: ['product_type', 'int'],
  productId: ['fk_product', 'id'],
  productReference: ['product_ref', 'text'],
  productLabel: ['product_label', 'text'],
  productDescription: ['product_desc', 'plain'],
  productBarcode: ['product_barcode', 'text'],
  catalogueProductType: ['fk_product_type', 'int'],
  quantity: ['qty', 'decimal'],
  unitId: ['fk_unit', 'id'],
  packaging: ['packaging', 'decimal'],
  batch: ['batch', 'text'],
  warehouseId: ['fk_warehouse', 'id'],
  startsOn: ['date_start', 'day'],
  endsOn: ['date_end', 'day'],
  taxRate: ['tva_tx', 'decimal'],
  vatCode: ['vat_src_code', 'text'],
  localTax1Rate: ['localtax1_tx', 'decimal'],
  localTax1Type: ['localtax1_type', 'text'],
  localTax1: ['total_localtax1', 'money'],
  localTax2Rate: ['localtax2_tx', 'decimal'],
  localTax2Type: ['localtax2_type', 'text'],
  localTax2: ['total_localtax2', 'money'],
  companyUnitPrice: ['subprice', 'money'],
  companySubtotal: ['total_ht', 'money'],
  companyTax: ['total_tva', 'money'],
  companyTotal: ['total_ttc', 'money'],
  progressPercent: ['situation_percent', 'decimal'],
  previousLineId: ['fk_prev_id', 'id'],
  creditId: ['fk_remise_except', 'id'],
  infoBits: ['info_bits', 'int'],
  specialCode: ['special_code', 'int'],
  buyingPrice: ['pa_ht', 'money'],
  supplierPriceId: ['fk_fournprice', 'id'],
  marginPercent: ['marge_tx', 'decimal'],
  markupPercent: ['marque_tx', 'decimal'],
  accountingAccountId: ['fk_accounting_account', 'id'],
  extraParameters: ['extraparams', 'json'],
  extraFields: ['array_options', 'json'],
};

const TEMPLATE_FIELDS: Fields = {
  id: ['id', 'id'],
  title: ['title', 'text'],
  customer: ['socid', 'id'],
  note: ['note_public', 'plain'],
  frequency: ['frequency', 'int'],
  frequencyUnit: ['unit_frequency', 'text'],
  nextOn: ['date_when', 'day'],
  lastGeneratedAt: ['date_last_gen', 'instant'],
  generatedCount: ['nb_gen_done', 'int'],
  maximumCount: ['nb_gen_max', 'int'],
  suspended: ['suspended', 'flag'],
  autoValidate: ['auto_validate', 'flag'],
  generatePdf: ['generate_pdf', 'flag'],
  usesCurrentPrices: ['usenewprice', 'flag'],
  paymentTerms: ['cond_reglement_code', 'text'],
  paymentMode: ['mode_reglement_code', 'text'],
  currency: ['multicurrency_code', 'text'],
  companySubtotal: ['total_ht', 'money'],
  companyTax: ['total_tva', 'money'],
  companyTotal: ['total_ttc', 'money'],
};

// Members that older versions send under another name.
const OLD_NAMES: Record<string, string> = {
  user_modification_id: 'fk_user_modif',
  delivery_date: 'date_livraison',
};

function read(fields: Fields, row: Row, company: Company): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [field, [member, reader]] of Object.entries(fields)) {
    values[field] = READERS[reader](row[member] ?? row[OLD_NAMES[member] ?? member], company);
  }
  return values;
}

function linesOf(row: Row, company: Company): unknown[] {
  return rowsOf(row.lines).map((line, index) => ({
    ...read(LINE_FIELDS, line, company),
    position: index + 1,
  }));
}

export function toDetails(row: Row, company: Company, foreign: boolean): InvoiceParts['details'] {
  return {
    __typename: 'DolibarrInvoiceDetails',
    ...read(INVOICE_FIELDS, row, company),
    foreignCurrency: foreign,
    lines: linesOf(row, company),
  };
}

export function toTemplate(row: Row, company: Company): unknown {
  return {
    ...read(TEMPLATE_FIELDS, row, company),
    customerKey: idOf(row.socid),
    lines: linesOf(row, company),
  };
}
