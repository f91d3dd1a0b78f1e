import type { ColumnField } from '../options.js';

/** `anyAccount` is a heading that may mean either party's account. `kind` is the bank's word for the transaction. */
export type Field = ColumnField | 'account' | 'anyAccount' | 'kind' | 'valueDate' | 'returnReason';

// In English, French, German, Spanish and Dutch. Where a file has several for one field, the first tier wins.
const HEADINGS: Record<Field, string[]> = {
  date: [
    `booking date, booked on, booked, book date, posting date, post date, posted date, date posted, posted, entry date,
    completed date, date completed, date comptable, date de comptabilisation, buchungstag, buchungsdatum, buchung,
    fecha contable, f contable, boekdatum, boekingsdatum`,
    `date, transaction date, trans date, txn date, payment date, operation date, date operation, date d operation,
    date de l operation, date de transaction, date d execution, dateop, date op, datum, transaktionsdatum, umsatzdatum, fecha, fecha operacion,
    fecha de operacion, fecha de la operacion, f operacion, transactiedatum, uitvoeringsdatum, day, dia`,
  ],
  valueDate: [
    `value date, effective date, date de valeur, date valeur, valeur, date de la valeur, dateval, date val, valuta, valutadatum, wertstellung,
    wertstellungsdatum, wert, fecha valor, fecha de valor, f valor, rentedatum, valutadatum`,
  ],
  amount: [
    `amount, transaction amount, montant, montant de l operation, betrag, umsatz, importe, monto, bedrag,
    transactiebedrag`,
    'value, sum, cantidad, summe, somme',
  ],
  debit: [
    `debit, debits, debit amount, amount debit, paid out, money out, out, withdrawal, withdrawals, withdrawal amount, spent,
    outflow, montant debit, sortie, sorties, soll, belastung, lastschrift, ausgang, ausgabe, ausgaben, auszahlung,
    debe, cargo, cargos, debito, af, debet, bedrag af, afschrijving, uit`,
  ],
  credit: [
    `credit, credits, credit amount, amount credit, paid in, money in, in, deposit, deposits, deposit amount, received, inflow,
    montant credit, entree, entrees, haben, gutschrift, eingang, einnahme, einnahmen, einzahlung, haber, abono,
    abonos, ingreso, ingresos, credito, bij, bedrag bij, bijschrijving`,
  ],
  direction: [
    `debit credit, credit debit, d c, c d, dr cr, cr dr, credit debit indicator, debit credit indicator, direction,
    in out, sign, sens, soll haben, haben soll, s h, soll haben kennzeichen, debe haber, d h, signo, af bij, bij af,
    debet credit, credit debet`,
  ],
  currency: [
    `currency, ccy, currency code, account currency, payment currency, devise, devise du compte, monnaie, wahrung,
    waehrung, moneda, divisa, munt, muntsoort, valutacode`,
  ],
  payer: [
    `payer, payer name, sender, sender name, remitter, debtor, debtor name, from, payeur, emetteur, donneur d ordre,
    auftraggeber, zahlungspflichtiger, zahlungspflichtige r, ordenante, pagador, remitente, opdrachtgever`,
    `counterparty, counter party, counterparty name, partner name, payee payer, payer payee, contrepartie,
    nom de la contrepartie, tiers, beguenstigter zahlungspflichtiger, begunstigter zahlungspflichtiger,
    auftraggeber empfanger, auftraggeber empfaenger, empfanger auftraggeber, auftraggeber begunstigter,
    begunstigter auftraggeber, empfanger zahlungspflichtiger, name zahlungsbeteiligter, contraparte, beneficiario ordenante, ordenante beneficiario,
    naam tegenpartij, tegenpartij, naam omschrijving, naam tegenrekening, tegenrekeninghouder`,
    'name, payee, customer, nom, client, beneficiaire, empfanger, kunde, nombre, cliente, beneficiario, naam, klant',
  ],
  payerAccount: [
    `payer account, payer iban, payer account number, sender account, sender iban, counterparty account,
    counterparty iban, partner iban, compte contrepartie, iban contrepartie, iban de la contrepartie, kontonummer iban, iban zahlungsbeteiligter,
    gegenkonto, iban auftraggeber, cuenta ordenante, cuenta origen, tegenrekening, tegenrekening iban,
    tegenrekening iban bban, tegenrekeningnummer, rekening tegenpartij, rekeningnummer tegenpartij`,
  ],
  account: [
    'auftragskonto, iban auftragskonto, iban kontoinhaber, iban du compte, own account, iban bban, rekening',
  ],
  anyAccount: [
    'iban',
    'account, account number, compte, numero de compte, konto, kontonummer, cuenta, rekeningnummer',
  ],
  text: [
    `description, transaction description, details, transaction details, text, memo, narrative, reference, ref,
    payment reference, customer reference, remittance, remittance information, remittance info, message, purpose, note,
    notes, particulars, libelle, libelle operation, libelle de l operation, libelle simplifie, label, motif, detail,
    communication, informations complementaires, detail de l ecriture, objet, avisierungstext, verwendungszweck, vorgang verwendungszweck, beschreibung,
    mitteilung, referenz, zahlungsreferenz, kundenreferenz, concepto, descripcion, detalle, referencia,
    observaciones, mas datos, movimiento, omschrijving, mededeling, mededelingen, vrije mededeling,
    gestructureerde mededeling, concepto referencia, betalingskenmerk, kenmerk, referentie`,
  ],
  kind: [
    `type, transaction type, type operation, type d operation, type de transaction, nature, buchungstext, umsatzart, umsatztyp, vorgang,
    typ, tipo, tipo de movimiento, mutatiesoort`,
  ],
  id: [
    'transaction id, bank reference, fitid, transaktions id, id de transaction, id de transaccion, transactie id',
  ],
  returnReason: [
    'return reason, motif de rejet, motif du refus, ruckgabegrund, motivo de devolucion, reden retour',
  ],
  status: ['status, state, statut, etat, estado', 'info'],
  balance: [
    `balance, running balance, running bal, solde, saldo, kontostand, saldo nach buchung, saldo na mutatie,
    saldo na trn`,
  ],
};

