import type { QueryDollrReceiptArgs } from '../../generated/schema.js';
import { loadEach } from '../batch.js';
import type { Connector, Host, Provider } from '../connector.js';
import { NUMERIC_ID } from '../rows.js';
import { readSchemaFile } from '../schema-file.js';
import { Api } from './api.js';
import { customerCreate } from './writes/customer.js';
import { customerReads } from './reads/customers.js';
import { toReceipt } from './mappers/details.js';
import { detailFields } from './reads/detail-fields.js';
import { invoiceCreate, invoiceIssue, invoiceUpdate, invoiceVoid } from './writes/invoice.js';
import { invoiceReads } from './reads/invoices.js';
import { lineAdd, lineRemove, lineUpdate } from './writes/lines.js';
import { listReads, listRows } from './reads/list.js';
import { toPayment } from './mappers/invoice.js';
import { isPaid, readReceipt, findReceiptByNumber } from './reads/receipts.js';
import { exampleSettings, settings as settingsSchema, type Settings } from './settings.js';
import { stateTable } from './state-table.js';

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
    isKey: (_type, key) => NUMERIC_ID.test(key),
    timeZone: () => Promise.resolve(timeZone),
    async check(context) {
      const rows = await listRows(api, { statuses: ['DRAFT'] }, context);
      return `Dollr, with ${rows.length} ${rows.length === 1 ? 'draft' : 'drafts'}`;
    },

    ...invoiceReads(api, timeZone),
    ...listReads(api, timeZone),
    ...customerReads(api),
    parts: {
      payments: (invoices, context) =>
        loadEach(invoices, async (invoice) =>
          isPaid(invoice) ? [toPayment(invoice, await readReceipt(api, invoice.key, context), timeZone)] : [],
        ),
    },
    fields: { DollrInvoiceDetails: detailFields(api) },
    queries: {
      async dollrReceipt(args: QueryDollrReceiptArgs, context) {
        const receipt = await findReceiptByNumber(api, args, context);
        return receipt && toReceipt(receipt);
      },
    },

    writes: {
      invoiceCreate: invoiceCreate(api, settings),
      invoiceUpdate: invoiceUpdate(api, settings),
      invoiceIssue: invoiceIssue(api),
      invoiceVoid: invoiceVoid(api),
      invoiceLineAdd: lineAdd(api),
      invoiceLineUpdate: lineUpdate(api),
      invoiceLineRemove: lineRemove(api),
      customerCreate: customerCreate(api),
    },
  };
}
