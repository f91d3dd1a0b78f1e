import { checkDay } from '../ui/days';
import { parseNumber, type Unit } from './numbers';

/** Reads a form's controls by name, and notes what is wrong with them in `errors`. An absent one reads as empty. */
export class Reader {
  readonly errors: Record<string, string> = {};
  readonly #data: FormData;

  constructor(form: HTMLFormElement) {
    this.#data = new FormData(form);
    for (const { name, value, validity } of form.querySelectorAll<HTMLInputElement>('[type=date]')) {
      // A half-typed date would otherwise read as no date.
      const error = validity.badInput ? 'Enter a whole date.' : checkDay(value);
      if (error) this.errors[name] = error;
    }
  }

  has(name: string): boolean {
    return this.#data.has(name);
  }

  optional(name: string): string | undefined {
    const value = this.#data.get(name);
    return (typeof value === 'string' && value.trim()) || undefined;
  }

  required(name: string): string {
    const text = this.optional(name);
    if (text === undefined) this.errors[name] ??= 'This is required.';
    return text ?? '';
  }

  number(name: string, unit: Unit): string {
    this.required(name);
    return this.optionalNumber(name, unit) ?? '0';
  }

  optionalNumber(name: string, unit: Unit): string | undefined {
    const text = this.optional(name);
    if (text === undefined) return undefined;
    const { values, error } = parseNumber(text, unit);
    if (values?.length === 1) return values[0];
    this.errors[name] = error ?? 'This can be read in two ways. Which do you mean?';
    return undefined;
  }
}
