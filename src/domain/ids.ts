const TAGS = {
  Invoice: 'i',
  Customer: 'c',
  InvoiceLine: 'l',
  Payment: 'p',
  CostCenter: 'k',
  Discount: 'd',
  Deposit: 'e',
  CustomerPayment: 'y',
  ReceivableEntry: 'n',
} as const;

export type IdType = keyof typeof TAGS;

export interface IdParts {
  type: IdType;
  backend: string;
  /** The invoice's key; for a Customer, Discount, Deposit or CustomerPayment, the customer's. Holds no colon. */
  key: string;
  /** The record's own key within that invoice or customer. Absent for an Invoice or a Customer. */
  part?: string | undefined;
}

const TYPES = new Map<string, IdType>(Object.entries(TAGS).map(([type, tag]) => [tag, type as IdType]));

export function encodeId({ type, backend, key, part }: IdParts): string {
  const text = `${TAGS[type]}:${backend}:${key}${part === undefined ? '' : `:${part}`}`;
  return Buffer.from(text).toString('base64url');
}

/** `paymentKey` starts with the customer's key, or with `-` where there is no customer. */
export function encodePaymentId(backend: string, paymentKey: string): string {
  const [key = '', ...rest] = paymentKey.split(':');
  return encodeId({ type: 'CustomerPayment', backend, key, part: rest.join(':') });
}

/** Null for anything that {@link encodeId} cannot have made. The connector must still vouch for `key`. */
export function decodeId(id: string): IdParts | null {
  if (id.length > 512) return null;
  const [tag = '', backend, key, ...rest] = Buffer.from(id, 'base64url').toString().split(':');
  const type = TYPES.get(tag);
  if (!type || !backend || !key) return null;
  if ((type === 'Invoice' || type === 'Customer') !== (rest.length === 0)) return null;
  const parts = { type, backend, key, part: rest.length > 0 ? rest.join(':') : undefined };
  return encodeId(parts) === id ? parts : null;
}
