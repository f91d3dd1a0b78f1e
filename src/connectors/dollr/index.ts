import type { QueryDollrReceiptArgs } from '../../generated/schema.js';
import { loadEach } from '../batch.js';
import type { Connector, Host, Provider } from '../connector.js';
import { NUMERIC_ID } from '../rows.js';
import { readSchemaFile } from '../schema-file.js';
import { Api } from './api.js';
import { toReceipt } from './mappers/details.js';
import { toPayment } from './mappers/payment.js';
import { customerReads } from './reads/customers.js';
import { detailFields } from './reads/detail-fields.js';
import { diagnose } from './reads/diagnose.js';
import { guesses } from './reads/guesses.js';
import { invoiceReads } from './reads/invoices.js';
import { listReads } from './reads/list.js';
import { isPaid, readPayUrl, readReceipt, findReceiptByNumber } from './reads/receipts.js';
import { readList } from './reads/rows.js';
import { loadSeller } from './reads/seller.js';
import { exampleSettings, settings as settingsSchema, type Settings } from './settings.js';
import { inputs, stateTable } from './state-table.js';
import { snapshot } from './writes/drafts.js';
import { createWrites } from './writes/index.js';
import { requireCurrency } from './writes/create.js';

export const dollr: Provider<Settings> = {
  name: 'dollr',
  title: 'Dollr',
  typeDefs: readSchemaFile('providers/dollr.graphql'),
  settings: settingsSchema,
  defaultUrl: 'https://api.heydollr.app',
  exampleSettings,
  indexDependsOn: ['clientId', 'timeZone'],
  needsIndex: true,
  createConnector,
};

function createConnector(settings: Settings, host: Host): Connector {
  const api = new Api(settings, host);
  const { timeZone } = settings;
  return {
    stateTable,
    inputs,
    defaultCurrency: () => Promise.resolve().then(() => requireCurrency(settings.currency)),
    isKey: (_type, key) => NUMERIC_ID.test(key),
    timeZone: () => Promise.resolve(timeZone),
    seller: (context) => loadSeller(api, settings, host, context),
    async check(context) {
      const { rows } = await readList(api, { statuses: ['DRAFT'] }, context);
      return `Dollr, with ${rows.length} ${rows.length === 1 ? 'draft' : 'drafts'}`;
    },

    diagnose: (context) => diagnose(api, settings, context),
    guesses,

    ...invoiceReads(api, timeZone),
    ...listReads(api, timeZone),
    ...customerReads(api),
    parts: {
      payments: (invoices, context) =>
        loadEach(invoices, async (invoice) =>
          isPaid(invoice) ? [toPayment(invoice, await readReceipt(api, invoice.key, context), timeZone)] : [],
        ),
    },
    payUrls: (invoices, context) => loadEach(invoices, (invoice) => readPayUrl(api, invoice, context)),
    fields: { DollrInvoiceDetails: detailFields(api) },
    queries: {
      async dollrReceipt(args: QueryDollrReceiptArgs, context) {
        const receipt = await findReceiptByNumber(api, args, context);
        return receipt && toReceipt(receipt);
      },
    },

    writes: createWrites(api, settings),
    snapshot,
  };
}
