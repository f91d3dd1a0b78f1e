import type { CreditNoteRequest } from '../../connectors/corrections.js';
import { invalid } from '../../connectors/inputs.js';
import { creditAmount, creditLines, creditRest, leftToCredit } from '../../domain/credit-notes.js';
import { today } from '../../domain/day.js';
import { compare, sign, subtract } from '../../domain/decimal.js';
import { Refusal } from '../../domain/errors.js';
import { isIssued } from '../../domain/entries.js';
import { money } from '../../domain/money.js';
import type { CreditNoteCreateInput } from '../../generated/schema.js';
import { createInvoiceIntent, requireStaff, resolveId, resolveIdOn, type Command } from '../command.js';
import { readReason } from '../inputs.js';
import { BALANCE_PARTS } from '../verification/snapshot.js';
import { findLine } from './lines.js';

export const creditNoteCreate: Command<CreditNoteCreateInput> = (input, context) => {
  requireStaff(context);
  const target = resolveId(context, input.invoice, 'Invoice', ['invoice']);
  const { backend } = target;
  const { connector } = backend;
  const { amount } = input;
  if (amount && input.lines) throw invalid('Give "lines" or "amount", not both.', ['amount']);
  if (amount && sign(amount) <= 0)
    throw invalid(`The amount must be above zero, and is ${amount}.`, ['amount']);
  if (input.lines?.length === 0)
    throw invalid('The list is empty. To credit the whole invoice, leave it out.', ['lines']);
  const named = input.lines?.map(({ line: id, quantity }, index, all) => {
    const line = resolveIdOn(context, backend, id, 'InvoiceLine', ['lines', index, 'line']);
    if (line.key !== target.key) throw invalid('This line is on another invoice.', line.field);
    if (all.findIndex((other) => other.line === id) < index)
      throw invalid('This line is listed twice.', line.field);
    if (sign(quantity) <= 0)
      throw invalid(`The quantity must be above zero, and is ${quantity}.`, ['lines', index, 'quantity']);
    return { line, quantity };
  });

  const rule = { action: 'CREDIT', needs: [...BALANCE_PARTS, 'lines'] } as const;
  return createInvoiceIntent(context, target, rule, async (invoice, calls, warn) => {
    if (!isIssued(invoice) || invoice.kind === 'CREDIT_NOTE')
      throw new Refusal('INVALID_STATE', 'Only an issued invoice can be credited.', target.field);
    const now = today(await connector.timeZone(calls));
    const issuedOn = input.issuedOn ?? (invoice.issuedOn && invoice.issuedOn > now ? invoice.issuedOn : now);
    if (invoice.issuedOn && issuedOn < invoice.issuedOn)
      throw invalid(`A credit note cannot be dated before its invoice, ${invoice.issuedOn}.`, ['issuedOn']);

    // A search for a credit note that may exist must not count it against itself.
    const before = context.skipStateChecks
      ? { total: '0' }
      : ((await connector.writes.creditNoteCreate?.loadCredited?.(invoice, calls)) ?? {
          total: invoice.amountCredited.amount,
        });
    const left = leftToCredit(invoice, before);
    if (sign(left) <= 0)
      throw new Refusal('INVALID_STATE', 'Nothing is left to credit on this invoice.', target.field);
    const lines = named?.map(({ line, quantity }) => ({ line: findLine(invoice, line), quantity }));
    const credited = lines
      ? creditLines(invoice, before, lines)
      : amount
        ? creditAmount(invoice, before, amount)
        : creditRest(invoice, before);
    if (!amount && credited.scope === 'AMOUNT') {
      const rest = `${money(credited.total, invoice.currency).amount} ${invoice.currency}`;
      warn(
        'WRITTEN_DIFFERENTLY',
        `The credit note is for the ${rest} that was left to credit.`,
        target.field,
      );
    }
    const due = sign(invoice.amountDue.amount) > 0 ? subtract(invoice.amountDue.amount, '0') : '0';
    return {
      ...credited,
      left,
      applied: compare(credited.total, due) < 0 ? credited.total : due,
      issuedOn,
      reason: readReason(backend, 'CreditNoteCreateInput.reason', input.reason, warn),
    } satisfies Omit<CreditNoteRequest, 'invoice'>;
  });
};
