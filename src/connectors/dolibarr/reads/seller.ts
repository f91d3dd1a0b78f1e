import type { Seller } from '../../../domain/seller.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { isRow } from '../../rows.js';
import type { Api } from '../api.js';
import { textOf } from '../wire.js';

const TTL_MS = 60_000;

/** Dolibarr tells an administrator's key alone. To any other it refuses, and the configuration names the seller. */
export function loadSeller(api: Api, context: CallContext): Promise<Partial<Seller>> {
  return api.host.cached('seller', TTL_MS, async () => {
    const row = await api.getIfOffered('/setup/company', context);
    if (!isRow(row)) return {};
    const country = textOf(row.country_code);
    return {
      name: textOf(row.name),
      address: {
        street: textOf(row.address),
        city: textOf(row.town),
        region: textOf(row.state),
        postalCode: textOf(row.zip),
        country,
      },
      taxId: textOf(row.tva_intra),
      registrationId: textOf(row.idprof1),
      email: textOf(row.email),
      phone: textOf(row.phone),
      website: textOf(row.url),
    };
  });
}
