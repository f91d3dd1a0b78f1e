// The part of Sonar's GraphQL API that the gateway uses. test/samples/sonar2.test.ts holds it to the public schema.

const PAGING = 'paginator: Paginator, sorter: [Sorter], search: [Search]';
const list = (name: string, type: string, filters = ''): string =>
  `${name}(${filters} ${PAGING}): ${type}Connection!`;

const record = (name: string, fields: string, interfaces = ''): string => `
  type ${name} ${interfaces && `implements ${interfaces}`} { id: Int64Bit! created_at: Datetime! updated_at: Datetime! ${fields} }
  type ${name}Connection { entities: [${name}]! page_info: PageInfo! }`;

const CHARGE = `account_id: Int64Bit! amount: Int! quantity: Int! description: String service_id: Int64Bit!
  service_name: String! reversed: Boolean! reversed_at: Datetime ${list('tax_transactions', 'TaxTransaction')}`;
const TAKEN_BACK = 'amount: Int! description: String payment: Payment';
const TAKEN_BACK_LISTS = `${list('reversed_payments', 'ReversedPayment')} ${list('refunded_payments', 'RefundedPayment')}
  ${list('voided_payments', 'VoidedPayment')}`;
const BY_ACCOUNT = 'id: Int64Bit, account_id: Int64Bit,';

const RECORDS = [
  record(
    'Invoice',
    `account_id: Int64Bit! company_id: Int64Bit! date: Date! due_date: Date! total_debits: Int! total_taxes: Int!
    remaining_due: Int! void: Boolean! voided_at: Datetime frozen: Boolean! message: Text status: String!
    delinquent: Boolean! parent_invoice_id: Int64Bit child_invoice_remaining_due: Int! number_of_months: Int!
    auto_pay_date: Date account(include_archived: Boolean): Account ${list('debits', 'Debit')} ${list('credits', 'Credit')}`,
  ),
  record('Debit', `${CHARGE} invoice_id: Int64Bit invoice: Invoice`, 'TransactionInterface'),
  record(
    'Discount',
    `${CHARGE} amount_remaining: Int! debit: Debit`,
    'TransactionInterface & CreditableInterface',
  ),
  record('TaxTransaction', 'amount: Int! description: Text!'),
  record(
    'Credit',
    'invoice_id: Int64Bit! amount: Int! void: Boolean! voided_at: Datetime creditable: CreditableInterface',
  ),
  record(
    'Payment',
    `account_id: Int64Bit! amount: Int! amount_remaining: Int! description: String payment_datetime: Datetime!
    payment_type: PaymentType! reference: String status: PaymentStatus successful: Boolean!
    ${list('credits', 'Credit')} ${TAKEN_BACK_LISTS}`,
    'CreditableInterface',
  ),
  ...['ReversedPayment', 'RefundedPayment', 'VoidedPayment'].map((name) => record(name, TAKEN_BACK)),
  record(
    'Account',
    `name: String! account_billing_parameter: AccountBillingParameter ${list('contacts', 'Contact')}
    ${list('addresses', 'Address')} ${list('notes', 'Note')} ${list('tax_overrides', 'TaxOverride')}`,
  ),
  record(
    'Contact',
    `name: String! primary: Boolean! email_address: EmailAddress contactable_id: Int64Bit!
    contactable_type: ContactableType! ${list('phone_numbers', 'PhoneNumber')}`,
  ),
  record('PhoneNumber', 'number: Numeric! extension: Numeric country: Country!'),
  record(
    'Address',
    `type: AddressType! line1: String line2: String city: String subdivision: Subdivision zip: String country: Country
    addressable_id: Int64Bit addressable_type: AddressableType`,
  ),
  record('Note', 'message: Text!'),
  record('TaxOverride', 'tax_id: Int64Bit! rate: Float!'),
  record(
    'Service',
    `name: String! enabled: Boolean! type: ServiceType! application: ServiceApplication! amount: Int
    ${list('service_taxes', 'ServiceTax')}`,
  ),
  record('ServiceTax', 'exemption_amount: Int! tax: Tax'),
  record(
    'Company',
    `name: String! default: Boolean! tax_identification: String phone_number: Numeric website_address: URL
    ${list('addresses', 'Address')}`,
  ),
  record('Email', 'email_address: EmailAddress! subject: String! body: Text'),
  ...['AccountType', 'AccountStatus', 'PhoneNumberType'].map((name) => record(name, 'name: String!')),
];

