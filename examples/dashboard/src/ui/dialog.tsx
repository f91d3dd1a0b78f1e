import { useId, useLayoutEffect, useRef, type ReactNode, type SyntheticEvent } from 'react';
import { IconButton } from './icon';

interface Props {
  title: string;
  subtitle?: ReactNode;
  shape: 'panel' | 'form' | 'wide-form';
  onClose: () => void;
  /** Called in place of `onClose` on Escape and by the close button, for a dialog that may want to stay. */
  onDismiss?: () => void;
  children: ReactNode;
}

/** A native modal: the browser keeps the focus inside, and gives it back. */
export function Dialog({ title, subtitle, shape, onClose, onDismiss = onClose, children }: Props): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    if (shape !== 'panel') dialog?.querySelector<HTMLElement>('fieldset:enabled :is(input, select)')?.focus();
    return () => dialog?.close();
  }, [shape]);

  function dismiss(event: SyntheticEvent): void {
    // React would bubble the event up to a dialog beneath this one.
    event.stopPropagation();
    if (!event.cancelable) return onClose();
    event.preventDefault();
    onDismiss();
  }

  return (
    <dialog
      ref={ref}
      className={shape}
      aria-labelledby={titleId}
      // A stray click beside a form must not throw away what was typed.
      closedby={shape === 'panel' ? 'any' : 'closerequest'}
      // The browser lets a page refuse only one `cancel` in a row, so Escape is caught before it becomes one.
      onKeyDown={(event) => event.key === 'Escape' && dismiss(event)}
      onCancel={(event) => event.target === ref.current && dismiss(event)}
    >
      <header>
        <div>
          <h2 id={titleId}>{title}</h2>
          {subtitle && <div className="subtitle">{subtitle}</div>}
        </div>
        <IconButton icon="close" label="Close" onClick={onDismiss} />
      </header>
      {children}
    </dialog>
  );
}
