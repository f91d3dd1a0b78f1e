import { DateTime, IANAZone } from 'luxon';

/** A calendar day, YYYY-MM-DD. Days compare as text. */
export type Day = string;

const DAY_MS = 86_400_000;

/** True for a day that exists: not for 30 February. */
export function isDay(text: string): boolean {
  if (!/^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/.test(text)) return false;
  const day = Number(text.slice(8));
  return day <= 28 || new Date(text).getUTCDate() === day;
}

export function isTimeZone(name: string): boolean {
  return IANAZone.isValidZone(name);
}

// Zone lookups are slow, and a backend's invoices share few distinct midnights. By zone, then by minute.
const days = new Map<string, Map<number, Day>>();
const MAX_DAYS_KEPT = 20_000;
let daysKept = 0;

/** The day that it is in `timeZone` at an instant. */
export function dayAt(epochMs: number, timeZone: string): Day {
  const minute = Math.floor(epochMs / 60_000);
  const known = days.get(timeZone)?.get(minute);
  if (known !== undefined) return known;
  const day = DateTime.fromMillis(epochMs, { zone: timeZone }).toISODate();
  if (day === null) throw new RangeError(`${epochMs} is no instant in the time zone ${timeZone}.`);
  if (++daysKept % MAX_DAYS_KEPT === 0) days.clear();
  days.set(timeZone, (days.get(timeZone) ?? new Map<number, Day>()).set(minute, day));
  return day;
}

const TWO_DIGITS = Array.from({ length: 60 }, (_, n) => String(n).padStart(2, '0'));
const YEAR_10000_MS = 253_402_300_800_000;

/** What `Date.toISOString` gives, which is slow enough to show in a page of rows. */
export function toIsoInstant(epochMs: number): string {
  if (!(epochMs >= 0 && epochMs < YEAR_10000_MS) || epochMs % 1000 !== 0)
    return new Date(epochMs).toISOString();
  const ms = epochMs % DAY_MS;
  const hours = TWO_DIGITS[Math.floor(ms / 3_600_000)];
  const minutes = TWO_DIGITS[Math.floor(ms / 60_000) % 60];
  return `${dayAt(epochMs - ms, 'UTC')}T${hours}:${minutes}:${TWO_DIGITS[(ms / 1000) % 60]}.000Z`;
}

export function today(timeZone: string): Day {
  return dayAt(Date.now(), timeZone);
}

/** The instant of a wall-clock time (`YYYY-MM-DD`, or with ` HH:mm:ss`) in `timeZone`. Null where it is none. */
export function instantAt(wallClock: string, timeZone: string): Date | null {
  const time = DateTime.fromSQL(wallClock, { zone: timeZone });
  return time.isValid ? time.toJSDate() : null;
}

/** `YYYY-MM-DD HH:mm:ss`, as a clock in `timeZone` shows it. */
export function wallClockAt(epochMs: number, timeZone: string): string {
  return DateTime.fromMillis(epochMs, { zone: timeZone }).toFormat('yyyy-MM-dd HH:mm:ss');
}

export function addDays(day: Day, count: number): Day {
  return new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
}

/** Positive where `to` is the later day. */
export function daysBetween(from: Day, to: Day): number {
  return Math.round((Date.parse(to) - Date.parse(from)) / DAY_MS);
}
