// A synthetic business with four backends, and bank lines whose truth is known.
export const BACKENDS = ['erp', 'erp2', 'field', 'shop'];

const words = (text) => text.split(' ');
const FAMILIES = words(
  'Martin Müller García Jansen Smith Dubois Schäfer López Visser Jones Moreau Weber Sánchez Bakker Brown Lefèvre Wagner Pérez Smit Taylor Girard Becker Gómez Meijer Wilson Roux Hoffmann Díaz Mulder Evans Fournier Koch Muñoz Bos Walker Mercier Richter Romero Vos Wright Blanc Klein Navarro Peters Hall Guérin Wolf Torres Hendriks Green',
);
const GIVEN = words(
  'Anna Jean Jörg María Pieter Sarah Hélène Lukas José Femke Oliver Chloé Ute Iñigo Daan Emily Marc Jan Lucía Tom',
);
const TRADES = words(
  'Plumbing Logistik Conseil Obras Bouw Media Dental Garage Bakery Elektro Design Transport Labs Farms Print Hotel Optik Legal',
);
const FORMS = words('Ltd GmbH SARL S.L. B.V. Inc');
const PLANS = [1900, 2900, 4900, 9900, 12000, 25000];
const LEADS = ['', '', 'Invoice ', 'Rechnung Nr. ', 'Facture ', 'Factuur ', 'Ref ', 'Payment '];

/** The share of each kind of line, in percent. The last four pay nothing that is open. */
export const KINDS = {
  'number as printed': 30,
  'case, spaces, separators': 14,
  'lost prefix': 8,
  'one typo': 5,
  'purchase order': 4,
  'several invoices': 5,
  'several backends': 2,
  'part payment': 4,
  overpayment: 2,
  'bank charges': 3,
  'no reference': 5,
  'third party': 3,
  'entered by hand': 4,
  'paid twice': 2,
  'unknown invoice': 3,
  'other income': 6,
};

const toAmount = (cents) => `${Math.floor(cents / 100)}.${String(cents % 100).padStart(2, '0')}`;
const dayAfter = (day, days) => new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);

function createRandom(seed) {
  let state = seed;
  const below = (size) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * size);
  };
  return { below, chance: (percent) => below(100) < percent, pick: (list) => list[below(list.length)] };
}

/** Two backends number alike, and the other two share their digits, so that most numbers exist twice. */
function toNumber(backend, count, issuedOn) {
  if (backend === 'field') return String(1000 + count);
  if (backend === 'shop') return `INV-${String(1000 + count).padStart(6, '0')}`;
  return `FA${issuedOn.slice(2, 4)}${issuedOn.slice(5, 7)}-${String(count).padStart(4, '0')}`;
}

/** Three invoices for each line, half of them open. A quarter of the customers pay one of six prices each time. */
function inventBooks({ below, chance, pick }, size) {
  const payers = Array.from({ length: Math.ceil(size / 2.5) }, (_, n) => {
    const isPerson = chance(20);
    const partner = chance(60) ? ` & ${pick(FAMILIES)}` : '';
    return {
      key: String(n + 1),
      name: isPerson
        ? `${pick(GIVEN)} ${pick(FAMILIES)}`
        : `${pick(FAMILIES)}${partner} ${pick(TRADES)} ${pick(FORMS)}`,
      isPerson,
      iban: `DE${10 + below(90)}${String(n + 1).padStart(18, '0')}`,
      isKnown: chance(50),
      backends: [...new Set([pick(BACKENDS), ...(chance(20) ? [pick(BACKENDS)] : [])])],
      plan: chance(25) ? pick(PLANS) : undefined,
      invoices: [],
    };
  });
  const counts = Object.fromEntries(BACKENDS.map((backend) => [backend, 0]));
  const invoices = Array.from({ length: size * 3 }, (_, n) => {
    const payer = pick(payers);
    const backend = pick(payer.backends);
    const issuedOn = dayAfter('2025-01-01', Math.floor((n / (size * 3)) * 180));
    const cents = payer.plan ?? (chance(25) ? 5000 * (1 + below(60)) : 2000 + below(500_000));
    const key = String(++counts[backend]);
    const order = chance(20)
      ? pick([`PO-${1000 + below(90_000)}`, `45000${10_000 + below(90_000)}`])
      : undefined;
    const payments = chance(50) ? [] : [{ cents, paidOn: dayAfter(issuedOn, below(20)) }];
    const invoice = {
      backend,
      key,
      payer,
      number: toNumber(backend, counts[backend], issuedOn),
      issuedOn,
      cents,
      order,
      payments,
    };
    payer.invoices.push(invoice);
    return invoice;
  });
  return { payers, invoices };
}

