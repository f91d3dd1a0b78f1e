let pretendedTime: number | undefined;

/** The time by which every sandbox dates its records, in epoch milliseconds. */
export function currentTime(): number {
  return pretendedTime ?? Date.now();
}

/** Runs a synchronous action as if at that instant. */
export function runAt<T>(instant: string | undefined, action: () => T): T {
  const outer = pretendedTime;
  if (instant !== undefined) pretendedTime = Date.parse(instant);
  try {
    return action();
  } finally {
    pretendedTime = outer;
  }
}
