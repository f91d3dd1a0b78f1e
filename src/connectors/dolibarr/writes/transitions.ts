import { Refusal } from '../../../domain/errors.js';
import type { DolibarrActionInput } from '../../../generated/schema.js';
import type { CallContext } from '../../../upstream/call-context.js';
import { unwrap } from '../../batch.js';
import type { Expectation } from '../../expectation.js';
import { invalid } from '../../inputs.js';
import { step } from '../../steps.js';
import type { InvoiceRequest, PlanContext, Steps, Write, Writes } from '../../writes.js';
import { factsOf } from '../mappers/facts.js';
import { idOf } from '../wire.js';
import { checkedText } from './checks.js';
import { requireNoCredit } from './credits.js';
import { checkExtraFields, readExtraFields } from './extra-fields.js';
import { hasBlockedLog } from './installation.js';
import { withFreshPdf } from './pdf.js';
import { loadRow } from './records.js';
import { comparable } from './snapshot.js';
import { loadStatusCode } from './status.js';
import { SERIES, type Body, type Tools } from './tools.js';

interface Transition {
  method: 'POST' | 'PUT';
  route: string;
  series?: string;
  /** The `statut` values that show it done. */
  reached: readonly string[];
  takes: readonly (keyof DolibarrActionInput)[];
  body(options: DolibarrActionInput): Body;
  check?(request: InvoiceRequest, calls: CallContext): Promise<void>;
  expect?(request: InvoiceRequest, body: Body, context: PlanContext): Expectation | Promise<Expectation>;
}

interface TransitionPlan {
  key: string;
  body: Body;
  expected: Expectation;
}

const CLOSE_CODES = {
  DISCOUNT_VAT: 'discount_vat',
  BAD_CUSTOMER: 'badcustomer',
  BANK_CHARGE: 'bankcharge',
  WITHHOLDING_TAX: 'withholdingtax',
  ABANDON: 'abandon',
  OTHER: 'other',
};

function readOptions({ options }: InvoiceRequest, takes: readonly string[]): DolibarrActionInput {
  for (const [name, value] of Object.entries(options ?? {})) {
    if (value != null && !takes.includes(name))
      throw invalid('This mutation does not take this option.', ['dolibarr', name]);
  }
  return options ?? {};
}

function closing({ closeCode, closeNote }: DolibarrActionInput): Body {
  return {
    close_code: closeCode ? CLOSE_CODES[closeCode] : '',
    close_note: checkedText(closeNote ?? '', 128, ['dolibarr', 'closeNote']),
  };
}

/** The reason for closing decides whether the rest counts as paid or as lost. */
function expectClosed({ close_code, close_note }: Body, ...statuses: string[]): Expectation {
  const given = Object.entries({ closeCode: comparable(close_code), closeNote: comparable(close_note) });
  return { values: { status: { oneOf: statuses }, ...Object.fromEntries(given.filter(([, text]) => text)) } };
}

async function checkRedraft({ api }: Tools, { invoice }: InvoiceRequest, calls: CallContext): Promise<void> {
  await requireNoCredit(api, invoice, ['id'], calls);
  if (await hasBlockedLog(api, calls)) {
    const message = "The invoice is in Dolibarr's unalterable log. Correct it with a credit note.";
    throw new Refusal('INVALID_STATE', message, ['id']);
  }
}

/** Issuing a replacement voids its source, whatever has been paid on that since. */
async function checkReplaced(
  { api, invoices }: Tools,
  { invoice }: InvoiceRequest,
  calls: CallContext,
): Promise<void> {
  if (invoice.kind !== 'REPLACEMENT') return;
  const key = idOf((await loadRow(api, invoice.key, calls))?.fk_facture_source);
  const source = key && unwrap((await invoices.get([key], new Set(), calls))[0]);
  if (source && (factsOf(source).hasPayments || factsOf(source).hasCredits)) {
    throw new Refusal(
      'INVALID_STATE',
      'The invoice that this one replaces has been paid on since, so it cannot be voided.',
      ['id'],
    );
  }
}

