import type { Handler } from '../sandbox.js';
import { ok, refusal } from './replies.js';

export interface Seller {
  merchant: { id: number; name: string; type: string; email: string; phone: string };
  /** What a gateway needs for documents, beyond what Dollr tells. */
  documents: object;
}

export const SELLER: Seller = {
  merchant: {
    id: 77,
    name: 'Mesurado Traders',
    type: 'ORGANIZATION',
    email: 'accounts@mesurado.example',
    phone: '231770000077',
  },
  documents: {
    seller: {
      address: { street: '14 Broad Street', city: 'Monrovia', countryCode: 'LR' },
      registrationId: '051234567',
    },
    zeroRates: [{ category: 'O' }],
  },
};

export function merchantRoutes(merchant: Seller['merchant']): Record<string, Handler> {
  return {
    // Guess: the words for an unknown merchant.
    'GET /v1/merchants/merchant-info': ({ query }) =>
      query.get('merchant_id') === String(merchant.id) && query.get('merchant_type') === merchant.type
        ? ok(merchant)
        : refusal(404, 'Merchant not found'),
  };
}
