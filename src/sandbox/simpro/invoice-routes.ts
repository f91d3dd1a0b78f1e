import { z } from 'zod';
import type { Handler, SandboxReply, SandboxRequest } from '../sandbox.js';
import type { Books, CreditNote, Invoice, Payment } from './books.js';
import { byId, created, elsewhere, NO_CONTENT, notFound, readBody, refuse } from './http.js';
import { costCenters, customFields, invoiceView, jobInvoiceView, retainageView } from './invoice-views.js';
import {
  createInvoice,
  createRetainage,
  deleteInvoice,
  invoiceBody,
  invoicePatch,
  retainageBody,
  retainagePatch,
  updateInvoice,
} from './invoicing.js';
import { detail, plainView, render, type List } from './search.js';
import {
  createCreditNote,
  createPayment,
  creditNoteBody,
  deleteCreditNote,
  deletePayment,
  paymentBody,
} from './settling.js';
import { creditNoteView, paymentView } from './settling-views.js';
import { CUSTOM_FIELDS } from './setup.js';

/** Invoices, retainage claims, payments and credit notes, by their paths below the company. */
export function invoiceRoutes(books: Books, list: List): Record<string, Handler> {
  const anyInvoice = ({ params }: SandboxRequest): Invoice =>
    books.invoices.get(Number(params.invoiceID)) ?? notFound('Invoice(s)');
  const invoice = (request: SandboxRequest): Invoice => {
    const found = anyInvoice(request);
    return found.released ? elsewhere(`/invoices/retainages/${found.ID}`) : found;
  };
  const retainage = (request: SandboxRequest): Invoice => {
    const found = anyInvoice(request);
    return found.released ? found : notFound('Retainage');
  };
  const payment = ({ params }: SandboxRequest): Payment =>
    books.payments.get(Number(params.paymentID)) ?? notFound('Customer payment');
  const creditNote = ({ params }: SandboxRequest): CreditNote =>
    books.creditNotes.get(Number(params.creditNoteID)) ?? notFound('Credit note');
  const listPlain = (request: SandboxRequest, rows: object[]): SandboxReply =>
    list(request, plainView(rows[0]), rows);
  const credit = (target: Invoice, body: z.infer<typeof creditNoteBody>): SandboxReply => {
    const note = createCreditNote(books, target, body);
    return created('/creditNotes/', note.ID, render(creditNoteView, note));
  };

  return {
    'GET /invoices/': (request) => list(request, invoiceView, books.invoices.values()),
    'POST /invoices/': (request) => {
      const made = createInvoice(books, readBody(request, invoiceBody));
      return created('/invoices/', made.ID, render(invoiceView, made));
    },
    'GET /invoices/{invoiceID}': (request) => detail(request, invoiceView, invoice(request)),
    'PATCH /invoices/{invoiceID}': (request) => {
      updateInvoice(books, invoice(request), readBody(request, invoicePatch));
      return NO_CONTENT;
    },
    'DELETE /invoices/{invoiceID}': (request) => {
      deleteInvoice(books, invoice(request));
      return NO_CONTENT;
    },
    'GET /invoices/{invoiceID}/costCenters/': (request) => listPlain(request, costCenters(invoice(request))),
    'GET /invoices/{invoiceID}/customFields/': (request) =>
      listPlain(request, customFields(anyInvoice(request))),
    'PATCH /invoices/{invoiceID}/customFields/{customFieldID}': (request) => {
      const target = anyInvoice(request);
      const field = byId(CUSTOM_FIELDS, request.params.customFieldID) ?? notFound('Custom field');
      const { Value } = readBody(request, z.strictObject({ Value: z.string().nullable() }));
      if (Value && field.Type === 'List' && !field.ListItems.includes(Value))
        refuse('/Value', 'The value is not in the list.');
      target.customValues.set(field.ID, Value);
      target.DateModified = books.now();
      return NO_CONTENT;
    },
    'GET /invoices/retainages/': (request) =>
      list(
        request,
        retainageView,
        [...books.invoices.values()].filter((row) => row.released),
      ),
    'POST /invoices/retainages/': (request) => {
      const made = createRetainage(books, readBody(request, retainageBody));
      return created('/invoices/retainages/', made.ID, render(retainageView, made));
    },
    'GET /invoices/retainages/{invoiceID}': (request) => detail(request, retainageView, retainage(request)),
    'PATCH /invoices/retainages/{invoiceID}': (request) => {
      updateInvoice(books, retainage(request), readBody(request, retainagePatch));
      return NO_CONTENT;
    },
    'DELETE /invoices/retainages/{invoiceID}': (request) => {
      deleteInvoice(books, retainage(request));
      return NO_CONTENT;
    },
    'GET /jobs/{jobID}/invoices/{invoiceID}': (request) => {
      const found = anyInvoice(request);
      return byId(found.jobs, request.params.jobID)
        ? detail(request, jobInvoiceView, found)
        : notFound('Invoice(s)');
    },
    'GET /customerPayments/': (request) => list(request, paymentView, books.payments.values()),
    'POST /customerPayments/': (request) => {
      const made = createPayment(books, readBody(request, paymentBody));
      return created('/customerPayments/', made.ID, render(paymentView, made));
    },
    'GET /customerPayments/{paymentID}': (request) => detail(request, paymentView, payment(request)),
    'DELETE /customerPayments/{paymentID}': (request) => {
      deletePayment(books, payment(request));
      return NO_CONTENT;
    },
    'GET /creditNotes/': (request) => list(request, creditNoteView, books.creditNotes.values()),
    'POST /creditNotes/': (request) => {
      const { InvoiceNo, ...body } = readBody(request, creditNoteBody.extend({ InvoiceNo: z.int() }));
      return credit(
        books.invoices.get(InvoiceNo) ?? refuse('/InvoiceNo', `Invoice ${InvoiceNo} does not exist.`),
        body,
      );
    },
    'GET /creditNotes/{creditNoteID}': (request) => detail(request, creditNoteView, creditNote(request)),
    'PATCH /creditNotes/{creditNoteID}': (request) => {
      const changes = readBody(
        request,
        creditNoteBody.pick({ Stage: true, OrderNo: true, Description: true, Notes: true }),
      );
      Object.assign(creditNote(request), changes, { DateModified: books.now() });
      return NO_CONTENT;
    },
    'DELETE /creditNotes/{creditNoteID}': (request) => {
      deleteCreditNote(books, creditNote(request));
      return NO_CONTENT;
    },
    'GET /invoices/{invoiceID}/creditNotes/': (request) =>
      list(request, creditNoteView, anyInvoice(request).creditNotes),
    'POST /invoices/{invoiceID}/creditNotes/': (request) =>
      credit(anyInvoice(request), readBody(request, creditNoteBody)),
  };
}
