import type { ReactNode } from 'react';
import { NONE } from '../words';

interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  type?: 'number' | 'tools';
}

interface Props<Row> {
  title: string;
  /** Null where the gateway could not read them, which is not the same as none. */
  rows: Row[] | null;
  columns: (Column<Row> | false)[];
  children?: ReactNode;
}

/** One list of an invoice: its lines, its payments and so on. A column with no value is left out. */
export function Part<Row>({ title, rows, columns, children }: Props<Row>): ReactNode {
  const shown = columns
    .filter((column) => column !== false)
    .filter(({ cell }, position) => position === 0 || rows?.some((row) => (cell(row) ?? null) !== null));
  return (
    <section className="part" aria-label={title}>
      <div className="part-head">
        <h3>{title}</h3>
        {!rows && <span className="error">Could not be read</span>}
        {rows?.length === 0 && <span className="muted">None</span>}
      </div>
      {rows && rows.length > 0 && (
        <table>
          <thead>
            <tr>
              {shown.map((column) => (
                <th key={column.title} scope="col" className={column.type}>
                  <span className={column.type === 'tools' ? 'hidden' : undefined}>{column.title}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, index) => (
              <tr key={index}>
                {shown.map((column) => (
                  <td key={column.title} className={column.type} data-label={column.title}>
                    {column.cell(row) ?? NONE}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {children}
    </section>
  );
}
