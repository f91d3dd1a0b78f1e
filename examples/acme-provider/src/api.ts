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
import { customer, id, invoice, type AcmeCustomer, type AcmeInvoice } from './wire.js';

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
