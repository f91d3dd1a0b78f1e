import { BackendError } from '../../../domain/errors.js';
import type { Invoice, Want } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { loadEach } from '../../batch.js';
import type { Connector } from '../../connector.js';
import { idOf } from '../../rows.js';
import { readRow, type Api, type WithRaw } from '../api.js';
import { toInvoice, toWholeInvoice } from '../mappers/invoice.js';
import * as wire from '../wire.js';
import { readList, retrieve } from './rows.js';

/** A number like this is one path segment whatever decodes it. Any other is looked for in the list. */
const PLAIN_NUMBER = /^\w[\w.-]{0,99}$/;

/** From this many invoices on, one list is cheaper than a call each, unless lines are wanted. */
const LIST_FROM = 10;

type Detail = WithRaw<wire.WireDetail>;

export function isPlainNumber(number: string): boolean {
  return PLAIN_NUMBER.test(number);
}

export async function retrieveByNumber(
  api: Api,
  number: string,
  context: CallContext,
): Promise<Detail | null> {
  if (!isPlainNumber(number)) {
    const { rows, gap } = await readList(api, {}, context);
    const key = idOf(rows.find(({ invoice_number }) => invoice_number === number)?.id);
    if (key) return retrieve(api, key, context);
    if (gap) throw new BackendError('BACKEND_BAD_REPLY', gap);
    return null;
  }
  const detail = await api.find(wire.detail, `/v1/invoices/retrieve/number/${number}`, context);
  if (detail?.invoice_number !== number) return null;
  // Kept under its id, so that `details` does not read it again.
  return context.once(`invoice ${detail.id}`, () => Promise.resolve(detail));
}

export function invoiceReads(
  api: Api,
  timeZone: string,
): Pick<Connector, 'getInvoices' | 'findInvoiceByNumber'> {
  const whole = (detail: Detail | null, want: Want): Invoice | null =>
    detail && toWholeInvoice(detail, want, timeZone);

  return {
    async getInvoices(keys, want, context) {
      const useList = keys.length >= LIST_FROM && !want.has('lines');
      const rows = useList ? (await readList(api, {}, context)).rows : [];
      const listed = new Map(rows.map((row) => [idOf(row.id), row]));
      return loadEach(keys, async (key) => {
        const raw = listed.get(key);
        const row = raw && readRow(wire.invoice, 'invoice', raw);
        if (row && !(row instanceof Error)) return toInvoice(row, want, timeZone);
        return whole(await retrieve(api, key, context), want);
      });
    },

    async findInvoiceByNumber(number, want, context) {
      return whole(await retrieveByNumber(api, number, context), want);
    },
  };
}
