import { NUMERIC_ID } from '../../rows.js';

// A customer's key is the account's id. Every invoice path needs the account too, so an invoice's key is `7/12`.

export function isKey(type: 'Invoice' | 'Customer', key: string): boolean {
  const ids = key.split('/');
  return ids.length === (type === 'Invoice' ? 2 : 1) && ids.every((id) => NUMERIC_ID.test(id));
}

export function invoiceKey(account: string, id: string): string {
  return `${account}/${id}`;
}

export function splitKey(key: string): { account: string; id: string } {
  const [account = '', id = ''] = key.split('/');
  return { account, id };
}

export function accountPath(account: string, below = ''): string {
  return `/accounts/${account}${below}`;
}

export function invoicePath(key: string, below = ''): string {
  const { account, id } = splitKey(key);
  return accountPath(account, `/invoices/${id}${below}`);
}

export type TransactionKind = 'debit' | 'discount' | 'deposit' | 'payment';

export function transactionPath(account: string, kind: TransactionKind, id?: string): string {
  return accountPath(account, `/transactions/${kind}s${id === undefined ? '' : `/${id}`}`);
}
