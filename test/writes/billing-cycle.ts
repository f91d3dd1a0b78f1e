import {
  AbilitiesDocument,
  CatalogDocument,
  CreditNoteCreateDocument,
  CustomerCreateDocument,
  CustomersDocument,
  InvoiceCreateDocument,
  InvoiceDocument,
  InvoiceWriteOffDocument,
  PaymentRecordDocument,
  PaymentReverseDocument,
} from '../../src/client/index.js';

/**
 * Takes one invoice through its life on any backend. It leaves out only what the API has said that the backend
 * cannot do, and any refusal throws. Gives what is due after each step, or why the step was left out.
 */
export async function runBillingCycle(client, backend: string) {
  const { backends } = await client.query(AbilitiesDocument, {});
  const { unsupportedInputs, unsupportedMutations } = backends.find(({ id }) => id === backend);
  const takes = (path) => !unsupportedInputs.some((input) => input.path === path);
  const supported = (type, input) =>
    Object.fromEntries(Object.entries(input).filter(([field]) => takes(`${type}.${field}`)));
  const catalog = (await client.query(CatalogDocument, {})).backends.find(({ id }) => id === backend);

  async function findCustomer() {
    if (unsupportedMutations.some(({ name }) => name === 'customerCreate'))
      return (await client.query(CustomersDocument, { filter: { backends: [backend] } })).customers.nodes[0];
    const address = {
      street: '12 rue des Lilas',
      city: 'Lyon',
      region: 'Rhône',
      postalCode: '69002',
      countryCode: 'FR',
    };
    const input = supported('CustomerCreateInput', {
      backend,
      name: 'Atelier Morel',
      email: 'compta@morel.example',
      phone: '+33478000000',
      taxId: 'FR40303265045',
      address: supported('AddressInput', address),
    });
    return (await client.mutate(CustomerCreateDocument, { input })).customer;
  }

  const taxRate = (catalog.taxRates?.find(({ rate }) => rate !== '0') ?? catalog.taxRates?.[0])?.rate ?? '20';
  const line = {
    description: 'Consulting',
    quantity: '2.5',
    unitPrice: '160',
    discountPercent: '25',
    taxRate,
  };
  const { invoice } = await client.mutate(InvoiceCreateDocument, {
    input: supported('InvoiceCreateInput', {
      customer: (await findCustomer()).id,
      purchaseOrder: 'PO-2041',
      lines: [supported('InvoiceLineInput', line)],
      issue: true,
    }),
  });
  const { id } = invoice;
  const read = async () => (await client.query(InvoiceDocument, { id })).invoice;
  const { status, subtotal, amountDue } = await read();
  const story = { billed: { status, subtotal: subtotal.amount, due: amountDue.amount } };

  async function step(name, action, write) {
    const { allowed, reason } = (await read()).actions.find((entry) => entry.action === action);
    const written = allowed ? await write() : undefined;
    story[name] = allowed ? (await read()).amountDue.amount : { skipped: reason };
    return written;
  }

  const paid = await step('paid', 'RECORD_PAYMENT', () => {
    const allocation = supported('AllocationInput', { invoice: id, amount: '100' });
    const input = { allocations: [allocation], reference: 'RF18 5390 0754 7034', method: 'BANK_TRANSFER' };
    return client.mutate(PaymentRecordDocument, { input: supported('PaymentRecordInput', input) });
  });
  await step('credited', 'CREDIT', () =>
    client.mutate(CreditNoteCreateDocument, {
      input: { invoice: id, amount: '30', reason: 'Late delivery' },
    }),
  );
  await step('reversed', 'REVERSE_PAYMENT', () =>
    client.mutate(PaymentReverseDocument, { input: { payment: paid.customerPaymentId, reason: 'Bounced' } }),
  );
  await step('writtenOff', 'WRITE_OFF', () =>
    client.mutate(InvoiceWriteOffDocument, { input: { id, reason: 'Insolvent' } }),
  );
  return { id, story };
}
