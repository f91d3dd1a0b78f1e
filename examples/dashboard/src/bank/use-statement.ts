import { useCallback, useEffect, useState } from 'react';
import { client } from '../api/client';
import { BankLinesDocument, type BankLinesQuery, type SourceRowFragment } from '../generated/graphql';
import type { Line } from './actions';

/** A longer statement is worked through in parts of this many lines. */
export const PART_LINES = 2000;
const RETRY_MS = 5000;

export interface Statement extends Omit<NonNullable<BankLinesQuery['bankStatement']>, 'lines'> {
  lines: Line[];
  gaps: SourceRowFragment[];
  /** Where the next part starts. */
  next: string | undefined;
}

export interface StatementReading {
  /** Null where there is no such statement. */
  statement: Statement | null | undefined;
  error: unknown;
  reload: () => void;
  replace: (line: Line) => void;
}

/** Matching a whole statement is too much work to follow every change, so only `reload` reads it again. */
export function useStatement(id: string, after: string | undefined): StatementReading {
  const [state, setState] = useState<{ statement?: Statement | null; error?: unknown }>({});
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((count) => count + 1), []);

  useEffect(() => {
    let wanted = true;
    let timer: number | undefined;
    readPart(id, after).then(
      (statement) => {
        if (!wanted) return;
        setState({ statement });
        if (statement?.gaps.length) timer = setTimeout(reload, RETRY_MS);
      },
      (error: unknown) => wanted && setState((before) => ({ ...before, error })),
    );
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [id, after, round, reload]);

  const replace = useCallback((line: Line) => {
    setState(({ statement }) => ({
      statement: statement && {
        ...statement,
        lines: statement.lines.map((it) => (it.id === line.id ? line : it)),
      },
    }));
  }, []);
  return { statement: state.statement, error: state.error, reload, replace };
}

async function readPart(id: string, start: string | undefined): Promise<Statement | null> {
  const lines: Line[] = [];
  const gaps = new Map<string, SourceRowFragment>();
  for (let after = start; ;) {
    const { data } = await client.query({
      query: BankLinesDocument,
      variables: { id, after },
      fetchPolicy: 'no-cache',
    });
    if (!data?.bankStatement) return null;
    const { nodes, pageInfo, sources } = data.bankStatement.lines;
    lines.push(...nodes);
    for (const source of sources) if (!source.complete) gaps.set(source.backend.id, source);
    after = (pageInfo.hasNextPage && pageInfo.endCursor) || undefined;
    if (!after || lines.length >= PART_LINES)
      return { ...data.bankStatement, lines, gaps: [...gaps.values()], next: after };
  }
}
