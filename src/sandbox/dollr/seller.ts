import type { Handler } from '../sandbox.js';
import { ok, refusal } from './replies.js';

const MERCHANT = {
  id: 77,
  name: 'Mesurado Traders',
  type: 'ORGANIZATION',
  email: 'accounts@mesurado.example',
  phone: '231770000077',
};

export const merchantRoutes: Record<string, Handler> = {
  // Guess: the words for an unknown merchant.
  'GET /v1/merchants/merchant-info': ({ query }) =>
    query.get('merchant_id') === String(MERCHANT.id) && query.get('merchant_type') === MERCHANT.type
      ? ok(MERCHANT)
      : refusal(404, 'Merchant not found'),
};

/** What a gateway needs for documents, beyond what Dollr tells. */
export const SELLER_SETTINGS = {
  merchant: { id: MERCHANT.id, type: MERCHANT.type },
  documents: {
    seller: {
      address: { street: '14 Broad Street', city: 'Monrovia', countryCode: 'LR' },
      registrationId: '051234567',
    },
    zeroRates: [{ category: 'O' }],
  },
};