export async function deleteInvoice(tools: Tools, key: string, steps: Steps): Promise<undefined> {
  const isGone = async (): Promise<boolean> => (await loadStatusCode(tools, key, steps.calls)) === null;
  await step(steps, 'delete', () => tools.api.write('DELETE', `/invoices/${key}`, steps.calls), isGone);
  // Version 16 answers "deleted" where it has refused.
  if (!(await isGone())) throw new Refusal('REJECTED_BY_BACKEND', 'Dolibarr did not delete the invoice.');
  return undefined;
}

export function transitions(tools: Tools): Writes {
  const write = (transition: Transition): Write<InvoiceRequest, TransitionPlan> => ({
    async plan(request, context) {
      const body = transition.body(readOptions(request, transition.takes));
      await transition.check?.(request, context.calls);
      const { values, mayChange = [] } = (await transition.expect?.(request, body, context)) ?? {};
      // An extra field can be a formula over the status.
      return {
        key: request.invoice.key,
        body,
        expected: { values, mayChange: [...mayChange, 'extraFields.*'] },
      };
    },
    expect: (_request, { expected }) => expected,
    run: ({ key, body }, steps) =>
      step(
        steps,
        'change state',
        () => tools.api.write(transition.method, `/invoices/${key}${transition.route}`, steps.calls, body),
        async () => transition.reached.includes((await loadStatusCode(tools, key, steps.calls)) ?? ''),
        transition.series,
      ),
  });
  const invoiceDelete: Write<InvoiceRequest, { key: string }> = {
    plan(request) {
      readOptions(request, []);
      return { key: request.invoice.key };
    },
    run: ({ key }, steps) => deleteInvoice(tools, key, steps),
    expect: () => ({}),
  };
  return {
    invoiceDelete,
    invoiceIssue: withFreshPdf(
      tools,
      write({
        method: 'POST',
        route: '/validate',
        series: SERIES.invoice,
        reached: ['1', '2', '3'],
        takes: ['warehouseId', 'runTriggers'],
        body: ({ warehouseId, runTriggers }) => ({
          idwarehouse: warehouseId ?? 0,
          notrigger: runTriggers === false ? 1 : 0,
        }),
        check: (request, calls) => checkReplaced(tools, request, calls),
        // With "Force invoice date to validation date", Dolibarr dates the invoice today and works out its due date again.
        expect: async ({ invoice }, _body, context) => ({
          values: { issuedOn: { oneOf: [invoice.issuedOn, await context.today()] } },
          mayChange: ['dueOn'],
        }),
      }),
    ),
    ...(tools.api.settings.allowRedraft && {
      invoiceRevertToDraft: write({
        method: 'POST',
        route: '/settodraft',
        reached: ['0'],
        takes: ['warehouseId'],
        body: ({ warehouseId }) => ({ idwarehouse: warehouseId ?? -1 }),
        check: (request, calls) => checkRedraft(tools, request, calls),
      }),
    }),
    invoiceMarkPaid: write({
      method: 'POST',
      route: '/settopaid',
      reached: ['2'],
      takes: ['closeCode', 'closeNote'],
      body: closing,
      expect: (_request, body) => expectClosed(body, 'PAID', ...(body.close_code ? ['UNCOLLECTIBLE'] : [])),
    }),
    invoiceMarkUnpaid: write({
      method: 'POST',
      route: '/settounpaid',
      reached: ['1'],
      takes: [],
      body: () => ({}),
      expect: () => ({ values: { closeCode: null, closeNote: null } }),
    }),
    // There is no route for it, but a plain update sets the status.
    invoiceVoid: write({
      method: 'PUT',
      route: '',
      reached: ['3'],
      takes: ['closeCode', 'closeNote'],
      body(options) {
        const closeCode = options.closeCode ?? 'ABANDON';
        if (closeCode !== 'ABANDON' && closeCode !== 'BAD_CUSTOMER')
          throw invalid('A void takes ABANDON or BAD_CUSTOMER.', ['dolibarr', 'closeCode']);
        return { statut: 3, status: 3, ...closing({ ...options, closeCode }) };
      },
      async check({ invoice }, calls) {
        await requireNoCredit(tools.api, invoice, ['id'], calls);
        await checkExtraFields(
          tools.api,
          readExtraFields(await loadRow(tools.api, invoice.key, calls)),
          calls,
        );
      },
      expect: (_request, body) =>
        expectClosed(body, body.close_code === CLOSE_CODES.BAD_CUSTOMER ? 'UNCOLLECTIBLE' : 'VOID'),
    }),
  };
}
