import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { NONE } from '../words';

export interface Figure {
  label: string;
  value: string | undefined;
  remark?: string | undefined;
  /** The rows behind it. */
  to: string;
  alarming?: boolean;
}

/** A screen's headline figures. */
export function Figures({ figures }: { figures: Figure[] }): ReactNode {
  return (
    <ul className="figures" aria-label="Key figures">
      {figures.map(({ label, value, remark, to, alarming }) => (
        <li key={label}>
          <Link className="card quiet" to={to}>
            <span className="muted">{label}</span>{' '}
            <strong className={alarming ? 'error' : undefined}>{value ?? NONE}</strong>{' '}
            <small>{remark}</small>
          </Link>
        </li>
      ))}
    </ul>
  );
}
