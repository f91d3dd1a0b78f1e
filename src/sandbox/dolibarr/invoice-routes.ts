import type { Handler, SandboxReply, SandboxRequest } from '../sandbox.js';
import { Status, Type, now, sum, type Books, type Invoice } from './books.js';
import {
  addLine,
  addUp,
  buildLine,
  close,
  createInvoice,
  seriesOf,
  stripHtml,
  updateInvoice,
  validate,
} from './invoicing.js';
import { storeOrderLine } from './orders.js';
import { CRASH, NOTHING_DONE, bodyOf, fail, fields, found, ok, success, toNumber, toText } from './php.js';
import type { Renderer } from './render.js';
import { removeLine } from './settlement.js';

const ROLES = ['BILLING', 'SHIPPING', 'CUSTOMER'];

/** Single invoices, their states, lines and contacts. Each guard that Dolibarr lacks is missing here too. */
export function invoiceRoutes(books: Books, render: Renderer): Record<string, Handler> {
  const modern = books.version === 22;
  const reading =
    (find: (params: Record<string, string>) => Invoice | undefined): Handler =>
    ({ params, query }) => {
      if (Object.values(params).some((value) => value.includes('/'))) fail(404, '');
      const invoice = find(params) ?? fail(404, 'Invoice not found');
      return ok(render.invoice(invoice, 'single', toNumber(query.get('contact_list') ?? 1)));
    };
  const changing =
    (change: (invoice: Invoice, request: SandboxRequest) => SandboxReply | undefined): Handler =>
    (request) => {
      const invoice = found(books.invoices, request.params.id, 'Invoice');
      const reply = change(invoice, request);
      if (reply !== NOTHING_DONE) invoice.modifiedAt = now();
      return reply ?? ok(render.invoice(invoice, 'write'));
    };
  const reread = (invoice: Invoice): SandboxReply => ok(render.invoice(invoice, 'single'));
  const where = (matches: (invoice: Invoice) => boolean): Invoice | undefined =>
    [...books.invoices.values()].find(matches);
  const ownerOf = (lineId: number): Invoice | undefined =>
    where(({ lines }) => lines.some(({ id }) => id === lineId));

  function link(invoice: Invoice, id: number, role: string, source: string): boolean {
    if (invoice.contacts.some((other) => other.id === id && other.role === role && other.source === source))
      return false;
    invoice.contacts.push({ id, role, source });
    return true;
  }

  function erasable(invoice: Invoice): boolean {
    if (invoice.ref.startsWith('(PROV'))
      return invoice.status === Status.draft || invoice.shares.length === 0;
    const isLast = Number(invoice.ref.split('-')[1]) === books.last(seriesOf(invoice));
    return isLast && sum(invoice.shares, (share) => share.amount) <= 0;
  }

  return {
    'GET /invoices/{id}': reading(({ id }) => books.invoices.get(Number(id))),
    'GET /invoices/ref/{ref}': reading(({ ref }) =>
      where((invoice) => invoice.ref.toLowerCase() === ref?.toLowerCase()),
    ),
    'GET /invoices/ref_ext/{ref_ext}': reading(({ ref_ext }) =>
      where((invoice) => invoice.columns.ref_ext === ref_ext),
    ),
    'POST /invoices': (request) => {
      const input = bodyOf(request);
      if (input.socid == null) fail(400, 'socid field missing');
      if (!books.customers.has(toNumber(input.socid))) {
        fail(500, 'Error creating invoice', {
          0: 'Cannot add or update a child row: a foreign key constraint fails (`dolibarr`.`llx_facture`, CONSTRAINT `fk_facture_fk_soc`)',
        });
      }
      return ok(createInvoice(books, input).id);
    },
    'POST /invoices/createfromorder/{order}': ({ params }) => {
      const { customerId, lines, columns } = found(books.orders, params.order, 'Order');
      // The order's currency is not copied, and its lines are priced again.
      const input = {
        socid: customerId,
        cond_reglement_id: columns?.cond_reglement_id,
        lines: lines.map(storeOrderLine),
      };
      const invoice = Object.assign(createInvoice(books, input), {
        orderId: Number(params.order),
      });
      return ok({ ...render.invoice(invoice, 'write'), id: invoice.id, type: 0, statut: 0, paye: null });
    },
    'PUT /invoices/{id}': changing((invoice, request) => {
      const isUpdated = updateInvoice(books, invoice, bodyOf(request));
      // Version 16 answers as if all had gone well.
      if (!isUpdated && modern) fail(500, `Field '${books.installation.mandatoryField}' is required`);
      return reread(invoice);
    }),
    'DELETE /invoices/{id}': changing((invoice) => {
      if (erasable(invoice)) {
        if (invoice.shares.length > 0) fail(500, 'Error when deleting invoice');
        for (const line of invoice.lines) removeLine(books, invoice, line);
        for (const credit of invoice.credits) credit.usedOnInvoice = null;
        if (!invoice.ref.startsWith('(PROV')) books.release(seriesOf(invoice));
        books.invoices.delete(invoice.id);
      } else if (modern) fail(403, 'Invoice not erasable');
      return success('Invoice deleted');
    }),
    'POST /invoices/{id}/validate': changing((invoice) => {
      const refuse = (reason: string): never => fail(500, `Error when validating Invoice: ${reason}`);
      if (invoice.status !== Status.draft) return NOTHING_DONE;
      if (invoice.lines.length === 0) refuse(`Object ${invoice.ref} must have lines to be validated.`);
      if (
        invoice.type === Type.replacement &&
        !books.invoices.has(toNumber(invoice.columns.fk_facture_source))
      ) {
        refuse("Field 'InvoiceReplacement' is required");
      }
      validate(books, invoice);
      return undefined;
    }),
    'POST /invoices/{id}/settodraft': changing((invoice) => {
      if (invoice.status === Status.draft) return NOTHING_DONE;
      invoice.status = Status.draft;
      return undefined;
    }),
    'POST /invoices/{id}/settopaid': changing((invoice, request) => {
      if (invoice.paid) return NOTHING_DONE;
      const { close_code, close_note } = bodyOf(request);
      close(invoice, toText(close_code), toText(close_note));
      return undefined;
    }),
    'POST /invoices/{id}/settounpaid': changing((invoice) => {
      Object.assign(invoice, { status: Status.open, paid: false });
      Object.assign(invoice.columns, { close_code: null, close_note: null });
      return undefined;
    }),
    'GET /invoices/{id}/lines': ({ params }) => {
      const invoice = found(books.invoices, params.id, 'Invoice');
      const currency = {
        fk_multicurrency: invoice.rate === 1 ? '0' : '2',
        multicurrency_code: invoice.currency,
      };
      return ok(invoice.lines.map((line) => ({ ...render.line(line, invoice), ...currency })));
    },
    'POST /invoices/{id}/lines': changing((invoice, request) => {
      if (invoice.status !== Status.draft) fail(400, 'Unable to insert the new line. Check your inputs. ');
      return ok(addLine(books, invoice, { ...bodyOf(request), multicurrency_subprice: 0 }).id);
    }),
    'PUT /invoices/{id}/lines/{line}': changing((invoice, request) => {
      if (invoice.status !== Status.draft) return NOTHING_DONE;
      const input = bodyOf(request);
      if (!modern && (input.subprice == null || input.remise_percent == null)) return CRASH;
      const id = Number(request.params.line);
      const line = ownerOf(id)?.lines.find((other) => other.id === id);
      if (line) {
        const { fk_product, fk_remise_except, fk_accounting_account, array_options } = line.columns;
        const merged = { ...fields(array_options), ...fields(input.array_options) };
        // A line stops being an option.
        const special_code = toNumber(input.special_code) === 3 ? 0 : input.special_code;
        Object.assign(line, buildLine(books, invoice, id, { ...input, special_code, array_options: merged }));
        Object.assign(
          line.columns,
          { fk_product, fk_remise_except },
          fk_accounting_account && { fk_accounting_account },
        );
        if (input.label) line.columns.label = stripHtml(toText(input.label));
      }
      addUp(invoice);
      return reread(invoice);
    }),
    'DELETE /invoices/{id}/lines/{line}': changing((invoice, { params }) => {
      if (invoice.status !== Status.draft) fail(405, 'ErrorDeleteLineNotAllowedByObjectStatus');
      const owner = ownerOf(Number(params.line));
      if (modern && owner !== invoice) fail(405, 'ErrorLineIDDoesNotMatchWithObjectID');
      const line = owner?.lines.find(({ id }) => id === Number(params.line));
      if (owner && line) removeLine(books, owner, line);
      addUp(invoice);
      return reread(invoice);
    }),
    'POST /invoices/{id}/contact/{contact}/{type}': changing(
      (invoice, { params: { contact, type = '' } }) => {
        if (!ROLES.includes(type)) fail(500, 'Availables types: BILLING, SHIPPING OR CUSTOMER');
        if (!link(invoice, Number(contact), type, 'external')) fail(500, 'Error when added the contact');
        return modern ? success('Contact linked to the invoice') : undefined;
      },
    ),
    'POST /invoices/{id}/contacts': changing((invoice, request) => {
      const input = bodyOf(request, 'fk_socpeople', 'type_contact', 'source');
      const [role, source] = [toText(input.type_contact), toText(input.source)];
      if (!(source === 'internal' ? ['SALESREPFOLL'] : [...ROLES, 'SERVICE']).includes(role))
        fail(500, 'Error : CODE_NOT_VALID_FOR_THIS_ELEMENT');
      link(invoice, toNumber(input.fk_socpeople), role, source);
      return undefined;
    }),
    'DELETE /invoices/{id}/contact/{contact}/{type}': changing((invoice, { params }) => {
      invoice.contacts = invoice.contacts.filter(
        ({ id, role, source }) =>
          !(source === 'external' && id === Number(params.contact) && role === params.type),
      );
      return undefined;
    }),
  };
}
