import type { Handler, SandboxReply, SandboxRequest } from '../sandbox.js';
import type { Books, Invoice } from './books.js';
import { failure, ok } from './php.js';

/** Dolibarr's names for the rights that matter here. `admin` stands for being an administrator. */
type Right = (typeof ALL_RIGHTS)[number];

export interface User {
  id: number;
  rights: readonly Right[];
}

const READING = ['facture.lire', 'societe.lire', 'user.self.creer'] as const;
const WRITING = ['facture.creer', 'facture.supprimer', 'societe.creer'] as const;
const SEES_ALL = 'societe.client.voir';
const ALL_RIGHTS = [...READING, ...WRITING, SEES_ALL, 'banque.lire', 'produit.lire', 'admin'] as const;

export const ADMIN_KEY = 'sandbox-dolibarr-key';
const USERS = new Map<unknown, User>([
  [ADMIN_KEY, { id: 1, rights: ALL_RIGHTS }],
  ['sandbox-dolibarr-clerk', { id: 2, rights: [...READING, ...WRITING, SEES_ALL] }],
  ['sandbox-dolibarr-reader', { id: 3, rights: [...READING, SEES_ALL] }],
  // Sees only the customers that it has made.
  ['sandbox-dolibarr-seller', { id: 4, rights: [...READING, ...WRITING] }],
]);

/** The first that matches a request's method and path decides. */
const NEEDED_RIGHTS: [RegExp, Right][] = [
  [/^GET \/setup\/(company|conf|modules|extrafields)/, 'admin'],
  [/^\w+ \/bankaccounts/, 'banque.lire'],
  [/^GET \/products/, 'produit.lire'],
  [/^DELETE \/invoices\/\d+$/, 'facture.supprimer'],
  [/^(POST|PUT|DELETE) \/(invoices|documents)/, 'facture.creer'],
  [/^(POST|PUT) \/thirdparties/, 'societe.creer'],
];

const API_IS_OFF: SandboxReply = {
  status: 200,
  headers: { 'content-type': 'text/html' },
  text: 'Module <b>Api</b> must be enabled.<br><br>To activate modules, go on setup Area (Home->Setup->Modules).',
};

export function findUser({ headers }: SandboxRequest): User | undefined {
  return USERS.get(headers.dolapikey);
}

export function seesCustomer(books: Books, request: SandboxRequest, customerId: number): boolean {
  const user = findUser(request);
  return Boolean(user?.rights.includes(SEES_ALL)) || books.customers.get(customerId)?.sellerId === user?.id;
}

/** Which invoices the list gives a user who names no customers. Version 16 joins its tables by the wrong id. */
export function listsInvoice(books: Books, request: SandboxRequest, { id, customerId }: Invoice): boolean {
  return seesCustomer(books, request, customerId) && (!joinsSellers(books, request) || id === customerId);
}

export function joinsSellers(books: Books, request: SandboxRequest): boolean {
  return books.version === 16 && !findUser(request)?.rights.includes(SEES_ALL);
}

/** `path` is below the API's root. Version 16 answers a missing right with 401, as it does a bad key. */
export function checkAccess(books: Books, request: SandboxRequest, path: string): SandboxReply | undefined {
  if (!books.installation.hasApi) return API_IS_OFF;
  const user = findUser(request);
  if (!user)
    return failure(401, 'Error user not valid (not found with api key or bad status or bad validity dates)');
  const status = books.version === 16 ? 401 : 403;
  // A module that is off takes its rights with it.
  if (!books.installation.hasInvoices && path.startsWith('/invoices')) return failure(status, '');
  const [, needed] = NEEDED_RIGHTS.find(([route]) => route.test(`${request.method} ${path}`)) ?? [];
  if (needed && !user.rights.includes(needed))
    return needed === 'admin'
      ? failure(403, 'Error API open to admin users only')
      : failure(status, path === '/invoices' ? 'Insuffisant rights' : '');
  const [, resource, id] = /^\/(invoices|thirdparties)\/(\d+)/.exec(path) ?? [];
  const customerId =
    resource === 'invoices'
      ? books.invoices.get(Number(id))?.customerId
      : books.customers.get(Number(id))?.id;
  return customerId === undefined || seesCustomer(books, request, customerId)
    ? undefined
    : failure(status, 'Access not allowed for login seller');
}

export const describeUser: Handler = (request) => {
  const { id, rights: held = [] } = findUser(request) ?? {};
  const rights: Record<string, unknown> = {};
  for (const path of held.filter((right) => right !== 'admin').map((right) => right.split('.'))) {
    const name = path.pop() ?? '';
    path.reduce((level, step) => (level[step] ??= {}) as typeof rights, rights)[name] = 1;
  }
  return ok({ id: String(id), admin: held.includes('admin') ? '1' : '0', rights });
};
