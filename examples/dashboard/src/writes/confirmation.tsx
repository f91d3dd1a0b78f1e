import { useEffect, useState, type ReactNode } from 'react';
import { Icon, IconButton } from '../ui/icon';
import { successes, type Success } from './journal';

const SHOWN_MS = 10_000;

export interface ConfirmationProps {
  success: Success | undefined;
  dismiss: () => void;
}

/** The last write that succeeded: for a while, or with warnings until it is dismissed. */
export function useConfirmation(): ConfirmationProps {
  const [success, setSuccess] = useState<Success>();
  useEffect(() => {
    const watch = successes.subscribe(setSuccess);
    return () => watch.unsubscribe();
  }, []);
  useEffect(() => {
    if (success?.warnings.length !== 0) return;
    const timer = setTimeout(setSuccess, SHOWN_MS, undefined);
    return () => clearTimeout(timer);
  }, [success]);
  return { success, dismiss: () => setSuccess(undefined) };
}

/** It must be inside an open dialog to be seen and announced, since the page behind a dialog is inert. */
export function Confirmation({ success, dismiss }: ConfirmationProps): ReactNode {
  return (
    <div role="status" className="confirmation">
      {success && (
        <div className="toast">
          <Icon name={success.warnings.length > 0 ? 'warning' : 'check'} />
          <p>{[success.done, ...success.warnings.map(({ message }) => message)].join(' ')}</p>
          <IconButton icon="close" label="Dismiss this message" onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
