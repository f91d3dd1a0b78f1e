import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { useSession } from '../shell/session';
import { Notice } from '../ui/states';
import { discard, keyInForm, repeat, submit, successes, useWrites, type Success } from '../writes/journal';
import type { InputOf, Mutation } from '../writes/mutations';
import { mayHaveLanded } from '../writes/standing';
import { WriteNotice } from '../writes/write-notice';
import { FormDialog, type FormLook } from './form-dialog';
import type { Reader } from './reader';

interface Props<M extends Mutation> extends FormLook {
  mutation: M;
  /** The id of the invoice or customer that the write concerns. */
  subject: string;
  /** Lets the form be sent while an earlier write of its kind is in doubt. It still shows that one. */
  independent?: boolean;
  read: (form: Reader) => Entry<M>;
  onSuccess?: (invoiceIds: string[]) => void;
}

interface Entry<M extends Mutation> {
  input: InputOf<M>;
  summary: string;
  done: string;
}

/** A form that sends one write through the journal. */
export function WriteForm<M extends Mutation>(props: Props<M>): ReactNode {
  const { mutation, subject, independent, onClose } = props;
  const { name: caller } = useSession();
  const [key, setKey] = useState<string>();
  const writes = useWrites();
  const own = writes.find(({ idempotencyKey }) => idempotencyKey === key);
  const earlier = writes.find(
    (write) =>
      write !== own &&
      write.mutation === mutation &&
      write.subject === subject &&
      mayHaveLanded(write.standing),
  );
  const blocking = independent ? undefined : earlier;
  const inDoubt = own && mayHaveLanded(own.standing) ? own : undefined;
  const failure = inDoubt ? undefined : own?.standing;

  const onSuccess = useEffectEvent(({ idempotencyKey, invoiceIds }: Success) => {
    if (idempotencyKey !== key && idempotencyKey !== blocking?.idempotencyKey) return;
    onClose();
    props.onSuccess?.(invoiceIds);
  });
  useEffect(() => {
    const watch = successes.subscribe((success) => onSuccess(success));
    return () => watch.unsubscribe();
  }, []);

  // The form shows its own write. Once it is closed, the page shows one that is still open.
  useEffect(() => {
    keyInForm(key);
    return () => {
      keyInForm(undefined);
      if (key) discard(key);
    };
  }, [key]);

  function send(entry: Entry<M>): void {
    const unchanged = JSON.stringify(entry.input) === JSON.stringify(own?.input);
    if (own && unchanged && failure?.state === 'undelivered') repeat(own);
    else if (own && unchanged && failure?.doubts) repeat(own, failure.doubts);
    else setKey(submit({ caller, subject, mutation, ...entry }));
  }

  const shown = inDoubt ?? earlier;
  return (
    <FormDialog
      {...props}
      onSubmit={send}
      submitLabel={failure?.doubts ? 'Go ahead' : props.submitLabel}
      state={inDoubt?.standing.state === 'sending' ? 'saving' : inDoubt || blocking ? 'locked' : 'open'}
      refusal={failure?.doubts ? undefined : failure}
      notice={
        failure?.doubts ? (
          <Notice tone="warn">
            <strong>Is this right? Nothing is saved yet.</strong>
            {failure.doubts.map(({ message }) => (
              <p key={message}>{message}</p>
            ))}
          </Notice>
        ) : (
          shown && !(shown === own && own.standing.state === 'sending') && <WriteNotice write={shown} />
        )
      }
    >
      {/* Its fields would show other values than those of the write that it waits for. */}
      {!(blocking && !own) && props.children}
    </FormDialog>
  );
}
