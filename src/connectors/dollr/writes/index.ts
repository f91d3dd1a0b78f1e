import type { Writes } from '../../writes.js';
import type { Api } from '../api.js';
import type { Settings } from '../settings.js';
import { invoiceCreate } from './create.js';
import { customerCreate, customerUpdate } from './customer.js';
import { invoiceIssue, invoiceUpdate, invoiceVoid } from './invoice.js';
import { lineAdd, lineRemove, lineUpdate } from './lines.js';

export function createWrites(api: Api, settings: Settings): Writes {
  return {
    invoiceCreate: invoiceCreate(api, settings),
    invoiceUpdate: invoiceUpdate(api, settings),
    invoiceIssue: invoiceIssue(api),
    invoiceVoid: invoiceVoid(api),
    invoiceLineAdd: lineAdd(api),
    invoiceLineUpdate: lineUpdate(api),
    invoiceLineRemove: lineRemove(api),
    customerCreate: customerCreate(api),
    customerUpdate: customerUpdate(api),
  };
}