const CURRENCIES = new Set(Intl.supportedValuesOf('currency'));
const CURRENCY_NAMES: Record<string, string> = { '€': 'EUR', euro: 'EUR', euros: 'EUR', '£': 'GBP' };

const MEANINGS = new Map(
  Object.entries(HEADINGS).flatMap(([field, tiers]) =>
    tiers.flatMap((words, tier) =>
      words.split(/,\s*/).map((word) => [word, { field: field as Field, tier }] as const),
    ),
  ),
);

/** Lower case, without accents or punctuation. */
export function toWords(text: string): string {
  const plain = text.slice(0, 200).normalize('NFKD').replace(/\p{M}/gu, '');
  const spaced = plain.replace(/(?<=[a-z])(?=[A-Z][a-z])/g, ' ').toLowerCase();
  return spaced.replace(/[^\p{L}\p{N}€£]+/gu, ' ').trim();
}

/** The currency that a code, a sign or a name stands for. `$` stands for too many. */
export function toCurrency(word: string): string | undefined {
  const lower = word.toLowerCase();
  if (Object.hasOwn(CURRENCY_NAMES, lower)) return CURRENCY_NAMES[lower];
  return CURRENCIES.has(word.toUpperCase()) ? word.toUpperCase() : undefined;
}

export interface Heading {
  field: Field;
  tier: number;
  /** As in `Amount (EUR)`. */
  currency?: string | undefined;
}

export function readHeading(cell: string): Heading | undefined {
  const words = toWords(cell);
  const exact = MEANINGS.get(words);
  const [, name = words, last = ''] = /^(.+?)(?: in| en)?(?: |(?=[€£]))([a-z]{3,5}|[€£])$/.exec(words) ?? [];
  const currency = toCurrency(last);
  if (exact || currency) return exact ?? withCurrency(MEANINGS.get(name), currency);
  // `Omschrijving-2`, `Date (DD/MM/YYYY)`.
  const bare = MEANINGS.get(toWords(cell.slice(0, 200).replace(/\(.*\)/, '')).replace(/ ?\d+$/, ''));
  return bare && { ...bare, tier: bare.tier + 0.5 };
}

function withCurrency(heading: Heading | undefined, currency: string | undefined): Heading | undefined {
  return heading && { ...heading, currency };
}

const DEBIT_WORDS = new Set(
  `d, dr, db, dbit, debit, debet, s, soll, af, debe, cargo, debito, out, withdrawal, belastung, expense, outgoing, sent,
  money out, paid out, ausgang, ausgabe, lastschrift, sortie, depense, gasto, salida, uit, uitgave`.split(
    /,\s*/,
  ),
);
const CREDIT_WORDS = new Set(
  `c, cr, crdt, credit, h, haben, bij, haber, abono, credito, in, deposit, gutschrift, income, incoming, received,
  money in, paid in, eingang, einnahme, entree, recette, ingreso, entrada, ontvangst`.split(/,\s*/),
);

