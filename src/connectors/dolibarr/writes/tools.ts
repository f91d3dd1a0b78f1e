import type { Api } from '../api.js';
import type { Invoices } from '../reads/invoices.js';

export interface Tools {
  api: Api;
  invoices: Invoices;
}

export type Body = Record<string, unknown>;
