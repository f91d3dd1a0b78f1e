import { add, divide, negate, sign, subtract, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import type { Invoice } from '../../../domain/invoice.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Expectation } from '../../expectation.js';
import { step } from '../../steps.js';
import type { LineAddRequest, LineRemoveRequest, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { factsOf } from '../mappers/facts.js';
import { loadCompany } from '../reads/setup.js';
import { idOf } from '../wire.js';
import { warnOfGrownCredit } from './credit-limit.js';
import { loadCustomerRow } from './installation.js';
import { toNewLine } from './line-members.js';
import { computeTotals, expectTotals, readTotals, type LineTotals, type PricingRules } from './pricing.js';
import { rankFor } from './ranks.js';
import { loadLineRows } from './records.js';
import { expectMovedCents } from './shared-rounding.js';
import { expectOrder, INVOICE_AMOUNTS, underLine, type Values } from './snapshot.js';
import type { Body, Tools } from './tools.js';

const NOTHING: LineTotals = { net: '0', gross: '0' };

export function pricingRules({ settings }: Api, invoice: Invoice): PricingRules {
  return { ...settings, isCreditNote: invoice.kind === 'CREDIT_NOTE', rate: factsOf(invoice).rate };
}

/** The invoice's totals once one line has gone from `before` to `after`, and the cents that this may move. */
export async function expectRepriced(
  api: Api,
  { totals }: Invoice,
  before: LineTotals,
  after: LineTotals,
  calls: CallContext,
  movedCents: Values = {},
): Promise<Values> {
  if (!totals) return {};
  const net = add(totals.subtotal.amount, subtract(after.net, before.net));
  const gross = add(totals.total.amount, subtract(after.gross, before.gross));
  const roundedLines = Object.keys(movedCents).length > 0 ? 3 : 1;
  return {
    ...movedCents,
    ...expectTotals({ net, gross }, roundedLines, (await loadCompany(api, calls)).currency),
  };
}

/** A price in the company's currency that Dolibarr turns back into exactly this one. Halves must still round up. */
function companyPrice(price: Decimal, rate: Decimal): Decimal {
  if (sign(price) === 0) return price;
  const nudge = '0.0000000001';
  return add(divide(price, rate, 10), sign(price) < 0 ? negate(nudge) : nudge);
}

function removeLine(api: Api, key: string, lineKey: string, steps: Steps): Promise<undefined> {
  return step(
    steps,
    'remove line',
    () => api.write('DELETE', `/invoices/${key}/lines/${lineKey}`, steps.calls),
    async () => !(await loadLineRows(api, key, steps.calls)).some(({ id }) => idOf(id) === lineKey),
  );
}

export function lineAdd(
  tools: Tools,
): Write<LineAddRequest, { key: string; body: Body; expected: Expectation }> {
  const { api } = tools;
  const findAdded = async (key: string, steps: Steps): Promise<string | null> =>
    idOf((await loadLineRows(api, key, steps.calls)).find((row) => row.ref_ext === steps.marker)?.id);
  return {
    async plan({ invoice, line }, context) {
      const { calls } = context;
      const [customer, rows] = await Promise.all([
        loadCustomerRow(api, invoice.customerKey, calls),
        loadLineRows(api, invoice.key, calls),
      ]);
      const { body, values } = await toNewLine(
        api,
        line,
        { kind: invoice.kind, customer },
        ['line'],
        context,
      );
      const rules = pricingRules(api, invoice);
      const price = body.multicurrency_subprice as Decimal;
      const place = Number(body.rang ?? Infinity);
      const rang = rankFor(rows, place, ['line', 'dolibarr', 'position']);
      const totals = computeTotals(body, price, 'HT', rules);
      await warnOfGrownCredit(tools, invoice, totals.gross, ['line'], context);
      return {
        key: invoice.key,
        // This route ignores a foreign price, and would make a line of 0.
        body: { ...body, rang, subprice: rules.rate === null ? price : companyPrice(price, rules.rate) },
        expected: {
          values: {
            ...underLine('new1', values),
            ...expectOrder(invoice.lines.map(({ key }) => key).toSpliced(place - 1, 0, 'new1')),
            ...(await expectRepriced(
              api,
              invoice,
              NOTHING,
              totals,
              calls,
              expectMovedCents(rows, null, rules),
            )),
          },
          mayChange: INVOICE_AMOUNTS,
        },
      };
    },
    run: ({ key, body }, steps) =>
      step(
        steps,
        'add line',
        () => api.write('POST', `/invoices/${key}/lines`, steps.calls, { ...body, ref_ext: steps.marker }),
        async () => (await findAdded(key, steps)) !== null,
      ),
    expect: (_request, { expected }) => expected,
    async undo({ key }, steps) {
      const lineKey = await steps.remember('added line', () => findAdded(key, steps));
      if (lineKey === null) return false;
      await removeLine(api, key, lineKey, steps);
      return (await findAdded(key, steps)) === null;
    },
  };
}

export function lineRemove({
  api,
}: Tools): Write<LineRemoveRequest, { key: string; lineKey: string; values?: Values }> {
  return {
    async plan({ invoice, line }, { calls }) {
      const plan = { key: invoice.key, lineKey: line.key };
      const rules = pricingRules(api, invoice);
      const rows = await loadLineRows(api, invoice.key, calls);
      const row = rows.find(({ id }) => idOf(id) === line.key);
      if (idOf(row?.fk_prev_id) !== null) {
        const message =
          'This line goes on from an earlier progress invoice, and without it Dolibarr could take what that billed off this one. To bill no more of it, set its progress.';
        throw new Refusal('INVALID_STATE', message, ['id']);
      }
      const moved = expectMovedCents(
        rows.filter((other) => other !== row),
        line.key,
        rules,
      );
      if (!row || Object.keys(moved).length === 0) return plan;
      return {
        ...plan,
        values: await expectRepriced(api, invoice, readTotals(row, rules), NOTHING, calls, moved),
      };
    },
    run: ({ key, lineKey }, steps) => removeLine(api, key, lineKey, steps),
    expect: ({ invoice, line }, { values }) => ({
      values: {
        ...values,
        ...expectOrder(invoice.lines.flatMap(({ key }) => (key === line.key ? [] : key))),
      },
      // The core knows the subtotal and the total.
      mayChange: INVOICE_AMOUNTS.filter((name) => !['subtotal', 'total'].includes(name)),
    }),
  };
}