/** Each line has `pays`: the invoices and cents that its payer meant, or none. */
export function generateBankSet(seed, size) {
  const random = createRandom(seed);
  const { below, chance, pick } = random;
  const { payers, invoices } = inventBooks(random, size);
  const free = new Set(invoices.filter(({ payments }) => payments.length === 0));
  const deck = Object.entries(KINDS).flatMap(([kind, share]) => Array(share).fill(kind));
  const lines = [];

  function take(test = () => true) {
    for (;;) {
      const invoice = pick(invoices);
      if (free.has(invoice) && test(invoice)) return (free.delete(invoice), invoice);
    }
  }
  const siblings = (invoice, test) =>
    invoice.payer.invoices.filter((it) => it !== invoice && free.has(it) && test(it));
  const stranger = () => ({
    payer: `${pick(FAMILIES)} Holding ${pick(FORMS)}`,
    iban: `NL${10 + below(90)}BANK${1e9 + below(9e9)}`,
  });
  const mangle = (number) =>
    pick([
      number.toLowerCase(),
      number.replace('-', ''),
      number.replace('-', ' '),
      number.replace('-', '/'),
      number.replace(/^\D+/, '$& '),
    ]);
  const note = (text) =>
    pick(LEADS) +
    text +
    pick([
      '',
      '',
      '',
      ' thank you',
      ` customer ${1000 + below(9000)}`,
      ` of ${1 + below(28)}.0${1 + below(6)}.2025`,
    ]);

  function misspell(number) {
    const at = number.length - 1 - below(4);
    const [head, digit, tail] = [number.slice(0, at), number[at], number.slice(at + 1)];
    const wrong = pick([
      head + below(10) + tail,
      head + tail,
      head + digit + digit + tail,
      head + tail.slice(0, 1) + digit + tail.slice(1),
    ]);
    return wrong === number ? misspell(number) : wrong;
  }

  function asBankShows({ name, isPerson, iban }) {
    const [first, last] = name.split(' ');
    const forms = isPerson
      ? [`${last}, ${first}`, `${first[0]}. ${last}`]
      : [name.replace(/ \S+$/, ''), name.slice(0, 20)];
    const plain = name
      .replace('ü', 'ue')
      .replace('ä', 'ae')
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .toUpperCase();
    return chance(5)
      ? {}
      : { payer: pick([name, plain, plain, plain, ...forms]), iban: chance(85) ? iban : undefined };
  }

  function invent(kind, day) {
    const pay = (invoice, text, cents = invoice.cents) => ({
      ...asBankShows(invoice.payer),
      text,
      cents,
      pays: [[invoice, cents]],
    });
    const single = (write, amount = (cents) => cents, test) => {
      const invoice = take(test);
      return pay(invoice, write(invoice), amount(invoice.cents));
    };
    const several = (test) => {
      const first = take((it) => siblings(it, (other) => test(it, other)).length > 0);
      const all = [first, ...siblings(first, (other) => test(first, other)).slice(0, 1 + below(3))];
      for (const it of all) free.delete(it);
      const text = note(all.map(({ number }) => number).join(pick([', ', ' ', ' + ', ' and '])));
      return {
        ...pay(
          first,
          text,
          all.reduce((total, { cents }) => total + cents, 0),
        ),
        pays: all.map((it) => [it, it.cents]),
      };
    };
    const named = ({ number }) => note(number);
    switch (kind) {
      case 'number as printed':
        return single(named);
      case 'case, spaces, separators':
        return single(
          ({ number }) => note(mangle(number)),
          undefined,
          ({ backend }) => backend !== 'field',
        );
      case 'lost prefix':
        return single(
          ({ number }) => note(number.replace(/^\D+0*/, '')),
          undefined,
          ({ backend }) => backend !== 'field',
        );
      case 'one typo':
        return single(({ number }) => note(misspell(number)));
      case 'purchase order':
        return single(
          ({ order }) => `${pick(['', 'Order ', 'Our ref '])}${order}`,
          undefined,
          ({ order }) => order,
        );
      case 'several invoices':
        return several((a, b) => a.backend === b.backend);
      case 'several backends':
        return several((a, b) => a.backend !== b.backend);
      case 'part payment':
        return single(named, (cents) => Math.floor(cents / pick([2, 3, 4])));
      case 'overpayment':
        return single(named, (cents) => cents + pick([1, 100, 1000, 5000]));
      case 'bank charges':
        return single(
          named,
          (cents) => cents - pick([500, 1200, 2500]),
          ({ cents }) => cents > 50_000,
        );
      case 'no reference':
        return single(() => pick(['', 'Payment', 'Thank you', 'June']));
      case 'third party':
        return { ...single(named), ...stranger() };
      case 'entered by hand': {
        const line = single(named, (cents) => (chance(30) ? Math.floor(cents / 2) : cents));
        line.pays[0][0].payments.push({ cents: line.cents, paidOn: dayAfter(day, below(6) - 2) });
        return { ...line, pays: [] };
      }
      case 'paid twice': {
        const paid = pick(invoices.filter(({ payments }) => payments[0]?.paidOn < '2025-06-15'));
        return { ...pay(paid, named(paid)), pays: [] };
      }
      case 'unknown invoice':
        return { ...pay(pick(invoices), note(`FA2412-${9000 + below(999)}`)), pays: [] };
      default: {
        // The amount of one invoice, and the digits of another.
        const digits = pick(invoices).number.replace(/^\D+0*/, '');
        return {
          ...stranger(),
          text: `${pick(['Refund', 'Interest', 'Claim', 'Grant'])} ${digits}`,
          cents: pick(invoices).cents,
          pays: [],
        };
      }
    }
  }

  for (let n = 0; n < size; n++) {
    const [kind, day] = [pick(deck), dayAfter('2025-07-21', Math.floor((n / size) * 10))];
    lines.push({ kind, day, ...invent(kind, day) });
  }
  return { payers, invoices, lines };
}

