import type { MouseEvent, ReactNode } from 'react';
import type { Reading } from '../api/use-read';
import type { PageFragment } from '../generated/graphql';
import { useShow, useView, type Changes } from '../shell/view';
import { Select } from './fields';

const SIZES = ['10', '25', '50', '100'];

/** The page that the address names, as a list's variables. */
export function usePage(): { first: number; after: string | undefined } {
  const { size, after } = useView('size', 'after');
  return { first: SIZES.includes(size) ? Number(size) : 25, after: after || undefined };
}

interface Props {
  pageInfo: PageFragment | undefined;
  list: Reading<unknown>;
}

/** Belongs in a `Card`, under a list that was read with `usePage`. */
export function Pager({ list, pageInfo }: Props): ReactNode {
  const show = useShow();
  const { first, after } = usePage();
  const { page, size } = useView('page', 'size');
  const number = after ? Math.max(Number.parseInt(page) || 2, 2) : 1;
  const next = !list.loading && pageInfo?.hasNextPage && pageInfo.endCursor;
  // Cursors only lead forward, so the tab remembers the one before each. A link from elsewhere has no way back.
  const previous = after && sessionStorage.getItem(`before ${after}`);

  function turn({ currentTarget }: MouseEvent, changes: Changes): void {
    show(changes);
    // The pager is at the foot of a page, and the next is read from its head.
    const card = currentTarget.closest('.card');
    card?.querySelector('h2')?.focus({ preventScroll: true });
    if (card && card.getBoundingClientRect().top < 0) card.scrollIntoView();
  }
  function goBack(event: MouseEvent): void {
    if (after) turn(event, previous ? { after: previous, page: String(number - 1) } : {});
  }
  function goOn(event: MouseEvent): void {
    if (!next) return;
    sessionStorage.setItem(`before ${next}`, after ?? '');
    turn(event, { after: next, page: String(number + 1) });
  }

  if (!after && !size && !pageInfo?.hasNextPage) return null;
  return (
    <div className="pager">
      <span role="status">Page {number}</span>
      {after && list.gaps.length > 0 && (
        <button className="link" onClick={(event) => turn(event, {})}>
          Start again, to include what was missing
        </button>
      )}
      <Select
        name="size"
        label="Rows"
        options={SIZES.map((each) => [each, each])}
        value={first}
        onChange={({ target }) => show({ size: target.value })}
      />
      <div className="buttons">
        <button className="button" aria-disabled={!after} onClick={goBack}>
          {previous === null && number > 2 ? 'First page' : 'Previous'}
        </button>
        <button className="button" aria-disabled={!next} onClick={goOn}>
          Next
        </button>
      </div>
    </div>
  );
}
