import { useState, type ReactNode } from 'react';
import { messageOf } from '../api/errors';
import { refreshAll } from '../api/refresh';
import type { UserErrorFragment } from '../generated/graphql';
import { FormDialog, type FormLook } from './form-dialog';
import type { Reader } from './reader';

interface Props<Entry> extends FormLook {
  read: (form: Reader) => Entry;
  send: (entry: Entry) => Promise<{ data?: { result: { userErrors: UserErrorFragment[] } } | undefined }>;
}

/** A form for a mutation that changes only the gateway's own records, and so has no idempotency key. */
export function DirectForm<Entry>(props: Props<Entry>): ReactNode {
  const [saving, setSaving] = useState(false);
  const [refusal, setRefusal] = useState<{ message: string; errors?: UserErrorFragment[] }>();

  async function send(entry: Entry): Promise<void> {
    setSaving(true);
    setRefusal(undefined);
    try {
      const errors = (await props.send(entry)).data?.result.userErrors ?? [];
      if (errors.length === 0) props.onClose();
      else setRefusal({ message: errors.map(({ message }) => message).join(' '), errors });
    } catch (error) {
      setRefusal({ message: messageOf(error) });
    }
    setSaving(false);
    refreshAll();
  }

  return (
    <FormDialog
      {...props}
      onSubmit={(entry) => void send(entry)}
      state={saving ? 'saving' : 'open'}
      refusal={refusal}
    />
  );
}
