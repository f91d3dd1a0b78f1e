import type { IncomingHttpHeaders } from 'node:http';

export interface SandboxRequest {
  method: string;
  /** Below the sandbox's mount point, still percent-encoded, without the query. */
  path: string;
  /** The decoded `{name}` segments of the route that matched. */
  params: Record<string, string>;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  /** The body as JSON; undefined where it is empty or not JSON. */
  body: unknown;
  text: string;
  /** Where this sandbox is mounted, with no last slash. */
  baseUrl: string;
}

export interface SandboxReply {
  status: number;
  headers?: Record<string, string>;
  /** Sent as JSON. */
  body?: unknown;
  /** Sent as it is, in place of `body`: for plain text, and for JSON whose numbers need exact digits. */
  text?: string;
  /** Sent as they are, in place of `text`: for a compressed body. */
  bytes?: Uint8Array;
}

/** May throw a {@link Halt} to answer from deep inside. */
export type Handler = (request: SandboxRequest) => SandboxReply;

export class Halt extends Error {
  constructor(readonly reply: SandboxReply) {
    super(`HTTP ${reply.status}`);
  }
}

export interface SandboxOperation {
  /** Such as `mutation createPayment`. */
  name: string;
  writes: boolean;
}

/** A stateful imitation of one provider's API. */
export interface Sandbox {
  /** Keyed like `GET /invoices/{id}`. A last slash counts. A literal segment wins over a `{name}`. */
  routes: Record<string, Handler>;
  /** Runs before any route: credentials and rate limits. A reply ends the request. */
  guard(request: SandboxRequest): SandboxReply | undefined;
  unknownRoute: Handler;
  /** For an API whose routes do not tell its calls apart, as with GraphQL. */
  describe?(request: SandboxRequest): SandboxOperation | undefined;
  /** The backend's entry in a gateway configuration, with every setting that the core mutations need. */
  config(baseUrl: string): Record<string, unknown>;
  /** How many records of each kind exist now: `invoices`, `lines`, `payments`, `customers`, and the provider's own. */
  counts(): Record<string, number>;
  /** Where the sandbox reads some quirks at each call: change one here, and a fault begins or ends. */
  quirks?: Record<string, unknown>;
}

export interface SandboxOptions {
  /** How many invoices to start with. The same number always gives the same data. */
  invoices: number;
  /** Asks for the demo's business, over the twelve months that end on this day, in place of the tests' awkward cases. */
  yearEndingOn?: string | undefined;
  /** Switches that one sandbox documents for itself, such as the version it imitates. */
  quirks?: Record<string, string | number | boolean>;
}

export type SandboxFactory = (options: SandboxOptions) => Sandbox;
