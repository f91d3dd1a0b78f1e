import { useRef, type ReactNode } from 'react';
import { Input } from '../ui/fields';
import { describeNumber, parseNumber, toText, type Unit } from './numbers';

interface Props {
  name: string;
  label: string;
  unit: Unit;
  /** What is typed. Start it with `toText`. */
  value: string;
  onChange: (text: string) => void;
  hint?: string | undefined;
  required?: boolean;
}

/** A text field, since a number field holds a float. It shows the number as understood, and asks where in doubt. */
export function NumberInput({ unit, value, onChange, hint, ...rest }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const { values } = parseNumber(value, unit);
  const understood = values?.length === 1 && describeNumber(values[0], unit);
  function choose(meant: string): void {
    // As if it were typed, so that the form sees the change too.
    input.current?.setRangeText(toText(meant), 0, value.length, 'end');
    input.current?.dispatchEvent(new Event('input', { bubbles: true }));
    input.current?.focus();
  }
  return (
    <Input
      {...rest}
      ref={input}
      inputMode="decimal"
      value={value}
      onChange={({ target }) => onChange(target.value)}
      hint={
        values?.length === 2 ? (
          <strong>Which do you mean?</strong>
        ) : understood && understood !== value ? (
          <>
            Understood as <strong className="understood">{understood}</strong>. {hint}
          </>
        ) : (
          hint
        )
      }
      action={
        values?.length === 2 &&
        values.map((meant) => (
          <button key={meant} type="button" className="button" onClick={() => choose(meant)}>
            {describeNumber(meant, unit)}
          </button>
        ))
      }
    />
  );
}
