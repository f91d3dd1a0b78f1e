import { divide, subtract, toDecimal, type Decimal } from '../../../domain/decimal.js';
import { Refusal } from '../../../domain/errors.js';
import { toHtml } from '../../../domain/text.js';
import type { DolibarrLineInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Expectation } from '../../expectation.js';
import { isRow } from '../../rows.js';
import { step } from '../../steps.js';
import type { LineUpdateRequest, PlanContext, Steps, Write } from '../../writes.js';
import type { Api } from '../api.js';
import { idOf, richTextOf, textOf, type Row } from '../wire.js';
import { findScript, findStripped } from './checks.js';
import { warnOfGrownCredit } from './credit-limit.js';
import { readExtraFields } from './extra-fields.js';
import { holds } from './holds.js';
import { joinVatCode, priced, toLineMembers, type LineChanges } from './line-members.js';
import { expectRepriced, pricingRules } from './lines.js';
import { computeTotals, readTotals, recoverPrice, toNetPrice, type Price } from './pricing.js';
import { rankFor } from './ranks.js';
import { loadLineRows } from './records.js';
import { expectMovedCents } from './shared-rounding.js';
import { expectOrder, INVOICE_AMOUNTS, underLine } from './snapshot.js';
import { requireLocalTaxesKept } from './taxes.js';
import type { Body, Tools } from './tools.js';

interface LineUpdatePlan {
  key: string;
  lineKey: string;
  body: Body;
  /** What shows that the update landed. */
  changes: Body;
  /** The update that takes it back, and what shows that it did. */
  restore?: { body: Body; held: Body };
  expected: Expectation;
}

/** An update blanks any of these that is left out. It merges the extra fields itself. */
const KEPT_MEMBERS = `desc label subprice multicurrency_subprice qty remise_percent date_start date_end tva_tx
  localtax1_tx localtax2_tx info_bits product_type fk_parent_line fk_fournprice pa_ht special_code situation_percent
  fk_unit ref_ext rang`.split(/\s+/);
const PRICING_MEMBERS =
  `multicurrency_subprice qty remise_percent tva_tx localtax1_tx localtax2_tx product_type
  situation_percent`.split(/\s+/);
const LINE_AMOUNTS = ['subtotal', 'tax', 'total', 'companyTotal', 'extraFields.*'];
const OPTION_CODE = '3';

function pick(row: Row, members: readonly string[]): Body {
  return Object.fromEntries(members.map((member) => [member, row[member] ?? null]));
}

/** The update that leaves a stored line as it is. */
export function toUnchangedLine(row: Row, price: Price | undefined): Body {
  const description = richTextOf(row.desc);
  return {
    ...pick(row, KEPT_MEMBERS),
    // Dolibarr would take `<x>` in plain text for a tag, and drop it.
    ...(typeof description === 'string' && description.includes('<') && { desc: toHtml(description) }),
    tva_tx: joinVatCode(row),
    ...price,
  };
}

/** Why Dolibarr would change more of this line than `changes`. */
function whySpoiled(row: Row, changes: Body, price: Price | undefined): string | undefined {
  const label = 'label' in changes ? undefined : findStripped(textOf(row.label) ?? '');
  if (label) return `Dolibarr would drop ${JSON.stringify(label)} from its label. Give a new label too.`;
  const script = 'desc' in changes ? undefined : findScript(textOf(row.desc) ?? '');
  if (script)
    return `Dolibarr would drop ${JSON.stringify(script)} from its description. Give a new one too.`;
  if (textOf(row.special_code) === OPTION_CODE)
    return 'It is an option, and Dolibarr would make it an ordinary line.';
  if (!price && !('multicurrency_subprice' in changes))
    return 'Its totals do not follow from its price, and Dolibarr would work them out again. Give a unitPrice too.';
  return undefined;
}

async function loadLineRow(
  api: Api,
  key: string,
  lineKey: string,
  calls: CallContext,
): Promise<Row | undefined> {
  return (await loadLineRows(api, key, calls)).find(({ id }) => idOf(id) === lineKey);
}

/** Sends a line update once. `held` is what the line holds afterwards, and did not before. */
export function putLine(
  api: Api,
  name: string,
  { key, lineKey, body, held }: { key: string; lineKey: string; body: Body; held: Body },
  steps: Steps,
): Promise<undefined> {
  return step(
    steps,
    name,
    () => api.write('PUT', `/invoices/${key}/lines/${lineKey}`, steps.calls, body),
    async () => holds(api, await loadLineRow(api, key, lineKey, steps.calls), held, steps.calls),
  );
}

