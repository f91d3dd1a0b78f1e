/** The reference data of the imitated build: an Australian trade business with one company. */

export const COMPANY = {
  ID: 0,
  Name: 'Kestrel Electrical Pty Ltd',
  Email: 'office@kestrelelectrical.example',
  Timezone: 'Australia/Brisbane',
  TimezoneOffset: '+10:00',
  Currency: 'AUD',
  Country: 'Australia',
  TaxName: 'GST',
};

export const SITE = { ID: 1, Name: 'Workshop' };

export const CURRENCIES = {
  AUD: { Name: 'Australian Dollar', rate: 1, digits: 2 },
  NZD: { Name: 'New Zealand Dollar', rate: 1.09, digits: 2 },
  USD: { Name: 'US Dollar', rate: 0.66, digits: 2 },
  EUR: { Name: 'Euro', rate: 0.6, digits: 2 },
  JPY: { Name: 'Japanese Yen', rate: 98, digits: 0 },
};
export type Currency = keyof typeof CURRENCIES;

export const GST = { ID: 1, Code: 'GST', Type: 'Single', Rate: 10 };
/** What a cost centre of this build gets when no tax code is sent. */
export const TAX_FREE = { ID: 2, Code: 'FRE', Type: 'Single', Rate: 0 };
export const VAT = { ID: 4, Code: 'VAT', Type: 'Single', Rate: 20 };
export const TAX_CODES = [
  GST,
  TAX_FREE,
  { ID: 3, Code: 'NZ GST', Type: 'Single', Rate: 15 },
  VAT,
  { ID: 5, Code: 'OLD GST', Type: 'Single', Rate: 12.5 },
  { ID: 6, Code: 'OLD VAT', Type: 'Single', Rate: 20 },
  { ID: 7, Code: 'STATE+CITY', Type: 'Combine', Rate: 8.25 },
];
export const ARCHIVED_TAX_CODES = [5, 6];

const catalogItem = (ID: number, PartNo: string, Name: string, SellPrice: number): CatalogItem => ({
  ID,
  PartNo,
  Name,
  TradePriceEx: Math.round(SellPrice * 60) / 100,
  SellPrice,
  SalesTaxCode: GST,
  Archived: false,
});

export interface CatalogItem {
  ID: number;
  PartNo: string;
  Name: string;
  TradePriceEx: number;
  SellPrice: number;
  /** Null where the default applies. */
  SalesTaxCode: typeof GST | null;
  Archived: boolean;
}

export const CATALOG: CatalogItem[] = [
  catalogItem(1, 'RCD-40', 'Safety switch, 40 A', 68.45),
  catalogItem(2, 'LED-12', 'LED panel, 1200 mm', 89.9),
  { ...catalogItem(3, 'CERT-1', 'Certificate of compliance', 35), SalesTaxCode: TAX_FREE },
  { ...catalogItem(4, 'CAT6-B', 'Cat 6 cable, box', 179.33), SalesTaxCode: null },
  { ...catalogItem(5, 'FUSE-8', 'Ceramic fuse, 8 A', 2.1), Archived: true },
];

export const LEDGER_ACCOUNTS = [
  { ID: 1, Name: 'Undeposited funds', Number: '1-1100', Type: 'Asset', Archived: false },
  { ID: 2, Name: 'Business account', Number: '1-1106', Type: 'Asset', Archived: false },
  { ID: 3, Name: 'Card clearing', Number: '1-1108', Type: 'Asset', Archived: false },
  { ID: 4, Name: 'Closed account', Number: '1-1109', Type: 'Asset', Archived: true },
];

export const WEBHOOK = { ID: 1, Name: 'Gateway', Secret: 'sandbox-simpro-webhook-secret', Status: 'Enabled' };

export const ACCOUNTS = [
  { ID: 1, Name: 'Service' },
  { ID: 2, Name: 'Electrical' },
  { ID: 3, Name: 'Solar' },
  { ID: 4, Name: 'Data and security' },
];

export const BANK_TRANSFER = {
  ID: 1,
  Name: 'Bank transfer',
  AccountNo: '1-1106',
  Type: 'Bank',
  FinanceCharge: 0,
};
export const PAYMENT_METHODS = [
  BANK_TRANSFER,
  { ID: 2, Name: 'Card', AccountNo: '1-1108', Type: 'Card', FinanceCharge: 1.5 },
  { ID: 3, Name: 'Cheque', AccountNo: '', Type: 'Bank', FinanceCharge: 0 },
  { ID: 4, Name: 'Cash', AccountNo: '1-1100', Type: 'Other', FinanceCharge: 0 },
];

export const DEFAULT_TERM = {
  PaymentTermID: 1,
  PaymentTermName: '14 days',
  Days: 14,
  Type: 'Invoice',
  IsDefault: true,
};
export const PAYMENT_TERMS = [
  DEFAULT_TERM,
  { PaymentTermID: 2, PaymentTermName: '30 days after month end', Days: 30, Type: 'Month', IsDefault: false },
  { PaymentTermID: 3, PaymentTermName: 'On receipt', Days: 0, Type: 'Invoice', IsDefault: false },
];

export const STATUSES = {
  pending: { ID: 16, Name: 'Invoices : Awaiting approval' },
  open: { ID: 17, Name: 'Invoices : Sent' },
  disputed: { ID: 18, Name: 'Invoices : Disputed' },
  paid: { ID: 22, Name: 'Invoices : Fully-paid' },
};

export const CATEGORIES = [{ ID: 1, Name: 'Commercial' }];

export const CUSTOM_FIELDS = [
  { ID: 1, Name: 'Region', Type: 'List', ListItems: ['North', 'South'], IsMandatory: false },
  { ID: 2, Name: 'Approved by', Type: 'Text', ListItems: [], IsMandatory: false },
];

export const DEFAULTS = { Financial: { Accounts: { IncomeAccount: '4-1000', DepositAccount: '1-1100' } } };
