import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Backend } from '../connectors/backend.js';
import { addDays } from '../domain/day.js';
import { add, negate, type Decimal } from '../domain/decimal.js';
import { failed, missingIndex, reportOf, type SourceReport } from '../listing/report.js';
import type { Reader } from '../listing/targets.js';
import type { BankClaim, BankLine } from '../store/bank/types.js';
import { groupBy } from '../store/index/values.js';
import { withLock, type Banking } from './context.js';
import { mayBeSamePayer } from './identity.js';
import { isUnfinished, toRemainder, toState, type TrackedLine } from './lines.js';
import { loadCandidates, mergeCandidates, type Inquiry } from './matching/candidates.js';
import { claimBalances, matchLine, type Matching } from './matching/match.js';
import { findReferences } from './matching/references.js';
import { invoiceId, type Candidates } from './matching/types.js';
import { whyNotRecordable } from './obstacles.js';

/** For how long a bank may take a transfer back. */
const REVERSAL_DAYS = 60;
const PAUSE_MS = 10;

export interface Matchings {
  /** By line id, for the lines that are open. */
  byLine: Map<string, Matching>;
  sources: SourceReport[];
}

/** Matches lines against every backend's index as it is now. */
export async function findMatches(
  banking: Banking,
  reader: Reader,
  lines: readonly TrackedLine[],
): Promise<Matchings> {
  const open = lines.filter((line) => toState(line) === 'OPEN' && !line.payments.some(isUnfinished));
  const asked = open.map((line) => ({
    line: { ...line, amount: toRemainder(line) },
    references: findReferences(line.text ?? ''),
  }));
  const holders = await banking.store.listAccountHolders(
    open.flatMap(({ payerAccount }) => payerAccount ?? []),
  );
  const byAccount = groupBy(holders, ({ backend, account }) => `${backend}:${account}`);
  const answers = await Promise.all(
    [...reader.backends.values()].map((backend) => {
      const inquiries = asked.map((it) => ({
        ...it,
        accountHolders:
          byAccount.get(`${backend.id}:${it.line.payerAccount}`)?.map(({ customerKey }) => customerKey) ?? [],
      }));
      return askBackend(reader, backend, inquiries);
    }),
  );
  const sources = answers.map(({ report }) => report);
  const gaps = sources.flatMap(({ backend, message }) =>
    message === null
      ? []
      : `Backend "${backend.id}" is incomplete, and may hold the right invoice. ${message}`,
  );
  const cautions = await findCautions(banking, open);

  const byLine = new Map<string, Matching>();
  let pausedAt = performance.now();
  for (const [index, { line, references }] of asked.entries()) {
    const doubts = [...(cautions.get(line.id) ?? []), ...gaps];
    const candidates = mergeCandidates(answers.flatMap((answer) => answer.candidates[index] ?? []));
    const { matches, notes } = matchLine(line, references, candidates, {
      doubts,
      whyNotRecordable({ invoice, amount }) {
        const backend = reader.backends.get(invoice.backend);
        return backend && whyNotRecordable(backend, amount, invoice.amountDue);
      },
    });
    byLine.set(line.id, { matches, notes: [...notes, ...(matches.length > 0 ? [] : doubts)] });
    if (performance.now() - pausedAt < PAUSE_MS) continue;
    await yieldTurn();
    pausedAt = performance.now();
  }
  await settleClaims(banking, byLine);
  return { byLine, sources };
}

async function askBackend(
  reader: Reader,
  backend: Backend,
  inquiries: readonly Inquiry[],
): Promise<{ report: SourceReport; candidates: Candidates[] }> {
  const source = reader.indexOf(backend);
  const answer = source
    ? await source
        .readCandidates(reader.calls(backend), (candidates) => loadCandidates(candidates, inquiries))
        .catch((error: unknown) => ({ ...failed(backend, error), value: undefined }))
    : { asOf: null, problems: [], failure: missingIndex(backend), value: undefined };
  const report = reportOf(reader.viewer, backend, answer, { indexed: source !== undefined });
  return { report, candidates: answer.value ?? [] };
}

