import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Backend } from '../connectors/backend.js';
import type { Customer } from '../domain/customer.js';
import { GatewayError, type ErrorCode } from '../domain/errors.js';
import { foldText } from '../domain/search.js';
import { isStaff } from '../domain/viewer.js';
import { listCustomers } from '../listing/customers.js';
import { selectBackends, type Maybe } from '../listing/targets.js';
import { loadMemberships, type GroupReader } from './groups.js';
import { findOrAdd } from './scope.js';

export interface Suggestion {
  members: { backend: Backend; key: string }[];
  reasons: string[];
}

interface Candidate {
  backend: Backend;
  key: string;
  group: string | undefined;
  taxId: string;
  /** The suggestion that it is in so far. */
  cluster?: Cluster;
}

interface Cluster {
  members: Candidate[];
  reasons: string[];
}

const PAGE_SIZE = 500;
/** A value that more customers share is a placeholder, or an agent's address. */
const MAX_SHARING = 10;
const LEGAL_FORMS = new Set(
  `ab ag and aps as bv co company corp corporation eurl gbr gmbh inc incorporated kg kk limited llc llp lp ltd ltda nv
   ohg oy plc pte pty sa sarl sas sasu se sl spa srl ug`.split(/\s+/),
);

/** Strongest first. Each gives what is compared, which is empty where the customer has nothing to go by. */
const CLUES: [label: string, read: (customer: Customer) => string][] = [
  ['tax id', ({ contact }) => withoutCountry(normaliseTaxId(contact?.taxId))],
  [
    'e-mail address',
    ({ contact }) => (contact?.email?.includes('@') ? contact.email.trim().toLowerCase() : ''),
  ],
  ['name', ({ name }) => normaliseName(name)],
];

/** Without case, accents, punctuation, a leading "the" and the legal form. */
function normaliseName(name: string): string {
  const words = foldText(name)
    .replace(/[.'’]/g, '')
    .replaceAll('&', ' and ')
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter(Boolean);
  while (words.length > 1 && LEGAL_FORMS.has(words.at(-1) ?? '')) words.pop();
  return words.slice(words.length > 1 && words[0] === 'the' ? 1 : 0).join(' ');
}

function normaliseTaxId(taxId: Maybe<string>): string {
  const plain = (taxId ?? '').toUpperCase().replace(/[^A-Z0-9]/g, '');
  return plain.length >= 5 && /[1-9]/.test(plain) ? plain : '';
}

function withoutCountry(taxId: string): string {
  return taxId.replace(/^[A-Z]{2}(?=.{7})/, '');
}

/** Two tax ids that differ mean two companies, whatever else is alike. A missing country prefix is no difference. */
function areDistinct({ taxId: a }: Candidate, { taxId: b }: Candidate): boolean {
  return a !== '' && b !== '' && a !== b && withoutCountry(a) !== b && withoutCountry(b) !== a;
}

/** Customers of several backends that seem to be one company and are not one group yet, the best founded first. */
export async function suggestGroups(
  reader: GroupReader,
  { first, backends }: { first: number; backends: Maybe<readonly string[]> },
): Promise<Suggestion[]> {
  const chosen = selectBackends(reader, backends);
  if (!isStaff(reader.viewer) || chosen.length < 2) return [];
  const clues = CLUES.map(([label, read]) => ({ label, read, sharing: new Map<string, Candidate[]>() }));
  for (const backend of chosen) {
    const groups = await loadMemberships(reader, backend.id);
    for await (const customer of readCustomers(reader, backend)) {
      const { key, contact } = customer;
      const candidate = { backend, key, group: groups.get(key), taxId: normaliseTaxId(contact?.taxId) };
      for (const { read, sharing } of clues) findOrAdd(sharing, read(customer), () => []).push(candidate);
    }
  }

  const clusters = new Set<Cluster>();
  for (const { label, sharing } of clues) {
    await yieldTurn();
    for (const [value, candidates] of sharing) {
      if (value !== '' && candidates.length > 1 && candidates.length <= MAX_SHARING)
        link(clusters, candidates, `Same ${label}: ${value}`);
    }
  }
  return [...clusters]
    .filter(({ members }) => new Set(members.map(({ backend }) => backend)).size > 1)
    .filter(({ members }) => members.some(({ group }) => !group || group !== members[0]?.group))
    .sort((a, b) => weigh(b) - weigh(a))
    .slice(0, first)
    .map(({ members, reasons }) => ({ members, reasons: [...new Set(reasons)] }));
}

function link(clusters: Set<Cluster>, candidates: readonly Candidate[], reason: string): void {
  for (const [n, one] of candidates.entries()) {
    for (const other of candidates.slice(n + 1)) {
      const [a, b] = [one, other].map((each) => (each.cluster ??= { members: [each], reasons: [] })) as [
        Cluster,
        Cluster,
      ];
      if (a !== b) {
        if (a.members.some((x) => b.members.some((y) => areDistinct(x, y)))) continue;
        a.members.push(...b.members);
        a.reasons.push(...b.reasons);
        for (const member of b.members) member.cluster = a;
        clusters.delete(b);
      }
      a.reasons.push(reason);
      clusters.add(a);
    }
  }
}

function weigh({ reasons }: Cluster): number {
  const has = (label: string): number => Number(reasons.some((reason) => reason.startsWith(`Same ${label}`)));
  return CLUES.reduce((weight, [label]) => 2 * weight + has(label), 0);
}

/** Suggestions have no `sources`, so a backend whose customers cannot all be read fails them. */
async function* readCustomers(reader: GroupReader, backend: Backend): AsyncIterable<Customer> {
  const listing = {
    filter: { backends: [backend.id] },
    first: PAGE_SIZE,
    want: new Set(['contact'] as const),
    live: false,
  };
  for (let after: string | null = null; ; await yieldTurn()) {
    const page = await listCustomers(reader, { ...listing, after });
    const gap = page.sources.find(({ complete }) => !complete);
    if (gap) {
      const code = (gap.code === 'INCOMPLETE' ? 'BACKEND_BAD_REPLY' : gap.code) as ErrorCode;
      const message = `The customers of "${backend.id}" cannot all be read; "backends" can leave it out. ${gap.message}`;
      throw new GatewayError(code, message, { backend: backend.id });
    }
    for (const { record } of page.rows) yield record;
    if (!page.hasNextPage || !page.end) return;
    after = page.cursorOf(page.end);
  }
}
