import { createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import type { WebhookHint } from '../../connector.js';
import type { SimproApi } from '../api.js';

const id = z.union([z.number(), z.string()]).optional().catch(undefined);
const delivery = z.object({ ID: z.string(), reference: z.object({ companyID: id, invoiceID: id }) });

/** A delivery holds ids alone and may be replayed, so it only ever says what to read again. */
export function readWebhook(api: SimproApi, signature: unknown, body: Buffer): WebhookHint | null {
  const secret = api.settings.webhookSecret;
  if (secret === undefined || typeof signature !== 'string' || !/^[\da-f]{40}$/i.test(signature)) return null;
  if (!timingSafeEqual(Buffer.from(signature, 'hex'), createHmac('sha1', secret).update(body).digest()))
    return null;

  const event = parseDelivery(body);
  if (!event) return { invoiceKeys: [], sweep: true };
  const { companyID = api.companyId, invoiceID = '' } = event.reference;
  if (Number(companyID) !== api.companyId) return { invoiceKeys: [], sweep: false };
  const key = api.keyOf(invoiceID);
  if (event.ID.startsWith('invoice.') && api.isKey(key)) return { invoiceKeys: [key], sweep: false };
  return { invoiceKeys: [], sweep: /^(invoice|payment|credit|\w+\.customer)\./.test(event.ID) };
}

function parseDelivery(body: Buffer): z.infer<typeof delivery> | undefined {
  try {
    return delivery.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}
