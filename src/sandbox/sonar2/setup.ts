import type { Service, Tax } from './model.js';

const tax = (
  id: string,
  name: string,
  rate: number,
  application: Tax['application'] = 'PERCENTAGE',
): Tax => ({
  id,
  name,
  rate,
  application,
  type: 'GLOBAL',
});

// Guess: a percentage's `rate` is 5 for 5 %, and a flat one is in whole currency units.
const STATE = tax('1', 'State tax', 5);
const COUNTY = tax('2', 'County tax', 0.5);
const EQUIPMENT = tax('3', 'Equipment tax', 10);
const LINE_FEE = tax('4', 'Line fee', 0.75, 'FLAT');

function service(
  id: number,
  name: string,
  kind: Pick<Service, 'type' | 'application' | 'amount'>,
  taxes: Tax[] = [],
): Service {
  const service_taxes = taxes.map((each) => ({ id: `${id}${each.id}`, exemption_amount: 0, tax: each }));
  return { id: String(id), name, enabled: true, ...kind, service_taxes };
}

const CHARGE = { type: 'ADJUSTMENT', application: 'DEBIT', amount: null } as const;
const CREDIT = { ...CHARGE, application: 'CREDIT' } as const;

export const PLANS = [
  service(1, 'Fibre 300', { type: 'RECURRING', application: 'DEBIT', amount: 5999 }, [STATE, COUNTY]),
  service(2, 'Fibre 1000', { type: 'RECURRING', application: 'DEBIT', amount: 8900 }, [STATE, COUNTY]),
];
export const PRODUCTS = [
  service(5, 'Installation', { type: 'ONETIME', application: 'DEBIT', amount: 9900 }, [STATE]),
  service(6, 'Wi-Fi router', { type: 'ONETIME', application: 'DEBIT', amount: 12950 }, [EQUIPMENT]),
];
export const CHARGES = [
  service(10, 'Other charge', CHARGE),
  service(11, 'Labour', CHARGE, [STATE]),
  service(12, 'Internet service', CHARGE, [STATE, COUNTY]),
  service(13, 'Equipment', CHARGE, [EQUIPMENT]),
];
export const GOODWILL = service(20, 'Goodwill credit', CREDIT);
export const CREDITS = [
  GOODWILL,
  service(21, 'Labour credit', CREDIT, [STATE]),
  service(22, 'Service credit', CREDIT, [STATE, COUNTY]),
  service(23, 'Equipment credit', CREDIT, [EQUIPMENT]),
];
export const BAD_DEBT = service(29, 'Bad debt', CREDIT);

export const SERVICES = [
  ...PLANS,
  ...PRODUCTS,
  ...CHARGES,
  service(14, 'Phone line', CHARGE, [LINE_FEE]),
  ...CREDITS,
  BAD_DEBT,
];

function company(
  id: string,
  name: string,
  taxId: string,
  line1: string,
): Record<string, unknown> & { id: string } {
  const address = {
    id,
    type: 'MAILING',
    line1,
    city: 'Madison',
    subdivision: 'US_WI',
    zip: '53703',
    country: 'US',
  };
  const contact = { phone_number: '6085550100', website_address: 'https://northwoods.example' };
  return { id, name, default: id === '1', tax_identification: taxId, ...contact, addresses: [address] };
}

const named = (...names: string[]): { id: string; name: string }[] =>
  names.map((name, n) => ({ id: String(n + 1), name }));

/** The lists that no mutation here changes, by their root field. */
export const SETUP = {
  services: SERVICES,
  companies: [
    company('1', 'Northwoods Fiber LLC', '00-7654321', '40 Mill Street'),
    company('2', 'Northwoods Wireless LLC', '00-7654322', '42 Mill Street'),
  ],
  account_types: named('Residential', 'Commercial'),
  account_statuses: named('Active', 'Lead'),
  phone_number_types: named('Work', 'Mobile'),
};
