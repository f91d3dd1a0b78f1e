import { useEffect, useRef, useState, type ReactNode, type SubmitEvent, type SyntheticEvent } from 'react';
import type { UserErrorFragment } from '../generated/graphql';
import { Dialog } from '../ui/dialog';
import { FieldErrors } from '../ui/fields';
import { Notice } from '../ui/states';
import { Reader } from './reader';

export interface FormLook {
  title: string;
  subtitle?: string;
  /** What sending the form does to money. */
  consequence?: string | undefined;
  submitLabel?: string;
  danger?: boolean;
  wide?: boolean;
  onClose: () => void;
  /** Each control is named by its path in the mutation's input, which is how a `userError` finds it. */
  children?: ReactNode;
}

interface Props<Entry> extends FormLook {
  read: (form: Reader) => Entry;
  onSubmit: (entry: Entry) => void;
  /** Nothing can be changed or sent while the form is `saving`, or `locked` by a write whose outcome is open. */
  state: 'open' | 'saving' | 'locked';
  refusal: { message?: string | null; errors?: UserErrorFragment[] } | undefined;
  notice?: ReactNode;
}

/** A form in a dialog. It shows each error beside its field, and asks before it throws away what was typed. */
export function FormDialog<Entry>(props: Props<Entry>): ReactNode {
  const { title, subtitle, consequence, submitLabel = title, danger, wide, state, refusal, onClose } = props;
  const [typos, setTypos] = useState<Record<string, string>>();
  const [controls, setControls] = useState<string[]>([]);
  const [touched, setTouched] = useState(false);
  const [edited, setEdited] = useState<string[]>([]);
  const [leaving, setLeaving] = useState(false);
  const form = useRef<HTMLFormElement>(null);

  useEffect(() => {
    if (!leaving) form.current?.querySelector<HTMLElement>('[aria-invalid=true], .notice button')?.focus();
  }, [typos, refusal, state, leaving]);

  function onSubmit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    event.stopPropagation();
    if (state !== 'open' || leaving) return;
    const reader = new Reader(event.currentTarget);
    const entry = props.read(reader);
    const valid = Object.keys(reader.errors).length === 0;
    setTypos(valid ? undefined : reader.errors);
    setControls([...new FormData(event.currentTarget).keys()]);
    setEdited([]);
    if (valid) props.onSubmit(entry);
  }

  function onChange({ target }: SyntheticEvent): void {
    setTouched(true);
    setEdited([...edited, (target as HTMLInputElement).name]);
  }

  const errors = typos ?? findErrors(refusal?.errors ?? [], controls);
  // Once a field is changed, its error gives way to what is now understood.
  const shownErrors = Object.fromEntries(Object.entries(errors).filter(([name]) => !edited.includes(name)));
  const onDismiss = (): void => (touched && state === 'open' ? setLeaving(!leaving) : onClose());
  return (
    <Dialog {...{ title, subtitle, onClose, onDismiss }} shape={wide ? 'wide-form' : 'form'}>
      <form ref={form} noValidate onSubmit={onSubmit} onChange={onChange}>
        <fieldset disabled={state !== 'open'}>
          <FieldErrors value={shownErrors}>{props.children}</FieldErrors>
          {consequence && <p className="consequence wide">{consequence}</p>}
        </fieldset>
        {refusal && Object.keys(errors).length === 0 && <Notice tone="bad">{refusal.message}</Notice>}
        {props.notice}
        <footer className="buttons">
          {leaving && <strong role="alert">Discard what you entered?</strong>}
          <button type="button" className={leaving ? 'button careful' : 'button'} onClick={onClose}>
            {leaving ? 'Discard' : state === 'open' ? 'Cancel' : 'Close'}
          </button>
          {leaving ? (
            <button
              key="stay"
              type="button"
              className="button primary"
              autoFocus
              onClick={() => setLeaving(false)}
            >
              Keep editing
            </button>
          ) : (
            state !== 'locked' && (
              <button
                className={`button ${danger ? 'danger' : 'primary'}`}
                aria-disabled={state === 'saving'}
              >
                {state === 'saving' ? 'Saving…' : submitLabel}
              </button>
            )
          )}
        </footer>
      </form>
    </Dialog>
  );
}

function findErrors(errors: UserErrorFragment[], controls: string[]): Record<string, string> {
  const entries = errors.map(({ field, message }) => [field?.slice(1).join('.') ?? '', message] as const);
  return Object.fromEntries(entries.filter(([name]) => controls.includes(name)));
}
