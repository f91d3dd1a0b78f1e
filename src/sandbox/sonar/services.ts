import type { Service } from './model.js';

const salesTax = [
  { id: 1, description: 'State Sales Tax', basisPoints: 500 },
  { id: 2, description: 'County Tax', basisPoints: 50 },
];

function recurring(id: number, name: string, cents: number, taxes: Service['taxes']): Service {
  return { id, name, type: 'recurring', application: 'debit', cents, taxes };
}

function adjustment(id: number, name: string, percent = 0): Service {
  const taxes = percent === 0 ? [] : [{ id, description: `Tax ${percent}%`, basisPoints: percent * 100 }];
  return { id, name, type: 'adjustment', application: 'debit', cents: 0, taxes };
}

export const PLANS = [
  recurring(1, 'Fibre 300', 5995, salesTax),
  recurring(2, 'Fibre 1000', 8995, salesTax),
  recurring(3, 'Fixed Wireless 50', 4450, salesTax),
  recurring(4, 'Dedicated Business Link', 34900, salesTax),
];

export const EXTRAS: Service[] = [
  recurring(5, 'Static IP Address', 1000, []),
  recurring(6, 'Managed Router', 899, salesTax),
  { ...recurring(7, 'Technician Visit', 6050, []), type: 'one time' },
];

export const UNTAXED_CHARGE = adjustment(10, 'Manual Charge');
export const GOODWILL: Service = { ...adjustment(20, 'Service Credit'), application: 'credit' };

/** The debit adjustment for each tax rate. */
export const CHARGES_BY_RATE = new Map([
  [0, UNTAXED_CHARGE],
  ...[5, 10, 20].map(
    (rate, index) => [rate, adjustment(11 + index, `Manual Charge ${rate}%`, rate)] as const,
  ),
]);

/** A credit adjustment for each set of taxes that a charge can have. */
export const CREDITS: Service[] = [
  GOODWILL,
  ...[...CHARGES_BY_RATE]
    .slice(1)
    .map(([rate, { id, taxes }]) => ({ ...GOODWILL, id: id + 10, name: `Service Credit ${rate}%`, taxes })),
  { ...GOODWILL, id: 24, name: 'Service Credit with Sales Tax', taxes: salesTax },
];
export const BAD_DEBT: Service = { ...GOODWILL, id: 29, name: 'Bad Debt' };

export const SERVICES: Service[] = [
  ...PLANS,
  ...EXTRAS,
  ...CHARGES_BY_RATE.values(),
  { ...adjustment(14, 'Manual Charge with Sales Tax'), taxes: salesTax },
  { ...adjustment(15, 'Small Charge'), maxCents: 5000 },
  { ...adjustment(16, 'Manager Charge'), restricted: true },
  { ...recurring(17, 'Router Installation', 12000, CHARGES_BY_RATE.get(20)?.taxes ?? []), type: 'one time' },
  ...CREDITS,
  BAD_DEBT,
];

export const TAXES = [...new Set(SERVICES.flatMap(({ taxes }) => taxes))];
