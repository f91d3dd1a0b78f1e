import type { Handler, SandboxReply, SandboxRequest } from '../sandbox.js';
import { Status, Type, remainder, round, sum, type Books, type Invoice } from './books.js';
import { PAYMENT_MODES } from './dictionaries.js';
import { close } from './invoicing.js';
import { bodyOf, fail, fields, found, ok, success, toNumber, toText } from './php.js';
import { amounts, type Renderer } from './render.js';
import { discountFrom, makeCredit, pay, useAsLine, useAsPayment, type Share } from './settlement.js';
import type { Reply } from './shapes.js';
import { compileFilter } from './sql-filters.js';

/** Payments and credits, with all their traps. */
export function moneyRoutes(books: Books, render: Renderer): Record<string, Handler> {
  const invoiceOf = ({ params }: SandboxRequest): Invoice => found(books.invoices, params.id, 'Invoice');

  function book(request: SandboxRequest, shares: Share[], externalRef: string): SandboxReply {
    const input = bodyOf(request, 'datepaye', 'paymentid', 'closepaidinvoices', 'accountid');
    const mode = PAYMENT_MODES.find(({ id }) => id === toText(input.paymentid))?.code;
    if (!mode) fail(400, 'Payment ID or Payment Code is mandatory');
    if (shares.every(({ amount }) => amount === 0)) fail(400, 'Payment error : TotalAmountEmpty');
    if (toNumber(input.accountid) < 1) fail(400, 'Invalid value specified for `accountid`.');
    // An account's currency is not looked at, and with the bank module off neither is the account.
    const { bankAccounts } = books.installation;
    if (bankAccounts && mode === 'CHQ' && !input.chqemetteur)
      fail(400, 'Emetteur is mandatory when payment code is CHQ');
    if (bankAccounts && !bankAccounts.some(({ id }) => id === toText(input.accountid)))
      fail(400, 'Add payment to bank error : ');
    const details = { at: toNumber(input.datepaye), mode, number: toText(input.num_payment), externalRef };
    const bankAccountId = toText(input.accountid);
    return ok(pay(books, { ...details, bankAccountId }, shares, input.closepaidinvoices === 'yes').id);
  }

  function shareOf(id: string, asked: Reply, acceptsMore: boolean): Share {
    const invoice = found(books.invoices, id, 'Invoice');
    const given = (value: unknown): boolean => value === 'remain' || toNumber(value) > 0;
    const foreign = given(asked.multicurrency_amount);
    if (foreign && given(asked.amount)) fail(400, `Payment in both currency ${id}`);
    const value = foreign ? asked.multicurrency_amount : asked.amount;
    const left = remainder(invoice, foreign);
    const amount = value === 'remain' ? left : round(toNumber(value));
    if (!acceptsMore && (books.version === 22 ? Math.abs(amount) > Math.abs(left) : amount > left)) {
      fail(400, `Payment amount on invoice ID ${id} (${amount}) is higher than remain to pay (${left})`);
    }
    if (invoice.type !== Type.creditNote) return { invoice, amount, foreign };
    // Version 16 only flips the sign, so a negative amount, or "remain", makes the credit note larger.
    return { invoice, amount: books.version === 22 ? -Math.abs(amount) : -amount, foreign };
  }

  return {
    'GET /invoices/{id}/payments': (request) => ok(render.payments(invoiceOf(request))),
    'POST /invoices/{id}/payments': (request) => {
      // With multi-currency on, this books the whole total, whatever has been paid.
      const invoice = invoiceOf(request);
      return book(request, [{ invoice, amount: invoice.foreignTotals.gross, foreign: true }], '');
    },
    'POST /invoices/paymentsdistributed': (request) => {
      const input = bodyOf(request, 'arrayofamounts');
      const shares = Object.entries(fields(input.arrayofamounts)).map(([id, asked]) =>
        shareOf(id, fields(asked), Boolean(input.accepthigherpayment)),
      );
      return book(request, shares, toText(input.ref_ext));
    },
    'GET /bankaccounts/{id}/lines': ({ params, query }) => {
      const shares = [...books.invoices.values()].flatMap((invoice) => invoice.shares);
      const lines = [...books.payments.values()]
        .filter(({ bankAccountId = '1' }) => bankAccountId === params.id)
        .map((payment) => ({
          day: books.dayOf(payment.at),
          amount: sum(shares, (share) => (share.payment === payment ? share.amount : 0)),
          number: payment.number,
        }));
      const filter = query.get('sqlfilters');
      const passes = filter
        ? compileFilter<(typeof lines)[number]>(
            filter,
            { dateo: ({ day }) => day, amount: ({ amount }) => amount },
            books.version,
          )
        : (): boolean => true;
      return ok(
        lines.filter(passes).map(({ day, amount, number }) => ({
          dateo: books.midnight(day),
          amount: amount.toFixed(8),
          num_chq: number || null,
        })),
      );
    },
    'PUT /invoices/payments/{payment}': (request) => {
      const payment = found(books.payments, request.params.payment, 'Payment');
      payment.number = toText(bodyOf(request).num_payment) || payment.number;
      return success('Payment updated');
    },
    'POST /invoices/{id}/markAsCreditAvailable': (request) => {
      const invoice = invoiceOf(request);
      if (invoice.paid) fail(500, 'Alreay paid');
      const before = render.invoice(invoice, 'write');
      if (
        [Type.standard, Type.creditNote, Type.deposit].includes(invoice.type) &&
        !discountFrom(books, invoice)
      ) {
        makeCredit(books, invoice);
        if (invoice.type !== Type.deposit) close(invoice);
      }
      return ok(before);
    },
    'GET /invoices/{id}/discount': (request) =>
      ok(render.discount(discountFrom(books, invoiceOf(request)) ?? fail(404, 'Discount not found'))),
    'POST /invoices/{id}/usediscount/{discount}': (request) => {
      const invoice = invoiceOf(request);
      const discount = books.discounts.get(Number(request.params.discount)) ?? fail(405, '');
      if (discount.usedOnInvoice) fail(405, 'Error, discount already used');
      if (invoice.lines.some(({ id }) => id === discount.usedOnLine)) {
        fail(405, `Duplicate entry '${discount.id}-${invoice.id}' for key 'uk_fk_remise_except'`);
      }
      useAsLine(books, invoice, discount);
      return ok(1);
    },
    'POST /invoices/{id}/usecreditnote/{discount}': (request) => {
      useAsPayment(books, invoiceOf(request), found(books.discounts, request.params.discount, 'Credit'));
      return ok(1);
    },
    'GET /thirdparties/{id}/outstandinginvoices': ({ params }) => {
      const { id } = found(books.customers, params.id, 'Thirdparty');
      const open = [...books.invoices.values()].filter(
        ({ customerId, status }) => customerId === id && status === Status.open,
      );
      return ok({ opened: sum(open, (invoice) => remainder(invoice)) });
    },
    'GET /thirdparties/{id}/fixedamountdiscounts': ({ params, query }) => {
      const customer = found(books.customers, params.id, 'Thirdparty');
      const rows = [...books.discounts.values()].filter(({ source, usedOnInvoice, usedOnLine }) => {
        const unwanted = (usedOnInvoice ?? usedOnLine) ? 'available' : 'used';
        return (
          source.customerId === customer.id &&
          books.invoices.has(source.id) &&
          query.get('filter') !== unwanted
        );
      });
      return ok(
        rows.map(({ id, source, totals, description, usedOnInvoice, usedOnLine }) => ({
          ref: source.ref,
          factype: String(source.type),
          fk_facture_source: String(source.id),
          rowid: String(id),
          ...amounts('amount', totals),
          description,
          fk_facture: toText(usedOnInvoice) || null,
          fk_facture_line: toText(usedOnLine) || null,
        })),
      );
    },
  };
}
