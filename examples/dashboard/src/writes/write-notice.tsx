import { useReactiveVar } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { OperationToSettleDocument } from '../generated/graphql';
import { SettleButton } from '../operations/settle';
import { useSession } from '../shell/session';
import { Notice } from '../ui/states';
import { discard, hide, keyInForm, repeat, useWrites, type Write } from './journal';
import { mayHaveLanded, type Standing } from './standing';

const WORDS: Record<Standing['state'], { verdict: string; advice?: string; again?: string }> = {
  sending: { verdict: 'saving…' },
  unanswered: {
    verdict: 'no answer yet',
    advice: 'It may or may not have been saved. Sending it again is safe: it cannot be saved twice.',
    again: 'Send again',
  },
  running: { verdict: 'not finished', advice: 'The gateway is still working on it. Do not enter it again.' },
  uncertain: {
    verdict: 'outcome uncertain',
    advice:
      'It may or may not have been saved, so do not enter it again, here or in the backend. ' +
      'The gateway keeps looking for it.',
    again: 'Check again',
  },
  undelivered: { verdict: 'did not go through', again: 'Send again' },
  forgotten: {
    verdict: 'outcome not known',
    advice: 'The gateway has no record of it. See whether it was saved before you enter it again.',
  },
  refused: { verdict: 'refused' },
};

/** A notice for each write that has not succeeded, unless it was dismissed or a form is showing it. */
export function WriteNotices({ shown }: { shown: (write: Write) => boolean }): ReactNode {
  const inForm = useReactiveVar(keyInForm);
  return useWrites()
    .filter((write) => !write.hidden && write.idempotencyKey !== inForm && shown(write))
    .map((write) => <WriteNotice key={write.idempotencyKey} write={write} dismissible />);
}

/** Says what is known about a write, and offers only what is safe to do about it. */
export function WriteNotice({ write, dismissible }: { write: Write; dismissible?: boolean }): ReactNode {
  const { summary, standing, idempotencyKey } = write;
  const { verdict, advice, again } = WORDS[standing.state];
  const inDoubt = mayHaveLanded(standing);
  const uncertain = standing.state === 'uncertain';
  const { can } = useSession();
  const settling = useRead(OperationToSettleDocument, uncertain && can('admin') ? { idempotencyKey } : null);
  return (
    <Notice
      tone={standing.state === 'sending' ? 'info' : inDoubt ? 'warn' : 'bad'}
      actions={
        <>
          {again && (
            <button type="button" className="button" onClick={() => repeat(write)}>
              {again}
            </button>
          )}
          {dismissible && settling.data?.operation && <SettleButton operation={settling.data.operation} />}
          {dismissible && standing.state !== 'sending' && (
            <button
              type="button"
              className="button"
              onClick={() => (inDoubt ? hide(write) : discard(idempotencyKey))}
            >
              {inDoubt ? 'Dismiss' : 'Discard'}
            </button>
          )}
        </>
      }
    >
      <strong>
        {summary}: {verdict}
      </strong>
      <p>
        {advice ?? standing.message}
        {uncertain &&
          ` If it does not turn up, ${can('admin') ? 'you' : 'an administrator'} can settle it under Operations.`}
      </p>
      {advice && inDoubt && (
        <details>
          <summary>Details</summary>
          <small>
            {standing.message} Key: <code>{idempotencyKey}</code>
          </small>
        </details>
      )}
    </Notice>
  );
}
