// Calendar days as YYYY-MM-DD. They belong to no time zone, so all arithmetic is in UTC.

const toDay = (date: Date): string => date.toISOString().slice(0, 10);

export function isDay(text: string): boolean {
  const date = new Date(text);
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(date.getTime()) && toDay(date) === text;
}

export function addDays(day: string, days: number): string {
  return toDay(new Date(Date.parse(day) + days * 86_400_000));
}

/** The first and last day of the month that lies `months` after the given day's or month's. */
export function monthRange(day: string, months = 0): { from: string; to: string } {
  const [year = 0, month = 1] = day.split('-').map(Number);
  return {
    from: toDay(new Date(Date.UTC(year, month - 1 + months, 1))),
    to: toDay(new Date(Date.UTC(year, month + months, 0))),
  };
}

/** What is wrong with a date from a field or a link. A date field gives the year 26 as 0026. */
export function checkDay(text: string): string | undefined {
  if (text === '' || isDay(text)) return undefined;
  if (/^0\d{3}-/.test(text)) return 'Write the year in full, such as 2026.';
  return `“${text}” is not a date. Choose one, or clear it.`;
}

/** What is wrong with each date of a view, by its name. A range is the names of its first and last day. */
export function checkDays<Name extends string>(
  view: Record<Name, string>,
  ...ranges: [from: NoInfer<Name>, to?: NoInfer<Name>][]
): Record<string, string> {
  const errors: Record<string, string> = {};
  for (const [from, to] of ranges) {
    for (const name of to ? [from, to] : [from]) {
      const error = checkDay(view[name]);
      if (error) errors[name] = error;
    }
    if (to && isDay(view[from]) && isDay(view[to]) && view[from] > view[to])
      errors[to] = 'The last day is before the first. Change one of them.';
  }
  return errors;
}
