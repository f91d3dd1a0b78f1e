import { makeVar } from '@apollo/client';
import { useReactiveVar } from '@apollo/client/react';
import { useEffect } from 'react';
import { exhaustMap, interval, Subject } from 'rxjs';
import { client } from '../api/client';
import { refreshAll } from '../api/refresh';
import { OperationDocument } from '../generated/graphql';
import { MUTATIONS, type AnyResult, type Mutation } from './mutations';
import {
  mayHaveLanded,
  verdictOfFailure,
  verdictOfOperation,
  verdictOfResult,
  type Standing,
  type Verdict,
} from './standing';

const STORED = 'receivables.writes';
const WATCH_MS = 2000;

export interface Intent {
  /** A slot holds one write. While that may have landed, the slot takes no other. */
  slot: string;
  /** The invoice or customer that it concerns. */
  subject: string;
  mutation: Mutation;
  input: object;
  /** What it does, in words: "Payment of 10.00 EUR on FA-1". */
  summary: string;
}

export interface Write extends Intent {
  idempotencyKey: string;
  standing: Standing;
}

/** The writes that have not succeeded. Each is stored before it is sent, so its key outlives a reload. */
export const journal = makeVar(restore());

export const successes = new Subject<Intent & { invoiceIds: string[] }>();

export function submit(intent: Intent): void {
  if (journal().some(({ slot, standing }) => slot === intent.slot && mayHaveLanded(standing))) return;
  void send({ ...intent, idempotencyKey: newKey() }, false);
}

/** Sends the same input under the same key, which the gateway applies at most once. */
export function repeat(write: Write): void {
  if (journal().includes(write) && write.standing.state !== 'sending')
    void send(write, mayHaveLanded(write.standing));
}

export function discard(write: Write): void {
  if (!mayHaveLanded(write.standing)) store(journal().filter((other) => other !== write));
}

/** The journal. For as long as it is shown, the gateway is asked about each write that is in doubt. */
export function useWatchedWrites(): Write[] {
  useEffect(() => {
    const watch = interval(WATCH_MS)
      .pipe(exhaustMap(() => Promise.allSettled(journal().map(lookUp))))
      .subscribe();
    return () => watch.unsubscribe();
  }, []);
  return useReactiveVar(journal);
}

async function send(write: Omit<Write, 'standing'>, inDoubt: boolean): Promise<void> {
  const { mutation, input, idempotencyKey } = write;
  record(write, { state: 'sending' });
  const verdict = await client
    .mutate<AnyResult>({
      mutation: MUTATIONS[mutation],
      variables: { ...input, idempotencyKey },
      fetchPolicy: 'no-cache',
    })
    .then(
      ({ data, error }) => (data ? verdictOfResult(data.result, inDoubt) : verdictOfFailure(error, inDoubt)),
      (error: unknown) => verdictOfFailure(error, inDoubt),
    );
  record(write, verdict);
  refreshAll();
}

async function lookUp(write: Write): Promise<void> {
  const { idempotencyKey, standing } = write;
  if (standing.state === 'sending' || !mayHaveLanded(standing)) return;
  const { data } = await client.query({
    query: OperationDocument,
    variables: { idempotencyKey },
    fetchPolicy: 'no-cache',
  });
  if (!data?.operation || !journal().includes(write)) return;
  const verdict = verdictOfOperation(data.operation);
  // That entry may be of an earlier attempt, while the unanswered one is still on its way.
  if (verdict.state === 'undelivered' && standing.state !== 'uncertain') return;
  if (verdict.state === standing.state) return;
  record(write, verdict);
  refreshAll();
}

function record(write: Omit<Write, 'standing'>, verdict: Verdict): void {
  const others = journal().filter(({ slot }) => slot !== write.slot);
  if (verdict.state !== 'succeeded') return store([...others, { ...write, standing: verdict }]);
  store(others);
  successes.next({ ...write, invoiceIds: verdict.invoiceIds });
}

function store(writes: Write[]): void {
  sessionStorage.setItem(STORED, JSON.stringify(writes));
  journal(writes);
}

function restore(): Write[] {
  const writes = JSON.parse(sessionStorage.getItem(STORED) ?? '[]') as Write[];
  return writes.map((write) =>
    write.standing.state === 'sending' ? { ...write, standing: { state: 'unanswered' } } : write,
  );
}

// `crypto.randomUUID` is missing from a page that came over plain HTTP from another machine.
function newKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}
