import { useState, type ReactNode } from 'react';
import { useSession } from '../shell/session';
import { useShow, useView } from '../shell/view';
import { checkDay } from './days';
import { DayInput, FieldErrors, Input, Select } from './fields';
import { Icon } from './icon';
import { Empty } from './states';
import { useTyped } from './use-typed';

// Controls that each show and change one value of the address.

interface Props {
  name: string;
  label: string;
}

export function SearchFilter({ placeholder }: { placeholder: string }): ReactNode {
  const { text, type, leave } = useTyped('search');
  return (
    <div className="search">
      <Icon name="search" />
      <Input
        name="search"
        label="Search"
        type="search"
        placeholder={placeholder}
        value={text}
        onChange={({ target }) => type(target.value)}
        onBlur={leave}
      />
    </div>
  );
}

/** `fallback` is the day in force where the address has none. The screen checks the value, with `checkDays`. */
export function DayFilter({ name, label, fallback }: Props & { fallback?: string }): ReactNode {
  const { text, type, leave } = useTyped(name, fallback);
  const [unfinished, setUnfinished] = useState(false);
  const show = useShow();
  return (
    <DayInput
      name={name}
      label={label}
      // A field shows nothing for what is no date, so it cannot be cleared by hand.
      action={
        checkDay(text) && (
          <button className="link" onClick={() => show({ [name]: '' })}>
            Clear
          </button>
        )
      }
      error={unfinished && text === '' ? 'This date is not whole, so it is not used.' : undefined}
      value={text}
      onChange={({ target }) => type(target.value, { unfinished: target.validity.badInput })}
      onBlur={({ target }) => {
        setUnfinished(target.validity.badInput);
        leave();
      }}
    />
  );
}

type Options = (readonly [value: string, text: string])[];

export function ChoiceFilter({
  name,
  label,
  options,
  fallback = '',
}: Props & { options: Options; fallback?: string }): ReactNode {
  const value = useView(name)[name] || fallback;
  const show = useShow();
  // A control never shows another filter than the one in force.
  const known = options.some(([each]) => each === value);
  return (
    <Select
      name={name}
      label={label}
      options={known ? options : [...options, [value, value]]}
      value={value}
      onChange={({ target }) => show({ [name]: target.value })}
    />
  );
}

/** Options that are their own text, after one for no filter. */
export function anyOf(all: string, values: string[]): Options {
  return [['', all], ...[...new Set(values)].sort().map((value) => [value, value] as const)];
}

export function BackendFilter(): ReactNode {
  const ids = useSession().backends.map(({ id }) => id);
  return <ChoiceFilter name="backend" label="Backend" options={anyOf('All backends', ids)} />;
}

export function Filters({
  errors = {},
  children,
}: {
  errors?: Record<string, string>;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="filters" role="search">
      <FieldErrors value={errors}>{children}</FieldErrors>
    </div>
  );
}

/** Stands in for what a date that is wrong keeps from being read. */
export function BadDates(): ReactNode {
  return <Empty title="Check the dates">Nothing is shown until the marked date is put right.</Empty>;
}

/** A filter's list for one value, or no filter for none. */
export function only<T extends string>(value: T | '' | undefined): T[] | undefined {
  return value ? [value] : undefined;
}

/** A filter's list for values with commas between them. */
export function listOf(values: string): string[] | undefined {
  return values ? values.split(',') : undefined;
}

/** The text, where it is one of the choices' keys. */
export function oneOf<Key extends string>(choices: Record<Key, unknown>, text: string): Key | undefined {
  return Object.hasOwn(choices, text) ? (text as Key) : undefined;
}

export function dayRange(from: string, to: string): { from?: string; to?: string } | undefined {
  return from || to ? { from: from || undefined, to: to || undefined } : undefined;
}