/** -1 for a word that says "money out", and 1 for "money in". */
export function readDirection(cell: string): -1 | 1 | undefined {
  const word = /^[+-]$/.test(cell) ? cell : toWords(cell);
  if (word === '-' || DEBIT_WORDS.has(word)) return -1;
  return word === '+' || CREDIT_WORDS.has(word) ? 1 : undefined;
}

export function saysNotBooked(cell: string): boolean {
  return /^(?:umsatz )?(?:pending|pdng|processing|authori[sz]ed|scheduled|failed|declined|denied|rejected|cancell?ed|reverted|en attente|en cours|a venir|annulee?|refusee?|vorgemerkt|ausstehend|offen|abgelehnt|pendiente|retenido|cancelado|rechazado|in behandeling|in afwachting|gereserveerd|geannuleerd|mislukt)$/.test(
    toWords(cell),
  );
}

export function saysBooked(cell: string): boolean {
  return /^(?:umsatz )?(?:book(?:ed)?|complete|completed|posted|cleared|settled|processed|executed|success(?:ful)?|succeeded|paid|received|(?:un)?reconciled|ok|executee?|acceptee?|comptabilisee?|terminee?|effectuee?|validee?|gebucht|ausgefuhrt|abgeschlossen|contabilizad[oa]|completad[oa]|realizad[oa]|ejecutad[oa]|geboekt|verwerkt|voltooid|uitgevoerd|geaccepteerd)$/.test(
    toWords(cell),
  );
}

/** A title such as "Pending transactions", which says what the rows below it are. */
export function readSection(cells: readonly string[]): 'pending' | 'booked' | undefined {
  const [title, more] = cells.filter(Boolean);
  if (!title || more) return undefined;
  const words = toWords(title);
  const rest = words
    .replace(/\b(?:transactions|payments|umsatze|buchungen|operations|movimientos|transacties) ?/, '')
    .trim();
  if (rest === words) return undefined;
  if (
    /^(?:pending|upcoming|vorgemerkte|nicht gebuchte|en attente|a venir|pendientes|gereserveerde)$/.test(rest)
  )
    return 'pending';
  return /^(?:posted|booked|completed|cleared|gebuchte|comptabilisees|contabilizados|geboekte)$/.test(rest)
    ? 'booked'
    : undefined;
}

export type Summary = 'opening' | 'closing' | 'balance' | 'total';

const SUMMARIES: [Summary, string][] = [
  [
    'opening',
    `(?:opening|beginning|starting|previous) balance|balance (?:brought forward|b f|b fwd)|brought forward|solde (?:initial|precedent|d ouverture|(?:en|de) debut de (?:periode|mois))|saldovortrag|ancien solde|anfangssaldo|anfangsbestand|alter (?:kontostand|saldo)|saldo (?:inicial|anterior)|beginsaldo|vorig saldo`,
  ],
  [
    'closing',
    `(?:closing|ending|final|new) balance|balance (?:carried forward|c f|c fwd)|carried forward|solde (?:final|de cloture|(?:en|de) fin de (?:periode|mois))|nouveau solde|endsaldo|schlusssaldo|endbestand|neuer (?:kontostand|saldo)|saldo final|eindsaldo|nieuw saldo`,
  ],
  [
    'balance',
    '(?:available |current |account )?balance|solde(?: crediteur| debiteur| comptable)?|kontostand|saldo(?: actual| disponible)?',
  ],
  [
    'total',
    '(?:grand |sub ?)?totals?(?: credits| debits)?|totaux|total des (?:operations|mouvements)|summe|gesamt(?:summe|betrag)?|totales|suma|totaal|sum',
  ],
];
// A day may follow the label, and nothing else: "Balance invoice 12" is a payer's text.
const LABELS = SUMMARIES.map(
  ([kind, words]) =>
    [
      kind,
      new RegExp(
        `^(?:${words})(?: (?:as of|as at|on|au|am|vom|zum|al?|per|op))?(?: (?:\\d{1,4} \\d{1,2} \\d{1,4}|\\d\\d? (?:de )?[a-z]{3,10} (?:de )?\\d{4}))?(?: eur| €)?$`,
      ),
    ] as const,
);

/** What a row of balances or sums calls itself. */
export function readSummaryLabel(cell: string): Summary | undefined {
  if (cell.length > 60 || !/\p{L}{3}/u.test(cell)) return undefined;
  const words = toWords(cell);
  return LABELS.find(([, label]) => label.test(words))?.[0];
}
