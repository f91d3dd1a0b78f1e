import type { Seller } from '../../../domain/seller.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Host } from '../../connector.js';
import type { Api } from '../api.js';
import type { Settings } from '../settings.js';
import * as wire from '../wire.js';

const TTL_MS = 60_000;

/** Dollr tells a merchant's name and contacts to one who knows its id. It has no address or tax number. */
export async function loadSeller(
  api: Api,
  { merchant }: Settings,
  host: Host,
  context: CallContext,
): Promise<Partial<Seller>> {
  if (!merchant) return {};
  return host.cached('seller', TTL_MS, async () => {
    const request = {
      path: '/v1/merchants/merchant-info',
      query: { merchant_id: merchant.id, merchant_type: merchant.type },
    };
    const { name, email, phone } = await api.get(wire.merchant, request, context);
    return { name, email, phone };
  });
}
