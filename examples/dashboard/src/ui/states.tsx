import type { ReactNode } from 'react';
import { codeOf, messageOf } from '../api/errors';
import { Icon } from './icon';

export function Skeleton({ label, rows }: { label: string; rows: number }): ReactNode {
  return (
    <div className="skeleton" role="progressbar" aria-label={label}>
      {Array.from({ length: rows }, (_, row) => (
        <span key={row} />
      ))}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

/** Asking again would get the same answer. */
const FINAL: unknown[] = ['FORBIDDEN', 'BAD_USER_INPUT'];

export function Failure({
  title,
  error,
  onRetry,
}: {
  title: string;
  error: unknown;
  onRetry: () => void;
}): ReactNode {
  return (
    <div className="state failure" role="alert">
      <strong>{title}</strong>
      <p>{messageOf(error)}</p>
      {!FINAL.includes(codeOf(error)) && (
        <button className="button" onClick={onRetry}>
          Try again
        </button>
      )}
    </div>
  );
}

interface NoticeProps {
  tone: 'bad' | 'warn' | 'info';
  children: ReactNode;
  actions?: ReactNode;
}

export function Notice({ tone, children, actions }: NoticeProps): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'info' ? 'status' : 'alert'}>
      {tone !== 'info' && <Icon name="warning" />}
      <div className="notice-text">{children}</div>
      {actions && <div className="buttons">{actions}</div>}
    </div>
  );
}
