import type { FieldPath } from '../domain/errors.js';
import { invalid } from './inputs.js';

const PHONE = /^([\d\s+()./\p{Pd}]+?)(?:[\s,;]*(?:x|ext\.?|extension|#)\s*(\d{1,9}))?$/iu;

export interface PhoneDigits {
  number: string;
  extension: string | null;
}

/** For a backend that takes digits only. A trunk prefix, as in `+44 (0)20`, is no part of the number. */
export function toPhoneDigits(phone: string, field: FieldPath): PhoneDigits {
  const text = phone.trim();
  const [, written = '', extension = null] = (text.length <= 100 && PHONE.exec(text)) || [];
  const number = written.replace(/\(0\)|\D/g, '');
  if (number !== '') return { number, extension };
  throw invalid('This backend holds a phone number as digits. Give one such as +1 202 555 0100.', field);
}
