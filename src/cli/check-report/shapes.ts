import type { UpstreamReply, UpstreamRequest } from '../../upstream/upstream.js';

/** Any other name is data, as in an object that is keyed by id. */
const FIELD_NAME = /^[A-Za-z_][A-Za-z0-9_]{0,60}$/;
const FORMS: [string, RegExp][] = [
  ['empty text', /^$/],
  ['number as text', /^-?\d+(\.\d+)?$/],
  ['day', /^\d{4}-\d\d-\d\d$/],
  ['time with no zone', /^\d{4}-\d\d-\d\d[ T][\d:.]+$/],
  ['time with a zone', /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)$/],
  ['HTML', /<\/?[a-z][^>]*>/i],
];

/** Collects the routes that were read, and the names and types of their replies' fields. It gives out no value. */
export class Shapes {
  readonly #routes = new Map<string, Map<string, Set<string>>>();

  add({ method = 'GET', path }: UpstreamRequest, reply: UpstreamReply): void {
    const segments = path
      .split('/')
      .map((segment) => (/^(v\d(\.\d)?|[A-Za-z_.]*)$/.test(segment) ? segment : '{id}'));
    const route = `${method} ${segments.join('/')} ${reply.status}`;
    const fields = this.#routes.get(route) ?? new Map<string, Set<string>>();
    this.#routes.set(route, fields);
    this.#walk(readJson(reply), '', fields);
  }

  /** For each route and status, each field's path and its types. */
  toJSON(): Record<string, Record<string, string>> {
    const describe = (fields: Map<string, Set<string>>): Record<string, string> =>
      Object.fromEntries(
        [...fields].map(([path, types]) => [path || '(body)', [...types].sort().join(' | ')]),
      );
    return Object.fromEntries(
      [...this.#routes]
        .sort(([a], [b]) => a.localeCompare(b))
        .map(([route, fields]) => [route, describe(fields)]),
    );
  }

  #walk(value: unknown, path: string, fields: Map<string, Set<string>>): void {
    fields.set(path, (fields.get(path) ?? new Set<string>()).add(typeOf(value)));
    if (Array.isArray(value)) for (const item of value) this.#walk(item, `${path}[]`, fields);
    else if (typeof value === 'object' && value !== null) {
      for (const [name, member] of Object.entries(value))
        this.#walk(member, `${path}.${FIELD_NAME.test(name) ? name : '{name}'}`, fields);
    }
  }
}

/** Undefined where the body is not JSON. */
export function readJson(reply: UpstreamReply): unknown {
  try {
    return reply.json();
  } catch {
    return undefined;
  }
}

function typeOf(value: unknown): string {
  if (value === undefined) return 'not JSON';
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'list';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  return typeof value === 'string'
    ? (FORMS.find(([, form]) => form.test(value))?.[0] ?? 'text')
    : typeof value;
}