async function planUpdate(
  tools: Tools,
  request: LineUpdateRequest,
  context: PlanContext,
): Promise<LineUpdatePlan> {
  const { api } = tools;
  const { calls } = context;
  const { invoice, line } = request;
  const { productId, position } = (request.options ?? {}) as DolibarrLineInput;
  // Dolibarr would change another invoice's line too, so the line must be found under this one.
  const rows = await loadLineRows(api, invoice.key, calls);
  const row = rows.find(({ id }) => idOf(id) === line.key);
  if (!row) throw new Refusal('NOT_FOUND', 'The line is no longer there.', ['id']);
  if (idOf(row.fk_remise_except)) {
    const message = "This line uses the customer's credit, and cannot change. It can be removed.";
    throw new Refusal('INVALID_STATE', message, ['id']);
  }
  if (productId !== undefined && idOf(productId) !== idOf(row.fk_product)) {
    const message = "Dolibarr cannot change a line's product. Remove the line and add another.";
    throw new Refusal('NOT_SUPPORTED', message, ['dolibarr', 'productId']);
  }
  const { body: changes, values } = await toLineMembers(api, request as LineChanges, invoice.kind, [], calls);
  // A value that is given as it stands keeps what hangs on it: a rate its code, and a price its unrounded form.
  if (changes.tva_tx === toDecimal(row.tva_tx)) delete changes.tva_tx;
  else if ('tva_tx' in changes) values.vatCode = null;
  const rules = pricingRules(api, invoice);
  const storedPrice = recoverPrice(row, rules);
  if (storedPrice && changes.multicurrency_subprice === toDecimal(line.unitPrice?.amount))
    delete changes.multicurrency_subprice;
  if (position != null) changes.rang = rankFor(rows, position, ['dolibarr', 'position'], line.key);
  const extraFields = isRow(changes.array_options) ? changes.array_options : {};

  const after: Body = { ...row, ...changes };
  for (const number of [1, 2])
    if (changes[`localtax${number}_tx`] === '0') after[`total_localtax${number}`] = 0;
  await requireLocalTaxesKept(api, after, () => ['id'], calls);
  const reason = whySpoiled(row, changes, storedPrice);
  if (reason) throw new Refusal('NOT_SUPPORTED', `This line cannot be updated faithfully. ${reason}`, ['id']);

  const price = storedPrice && 'tva_tx' in changes ? toNetPrice(storedPrice, row) : storedPrice;
  const newPrice = changes.multicurrency_subprice as Decimal | undefined;
  const kept = { ...toUnchangedLine(row, price), ...changes };
  const body =
    newPrice === undefined ? kept : { ...priced(kept, rules.rate !== null), price_base_type: 'HT' };

  const own = (names: readonly string[]): string[] => names.map((name) => `lines.${line.key}.${name}`);
  const expected = { values: underLine(line.key, values), mayChange: own([]) };
  if (position != null) {
    const others = invoice.lines.flatMap(({ key }) => (key === line.key ? [] : key));
    Object.assign(expected.values, expectOrder(others.toSpliced(position - 1, 0, line.key)));
  }
  if (!('description' in values) && ('desc' in changes || ('label' in changes && !textOf(row.desc))))
    expected.mayChange.push(...own(['description', 'descriptionHtml']));
  const before = readTotals(row, rules);
  const isRepriced = PRICING_MEMBERS.some((member) => member in changes);
  const totals = !isRepriced
    ? before
    : newPrice !== undefined || !price
      ? computeTotals(after, newPrice ?? '0', 'HT', rules)
      : computeTotals(after, price.multicurrency_subprice, price.price_base_type, rules);
  if (isRepriced) expected.mayChange.push(...INVOICE_AMOUNTS, ...own(LINE_AMOUNTS));
  if (newPrice !== undefined) expected.mayChange.push(...own(['companyUnitPrice']));
  if (isRepriced) {
    const repriced = { ...after, total_ht: divide(totals.net, rules.rate ?? '1', rules.totalDigits) };
    const moved = expectMovedCents(
      rows.map((other) => (other === row ? repriced : other)),
      line.key,
      rules,
    );
    Object.assign(expected.values, await expectRepriced(api, invoice, before, totals, calls, moved));
    await warnOfGrownCredit(tools, invoice, subtract(totals.gross, before.gross), ['id'], context);
  } else if (invoice.totals) {
    // The core would work these out from a rate or price that was given unchanged.
    expected.values.subtotal = toDecimal(invoice.totals.subtotal.amount);
    expected.values.total = toDecimal(invoice.totals.total.amount);
  }

  const oldFields = { array_options: pick(readExtraFields(row), Object.keys(extraFields)) };
  const restore = {
    body: { ...toUnchangedLine(row, storedPrice), ...oldFields },
    held: {
      ...pick(row, [...KEPT_MEMBERS.filter((member) => member !== 'pa_ht'), 'total_ttc']),
      ...oldFields,
    },
  };
  return { key: invoice.key, lineKey: line.key, body, changes, expected, ...(storedPrice && { restore }) };
}

export function lineUpdate(tools: Tools): Write<LineUpdateRequest, LineUpdatePlan> {
  const { api } = tools;
  return {
    plan: (request, context) => planUpdate(tools, request, context),
    run: (plan, steps) => putLine(api, 'update line', { ...plan, held: plan.changes }, steps),
    expect: (_request, { expected }) => expected,
    async undo({ key, lineKey, restore }, steps) {
      if (!restore) return false;
      const isRestored = async (): Promise<boolean> =>
        holds(api, await loadLineRow(api, key, lineKey, steps.calls), restore.held, steps.calls);
      // Where the line is as it was, something else changed, which this cannot take back.
      if (await steps.remember('as it was', isRestored)) return false;
      await putLine(api, 'restore line', { key, lineKey, ...restore }, steps);
      return isRestored();
    },
  };
}
