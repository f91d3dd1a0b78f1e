import {
  abs,
  add,
  compare,
  divide,
  multiply,
  sign,
  subtract,
  sum,
  toDecimal,
  type Decimal,
} from '../../domain/decimal.js';
import type { InvoiceLine } from '../../domain/invoice.js';
import { minorDigits } from '../../domain/money.js';
import { mergeShares, taxShares } from '../../domain/totals.js';
import { CATEGORY_CODES, EU_COUNTRIES } from '../e-invoice/codes.js';
import type { ZeroRateRule } from '../settings.js';
import type { InvoiceModel, Parties, Tax, TaxGroup, WholeInvoice } from './model.js';

/**
 * Each line's rate. Where the backend tells amounts alone, it is the one known rate that they bear out: a rate is
 * never worked out from them, since 0.07 on 0.33 could be many.
 */
export function findRates(invoice: WholeInvoice, configured: readonly Decimal[]): (Decimal | null)[] {
  const { lines, totals, currency } = invoice;
  const stated = (totals.taxShares ?? []).flatMap(({ rate }) => toDecimal(rate) ?? []);
  const known = [...new Set([...configured, ...stated])].filter((rate) => sign(rate) > 0);
  const unit = `1e-${minorDigits(currency)}`;

  function listFits({ taxRate, subtotal, tax }: InvoiceLine): Decimal[] {
    if (taxRate !== null) return [toDecimal(taxRate) ?? taxRate];
    if (!subtotal || !tax) return sign(totals.tax.amount) === 0 ? ['0'] : [];
    const fits = known.filter((rate) => {
      const exact = divide(multiply(subtotal.amount, rate), '100', 8);
      return compare(abs(subtract(exact, tax.amount)), unit) <= 0;
    });
    return sign(tax.amount) === 0 ? ['0', ...fits] : fits;
  }

  const fits = lines.map(listFits);
  const certain = new Set(fits.filter((rates) => rates.length === 1).flat());
  // A line too small to tell two rates apart goes with the rest of the invoice.
  return fits.map((rates) =>
    rates.length === 1
      ? (rates[0] ?? null)
      : (rates.find((rate) => certain.has(rate)) ?? (rates[0] === '0' ? '0' : null)),
  );
}

interface Subject {
  taxCode?: string | undefined;
  isCharge: boolean;
}

/** Gives a rate its category. A zero rate takes that of the first rule that applies. */
export function classifyTax(
  rules: readonly ZeroRateRule[],
  { seller, buyer }: Parties,
): (rate: Decimal | null, subject: Subject) => Tax {
  const place = locateBuyer(seller.address?.countryCode, buyer.address?.countryCode);
  const forBuyer = rules.filter(
    (rule) => (rule.buyer ?? place) === place && (rule.customers?.includes(buyer.externalId ?? '') ?? true),
  );
  return (given, { taxCode, isCharge }) => {
    const rate = toDecimal(given);
    if (rate !== '0') return { rate, category: rate !== null && sign(rate) > 0 ? 'S' : null };
    const rule = forBuyer.find(
      (rule) => (rule.taxCode ?? taxCode) === taxCode && rule.only !== (isCharge ? 'lines' : 'charges'),
    );
    if (!rule) return { rate, category: null };
    const { category, reason, code = CATEGORY_CODES[category], deliveredOnIssue } = rule;
    return { rate, category, reason, code, deliveredOnIssue };
  };
}

function locateBuyer(
  seller: string | null | undefined,
  buyer: string | null | undefined,
): ZeroRateRule['buyer'] {
  if (!seller || !buyer) return undefined;
  if (seller === buyer) return 'domestic';
  return EU_COUNTRIES.has(buyer) ? 'eu' : 'world';
}

/** Net and tax for each category and rate. Where the lines do not tell them, they are the backend's own shares. */
export function groupTax(
  invoice: WholeInvoice,
  { lines, adjustments }: Pick<InvoiceModel, 'lines' | 'adjustments'>,
  signed: (amount: Decimal) => Decimal,
): TaxGroup[] {
  const groups = new Map<string, TaxGroup>();
  function include(tax: Tax, net: Decimal, amount: Decimal): void {
    const key = `${tax.category} ${tax.rate}`;
    const group = groups.get(key);
    if (!group) return void groups.set(key, { ...tax, net, amount });
    group.net = add(group.net, net);
    group.amount = add(group.amount, amount);
    if (group.code === tax.code && group.reason === tax.reason) return;
    // The standard allows one group for a category, so several reasons share its text.
    const reasons = [group.reason ?? group.code, tax.reason ?? tax.code].flatMap(
      (it) => it?.split('; ') ?? [],
    );
    group.reason = [...new Set(reasons)].join('; ');
    if (group.code !== tax.code) group.code = undefined;
  }
  for (const [index, { tax, net }] of lines.entries())
    include(tax, net ?? '0', signed(invoice.lines[index]?.tax?.amount ?? '0'));
  for (const { tax, amount } of adjustments) if (tax) include(tax, amount, '0');

  const all = [...groups.values()].sort((a, b) => compare(b.rate ?? '-1', a.rate ?? '-1'));
  const taxed = all.filter(({ rate }) => rate !== '0');
  const total = signed(invoice.totals.tax.amount);
  const shares = mergeShares(taxShares(invoice).map(({ rate, net, tax }) => ({ rate, net, tax })));
  const addsUp = (): boolean => compare(sum(all.map(({ amount }) => amount)), total) === 0;
  if (!addsUp()) {
    for (const group of taxed) {
      const share = shares.find(({ rate }) => rate === group.rate);
      group.amount = taxed.length === 1 ? total : signed(share?.tax ?? '0');
    }
  }
  const netsAddUp =
    compare(sum(lines.map(({ net }) => net ?? '0')), signed(invoice.totals.subtotal.amount)) === 0;
  // An adjustment with no rate may be tax that the lines' amounts include, so that they are no net amounts.
  const netsAreNet = !invoice.totals.taxShares || adjustments.every(({ tax }) => tax !== null);
  if (addsUp() && netsAddUp && netsAreNet) return all;
  return shares.map(({ rate, net, tax }) => ({
    ...(all.find((group) => group.rate === rate) ?? { rate, category: null }),
    net: signed(net),
    amount: signed(tax),
  }));
}
