import { toDecimal } from '../../../domain/decimal.js';
import type { Invoice, InvoiceWith } from '../../../domain/invoice.js';
import { money } from '../../../domain/money.js';
import type { DolibarrContact } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadInChunks } from '../../batch.js';
import type { Batch, Connector, OwnField } from '../../connector.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { toTemplate } from '../mappers/details.js';
import { factsOf } from '../mappers/facts.js';
import { describe } from '../mappers/lines.js';
import type { Invoices } from './invoices.js';
import { IDS_A_CALL } from './invoice-rows.js';
import { loadBankAccounts, loadCompany, loadDictionary } from './setup.js';
import { amountOf, idOf, isId, rowsOf, textOf, unreadable, type Row } from '../wire.js';

/** The reads that Dolibarr alone has. */

/** The one read that loads an invoice's links and its contacts' roles. */
function loadWholeInvoice(api: Api, key: string, context: CallContext): Promise<Row | undefined> {
  return context.once(`whole ${key}`, () => api.row(`/invoices/${key}`, context, { contact_list: 0 }));
}

/** The ids of linked records, by kind. */
export function linksOf(row: Row | undefined): Record<string, string[]> {
  const links = isRow(row?.linkedObjectsIds) ? Object.entries(row.linkedObjectsIds) : [];
  return Object.fromEntries(
    links.map(([kind, ids]) => [kind, Object.values(ids ?? {}).flatMap((id) => idOf(id) ?? [])]),
  );
}

function toContact(row: Row, id: string): DolibarrContact {
  const name = [textOf(row.firstname), textOf(row.lastname)].filter(Boolean).join(' ');
  return {
    id,
    internal: row.source === 'internal',
    role: textOf(row.code),
    name: name || null,
    email: textOf(row.email),
  };
}

/** One entry for each role. Version 22 tells the roles of staff alone, and version 16 tells no staff. */
export async function loadContacts(
  api: Api,
  invoices: Invoices,
  key: string,
  context: CallContext,
): Promise<DolibarrContact[]> {
  const [whole, listed] = await Promise.all([
    loadWholeInvoice(api, key, context),
    invoices.row(key, 'contacts_ids', context),
  ]);
  const withRoles = rowsOf(whole?.contacts_ids).map((row) =>
    toContact(row, idOf(row.id) ?? unreadable('id')),
  );
  if (withRoles.some((contact) => !contact.internal)) return withRoles;
  const ids = Array.isArray(listed?.contacts_ids) ? listed.contacts_ids.flatMap((id) => idOf(id) ?? []) : [];
  const others = ids.map(async (id) => {
    const row = await context.once(`contact ${id}`, () => api.getIfOffered(`/contacts/${id}`, context));
    return toContact(isRow(row) ? { ...row, code: null } : {}, id);
  });
  return [...(await Promise.all(others)), ...withRoles];
}

async function loadTemplate(api: Api, id: unknown, context: CallContext): Promise<unknown> {
  if (typeof id !== 'string' || !isId(id)) return null;
  const row = await api.row(`/invoices/templates/${id}`, context);
  // A missing template is a 200 with a null id.
  if (!row || idOf(row.id) === null) return null;
  return toTemplate(row, await loadCompany(api, context));
}

async function loadCreditMade(api: Api, invoice: Invoice, context: CallContext): Promise<unknown> {
  const row = await api.row(`/invoices/${invoice.key}/discount`, context);
  if (!row) return null;
  const foreign = factsOf(invoice).rate === null ? null : toDecimal(row.multicurrency_amount_ttc);
  const amount = money(foreign ?? amountOf(row, 'amount_ttc'), invoice.currency);
  const used = idOf(row.fk_facture) ?? idOf(row.fk_facture_line);
  return {
    key: idOf(row.id),
    description: describe(row.description),
    amount,
    remaining: used ? money('0', invoice.currency) : amount,
  };
}

export function ownReads(api: Api, invoices: Invoices): Pick<Connector, 'fields' | 'queries'> {
  const ofInvoice =
    (read: (invoice: Invoice, context: CallContext) => Promise<unknown>): OwnField =>
    async ({ invoice, context }) =>
      invoice && read(invoice, context);
  return {
    fields: {
      DolibarrInvoiceDetails: {
        contacts: ofInvoice(({ key }, context) => loadContacts(api, invoices, key, context)),
        creditMade: ofInvoice((invoice, context) => loadCreditMade(api, invoice, context)),
        linkedRecords: ofInvoice(async ({ key }, context) =>
          Object.entries(linksOf(await loadWholeInvoice(api, key, context))).flatMap(([kind, ids]) =>
            ids.map((id) => ({ kind, id })),
          ),
        ),
        template: ({ parent, context }) => loadTemplate(api, parent.templateId, context),
      },
    },
    queries: {
      async dolibarrInvoiceByExternalReference(
        { externalReference }: { externalReference: string },
        context,
      ) {
        return idOf((await invoices.rowsWith('ref_ext', externalReference, 'id,ref_ext', context))[0]?.id);
      },
      dolibarrTemplate: ({ id }: { id: string }, context) => loadTemplate(api, id, context),
      async dolibarrSetup(_args, context) {
        const [company, paymentModes, paymentTerms, accounts] = await Promise.all([
          loadCompany(api, context),
          loadDictionary(api, 'payment_types', context),
          loadDictionary(api, 'payment_terms', context),
          loadBankAccounts(api, context),
        ]);
        return { ...company, paymentModes, paymentTerms, bankAccounts: accounts };
      },
    },
  };
}

/** Version 16 tells no link. Dolibarr makes one for any invoice, but only an open one can be paid. */
export function loadPayUrls(
  invoices: Invoices,
  records: readonly InvoiceWith<'status'>[],
  context: CallContext,
): Batch<string | null> {
  const isPayable = ({ status, kind }: Invoice): boolean => status === 'OPEN' && kind !== 'CREDIT_NOTE';
  return loadInChunks(records, IDS_A_CALL, async (chunk) => {
    const keys = chunk.filter(isPayable).map(({ key }) => key);
    const shape = { properties: 'id,online_payment_url', sparse: true };
    const rows = keys.length === 0 ? [] : await invoices.selectByKey(keys, shape, context);
    const byKey = new Map(keys.map((key, n) => [key, rows[n]]));
    return chunk.map(({ key }) => {
      const row = byKey.get(key);
      return row instanceof Error ? row : textOf(row?.online_payment_url);
    });
  });
}
