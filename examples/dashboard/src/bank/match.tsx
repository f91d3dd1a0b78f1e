import type { ReactNode } from 'react';
import type { BankLineDetailFragment, BankShareFragment, MatchConfidence } from '../generated/graphql';
import { InvoiceLink } from '../ui/links';
import type { Line } from './actions';

export type Match = BankLineDetailFragment['matches'][number];

const CONFIDENCES: Record<MatchConfidence, [words: string, tone: string]> = {
  CERTAIN: ['Certain', 'paid'],
  LIKELY: ['Likely', 'open'],
  POSSIBLE: ['Possible', 'partial'],
};

export function Verdict({ line }: { line: Line }): ReactNode {
  const [words, tone] = toVerdict(line);
  return <span className={`badge ${tone}`}>{words}</span>;
}

function toVerdict({
  state,
  reversal,
  amount,
  remainder,
  matches: [best],
}: Line): [words: string, tone: string] {
  if (state === 'RECORDED') return ['Recorded', 'paid'];
  if (state === 'IGNORED')
    return [reversal ? 'Reversal' : amount.amount.startsWith('-') ? 'Money out' : 'Ignored', ''];
  if (!best) return /[1-9]/.test(remainder.amount) ? ['No match', ''] : ['Pending', 'partial'];
  if (best.obstacles.length > 0) return ['Cannot record', 'overdue'];
  return best.allocations.length === 0 ? ['Entered already', 'open'] : CONFIDENCES[best.confidence];
}

export function Shares({ shares }: { shares: readonly BankShareFragment[] }): ReactNode {
  return shares.map(({ invoice, amount }, index) => (
    <div key={index} className="bank-share">
      <span className="in-text">
        <InvoiceLink invoice={invoice} />{' '}
        <span className="muted">
          {[invoice?.customer?.name, invoice?.backend.id].filter(Boolean).join(' · ')}
        </span>
      </span>
      <span className="number">{amount.formatted}</span>
    </div>
  ));
}

interface Props {
  match: Match;
  number: number;
  chosen: boolean;
  onChoose: () => void;
}

export function MatchCard({ match, number, chosen, onChoose }: Props): ReactNode {
  const [words, tone] = CONFIDENCES[match.confidence];
  const entered = match.enteredPayments.flatMap(({ allocations }) => allocations);
  return (
    <div className="bank-match" onClick={onChoose}>
      <label>
        <input type="radio" name="match" checked={chosen} onChange={onChoose} />
        <strong>Match {number}</strong>
        <span className={`badge ${tone}`}>{words}</span>
        {match.allocations.length === 0 && <span className="badge">Entered already</span>}
      </label>
      <Shares shares={[...match.allocations, ...entered]} />
      <ul>
        {match.reasons.map((reason) => (
          <li
            key={reason}
            className={/^(?:Not certain|Cannot be recorded):/.test(reason) ? 'against' : undefined}
          >
            {reason}
          </li>
        ))}
      </ul>
    </div>
  );
}
