/** Billing tells nothing of the seller, so a gateway is given it all. */
export const DOCUMENT_SETTINGS = {
  locale: 'en-GB',
  seller: {
    name: 'Northlight Hosting B.V.',
    address: { street: 'Havenkade 7', postalCode: '3011 AA', city: 'Rotterdam', countryCode: 'NL' },
    taxId: 'NL000099998B57',
    registrationId: '12345678',
    email: 'billing@northlight.example',
    bankAccount: { holder: 'Northlight Hosting B.V.', iban: 'NL91ABNA0417164300' },
  },
  zeroRates: [
    { only: 'charges', category: 'E', reason: 'Payment and postage costs' },
    { buyer: 'eu', category: 'AE' },
    { buyer: 'world', category: 'G' },
  ],
};
