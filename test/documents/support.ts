import { DomUtils, parseDocument } from 'htmlparser2';
import { extractText, getDocumentProxy } from 'unpdf';
import { idOf } from '../support/harness.js';
import { startBooks } from '../support/memory-provider.js';

export const DOCUMENT = `query ($id: ID!, $format: DocumentFormat!, $locale: String) {
  invoice(id: $id) { document(format: $format, locale: $locale) { url expiresAt fileName problems { rule message } } }
}`;

export async function offer(client, id, format = 'PDF', locale?) {
  return (await client.data(DOCUMENT, { id, format, locale })).invoice.document;
}

export async function open(gateway, url) {
  const response = await fetch(new URL(url, gateway.url));
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
}

export async function download(gateway, id, format = 'PDF', locale?) {
  const { url, problems } = await offer(gateway, id, format, locale);
  if (!url) throw new Error(JSON.stringify(problems));
  return open(gateway, url);
}

/** Gives a function from a path of local names, such as `TaxTotal/TaxAmount`, to the texts found there. */
export function readXml(bytes) {
  const document = parseDocument(String(bytes), { xmlMode: true });
  const named = (name) => (node) => node.name?.split(':').at(-1) === name;
  return (path) => {
    const [first, ...rest] = path.split('/');
    return rest
      .reduce(
        (nodes, name) => nodes.flatMap(({ children }) => children.filter(named(name))),
        DomUtils.findAll(named(first), document.children),
      )
      .map((node) => DomUtils.textContent(node));
  };
}

/** As PDF.js reads it, with all spaces made one. */
export async function readPdf(bytes) {
  const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
  const pages = (await extractText(pdf)).text.map((page) => page.replace(/\s+/g, ' '));
  return { pdf, pages, text: pages.join(' ') };
}

/** A PNG file, in base64. */
export const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';

export const SELLER = {
  name: 'Atelier Exemple SARL',
  address: { street: '1 rue des Essais', postalCode: '75001', city: 'Paris', countryCode: 'FR' },
  taxId: 'FR32123456789',
  registrationId: '123456789',
  bankAccount: { iban: 'FR76 3000 6000 0112 3456 7890 189', bic: 'EXMPFRPP' },
};

const customer = (name, country, taxId, city, street = 'Main Street 1') => ({
  name,
  contact: { email: null, phone: null, taxId },
  address: { street, city, region: null, postalCode: '10115', country },
});

const CUSTOMERS = {
  1: customer('Boulangerie Éclair', 'France', 'FR40303265045', 'Lille'),
  2: customer('Müller & Söhne GmbH', 'DE', 'DE 123 456 789', 'Berlin'),
  3: customer('Acme Inc.', 'US', '12-3456789', 'Boston'),
  4: customer('Nowhere Ltd', null, null, 'Springfield'),
  5: customer('Παπαδόπουλος ΑΕ', 'GR', null, 'Αθήνα', 'Улица Łódź 5'),
};

export const PROFILE = {
  seller: SELLER,
  taxRates: [20, 5.5],
  zeroRates: [
    { taxCode: 'EDU', category: 'E', code: 'VATEX-EU-132-1I', reason: 'Vocational training' },
    { taxCode: 'MED', category: 'E', code: 'VATEX-EU-132-1C' },
    { taxCode: 'GOODS', buyer: 'eu', category: 'K', deliveredOnIssue: true },
    { taxCode: 'UNDATED', category: 'K' },
    { taxCode: 'OUT', category: 'O' },
    { only: 'charges', category: 'Z' },
    { buyer: 'eu', category: 'AE' },
    { buyer: 'world', category: 'G' },
  ],
};

export const bookId = (key) => idOf('Invoice', 'books', key);

/** A gateway over invoices that the test states. `customers` and `books.invoices` may be changed. */
export async function startDocuments(invoices, { profile = {}, connector = {}, index, ...config } = {}) {
  const customers = structuredClone(CUSTOMERS);
  const documents = { ...PROFILE, ...profile };
  const gateway = await startBooks(
    invoices.map((invoice, index) => ({ ...invoice, key: `${index + 1}`, externalId: `${index + 1}` })),
    {
      backends: { books: { provider: 'memory', url: 'http://127.0.0.1', documents, index } },
      connector: {
        pdf: undefined,
        getCustomers: async (keys) => keys.map((key) => ({ key, externalId: key, ...customers[key] })),
        ...connector,
      },
      ...config,
    },
  );
  return Object.assign(gateway, { customers });
}

/** Amounts are text. A line is `[description, quantity, price, rate, net, tax, more]`. */
export function invoice(
  lines,
  [subtotal, tax, total],
  { paid = '0', credited = '0', due = total, totals = {}, ...head } = {},
) {
  const currency = head.currency ?? 'EUR';
  const money = (amount) => (amount === null ? null : { amount, currency });
  const adjustments = totals.adjustments?.map(([description, amount, taxRate]) => ({
    description,
    amount: money(amount),
    taxRate,
  }));
  return {
    number: 'FA-1',
    kind: 'STANDARD',
    status: 'OPEN',
    paymentStatus: 'UNPAID',
    customerKey: '1',
    currency,
    issuedOn: '2026-03-01',
    dueOn: '2026-03-31',
    note: null,
    lines: lines.map(([description, quantity, price, taxRate, net, lineTax, more], index) => ({
      key: `${index}`,
      description,
      quantity,
      unitPrice: money(price),
      taxRate,
      subtotal: money(net),
      tax: money(lineTax),
      total: null,
      ...more,
    })),
    totals: { subtotal: money(subtotal), tax: money(tax), total: money(total), ...totals, adjustments },
    amountPaid: money(paid),
    amountCredited: money(credited),
    amountDue: money(due),
    ...head,
  };
}

export const plain = (head = {}) =>
  invoice([['Work', '1', '100', '20', '100', '20']], ['100', '20', '120'], head);

/** Lines of 10.00 at 20 %. */
export const long = (count, head = {}) =>
  invoice(
    Array.from({ length: count }, (_, n) => [`Item ${n + 1}.`, '1', '10', '20', '10', '2']),
    [10, 2, 12].map((each) => String(each * count)),
    head,
  );
