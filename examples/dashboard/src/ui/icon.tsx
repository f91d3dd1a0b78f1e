import type { ReactNode } from 'react';

const PATHS = {
  plus: 'M8 3v10M3 8h10',
  close: 'M4 4l8 8M12 4l-8 8',
  search: 'M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0zM10.5 10.5L14 14',
  up: 'M8 13V3M4.5 6.5L8 3l3.5 3.5',
  down: 'M8 3v10M4.5 9.5L8 13l3.5-3.5',
  sort: 'M5 6l3-3 3 3M5 10l3 3 3-3',
  check: 'M3 8.5l3.5 3.5L13 4.5',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.01',
  overview: 'M2.5 13.5h11M4.5 11V7.5M8 11V3M11.5 11V5.5',
  invoice: 'M3.5 2h9v12l-2.25-1.25L8 14l-2.25-1.25L3.5 14zM6 5.5h4M6 8.5h4',
  customers:
    'M8.5 5a2.25 2.25 0 1 1-4.5 0 2.25 2.25 0 0 1 4.5 0zM2 13.5a4.25 4 0 0 1 8.5 0M11 3a2.25 2.25 0 0 1 0 4M12.5 10a4 4 0 0 1 1.75 3.5',
  payment: 'M1.75 4h12.5v8H1.75zM9.5 8a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0z',
  bank: 'M2 6l6-3.5L14 6zM4 8v3.5M8 8v3.5M12 8v3.5M2 13.5h12',
  calendar: 'M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v2.5M10.5 2v2.5',
  pulse: 'M1.5 8h3l2-5 3 10 2-5h3',
  download: 'M8 2.5v8M4.75 7.5L8 10.75l3.25-3.25M3 13.5h10',
  undo: 'M5.5 3.5l-3 3 3 3M2.5 6.5H10a3.25 3.25 0 0 1 0 6.5H7',
  edit: 'M10.5 3l2.5 2.5L5.5 13H3v-2.5z',
  remove: 'M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden>
      <path d={PATHS[name]} />
    </svg>
  );
}

export function IconButton({
  icon,
  label,
  onClick,
}: {
  icon: IconName;
  label: string;
  onClick: () => void;
}): ReactNode {
  return (
    <button type="button" className="icon-button" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