/** What the statements themselves say against recording each line. */
async function findCautions(
  { store }: Banking,
  lines: readonly TrackedLine[],
): Promise<Map<string, string[]>> {
  const days = lines.map(({ bookedOn }) => bookedOn).sort();
  const [first, last] = [days[0], days.at(-1)];
  const amounts = [...new Set(lines.map(({ amount }) => negate(amount)))];
  const outgoing =
    first && last ? await store.listByAmount(amounts, first, addDays(last, REVERSAL_DAYS)) : [];
  const byAmount = groupBy(outgoing, ({ amount }) => negate(amount));
  // A refund, or a return that the bank did not mark, shows only by going to the payer.
  const takesBack = (line: BankLine, out: BankLine): boolean =>
    out.currency === line.currency &&
    out.bookedOn >= line.bookedOn &&
    out.bookedOn <= addDays(line.bookedOn, REVERSAL_DAYS) &&
    (out.reversal || (['payerName', 'payerAccount'] as const).some((it) => line[it] && out[it])) &&
    mayBeSamePayer(line, out);
  return new Map(
    lines.map((line) => {
      const reversal = byAmount.get(line.amount)?.find((other) => takesBack(line, other));
      const cautions = [
        reversal?.reversal && `The bank took a transfer of this amount back on ${reversal.bookedOn}.`,
        reversal?.reversal === false && `The same amount went back to the payer on ${reversal.bookedOn}.`,
        line.similarTo &&
          'An earlier statement has a line of this day and amount, which may be the same transfer.',
        line.payments.some(({ state }) => state === 'REVERSED') &&
          'An earlier payment for this line was reversed.',
      ];
      return [line.id, cautions.filter((caution) => typeof caution === 'string')];
    }),
  );
}

/** Stores which balances the CERTAIN matches claim, so that no line of another page or statement claims them too. */
async function settleClaims(banking: Banking, byLine: ReadonlyMap<string, Matching>): Promise<void> {
  if (byLine.size === 0) return;
  const toClaims = (): BankClaim[] =>
    [...byLine].flatMap(
      ([
        lineId,
        {
          matches: [best],
        },
      ]) =>
        best?.confidence === 'CERTAIN'
          ? best.allocations.map(({ invoice, amount }) => ({ lineId, invoice: invoiceId(invoice), amount }))
          : [],
    );
  const describe = (claims: readonly BankClaim[]): string =>
    claims
      .map(({ lineId, invoice, amount }) => `${lineId} ${invoice} ${amount}`)
      .sort()
      .join();

  const settled = await withLock(banking, 'claims', async () => {
    const lineIds = [...byLine.keys()];
    const stored = await banking.store.listClaims(
      toClaims().map(({ invoice }) => invoice),
      lineIds,
    );
    const own = stored.filter(({ lineId }) => byLine.has(lineId));
    const claimed = new Map<string, Decimal>();
    for (const { lineId, invoice, amount } of stored) {
      if (!byLine.has(lineId)) claimed.set(invoice, add(claimed.get(invoice) ?? '0', amount));
    }
    // A line that has been shown as CERTAIN keeps its claim against a newcomer.
    const holders = new Set(own.map(({ lineId }) => lineId));
    for (const holds of [true, false]) {
      claimBalances(
        [...byLine].flatMap(([id, matching]) => (holders.has(id) === holds ? matching : [])),
        claimed,
      );
    }
    if (describe(toClaims()) !== describe(own)) await banking.store.replaceClaims(lineIds, toClaims());
    return true;
  });
  if (settled) return;
  for (const {
    matches: [best],
  } of byLine.values()) {
    if (best?.confidence !== 'CERTAIN') continue;
    best.confidence = 'LIKELY';
    best.reasons.push('Not certain: The gateway was too busy to compare it with the other lines.');
  }
}
