import type { ReactNode } from 'react';
import { Input } from '../ui/fields';
import { NumberInput } from './number-input';
import type { Reader } from './reader';

/** A line as it is typed. */
export type LineTexts = Record<'description' | 'quantity' | 'unitPrice' | 'taxRate', string>;

export const BLANK_LINE: LineTexts = { description: '', quantity: '1', unitPrice: '', taxRate: '' };

interface Props {
  prefix: string;
  currency: string | undefined;
  /** False where the backend decides the tax itself. */
  taxable: boolean;
  line: LineTexts;
  onChange: (line: LineTexts) => void;
}

interface Binding {
  name: string;
  value: string;
  onChange: (text: string) => void;
}

export function LineFields({ prefix, currency, taxable, line, onChange }: Props): ReactNode {
  const bind = (field: keyof LineTexts): Binding => ({
    name: prefix + field,
    value: line[field],
    onChange: (text) => onChange({ ...line, [field]: text }),
  });
  return (
    <div className="line-fields wide">
      <Input
        {...bind('description')}
        label="Description"
        onChange={({ target }) => onChange({ ...line, description: target.value })}
        required
      />
      <NumberInput {...bind('quantity')} label="Quantity" unit={{ kind: 'quantity' }} required />
      <NumberInput {...bind('unitPrice')} label="Unit price" unit={{ kind: 'price', currency }} required />
      {taxable && <NumberInput {...bind('taxRate')} label="Tax %" unit={{ kind: 'percent' }} />}
    </div>
  );
}

export function readLine(
  form: Reader,
  prefix: string,
  currency: string | undefined,
): Omit<LineTexts, 'taxRate'> & { taxRate: string | undefined } {
  return {
    description: form.required(`${prefix}description`),
    quantity: form.number(`${prefix}quantity`, { kind: 'quantity' }),
    unitPrice: form.number(`${prefix}unitPrice`, { kind: 'price', currency }),
    taxRate: form.optionalNumber(`${prefix}taxRate`, { kind: 'percent' }),
  };
}
