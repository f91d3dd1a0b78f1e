import { isTimeZone } from '../../../domain/day.js';

const AREA =
  /^(AFRICA|AMERICA|ANTARCTICA|ARCTIC|ASIA|ATLANTIC|AUSTRALIA|BRAZIL|CANADA|CHILE|ETC|EUROPE|INDIAN|MEXICO|PACIFIC|US)(.+)$/;
const SUBAREA = /^(ARGENTINA|INDIANA|KENTUCKY)(?=.)/;

/** Sonar names a zone by the letters of its IANA name: `AMERICANEWYORK`. Undefined where none fits. */
export function toTimeZone(name: string): string | undefined {
  const known = Intl.supportedValuesOf('timeZone').find(
    (zone) => zone.replace(/[\W_]/g, '').toUpperCase() === name,
  );
  if (known) return known;
  // Intl lists one name for each zone, and knows the others in any letter case.
  const [, area, rest = name] = AREA.exec(name) ?? [];
  const place = rest.replace('PLUS', '+').replace('MINUS', '-');
  const places = [place, place.replace(SUBAREA, '$1/')].flatMap((each) => [
    each,
    ...[...each].map((_, at) => `${each.slice(0, at)}_${each.slice(at)}`),
  ]);
  const found = places.map((each) => (area ? `${area}/${each}` : each)).find(isTimeZone);
  return found && new Intl.DateTimeFormat('en', { timeZone: found }).resolvedOptions().timeZone;
}
