import { useEffect, useEffectEvent, useRef, useState } from 'react';
import { useShow, useView } from '../shell/view';

const PAUSE_MS = 300;

interface Typing {
  text: string;
  /** An `unfinished` text waits until the field is left. */
  type: (text: string, options?: { unfinished: boolean }) => void;
  leave: () => void;
}

/** What is typed reaches the address once typing pauses. One visit to the field is one step in the history. */
export function useTyped(name: string, fallback = ''): Typing {
  const value = useView(name)[name] || fallback;
  const show = useShow();
  const [typed, setTyped] = useState<{ text: string; unfinished?: boolean }>();
  const stepped = useRef(false);

  function commit(): void {
    if (typed && typed.text !== value) {
      show({ [name]: typed.text }, { replace: stepped.current });
      stepped.current = true;
    }
    setTyped(undefined);
  }

  const onPause = useEffectEvent(commit);
  useEffect(() => {
    if (!typed || typed.unfinished) return;
    const timer = setTimeout(() => onPause(), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  useEffect(() => {
    const onBack = (): void => void (stepped.current = false);
    addEventListener('popstate', onBack);
    return () => removeEventListener('popstate', onBack);
  }, []);

  return {
    text: typed?.text ?? value,
    type: (text, options) => setTyped({ text, ...options }),
    leave() {
      commit();
      stepped.current = false;
    },
  };
}
