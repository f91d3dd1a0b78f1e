// Every document that the connector sends. Each has its result under `result`, but for those with several roots.

/** How many records of a nested list come with their parent. */
export const NESTED_PAGE = 100;

const COUNT = 'page_info { total_count }';
const PAGING = 'search: $search, sorter: $sorter, paginator: $paginator';

function nested(field: string, selection: string, directive = ''): string {
  return `${field}(paginator: { page: 1, records_per_page: ${NESTED_PAGE} }) ${directive} { entities { ${selection} } ${COUNT} }`;
}

/** `filters` are the list's own arguments with their types, and `more` any further variables. */
function list(name: string, root: string, selection: string, filters: string[] = [], more = ''): string {
  const variables = filters.map((filter) => `$${filter}, `).join('');
  const args = filters.map((filter) => filter.replace(/^(\w+):.*/, '$1: $$$1, ')).join('');
  return `query ${name}(${variables}$search: [Search], $sorter: [Sorter], $paginator: Paginator${more}) {
    result: ${root}(${args}${PAGING}) { entities { ${selection} } ${COUNT} }
  }`;
}

function mutation(field: string, { input = '', id = false }, selection = 'id'): string {
  const variables = [id && '$id: Int64Bit!', input && `$input: ${input}MutationInput!`].filter(Boolean);
  const args = [id && 'id: $id', input && 'input: $input'].filter(Boolean);
  return `mutation ${field}(${variables.join(', ')}) { result: ${field}(${args.join(', ')}) { ${selection} } }`;
}

const [ID, ACCOUNT, INVOICE] = ['id: Int64Bit', 'account_id: Int64Bit', 'invoice_id: Int64Bit'];
const ARCHIVED = 'include_archived: Boolean = true';
const OUTCOME = 'success message';

const CHARGE = `id amount quantity description service_id service_name reversed reversed_at created_at
  ${nested('tax_transactions', 'amount description')}`;
const DEBIT = `${CHARGE} invoice_id`;
const ORIGIN = 'debit { invoice_id invoice { void voided_at } }';
const PAYMENT = 'id created_at payment_datetime payment_type reference status successful';
const CREDIT = `id amount void voided_at created_at creditable {
  __typename
  ... on Payment { ${PAYMENT} }
  ... on Discount { id created_at description service_id service_name ${ORIGIN} }
}`;
const TAKEN_BACK = ['reversed_payments', 'refunded_payments', 'voided_payments'];
const ADDRESSES = nested('addresses', 'id type line1 line2 city subdivision zip country');
const PHONES = nested('phone_numbers', 'id number extension country');
const CHANGED = 'search: $search, paginator: $paginator';

const changed = (root: string, selection: string, more = ''): string =>
  `${root}(${CHANGED}${more}) { entities { ${selection} } ${COUNT} }`;

