import { useEffect, useId, useRef, useState, type ReactNode } from 'react';
import { useSession } from '../shell/session';
import { useShow, useView } from '../shell/view';
import { oneOf } from '../ui/filters';
import { Empty } from '../ui/states';
import { formatDay, NONE } from '../words';
import { isCertain, type Line } from './actions';
import { LineDetail } from './line-detail';
import { Verdict } from './match';
import { useKeys } from './use-keys';

const GROUPS = { review: 'To review', certain: 'Certain', recorded: 'Recorded', ignored: 'Ignored' };
type Group = keyof typeof GROUPS;

const EMPTY: Record<Group, [title: string, text: string]> = {
  review: ['Nothing left to review', 'Every other line is certain, recorded or ignored.'],
  certain: ['No certain lines', 'They are recorded, or need a look.'],
  recorded: ['Nothing recorded yet', 'A line shows here once all its money is in the backends.'],
  ignored: ['Nothing ignored', 'Money that went out, reversals and lines that you set aside show here.'],
};

interface Props {
  lines: readonly Line[];
  /** Why a line could not be recorded with the certain ones, by its id. */
  problems: Record<string, string>;
  /** What recording the certain lines came to. */
  done: string | undefined;
  onChanged: (line: Line) => void;
}

export function Review({ lines, problems, done, onChanged }: Props): ReactNode {
  const group = oneOf(GROUPS, useView('lines').lines) ?? 'review';
  const show = useShow();
  const canWrite = useSession().can('write');
  const [chosen, setChosen] = useState<string>();
  const [status, setStatus] = useState<{ text: string; after: string | undefined }>();
  const list = useRef<HTMLUListElement>(null);
  const listId = useId();

  function groupOf(line: Line): Group {
    if (line.state !== 'OPEN') return line.state === 'RECORDED' ? 'recorded' : 'ignored';
    return isCertain(line) && !problems[line.id] ? 'certain' : 'review';
  }
  const shown = lines.filter((line) => groupOf(line) === group);
  // Once a line has left the list, the one that followed it is next.
  const from = lines.findIndex(({ id }) => id === chosen);
  const current = lines.slice(Math.max(from, 0)).find((line) => groupOf(line) === group) ?? shown.at(-1);
  const currentId = current?.id;

  function move(step: number): void {
    setChosen((shown[shown.findIndex(({ id }) => id === currentId) + step] ?? current)?.id);
    list.current?.focus({ preventScroll: true });
  }
  useKeys(
    { ArrowDown: () => move(1), j: () => move(1), ArrowUp: () => move(-1), k: () => move(-1) },
    { repeats: true },
  );
  useEffect(() => {
    const box = list.current;
    const row = box?.querySelector<HTMLElement>('[aria-selected=true]');
    if (box && row)
      box.scrollTop = Math.min(
        row.offsetTop,
        Math.max(box.scrollTop, row.offsetTop + row.offsetHeight - box.clientHeight),
      );
  }, [currentId]);
  useEffect(() => list.current?.focus({ preventScroll: true }), [done]);

  return (
    <section className="card bank" aria-label="Lines">
      <div className="bank-groups">
        {(Object.keys(GROUPS) as Group[]).map((name) => (
          <button
            key={name}
            aria-pressed={name === group}
            onClick={() => {
              show({ lines: name });
              setChosen(undefined);
            }}
          >
            {GROUPS[name]}{' '}
            <span className="badge">{lines.filter((line) => groupOf(line) === name).length}</span>
          </button>
        ))}
        <span role="status">{status && status.after === done ? status.text : done}</span>
      </div>
      {current ? (
        <div className="bank-panes">
          <ul
            ref={list}
            role="listbox"
            tabIndex={0}
            aria-label={GROUPS[group]}
            aria-activedescendant={listId + current.id}
          >
            {shown.map((line) => (
              <li
                key={line.id}
                id={listId + line.id}
                role="option"
                aria-selected={line === current}
                onClick={() => setChosen(line.id)}
              >
                <strong>{line.payerName ?? line.text ?? NONE}</strong>
                <strong className="number">{line.amount.formatted}</strong>
                <small>{[formatDay(line.bookedOn), line.text].filter(Boolean).join(' · ')}</small>
                <Verdict line={line} />
              </li>
            ))}
          </ul>
          <LineDetail
            key={current.id}
            row={current}
            earlierProblem={problems[current.id]}
            onChanged={(line, words) => {
              setChosen(line.id);
              onChanged(line);
              if (!words) return;
              setStatus({ text: words, after: done });
              list.current?.focus({ preventScroll: true });
            }}
          />
        </div>
      ) : (
        <Empty title={EMPTY[group][0]}>{EMPTY[group][1]}</Empty>
      )}
      {canWrite && current && <Keys />}
    </section>
  );
}

function Keys(): ReactNode {
  return (
    <p className="bank-keys">
      <span>
        <kbd>↑</kbd> <kbd>↓</kbd> line
      </span>
      <span>
        <kbd>1</kbd>–<kbd>5</kbd> match
      </span>
      <span>
        <kbd>Enter</kbd> record
      </span>
      <span>
        <kbd>f</kbd> find an invoice
      </span>
      <span>
        <kbd>i</kbd> ignore
      </span>
    </p>
  );
}
