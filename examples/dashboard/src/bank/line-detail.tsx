import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { refreshAll } from '../api/refresh';
import { useRead } from '../api/use-read';
import { BankLineDocument, type BankLineDetailFragment } from '../generated/graphql';
import { useSession } from '../shell/session';
import { Loaded } from '../ui/loaded';
import { Notice } from '../ui/states';
import { formatDay } from '../words';
import { act, toAllocations, type Action, type Line, type Result } from './actions';
import { FindInvoice } from './find-invoice';
import { MatchCard, Shares, type Match } from './match';
import { useKeys } from './use-keys';

const PAYMENT_STATES = {
  PENDING: 'Pending in',
  RECORDED: 'Recorded in',
  FAILED: 'Refused by',
  REVERSED: 'Reversed in',
};

interface Props {
  row: Line;
  earlierProblem: string | undefined;
  /** `words` says what an action did. */
  onChanged: (line: Line, words?: string) => void;
}

const keyOf = ({ allocations, enteredPayments }: Match): string =>
  JSON.stringify([toAllocations(allocations), enteredPayments.map(({ id }) => id)]);

/** What Enter does, and the button's words for it. */
function toMainAction(
  { payments, remainder }: BankLineDetailFragment,
  match: Match | undefined,
): [Action, string] | [] {
  const pending = payments
    .filter(({ state }) => state === 'PENDING')
    .flatMap(({ allocations }) => allocations);
  if (pending.length > 0) return [{ kind: 'record', allocations: toAllocations(pending) }, 'Try to finish'];
  if (!match || match.obstacles.length > 0) return [];
  const { allocations, overpayment, enteredPayments } = match;
  if (allocations.length === 0)
    return [{ kind: 'link', payments: enteredPayments.map(({ id }) => id) }, 'Link to this payment'];
  const words = `Record ${remainder.formatted}${overpayment ? `, ${overpayment.formatted} overpaid` : ''}`;
  return [
    { kind: 'record', allocations: toAllocations(allocations), allowOverpayment: overpayment !== null },
    words,
  ];
}

function toVerb(action: Action): string {
  if (action.kind === 'ignore') return action.ignored ? 'Ignored' : 'Brought back';
  return action.kind === 'link' ? 'Linked' : 'Recorded';
}

export function LineDetail({ row, earlierProblem, onChanged }: Props): ReactNode {
  const reading = useRead(BankLineDocument, { id: row.id });
  const line = reading.data?.bankLine ?? undefined;
  const canWrite = useSession().can('write');
  // A match is chosen by what it pays, as a new reading may put the matches in another order.
  const [choice, setChoice] = useState<string>();
  const [finding, setFinding] = useState(false);
  const [busy, setBusy] = useState(false);
  const [result, setResult] = useState<Result>();

  const matches = line?.matches ?? [];
  const match = choice ? matches.find((it) => keyOf(it) === choice) : matches[0];
  const isOpen = canWrite && line?.state === 'OPEN';
  const [main, mainWords] = isOpen ? toMainAction(line, match) : [];
  const canIgnore =
    canWrite && line && line.state !== 'RECORDED' && !line.reversal && !line.amount.amount.startsWith('-');

  // The list learns that the line has been dealt with elsewhere.
  const noteRead = useEffectEvent((read: Line) => !busy && read.state !== row.state && onChanged(read));
  useEffect(() => void (line && noteRead(line)), [line]);

  async function run(action: Action | undefined): Promise<void> {
    if (!action || busy) return;
    setBusy(true);
    const outcome = await act(row, action);
    setResult(outcome);
    setBusy(false);
    const words = [
      `${toVerb(action)} ${row.amount.formatted}${row.payerName ? ` from ${row.payerName}` : ''}.`,
      ...outcome.warnings,
    ].join(' ');
    if (outcome.line) onChanged(outcome.line, outcome.problem ? undefined : words);
    refreshAll();
  }
  const ignore = (): void => void run({ kind: 'ignore', ignored: line?.state !== 'IGNORED' });
  useKeys({
    ...Object.fromEntries(matches.map((it, index) => [index + 1, () => setChoice(keyOf(it))])),
    Enter: () => void run(main),
    f: isOpen ? (): void => setFinding(true) : undefined,
    i: canIgnore ? ignore : undefined,
  });

  const problem = result ? result.problem : earlierProblem;
  const confirm = result?.confirmed && (
    <button className="button" onClick={() => void run(result.confirmed)}>
      Record anyway
    </button>
  );
  return (
    <section className="bank-detail" aria-label="The line" aria-busy={busy}>
      <header>
        <div>
          <h2>{row.payerName ?? 'No name given'}</h2>
          <small>{[formatDay(row.bookedOn), line?.payerAccount].filter(Boolean).join(' · ')}</small>
        </div>
        <strong className="number">{row.amount.formatted}</strong>
      </header>
      {row.text && <blockquote>{row.text}</blockquote>}
      {problem && (
        <Notice tone="bad" actions={confirm}>
          {problem}
        </Notice>
      )}
      <Loaded reading={reading} what="the line">
        {({ bankLine }) =>
          bankLine && (
            <>
              {bankLine.notes.map((note) => (
                <Notice key={note} tone="warn">
                  {note}
                </Notice>
              ))}
              {bankLine.payments.map(({ state, backendId, message, allocations }, index) => (
                <div key={index} className="bank-match">
                  <strong>
                    {PAYMENT_STATES[state]} {backendId}
                  </strong>
                  <Shares shares={allocations} />
                  {message && <small>{message}</small>}
                </div>
              ))}
              {bankLine.state === 'OPEN' && matches.length === 0 && !main && (
                <p className="muted">No open invoice fits this line.</p>
              )}
              {matches.map((it, index) => (
                <MatchCard
                  key={keyOf(it)}
                  match={it}
                  number={index + 1}
                  chosen={it === match}
                  onChoose={() => setChoice(keyOf(it))}
                />
              ))}
            </>
          )
        }
      </Loaded>
      {(isOpen || canIgnore) && (
        <div className="buttons">
          {main && (
            <button className="button primary" aria-disabled={busy} onClick={() => void run(main)}>
              {busy ? 'Saving…' : mainWords}
            </button>
          )}
          {isOpen && (
            <button className="button" onClick={() => setFinding(true)}>
              Find an invoice
            </button>
          )}
          {canIgnore && (
            <button className="button" onClick={ignore}>
              {line.state === 'IGNORED' ? 'Bring back' : 'Ignore'}
            </button>
          )}
        </div>
      )}
      {finding && line && (
        <FindInvoice
          line={line}
          onClose={() => setFinding(false)}
          onRecord={(action) => {
            setFinding(false);
            void run(action);
          }}
        />
      )}
    </section>
  );
}
