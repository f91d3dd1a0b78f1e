import { COMPANY } from './setup.js';

/** The members of the company that go on an invoice. */
export const LETTERHEAD = {
  Phone: '+61 7 5550 0142',
  Website: 'kestrelelectrical.example',
  Address: { Line1: '42 Foundry Street', Line2: 'Brisbane QLD 4000' },
  EIN: '11 222 333 444',
  CompanyNo: '222 333 444',
  Banking: {
    Bank: 'Example Bank',
    BranchCode: '000-142',
    AccountName: 'Kestrel Electrical Pty Ltd',
    RoutingNo: '',
    AccountNo: '12345678',
    IBAN: '',
    SwiftCode: '',
  },
};

export interface Seller {
  company: typeof COMPANY & typeof LETTERHEAD;
  /** What a gateway needs for documents, beyond what Simpro tells. */
  documents: object;
}

export const SELLER: Seller = {
  company: { ...COMPANY, ...LETTERHEAD },
  documents: { locale: 'en-AU', taxRates: [10], zeroRates: [{ category: 'Z' }] },
};
