import type { MouseEvent, ReactNode } from 'react';
import { NONE } from '../words';
import { Icon } from './icon';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** `plain` needs no label on a phone, and `tools` none at all. */
  type?: 'number' | 'day' | 'plain' | 'tools';
  /** Makes the title a button. `order` is set on the column that the rows are sorted by. */
  sort?: { order: 'ascending' | 'descending' | undefined; choose: () => void } | undefined;
  /** Its cell in the table's last row. */
  foot?: ReactNode;
}

interface Props<Row> {
  label: string;
  rows: readonly Row[];
  /** The first names the row. Where it holds a link, a click anywhere on the row follows that. */
  columns: (Column<Row> | false)[];
  /** Lets a row keep the focus while others come and go. */
  rowKey?: (row: Row) => string;
}

const SORT_ICONS = { ascending: 'up', descending: 'down', none: 'sort' } as const;

/** Where there is no room for its columns, each row becomes a card of labelled values. */
export function Table<Row>({ label, rows, columns, rowKey }: Props<Row>): ReactNode {
  const shown = columns.filter((column) => column !== false);
  const cells = (content: (column: Column<Row>) => ReactNode): ReactNode =>
    shown.map((column, position) =>
      position === 0 ? (
        <th key={column.title} scope="row" className={column.type}>
          {content(column)}
        </th>
      ) : (
        <td key={column.title} className={column.type} data-label={column.title}>
          {content(column)}
        </td>
      ),
    );
  return (
    <div className="table" data-columns={shown.filter(({ type }) => type !== 'tools').length}>
      <table aria-label={label}>
        <thead>
          <tr>
            {shown.map(({ title, type, sort }) => (
              <th key={title} scope="col" className={type} aria-sort={sort?.order}>
                {sort ? (
                  <button onClick={sort.choose}>
                    {title} <Icon name={SORT_ICONS[sort.order ?? 'none']} />
                  </button>
                ) : (
                  <span className={type === 'tools' ? 'hidden' : undefined}>{title}</span>
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            <tr key={rowKey?.(row) ?? position} onClick={followRowLink}>
              {cells(({ cell }) => cell(row) ?? NONE)}
            </tr>
          ))}
        </tbody>
        {shown.some(({ foot }) => Boolean(foot)) && (
          <tfoot>
            <tr>{cells(({ foot }) => foot)}</tr>
          </tfoot>
        )}
      </table>
    </div>
  );
}

function followRowLink({ target, currentTarget }: MouseEvent): void {
  if ((target as Element).closest('a, button, input, select, label, dialog') || getSelection()?.toString())
    return;
  const link = currentTarget.querySelector<HTMLElement>('th a');
  link?.focus();
  link?.click();
}