export const QUERIES = {
  system: 'query System { result: system_setting { currency timezone country } }',
  invoices: list(
    'Invoices',
    'invoices',
    `id account_id company_id date due_date total_debits total_taxes remaining_due void voided_at frozen message
    updated_at status delinquent parent_invoice_id child_invoice_remaining_due number_of_months auto_pay_date
    account(include_archived: true) { name }
    ${nested('credits', CREDIT)}
    ${nested('debits', DEBIT, '@include(if: $lines)')}`,
    [ID],
    ', $lines: Boolean = false',
  ),
  invoiceCount: list('InvoiceCount', 'invoices', 'id'),
  debits: list('Debits', 'debits', DEBIT, [ID, ACCOUNT, INVOICE]),
  credits: list('Credits', 'credits', CREDIT, [INVOICE]),
  payments: list(
    'Payments',
    'payments',
    `${PAYMENT} account_id amount amount_remaining description ${nested('credits', 'invoice_id void')}
    ${TAKEN_BACK.map((field) => nested(field, 'id amount description created_at')).join(' ')}`,
    [ID, ACCOUNT],
  ),
  discounts: list('Discounts', 'discounts', `${CHARGE} account_id amount_remaining ${ORIGIN}`, [ID, ACCOUNT]),
  accounts: list(
    'Accounts',
    'accounts',
    `id name ${nested('contacts', `id name primary email_address ${PHONES}`)} ${ADDRESSES}`,
    [ID, ARCHIVED],
  ),
  accountNotes: list('AccountNotes', 'accounts', `id ${nested('notes', 'message')}`, [
    'name: String',
    ARCHIVED,
  ]),
  accountTaxes: list(
    'AccountTaxes',
    'accounts',
    `id account_billing_parameter { tax_exempt } ${nested('tax_overrides', 'tax_id rate')}`,
    [ID, ARCHIVED],
  ),
  services: list(
    'Services',
    'services',
    `id name enabled type application amount
    ${nested('service_taxes', 'exemption_amount tax { id application type rate }')}`,
  ),
  companies: list(
    'Companies',
    'companies',
    `id name default tax_identification phone_number website_address ${ADDRESSES}`,
  ),
  accountTypes: list('AccountTypes', 'account_types', 'id name'),
  accountStatuses: list('AccountStatuses', 'account_statuses', 'id name'),
  phoneNumberTypes: list('PhoneNumberTypes', 'phone_number_types', 'id name'),
  emailIds: list('EmailIds', 'emails', 'id', ['email_address: EmailAddress']),
  emails: list('Emails', 'emails', 'id email_address subject body', ['email_address: EmailAddress']),
  subdivisions:
    'query Subdivisions { result: __type(name: "Subdivision") { enumValues { name description } } }',
  // Whether a change to one record moves the `updated_at` of those around it is unknown, so each kind is asked.
  changes: `query Changes($search: [Search], $paginator: Paginator) {
    ${changed('invoices', 'invoice_id: id')}
    ${changed('credits', 'invoice_id')}
    ${changed('debits', 'invoice_id')}
    ${changed('payments', `account_id ${nested('credits', 'invoice_id')}`)}
    ${changed('discounts', 'account_id')}
    ${TAKEN_BACK.map((root) => changed(root, 'payment { account_id }')).join(' ')}
    ${changed('accounts', 'account_id: id', ', include_archived: true')}
    ${changed('contacts', 'owner_id: contactable_id owner_type: contactable_type')}
    ${changed('addresses', 'owner_id: addressable_id owner_type: addressable_type')}
  }`,
};

export const MUTATIONS = {
  adjust: mutation(
    'createAccountAdjustmentTransaction',
    { input: 'CreateAccountAdjustmentTransaction' },
    '... on Debit { id } ... on Discount { id }',
  ),
  chargeOnce: mutation(
    'createAccountOneTimeTransaction',
    { input: 'CreateAccountOneTimeTransaction' },
    '... on Debit { id }',
  ),
  updateDebit: mutation('updateDebit', { input: 'UpdateDebit', id: true }),
  updateDiscount: mutation('updateDiscount', { input: 'UpdateDiscount', id: true }),
  deleteDebit: mutation('deleteDebit', { input: 'DeleteTransaction', id: true }, OUTCOME),
  deleteDiscount: mutation('deleteDiscount', { input: 'DeleteTransaction', id: true }, OUTCOME),
  createInvoice: mutation('createInvoice', { input: 'CreateInvoice' }),
  updateInvoice: mutation('updateInvoice', { input: 'UpdateInvoice', id: true }),
  voidInvoice: mutation('voidInvoice', { id: true }),
  deleteInvoice: mutation('deleteInvoice', { input: 'DeleteTransaction', id: true }, OUTCOME),
  emailInvoice: mutation('emailInvoiceToContact', { input: 'EmailInvoiceToContact' }, OUTCOME),
  createPayment: mutation('createPayment', { input: 'CreatePayment' }),
  updatePayment: mutation('updatePayment', { input: 'UpdatePayment', id: true }),
  reversePayment: mutation('reversePayment', { input: 'ReversePayment', id: true }),
  applyCredit: mutation('applyCreditToInvoice', { input: 'ApplyCreditToInvoice', id: true }),
  voidCredit: mutation('voidCredit', { id: true }),
  createAccount: mutation('createAccount', { input: 'CreateAccount' }),
  updateAccount: mutation('updateAccount', { input: 'UpdateAccount', id: true }),
  updateContact: mutation('updateContact', { input: 'UpdateContact', id: true }),
  createPhone: mutation('createPhoneNumber', { input: 'CreateContactPhoneNumber' }),
  updatePhone: mutation('updatePhoneNumber', { input: 'UpdatePhoneNumber', id: true }),
  deletePhone: mutation('deletePhoneNumber', { id: true }, OUTCOME),
  createAddress: mutation('createMailingAddress', { input: 'CreateMailingAddress' }),
  updateAddress: mutation('updateMailingAddress', { input: 'UpdateMailingAddress', id: true }),
};

export type QueryName = keyof typeof QUERIES;
export type MutationName = keyof typeof MUTATIONS;
