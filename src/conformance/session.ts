import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { assertEntries } from './books.js';
import { type ConformanceTarget, type Fixture, Skip } from './check.js';
import {
  CREDIT,
  type Credit,
  documentOf,
  INVOICE,
  type Invoice,
  type Mutation,
  type Payload,
} from './documents.js';

type Input = Record<string, unknown>;

export interface Answer<T> {
  data?: T | null;
  errors?: { message: string; extensions?: { code?: string } }[];
}

export interface Page<T> {
  nodes: T[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  totalCount?: number | null;
  sources: { complete: boolean; message: string | null }[];
}

interface BackendFacts {
  supportedActions: string[];
  creatableKinds: string[];
  unsupportedInputs: { path: string }[];
  customer: string;
  creditCustomer: string;
  sharingCustomer: string;
}

/** Two lines that every provider can hold. Before tax they come to 100.00. */
export const LINES = [
  { description: 'Site survey', quantity: '2', unitPrice: '35.25' },
  { description: 'Travel', quantity: '1', unitPrice: '29.50' },
] as const;

export const PAGE = 'pageInfo { hasNextPage endCursor } sources { complete message }';

async function post<T>(
  { endpoint, token }: ConformanceTarget,
  query: string,
  variables: Input,
): Promise<Answer<T>> {
  const response = await fetch(endpoint, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  return (await response.json()) as Answer<T>;
}

function dataOf<T>({ data, errors }: Answer<T>): T {
  assert.ok(data && !errors, `The response has errors: ${JSON.stringify(errors)}`);
  return data;
}

/** One backend, as the checks see it: through GraphQL alone. */
export class Session {
  readonly backend: string;
  readonly fixture: Fixture;
  entriesChecked = 0;

  private constructor(
    private readonly target: ConformanceTarget,
    readonly facts: BackendFacts,
  ) {
    this.backend = target.backend;
    this.fixture = target.fixture;
  }

  static async open(target: ConformanceTarget): Promise<Session> {
    const { customer, creditCustomer = customer, sharingCustomer = customer } = target.fixture;
    const query = `query ($customer: String!, $creditCustomer: String!, $sharingCustomer: String!) {
      backends {
        id supportedActions creatableKinds unsupportedInputs { path }
        customer: customerId(externalId: $customer)
        creditCustomer: customerId(externalId: $creditCustomer)
        sharingCustomer: customerId(externalId: $sharingCustomer)
      }
    }`;
    type Backends = { backends: (BackendFacts & { id: string })[] };
    const { backends } = dataOf(
      await post<Backends>(target, query, { customer, creditCustomer, sharingCustomer }),
    );
    const facts = backends.find(({ id }) => id === target.backend);
    assert.ok(facts, `The gateway has no backend "${target.backend}".`);
    assert.ok(facts.customer, `"${customer}" cannot be the id of a customer of "${target.backend}".`);
    return new Session(target, facts);
  }

  supports(action: string): boolean {
    return this.facts.supportedActions.includes(action);
  }

  takes(inputPath: string): boolean {
    return !this.facts.unsupportedInputs.some(({ path }) => path === inputPath);
  }

  query<T>(document: string, variables: Input = {}): Promise<Answer<T>> {
    return post<T>(this.target, document, variables);
  }

  async data<T>(document: string, variables: Input = {}): Promise<T> {
    return dataOf(await this.query<T>(document, variables));
  }

  /** Under a new key, unless the input has one. */
  async mutate(name: Mutation, input: Input): Promise<Payload> {
    const variables = { input: { idempotencyKey: randomUUID(), ...input } };
    const payload = (await this.data<Record<string, Payload>>(documentOf(name), variables))[name];
    assert.ok(payload);
    return payload;
  }

  /** Runs a mutation that must succeed. */
  async succeed(name: Mutation, input: Input): Promise<Payload> {
    return succeeded(name, await this.mutate(name, input));
  }

  /** Runs a mutation that must succeed, or that the provider may turn down as NOT_SUPPORTED with its field. */
  async succeedOrSkip(name: Mutation, input: Input): Promise<Payload> {
    const payload = await this.mutate(name, input);
    const [error] = payload.userErrors;
    if (error?.code !== 'NOT_SUPPORTED') return succeeded(name, payload);
    assert.equal(payload.operation, null, 'NOT_SUPPORTED must come before any write.');
    throw new Skip(error.message);
  }

  /** Runs a mutation that must succeed, and gives its invoice, which must be what a new read gives. */
  async change(name: Mutation, input: Input): Promise<Invoice> {
    return this.readBack(await this.succeed(name, input));
  }

  /** Where the backend has an index, the invoice's entries must explain its figures. */
  async checkEntries(id: string, invoice: Invoice | null): Promise<void> {
    if (await assertEntries(this, id, invoice)) this.entriesChecked++;
  }

  async readBack(payload: Payload): Promise<Invoice> {
    const invoice = payload.invoice ?? payload.invoices?.[0];
    assert.ok(invoice, 'The payload holds no invoice.');
    assert.deepEqual(invoice, await this.invoice(invoice.id));
    await this.checkEntries(invoice.id, invoice);
    return invoice;
  }

  /** Runs a mutation that must be refused before any write. `field` is the path below `input`, joined by dots. */
  async refuse(name: Mutation, input: Input, codes: readonly string[], field?: string): Promise<void> {
    const { userErrors, operation } = await this.mutate(name, input);
    const [error] = userErrors;
    assert.ok(error, `${name} accepted ${JSON.stringify(input)}.`);
    assert.ok(
      codes.includes(error.code),
      `${name} gave ${error.code}, not ${codes.join(' or ')}: ${error.message}`,
    );
    assert.notEqual(error.message, '');
    if (field) assert.equal(error.field?.join('.'), `input.${field}`);
    assert.equal(operation, null, `${name} was refused only after a write had begun: ${error.message}`);
  }

  async invoice(id: string): Promise<Invoice | null> {
    const document = `query ($id: ID!) { invoice(id: $id) ${INVOICE} }`;
    return (await this.data<{ invoice: Invoice | null }>(document, { id })).invoice;
  }

  /** One page of this backend's invoices, read live. It must be complete. */
  async list<T = Invoice>(
    selection: string,
    { filter, ...variables }: Input & { filter?: Input } = {},
  ): Promise<Page<T>> {
    const document = `query ($filter: InvoiceFilter, $sort: InvoiceSort, $first: Int, $after: String) {
      invoices(filter: $filter, sort: $sort, first: $first, after: $after, live: true) { nodes ${selection} totalCount ${PAGE} }
    }`;
    const scope = {
      backends: [this.backend],
      ...(this.fixture.inUse && { customers: [this.facts.customer] }),
    };
    const { invoices } = await this.data<{ invoices: Page<T> }>(document, {
      ...variables,
      filter: { ...scope, ...filter },
    });
    assert.deepEqual(invoices.sources, [{ complete: true, message: null }]);
    return invoices;
  }

  async listAll<T = Invoice>(selection: string, variables: Input = {}): Promise<T[]> {
    const all: T[] = [];
    for (let after: string | null = null; ;) {
      const page: Page<T> = await this.list<T>(selection, { first: 100, ...variables, after });
      all.push(...page.nodes);
      if (!page.pageInfo.hasNextPage) return all;
      after = page.pageInfo.endCursor;
    }
  }

  /** How many invoices the fixture's customer has. */
  async countInvoices(): Promise<number> {
    return (await this.listAll('{ id }', { filter: { customers: [this.facts.customer] } })).length;
  }

  async credits(customer: string): Promise<{ availableDiscounts: Credit[]; availableDeposits: Credit[] }> {
    const document = `query ($id: ID!) { customer(id: $id) { availableDiscounts ${CREDIT} availableDeposits ${CREDIT} } }`;
    type Credits = Awaited<ReturnType<Session['credits']>>;
    return (await this.data<{ customer: Credits }>(document, { id: customer })).customer;
  }

  createInput(input: Input = {}): Input {
    return { customer: this.facts.customer, currency: this.fixture.currency, lines: LINES, ...input };
  }

  /** A new invoice: a draft, where the provider has drafts. */
  create(input: Input = {}): Promise<Invoice> {
    return this.change('invoiceCreate', this.createInput(input));
  }

  async createOpen(input: Input = {}): Promise<Invoice> {
    const invoice = await this.create(input);
    return invoice.status === 'DRAFT' ? this.change('invoiceIssue', { id: invoice.id }) : invoice;
  }
}

function succeeded(name: Mutation, payload: Payload): Payload {
  assert.ok(payload.userErrors.length === 0, `${name} was refused: ${JSON.stringify(payload.userErrors)}`);
  assert.equal(payload.operation?.state, 'SUCCEEDED');
  return payload;
}
