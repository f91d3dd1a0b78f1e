import {
  BackendError,
  Refusal,
  type CallContext,
  type Host,
  type Upstream,
  type UpstreamReply,
  type UpstreamRequest,
} from 'invoice-gateway';
import { z } from 'zod';

// Acme counts money in cents, and has one currency.
export const CURRENCY = 'EUR';
const cents = z.int();
const id = z.int().transform(String);

const customer = z.object({ id, name: z.string(), email: z.string().nullable() });

const invoice = z.object({
  id,
  number: z.string(),
  customer_id: id,
  date: z.iso.date(),
  due_date: z.iso.date().nullable(),
  memo: z.string().nullable(),
  voided: z.boolean(),
  reminders: z.int(),
  total: cents,
  paid: cents,
  items: z.array(z.object({ text: z.string(), count: z.int(), price: cents, total: cents })),
  payments: z.array(
    z.object({
      id,
      amount: cents,
      date: z.iso.date(),
      memo: z.string().nullable(),
      tag: z.string().nullable(),
    }),
  ),
});

export type AcmeCustomer = z.infer<typeof customer>;
export type AcmeInvoice = z.infer<typeof invoice>;

/** Acme's endpoints. The gateway's `Upstream` adds timeouts, retries, rate limits and the breaker. */
export class AcmeApi {
  private readonly upstream: Upstream;

  constructor(host: Host, apiKey: string) {
    this.upstream = host.connect({
      baseUrl: host.url,
      credentials: { headers: { 'x-api-key': apiKey } },
      secrets: [apiKey],
    });
  }

  customers(context: CallContext): Promise<AcmeCustomer[]> {
    return context.once('customers', async () =>
      parse(z.array(customer), await this.upstream.read({ path: '/customers' }, context)),
    );
  }

  async invoices(query: UpstreamRequest['query'], context: CallContext): Promise<AcmeInvoice[]> {
    return parse(z.array(invoice), await this.upstream.read({ path: '/invoices', query }, context));
  }

  async invoice(key: string, context: CallContext): Promise<AcmeInvoice | null> {
    const reply = await this.upstream.read({ path: `/invoices/${key}` }, context);
    return reply.status === 404 ? null : parse(invoice, reply);
  }

  /** Gives the id of what it made or changed. */
  async post(path: string, json: object, context: CallContext): Promise<string> {
    const reply = await this.upstream.write({ method: 'POST', path, json }, context);
    // Only a 422 proves that nothing happened. After any other failure the gateway looks for the write.
    if (reply.status === 422) {
      throw new Refusal('REJECTED_BY_BACKEND', z.object({ error: z.string() }).parse(reply.json()).error);
    }
    return parse(z.object({ id }), reply).id;
  }
}

function parse<T>(schema: z.ZodType<T>, reply: UpstreamReply): T {
  if (reply.status !== 200) throw new BackendError('BACKEND_BAD_REPLY', `It answered HTTP ${reply.status}.`);
  return schema.parse(reply.json());
}
