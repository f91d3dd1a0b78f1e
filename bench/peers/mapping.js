// Dolibarr's rows in the gateway's shape. All the Node peers share this, so that they differ in their stack alone.
// It covers the benchmark's data and checks nothing, as a first hand-written gateway would.
import Decimal from 'decimal.js';

const CREDIT_NAMES = { '(DEPOSIT)': 'Deposit', '(CREDIT_NOTE)': 'Credit note' };
const SETTLING_CLOSE_CODES = ['discount_vat', 'bankcharge', 'withholdingtax'];
const PRO_FORMA = '4';
const DAY_MS = 86_400_000;
const BUCKET_ENDS = [0, 30, 60, 90, Infinity];

export const encodeId = (text) => Buffer.from(text).toString('base64url');
export const keyOf = (id) => Buffer.from(id, 'base64url').toString().split(':')[2];

const digitsOf = (currency) => (currency === 'JPY' ? 0 : 2);

export function money(text, currency) {
  const point = text.indexOf('.');
  const digits = digitsOf(currency);
  if (point < 0) return { amount: digits ? `${text}.00` : text, currency };
  let end = text.length;
  while (end > point + 1 + digits && text[end - 1] === '0') end--;
  const amount =
    end === point + 1 ? text.slice(0, point) : text.slice(0, end).padEnd(point + 1 + digits, '0');
  return { amount, currency };
}

function plainText(html) {
  return /[<&]/.test(html) ? html.replace(/<[^>]*>/g, '').replaceAll('&amp;', '&') : html;
}

function statusOf({ statut, paye, remaintopay, close_code }) {
  if (statut === '0') return 'DRAFT';
  if (statut === '1') return 'OPEN';
  if (statut === '2') {
    const settled = paye === '1' || Number(remaintopay) === 0 || SETTLING_CLOSE_CODES.includes(close_code);
    return settled ? 'PAID' : 'UNCOLLECTIBLE';
  }
  return close_code === 'badcustomer' ? 'UNCOLLECTIBLE' : 'VOID';
}

export function createMapping({ timeZone, currency: home }) {
  const format = new Intl.DateTimeFormat('en-CA', { timeZone });
  const days = new Map();

  function dayOf(seconds) {
    if (!seconds) return null;
    if (!days.has(seconds)) days.set(seconds, format.format(seconds * 1000));
    return days.get(seconds);
  }

  function amountDue(row) {
    const currency = row.multicurrency_code;
    if (row.statut > '1') return money('0', currency);
    if (currency === home || row.remaintopay === '0') return money(row.remaintopay, currency);
    const paid = new Decimal(row.totalpaid ?? 0).times(row.multicurrency_tx).toDP(digitsOf(currency));
    return money(new Decimal(row.multicurrency_total_ttc).minus(paid).toFixed(), currency);
  }

  /** The fields that need no further call. `customerKey` is for whoever loads the customer. */
  function invoice(row) {
    const currency = row.multicurrency_code;
    const foreign = currency !== home;
    return {
      id: encodeId(`i:dolibarr:${row.id}`),
      number: row.ref,
      status: statusOf(row),
      issuedOn: dayOf(row.date),
      dueOn: dayOf(row.date_lim_reglement),
      total: money(foreign ? row.multicurrency_total_ttc : row.total_ttc, currency),
      amountDue: amountDue(row),
      customerKey: row.socid,
      lines: row.lines?.map((line) => ({
        id: encodeId(`l:dolibarr:${row.id}:${line.id}`),
        description: CREDIT_NAMES[line.desc] ?? plainText(line.desc),
        quantity: line.qty,
        unitPrice: money(foreign ? line.multicurrency_subprice : line.subprice, currency),
        total: money(foreign ? line.multicurrency_total_ttc : line.total_ttc, currency),
      })),
    };
  }

  /** What is due and when. A retained part is paid last, and is due on its own day. */
  function dueParts(row, amount, currency) {
    const dueOn = dayOf(row.date_lim_reglement);
    if (!(row.retained_warranty > 0 && amount > 0 && dueOn)) return [[dueOn, amount]];
    const total = new Decimal(currency === home ? row.total_ttc : row.multicurrency_total_ttc);
    const retained = total.times(row.retained_warranty).div(100).toDP(digitsOf(currency));
    const limit = dayOf(row.retained_warranty_date_limit);
    const releasedOn = limit && limit < dueOn ? dueOn : limit;
    if (retained.gte(amount)) return [[releasedOn, amount]];
    return [
      [dueOn, new Decimal(amount).minus(retained)],
      [releasedOn, retained],
    ];
  }

  function ageing(rows, asOf) {
    const sums = new Map();
    for (const row of rows) {
      const { amount, currency } = amountDue(row);
      if (Number(amount) === 0 || row.type === PRO_FORMA) continue;
      if (!sums.has(currency))
        sums.set(
          currency,
          BUCKET_ENDS.map(() => ({ sum: new Decimal(0), count: 0 })),
        );
      let counted;
      for (const [dueOn, part] of dueParts(row, amount, currency)) {
        const late = dueOn ? (Date.parse(asOf) - Date.parse(dueOn)) / DAY_MS : 0;
        const bucket = sums.get(currency)[BUCKET_ENDS.findIndex((end) => late <= end)];
        bucket.sum = bucket.sum.plus(part);
        if (bucket !== counted) bucket.count++;
        counted = bucket;
      }
    }
    return [...sums.keys()].sort().map((currency) => {
      const buckets = sums.get(currency);
      return {
        total: money(Decimal.sum(...buckets.map(({ sum }) => sum)).toFixed(), currency),
        buckets: buckets.map(({ sum, count }) => ({ amount: money(sum.toFixed(), currency), count })),
      };
    });
  }

  const customer = (row) => ({ id: encodeId(`c:dolibarr:${row.id}`), name: row.name });

  return { dayOf, invoice, ageing, customer };
}
