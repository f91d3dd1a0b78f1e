/** The promise's value, or `fallback` if it rejects or takes longer than `ms`. */
export function withFallback<T, F>(promise: Promise<T>, ms: number, fallback: F): Promise<T | F> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, fallback);
    void promise.then(resolve, () => resolve(fallback)).finally(() => clearTimeout(timer));
  });
}
