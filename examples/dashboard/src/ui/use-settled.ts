import { useEffect, useState } from 'react';

/** Follows `text` once it has stayed the same for a while. */
export function useSettled(text: string, pauseMs = 250, initial = text): string {
  const [settled, setSettled] = useState(initial);
  useEffect(() => {
    const timer = setTimeout(setSettled, pauseMs, text);
    return () => clearTimeout(timer);
  }, [text, pauseMs]);
  return settled;
}
