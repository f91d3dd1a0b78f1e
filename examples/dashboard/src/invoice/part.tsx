import type { ReactNode } from 'react';
import { Table, type Column } from '../ui/table';

interface Props<Row> {
  title: string;
  /** Null where the gateway could not read them, which is not the same as none. */
  rows: Row[] | null;
  columns: (Column<Row> | false)[];
  children?: ReactNode;
}

/** One list of an invoice: its lines, its payments and so on. An empty list, or column, is left out. */
export function Part<Row>({ title, rows, columns, children }: Props<Row>): ReactNode {
  if (rows?.length === 0 && !children) return null;
  const filled = columns
    .filter((column) => column !== false)
    .filter(({ cell }, position) => position === 0 || rows?.some((row) => (cell(row) ?? null) !== null));
  return (
    <section className="part" aria-label={title}>
      <h3>{title}</h3>
      {!rows && <p className="error">Could not be read</p>}
      {rows && rows.length > 0 && <Table label={title} rows={rows} columns={filled} />}
      {children}
    </section>
  );
}
