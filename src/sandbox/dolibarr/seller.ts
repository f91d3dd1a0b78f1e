/** Under the names of `/setup/company`. */
export const COMPANY = {
  name: 'Atelier Lumière SARL',
  address: '18 rue des Tisserands',
  zip: '69004',
  town: 'Lyon',
  tva_intra: 'FR32123456789',
  idprof1: '123456789',
  email: 'compta@atelier-lumiere.example',
  phone: '+33 4 65 71 00 18',
  url: 'atelier-lumiere.example',
};

/** What a gateway needs for documents, beyond what Dolibarr tells. */
export const DOCUMENT_SETTINGS = {
  seller: { bankAccount: { holder: COMPANY.name, iban: 'FR7630006000011234567890189', bic: 'EXMPFRPP' } },
  zeroRates: [
    { buyer: 'eu', category: 'AE' },
    { buyer: 'world', category: 'G' },
    { buyer: 'domestic', category: 'E', code: 'VATEX-EU-132-1I', reason: 'Formation professionnelle' },
  ],
};