const PHONE = 'number: Numeric! extension: Numeric country: Country! phone_number_type_id: Int64Bit!';
const ADDRESS =
  'line1: String! line2: String city: String! subdivision: Subdivision zip: String! country: Country!';
const TRANSACTION = 'service_id: Int64Bit! account_id: Int64Bit! description: String';

const INPUTS = {
  CreateAccountAdjustmentTransaction: `${TRANSACTION} amount: Int!`,
  CreateAccountOneTimeTransaction: `${TRANSACTION} quantity: Int! price_override: Int`,
  UpdateDebit: 'description: String',
  UpdateDiscount: 'description: String',
  DeleteTransaction: 'message: String!',
  CreateInvoice: 'debit_ids: [Int64Bit]! date: Date! due_date: Date message: Text',
  UpdateInvoice: 'frozen: Boolean message: String unset_message: Boolean',
  EmailInvoiceToContact: 'invoice_id: Int64Bit! contact_id: Int64Bit! bill_mode: BillMode',
  CreatePayment: `account_id: Int64Bit! amount: Int! payment_type: NonPaymentMethodPaymentType! reference: String
    description: String payment_datetime: Datetime apply_to_open_invoices: Boolean = false invoice_ids: [Int64Bit!]
    email_payment_receipt: Boolean`,
  UpdatePayment: 'reference: String unset_reference: Boolean',
  ReversePayment: 'amount: Int! description: String',
  RefundPayment: 'amount: Int! description: String',
  ApplyCreditToInvoice: 'amount: Int',
  CreateAccount: `name: String! account_status_id: Int64Bit! account_type_id: Int64Bit! company_id: Int64Bit!
    primary_contact: CreatePrimaryContactMutationInput! mailing_address: CreateAddressMutationInput note: NoteMutationInput`,
  CreatePrimaryContact:
    'name: String! email_address: EmailAddress phone_numbers: [CreatePhoneNumberMutationInput]',
  CreatePhoneNumber: PHONE,
  CreateAddress: ADDRESS,
  Note: 'message: Text! priority: NotePriority!',
  UpdateAccount: 'name: String',
  UpdateContact: 'email_address: EmailAddress unset_email_address: Boolean',
  CreateContactPhoneNumber: `contact_id: Int64Bit! ${PHONE}`,
  UpdatePhoneNumber: 'number: Numeric extension: Numeric country: Country unset_extension: Boolean',
  CreateMailingAddress: `account_id: Int64Bit! ${ADDRESS}`,
  UpdateMailingAddress: `${ADDRESS.replaceAll('!', '')} unset_line2: Boolean unset_subdivision: Boolean`,
};

const condition = (type: string): string =>
  `attribute: String! search_value: ${type}! operator: RangeOperator!`;
const input = (name: keyof typeof INPUTS): string => `input: ${name}MutationInput`;
const ID = 'id: Int64Bit!';