export function toCsv(lines) {
  const rows = lines.map(
    ({ day, payer = '', iban = '', text, cents }) =>
      `${day},"${payer}",${iban},"${text}",${toAmount(cents)},EUR`,
  );
  return ['Date,Payer,Payer IBAN,Description,Amount,Currency', ...rows].join('\n');
}

function toIndexed({ key, number, payer, issuedOn, cents, order, payments }) {
  const money = (units) => ({ amount: toAmount(units), currency: 'EUR' });
  const paid = payments.reduce((total, payment) => total + payment.cents, 0);
  return {
    ...{ key, externalId: key, number, kind: 'STANDARD', customerKey: payer.key, currency: 'EUR' },
    ...{ issuedOn, dueOn: dayAfter(issuedOn, 30), note: null, purchaseOrder: order, movements: [] },
    status: paid === cents ? 'PAID' : 'OPEN',
    paymentStatus: paid === cents ? 'PAID' : paid > 0 ? 'PARTIALLY_PAID' : 'UNPAID',
    totals: { subtotal: money(cents), tax: money(0), total: money(cents) },
    ...{ amountPaid: money(paid), amountCredited: money(0), amountDue: money(cents - paid) },
    payments: payments.map((it, n) => ({
      key: `${n}`,
      amount: money(it.cents),
      paidOn: it.paidOn,
      method: null,
      reference: null,
    })),
  };
}

/** Puts the set in a store's indexes, as if their first loads had ended and half the payers had paid before. */
export async function storeBankSet({ payers, invoices }, store, targets) {
  const now = Date.now();
  const sweep = {
    number: 1,
    revision: 0,
    stage: 'missing',
    resume: null,
    share: 1,
    invoicesRead: 0,
    workedMs: 0,
  };
  const swept = { ...sweep, startedAt: now, endedAt: now, problems: [], nameProblems: [], hasRecords: true };
  for (const target of targets) {
    const { backend } = target;
    const index = await store.indexes.claim(target);
    const customers = payers.filter(({ backends }) => backends.includes(backend));
    await store.indexes.save(index, {
      customers: customers.map(({ key, name }) => ({ key, externalId: key, name })),
      quiet: true,
    });
    const own = invoices.filter((invoice) => invoice.backend === backend).map(toIndexed);
    for (let from = 0; from < own.length; from += 1000) {
      await store.indexes.save(index, { invoices: own.slice(from, from + 1000), quiet: true });
    }
    await store.indexes.save(index, { progress: { swept, asOf: now, timeZone: 'UTC' } });
    const earlier = {
      position: 0,
      state: 'RECORDED',
      backend,
      amount: '1',
      allocations: [],
      input: null,
      recordedBy: 'earlier',
    };
    await store.bank.savePayments(
      customers
        .filter(({ isKnown }) => isKnown)
        .map(({ key, iban }) => ({
          ...earlier,
          lineId: `${backend} ${key}`,
          customerKey: key,
          payerAccount: iban,
        })),
    );
  }
}

const PAGE = `query ($id: ID!, $after: String) { bankStatement(id: $id) { lines(first: 100, after: $after) {
  nodes { matches { confidence reasons allocations { amount { amount } invoice { externalId backend { id } } } } }
  pageInfo { hasNextPage endCursor } sources { message } } } }`;

/** The matches of every line of a statement. `data` runs a query. */
export async function readMatches(data, id) {
  const all = [];
  for (let after, more = true; more;) {
    const { nodes, pageInfo, sources } = (await data(PAGE, { id, after })).bankStatement.lines;
    const gap = sources.find(({ message }) => message);
    if (gap) throw new Error(gap.message);
    all.push(...nodes.map(({ matches }) => matches));
    [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
  }
  return all;
}

/** A match is right where it gives exactly the meant invoices exactly the meant amounts. */
export function judge(lines, matches) {
  return lines.map((line, n) => {
    const [best] = matches[n];
    const given =
      best?.allocations.map(
        ({ invoice, amount }) => `${invoice.backend.id} ${invoice.externalId} ${amount.amount}`,
      ) ?? [];
    const meant = line.pays.map(([{ backend, key }, cents]) => `${backend} ${key} ${toAmount(cents)}`);
    const isRight = given.sort().join() === meant.sort().join();
    return { ...line, best, isPayable: meant.length > 0, isRight, isCertain: best?.confidence === 'CERTAIN' };
  });
}
