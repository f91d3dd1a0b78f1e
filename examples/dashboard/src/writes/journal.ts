import { makeVar } from '@apollo/client';
import { useReactiveVar } from '@apollo/client/react';
import { useEffect } from 'react';
import { exhaustMap, interval, Subject } from 'rxjs';
import { client } from '../api/client';
import { refreshAll } from '../api/refresh';
import { OperationDocument, type WarningTextFragment } from '../generated/graphql';
import { useSession } from '../shell/session';
import { MUTATIONS, type AnyResult, type Mutation } from './mutations';
import {
  mayHaveLanded,
  verdictOfFailure,
  verdictOfOperation,
  verdictOfResult,
  type Standing,
  type Succeeded,
  type Verdict,
} from './standing';

const PREFIX = 'invoice-gateway.write.';
const WATCH_MS = 2000;
/** A request that the gateway has not seen after this long is no longer on its way. */
const LOST_MS = 60_000;
const RECENT_MS = 3_600_000;

export interface Intent {
  /** Whose write it is. An idempotency key protects only the caller who first used it. */
  caller: string;
  /** The invoice or customer that it concerns. */
  subject: string;
  mutation: Mutation;
  input: object;
  /** What it is: "Payment of €10.00 on FA-1". */
  summary: string;
  /** What to say once it has succeeded. */
  done: string;
}

export interface Write extends Intent {
  idempotencyKey: string;
  sentAt: number;
  standing: Standing;
  /** Its notice was dismissed. The next change of its standing brings that back. */
  hidden?: boolean;
}

export type Success = Omit<Write, 'standing'> & Succeeded;

/** The keys of the writes that this tab is waiting for. */
const sending = new Set<string>();

/** The writes that have not succeeded. Each is stored before it is sent, for every tab and beyond a reload. */
const journal = makeVar(restore());

export const successes = new Subject<Success>();

/** The write that an open form is showing. */
export const keyInForm = makeVar<string | undefined>(undefined);

export function useWrites(): Write[] {
  const { name } = useSession();
  return useReactiveVar(journal).filter(({ caller }) => caller === name);
}

/** Gives the new write's key. */
export function submit(intent: Intent): string {
  const idempotencyKey = newKey();
  void send({ ...intent, idempotencyKey, sentAt: Date.now() }, false);
  return idempotencyKey;
}

/** Sends the same input under the same key, which the gateway applies at most once. */
export function repeat(write: Write, accepted?: WarningTextFragment[]): void {
  if (sending.has(write.idempotencyKey)) return;
  const input = accepted ? { ...write.input, confirm: accepted.map(({ code }) => code) } : write.input;
  void send({ ...write, input, sentAt: Date.now() }, mayHaveLanded(write.standing));
}

/** Forgets a write, unless it may have landed. */
export function discard(idempotencyKey: string): void {
  const write = find(idempotencyKey);
  if (!write || mayHaveLanded(write.standing)) return;
  localStorage.removeItem(PREFIX + idempotencyKey);
  journal(restore());
}

export function hide(write: Write): void {
  localStorage.setItem(PREFIX + write.idempotencyKey, JSON.stringify({ ...write, hidden: true }));
  journal(restore());
}

/** Asks the gateway about each of the caller's writes that is in doubt, for as long as the component is shown. */
export function useWatchOverWrites(): void {
  const { name } = useSession();
  useEffect(() => {
    const own = (): Write[] => journal().filter(({ caller }) => caller === name);
    const watch = interval(WATCH_MS)
      .pipe(exhaustMap(() => Promise.allSettled(own().map(lookUp))))
      .subscribe();
    return () => watch.unsubscribe();
  }, [name]);
}

async function send(write: Omit<Write, 'standing'>, inDoubt: boolean): Promise<void> {
  const { mutation, input, idempotencyKey } = write;
  // Another tab, or this one after a reload, knows only that no answer has come.
  sending.add(idempotencyKey);
  record(write, { state: 'unanswered' });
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
  sending.delete(idempotencyKey);
  // Another tab may have seen it succeed meanwhile.
  if (find(idempotencyKey)) record(write, verdict);
  refreshAll();
}

async function lookUp(write: Write): Promise<void> {
  const { idempotencyKey, standing, sentAt } = write;
  if (standing.state === 'sending' || !mayHaveLanded(standing)) return;
  const { data } = await client.query({
    query: OperationDocument,
    variables: { idempotencyKey },
    fetchPolicy: 'no-cache',
  });
  if (!data || JSON.stringify(find(idempotencyKey)) !== JSON.stringify(write)) return;
  // The gateway also has no record of a key that has expired, so only a recent write can be called lost.
  const waited = Date.now() - sentAt;
  if (!data.operation && waited > RECENT_MS) return record(write, { state: 'forgotten' });
  const verdict: Verdict = data.operation
    ? verdictOfOperation(data.operation)
    : { state: 'undelivered', message: 'The gateway never took it, so nothing was saved.' };
  // That may be true of an earlier attempt, while the unanswered one is still on its way.
  if (verdict.state === 'undelivered' && standing.state === 'unanswered' && waited < LOST_MS) return;
  if (verdict.state === standing.state) return;
  record(write, verdict);
  refreshAll();
}

function record(write: Omit<Write, 'standing'>, verdict: Verdict): void {
  const item = PREFIX + write.idempotencyKey;
  // A success is stored too, for a moment, since that is how other tabs hear of it.
  localStorage.setItem(item, JSON.stringify({ ...write, standing: verdict, hidden: false }));
  if (verdict.state === 'succeeded') {
    localStorage.removeItem(item);
    successes.next({ ...write, ...verdict });
  }
  journal(restore());
}

type Stored = Omit<Write, 'standing'> & { standing: Verdict };

addEventListener('storage', ({ key, newValue }) => {
  if (!key?.startsWith(PREFIX)) return;
  const write = JSON.parse(newValue ?? 'null') as Stored | null;
  if (write?.standing.state === 'succeeded') successes.next({ ...write, ...write.standing });
  journal(restore());
});

function restore(): Write[] {
  return Object.keys(localStorage)
    .filter((item) => item.startsWith(PREFIX))
    .flatMap((item): Write[] => {
      const write = JSON.parse(localStorage.getItem(item) ?? 'null') as Stored | null;
      if (!write || write.standing.state === 'succeeded') return [];
      return [
        { ...write, standing: sending.has(write.idempotencyKey) ? { state: 'sending' } : write.standing },
      ];
    })
    .sort((a, b) => a.sentAt - b.sentAt);
}

function find(idempotencyKey: string): Write | undefined {
  return journal().find((write) => write.idempotencyKey === idempotencyKey);
}

// `crypto.randomUUID` is missing from a page that came over plain HTTP from another machine.
function newKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}
