import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { messageOf } from '../api/errors';
import { useSession } from '../shell/session';
import { to } from '../shell/view';
import { Page } from '../ui/page';
import { Empty, Failure, Notice, Skeleton } from '../ui/states';
import { countOf, formatDay } from '../words';
import { act, isCertain, toAllocations, type Line } from './actions';
import { RecordCertain } from './record-certain';
import { Review } from './review';
import { PART_LINES, useStatement } from './use-statement';

const AT_ONCE = 3;

interface Progress {
  total: number;
  recorded: number;
  failed: number;
}

export function formatPeriod({
  firstDay,
  lastDay,
}: {
  firstDay: string | null;
  lastDay: string | null;
}): string {
  if (!firstDay) return 'No lines';
  return firstDay === lastDay ? formatDay(firstDay) : `${formatDay(firstDay)} to ${formatDay(lastDay)}`;
}

export function StatementScreen({ id, after }: { id: string; after: string | undefined }): ReactNode {
  const { statement, error, reload, replace } = useStatement(id, after);
  const canWrite = useSession().can('write');
  const [progress, setProgress] = useState<Progress>();
  const [problems, setProblems] = useState<Record<string, string>>({});
  const running = progress !== undefined && progress.recorded + progress.failed < progress.total;
  const certain = statement?.lines.filter(isCertain) ?? [];

  async function recordAll(lines: Line[]): Promise<void> {
    const counts = { total: lines.length, recorded: 0, failed: 0 };
    setProgress({ ...counts });
    setProblems({});
    async function work(): Promise<void> {
      for (let line = lines.shift(); line; line = lines.shift()) {
        const { id: lineId, matches } = line;
        const result = await act(line, {
          kind: 'record',
          allocations: toAllocations(matches[0]?.allocations ?? []),
        });
        const { problem } = result;
        if (result.line) replace(result.line);
        if (problem) setProblems((before) => ({ ...before, [lineId]: problem }));
        counts[problem ? 'failed' : 'recorded']++;
        setProgress({ ...counts });
      }
    }
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    // What was recorded teaches accounts and frees balances, so the other lines may match better now.
    reload();
  }

  const known = statement ? statement.lineCount - statement.newLineCount : 0;
  const about =
    statement &&
    `${formatPeriod(statement)} · ${statement.format} · ${countOf(statement.lineCount, 'line')}${known > 0 ? `, ${known} of them in earlier statements` : ''}`;
  const tools = (
    <>
      <Link className="button" to="/bank">
        All statements
      </Link>
      {statement && canWrite && (
        <RecordCertain
          lines={certain}
          progress={
            running ? `Recording ${progress.recorded + progress.failed + 1} of ${progress.total}…` : undefined
          }
          onRecord={(lines) => void recordAll([...lines])}
        />
      )}
    </>
  );
  return (
    <Page title="Bank statement" about={about} tools={tools}>
      {statement === undefined &&
        (error ? (
          <Failure title="Could not load the statement" error={error} onRetry={reload} />
        ) : (
          <Skeleton label="Matching the lines" rows={8} />
        ))}
      {statement === null && <Empty title="There is no such statement">Import the file again.</Empty>}
      {statement && (
        <>
          {error !== undefined && (
            <Notice tone="warn">The lines may be out of date. {messageOf(error)}</Notice>
          )}
          {statement.warnings.length > 0 && (
            <Notice tone="warn">
              {statement.warnings.map((warning) => (
                <p key={warning}>{warning}</p>
              ))}
            </Notice>
          )}
          {statement.gaps.map(({ backend, message }) => (
            <Notice key={backend.id} tone="warn">
              No line is certain while <strong>{backend.id}</strong> is incomplete. {message}
            </Notice>
          ))}
          {progress && !running && progress.failed > 0 && (
            <Notice tone="bad">
              {countOf(progress.failed, 'line')} could not be recorded. Each says why, under To review.
            </Notice>
          )}
          <Review
            lines={statement.lines}
            problems={problems}
            done={
              progress && !running && progress.recorded > 0
                ? `Recorded ${countOf(progress.recorded, 'line')}.`
                : undefined
            }
            onChanged={replace}
          />
          {statement.next && (
            <Link className="button" to={to('/bank', { statement: id, from: statement.next })}>
              Go on to the next {PART_LINES.toLocaleString('en')} lines
            </Link>
          )}
        </>
      )}
    </Page>
  );
}
