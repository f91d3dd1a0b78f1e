/*
 * Most amounts have at most 15 digits. As a count of its last digit's units such an amount is an integer that a
 * float holds exactly, and arithmetic on it is many times quicker than decimal.js. NaN stands for "does not fit".
 */

const MAX_DIGITS = 15;
const POWERS = Array.from({ length: MAX_DIGITS + 1 }, (_, n) => Number(`1e${n}`));
const ZERO = 48;

/** How many digits are written after the point. */
export function scaleOf(text: string): number {
  const point = text.indexOf('.');
  return point < 0 ? 0 : text.length - point - 1;
}

/** The amount times 10 to the `scale`, which must be at least its own. NaN too for text that is not plain digits. */
export function toUnits(text: string, scale: number): number {
  const start = text.startsWith('-') ? 1 : 0;
  const point = text.indexOf('.');
  const whole = (point < 0 ? text.length : point) - start;
  if (whole === 0 || whole + scale > MAX_DIGITS) return NaN;
  let units = 0;
  for (let at = start; at < text.length; at++) {
    if (at === point) continue;
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    units = units * 10 + digit;
  }
  units *= POWERS[scale - (point < 0 ? 0 : text.length - point - 1)] ?? NaN;
  return start === 1 ? -units : units;
}

/** Plain digits with no needless zeros. Undefined where a float cannot have held the units exactly. */
export function fromUnits(units: number, scale: number): string | undefined {
  if (!Number.isSafeInteger(units)) return undefined;
  if (units === 0) return '0';
  const digits = String(Math.abs(units)).padStart(scale + 1, '0');
  const point = digits.length - scale;
  let end = digits.length;
  while (end > point && digits.charCodeAt(end - 1) === ZERO) end--;
  const text =
    end === point ? digits.slice(0, point) : `${digits.slice(0, point)}.${digits.slice(point, end)}`;
  return units < 0 ? `-${text}` : text;
}