export const TYPE_DEFS = `
  scalar Int64Bit scalar Date scalar Datetime scalar Text scalar Numeric scalar EmailAddress scalar URL

  enum AddressType { PHYSICAL MAILING }
  enum AddressableType { Account Company }
  enum BillMode { INVOICE STATEMENT }
  enum ContactableType { Account }
  enum Country { US CA MX BR GB IE FR DE ES IT NL BE CH AT SE PL AU NZ JP IN ZA NG KE LR }
  enum Currency { USD }
  enum NonPaymentMethodPaymentType { CASH WIRE CHECK OTHER PAYPAL }
  enum NotePriority { NORMAL STICKY }
  enum PaymentStatus { PENDING FAILED SUCCEEDED }
  enum PaymentType { CREDITCARD BANKACCOUNT CASH WIRE CHECK OTHER PAYPAL }
  enum RangeOperator { GTE GT LTE LT EQ NEQ }
  enum ServiceApplication { CREDIT DEBIT }
  enum ServiceType { RECURRING ONETIME ADJUSTMENT }
  enum SortDirection { ASC DESC }
  enum Subdivision {
    "California" US_CA "Illinois" US_IL "Minnesota" US_MN "New York" US_NY "Texas" US_TX "Wisconsin" US_WI
    "Ontario" CA_ON "Rhône" FR_69
  }
  enum TaxApplication { FLAT PERCENTAGE }
  enum TaxType { GEOGRAPHICAL GLOBAL }
  enum Timezone { AMERICACHICAGO }

  input Paginator { page: Int! records_per_page: Int! }
  input Sorter { attribute: String! direction: SortDirection! }
  input Search {
    integer_fields: [SearchIntegerField] date_fields: [SearchDateField]
    datetime_fields: [SearchDatetimeField] boolean_fields: [SearchBooleanField]
  }
  input SearchIntegerField { ${condition('Int64Bit')} }
  input SearchDateField { ${condition('Date')} }
  input SearchDatetimeField { ${condition('Datetime')} }
  input SearchBooleanField { attribute: String! search_value: Boolean! }
  ${Object.entries(INPUTS)
    .map(([name, fields]) => `input ${name}MutationInput { ${fields} }`)
    .join('\n')}

  interface CreditableInterface { id: Int64Bit! }
  interface TransactionInterface { amount: Int }
  type PageInfo { page: Int! total_pages: Int! total_count: Int! records_per_page: Int! }
  type SuccessResponse { success: Boolean! message: Text }
  type SystemSetting { currency: Currency! timezone: Timezone! country: Country! }
  type AccountBillingParameter { tax_exempt: Boolean! }
  type Tax { id: Int64Bit! name: String! application: TaxApplication! type: TaxType! rate: Float! }
  ${RECORDS.join('\n')}

  type Query {
    system_setting: SystemSetting!
    ${list('invoices', 'Invoice', BY_ACCOUNT)}
    ${list('debits', 'Debit', `${BY_ACCOUNT} invoice_id: Int64Bit,`)}
    ${list('credits', 'Credit', 'invoice_id: Int64Bit,')}
    ${list('payments', 'Payment', BY_ACCOUNT)}
    ${list('discounts', 'Discount', BY_ACCOUNT)}
    ${TAKEN_BACK_LISTS}
    ${list('accounts', 'Account', 'id: Int64Bit, name: String, include_archived: Boolean,')}
    ${list('contacts', 'Contact')}
    ${list('addresses', 'Address')}
    ${list('services', 'Service')}
    ${list('companies', 'Company')}
    ${list('account_types', 'AccountType')}
    ${list('account_statuses', 'AccountStatus')}
    ${list('phone_number_types', 'PhoneNumberType')}
    ${list('emails', 'Email', 'email_address: EmailAddress,')}
  }

  type Mutation {
    createAccountAdjustmentTransaction(${input('CreateAccountAdjustmentTransaction')}): TransactionInterface
    createAccountOneTimeTransaction(${input('CreateAccountOneTimeTransaction')}): [TransactionInterface]
    updateDebit(${ID}, ${input('UpdateDebit')}): Debit
    updateDiscount(${ID}, ${input('UpdateDiscount')}): Discount
    deleteDebit(${ID}, ${input('DeleteTransaction')}): SuccessResponse
    deleteDiscount(${ID}, ${input('DeleteTransaction')}): SuccessResponse
    createInvoice(${input('CreateInvoice')}): Invoice
    updateInvoice(${ID}, ${input('UpdateInvoice')}): Invoice
    voidInvoice(${ID}): Invoice
    deleteInvoice(${ID}, ${input('DeleteTransaction')}): SuccessResponse
    emailInvoiceToContact(${input('EmailInvoiceToContact')}): SuccessResponse
    createPayment(${input('CreatePayment')}): Payment
    updatePayment(${ID}, ${input('UpdatePayment')}): Payment
    reversePayment(${ID}, ${input('ReversePayment')}): ReversedPayment
    refundPayment(${ID}, ${input('RefundPayment')}): RefundedPayment
    applyCreditToInvoice(${ID}, ${input('ApplyCreditToInvoice')}): Invoice
    voidCredit(${ID}): Credit
    createAccount(${input('CreateAccount')}): Account
    updateAccount(${ID}, ${input('UpdateAccount')}): Account
    updateContact(${ID}, ${input('UpdateContact')}): Contact
    createPhoneNumber(${input('CreateContactPhoneNumber')}): PhoneNumber
    updatePhoneNumber(${ID}, ${input('UpdatePhoneNumber')}): PhoneNumber
    deletePhoneNumber(${ID}): SuccessResponse
    createMailingAddress(${input('CreateMailingAddress')}): Address
    updateMailingAddress(${ID}, ${input('UpdateMailingAddress')}): Address
  }
`;
