import { abs, compare, negate, sign, subtract, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { money } from '../../../domain/money.js';
import type { CreditNoteRequest, CreditNoteWrite } from '../../corrections.js';
import type { Expectation } from '../../expectation.js';
import { step } from '../../steps.js';
import type { PlanContext, Steps } from '../../writes.js';
import { factsOf } from '../mappers/facts.js';
import { loadCredited, loadCreditNoteRows } from '../reads/credit-notes.js';
import { loadCreditRows } from '../reads/credits.js';
import { loadCompany } from '../reads/setup.js';
import { idOf, rowsOf, unreadable } from '../wire.js';
import { checkedRichText } from './checks.js';
import { createDraft } from './create.js';
import {
  copyLines,
  hasOtherTaxes,
  spreadOverRates,
  spreadOverTaxes,
  type CreditLines,
} from './credit-note-lines.js';
import { isCredit, isUsedOn, makeCredit } from './credits.js';
import { priced } from './line-members.js';
import { pricingRules } from './lines.js';
import { toTimestamp } from './lookups.js';
import { countRoundings } from './pricing.js';
import { loadLineRows, loadRow } from './records.js';
import { closeCovered, loadStatusCode } from './status.js';
import { requireLocalTaxesKept } from './taxes.js';
import { SERIES, type Body, type Tools } from './tools.js';
import { deleteInvoice } from './transitions.js';

interface CreditNotePlan extends CreditLines {
  head: Body;
  invoiceKey: string;
  customerKey: string;
  /** What is due on the invoice. */
  due: Decimal;
  /** Where parts of lines are credited: how many cents Dolibarr's own rounding may move the total, and its limit. */
  leeway?: { roundings: number; most: Decimal };
}

/** Dolibarr takes five calls: it makes a draft, validates it, turns it into credit, uses that, and closes the invoice. */
export function creditNoteCreate(tools: Tools): CreditNoteWrite<CreditNotePlan> {
  return {
    loadCredited: (invoice, calls) => loadCredited(tools.invoices, invoice, calls),
    plan: (request, context) => planCreditNote(tools, request, context),
    async run(plan, steps) {
      const key = await createDraft(tools, plan, steps);
      steps.leftBehind(`Credit note ${key} is a draft.`);
      const total = await requirePlannedTotal(tools, key, plan, steps);
      await step(
        steps,
        'validate',
        () => tools.api.write('POST', `/invoices/${key}/validate`, steps.calls, { idwarehouse: 0 }),
        async () => ['1', '2'].includes((await loadStatusCode(tools, key, steps.calls)) ?? ''),
        SERIES.invoice,
      );
      steps.leftBehind(`Credit note ${key} is issued, and is not used on the invoice.`);
      await makeCredit(tools.api, key, steps);
      if (sign(plan.due) > 0) await useOnInvoice(tools, key, { ...plan, total }, steps);
      return { invoiceKey: key };
    },
    expect({ invoice }, { total, tax, due, lines, leeway }, invoiceKey): Expectation {
      const ownRoundings = leeway?.roundings ?? 0;
      if (invoiceKey === null) {
        return {
          values: {
            total: { near: negate(total), roundings: ownRoundings },
            tax: {
              near: negate(tax),
              roundings: countRoundings(lines.length, invoice.currency) + ownRoundings,
            },
          },
        };
      }
      // A foreign credit is converted from the company's currency.
      const roundings = Math.ceil(Number(factsOf(invoice).rate ?? 0)) * lines.length;
      const near = compare(total, due) < 0 ? subtract(due, total) : '0';
      return {
        values: {
          amountDue: {
            near: sign(due) > 0 ? near : invoice.amountDue.amount,
            roundings: roundings + ownRoundings,
          },
          amountPaid: { near: invoice.amountPaid.amount, roundings },
        },
      };
    },
  };
}

async function planCreditNote(
  { api, invoices }: Tools,
  request: CreditNoteRequest,
  { calls, warn }: PlanContext,
): Promise<CreditNotePlan> {
  const { invoice, scope, issuedOn, reason } = request;
  const { key, customerKey, currency } = invoice;
  const { rate } = factsOf(invoice);
  const rows = await loadLineRows(api, key, calls);
  const rules = pricingRules(api, invoice);
  let credited = copyLines(request, rows, rules);
  // Dolibarr rounds a part of a line in its own way, which may do, unless it comes to more than is left.
  const fits = (total: Decimal): boolean =>
    scope === 'WHOLE' ? compare(total, request.total) === 0 : compare(total, request.left) <= 0;
  const copiesParts = scope === 'LINES' && credited !== undefined && fits(credited.total);
  if (!credited || !fits(credited.total)) {
    if (scope !== 'LINES' && invoice.kind !== 'PROGRESS' && hasOtherTaxes(rows, request)) {
      const notes = await loadCreditNoteRows(invoices, invoice, calls);
      credited = spreadOverTaxes(
        request,
        rows,
        notes.flatMap(({ lines }) => rowsOf(lines)),
        rules,
      );
    } else credited = spreadOverRates(request, rows, rules);
    if (scope !== 'AMOUNT') {
      const message =
        'Dolibarr cannot copy these lines exactly, so the credit note has one for each VAT rate.';
      warn('WRITTEN_DIFFERENTLY', message, ['invoice']);
    }
  }
  for (const line of credited.lines) await requireLocalTaxesKept(api, line, () => ['invoice'], calls);

  requireNoDiscountCredited(request, credited.total);

  const due = toDecimal(invoice.amountDue.amount) ?? '0';
  const leavesExcess = sign(due) > 0 && compare(credited.total, due) > 0;
  if (leavesExcess && (invoice.kind !== 'STANDARD' || rate !== null || (await isCredit(api, key, calls)))) {
    const message = `Dolibarr uses a credit whole, and cannot take the excess back from this invoice. Credit the ${invoice.amountDue.amount} ${currency} that is due first, and then the rest.`;
    throw new Refusal('NOT_SUPPORTED', message, ['invoice']);
  }
  const roundings = countRoundings(credited.lines.length, (await loadCompany(api, calls)).currency);
  const staysWithinDue = sign(due) > 0 && !leavesExcess && compare(due, request.left) < 0;
  return {
    ...credited,
    ...(copiesParts && { leeway: { roundings, most: staysWithinDue ? due : request.left } }),
    lines: credited.lines.map((line, n, all) => priced({ ...line, rang: all.length + n + 1 }, rate !== null)),
    head: {
      socid: customerKey,
      type: 2,
      fk_facture_source: key,
      date: await toTimestamp(api, issuedOn, ['issuedOn'], calls),
      ...(reason !== undefined && { note_public: checkedRichText(reason, ['reason']) }),
      ...(rate !== null && { multicurrency_code: currency, multicurrency_tx: rate }),
    },
    invoiceKey: key,
    customerKey: customerKey ?? unreadable('socid'),
    due,
  };
}

/** The customer never paid an early-payment discount, so it cannot be given back. */
function requireNoDiscountCredited({ invoice, left }: CreditNoteRequest, total: Decimal): void {
  const { writtenOff, currency } = invoice;
  if (!writtenOff || factsOf(invoice).closeCode !== 'discount_vat') return;
  const most = subtract(left, writtenOff.amount);
  if (compare(total, most) <= 0) return;
  const message = `The invoice was closed with a discount of ${writtenOff.amount} ${currency}, so ${money(most, currency).amount} is left to credit.`;
  throw new Refusal('INVALID_INPUT', message, ['invoice']);
}

/** Gives the draft's total. An issued credit note cannot be taken back, so one priced otherwise goes no further. */
async function requirePlannedTotal(
  tools: Tools,
  key: string,
  plan: CreditNotePlan,
  steps: Steps,
): Promise<Decimal> {
  const member = plan.head.multicurrency_code ? 'multicurrency_total_ttc' : 'total_ttc';
  const total = await steps.remember('draft total', async () =>
    abs(toDecimal((await loadRow(tools.api, key, steps.calls))?.[member]) ?? unreadable(member)),
  );
  const { roundings = 0, most = plan.total } = plan.leeway ?? {};
  const gap = abs(subtract(total, plan.total));
  if (compare(gap, `${roundings}e-2`) <= 0 && compare(total, most) <= 0 && sign(total) > 0) return total;
  await deleteInvoice(tools, key, steps);
  steps.leftBehind(null);
  const message = `Dolibarr made a credit note of ${total}, and not of ${plan.total}. That draft was deleted. Make the credit note in Dolibarr.`;
  throw new Refusal('VERIFICATION_FAILED', message);
}

async function useOnInvoice(tools: Tools, key: string, plan: CreditNotePlan, steps: Steps): Promise<void> {
  const { api } = tools;
  const { invoiceKey, customerKey, total, due } = plan;
  // There is one credit for each VAT rate.
  const creditKeys = await steps.remember('credits', async () =>
    (await loadCreditRows(api, customerKey, 'none', steps.calls))
      .filter((row) => idOf(row.fk_facture_source) === key)
      .map((row) => idOf(row.rowid) ?? unreadable('rowid')),
  );
  for (const creditKey of creditKeys) {
    await step(
      steps,
      `use credit ${creditKey}`,
      () => api.write('POST', `/invoices/${invoiceKey}/usecreditnote/${creditKey}`, steps.calls),
      () => isUsedOn(api, { key: invoiceKey, customerKey, creditKey }, steps.calls),
    );
    steps.leftBehind(`Credit note ${key} is issued, and is used on the invoice in part or whole.`);
  }
  // No route splits a credit. Used whole, it overpays the invoice, and that excess becomes credit again.
  if (compare(total, due) > 0) await makeCredit(api, invoiceKey, steps, 'return excess');
  if (compare(total, due) >= 0) await closeCovered(tools, invoiceKey, steps);
}
