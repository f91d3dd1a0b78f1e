import { useEffect, useEffectEvent } from 'react';

/** Single keys, which yield to fields, dialogs and whatever control Enter would press. */
export function useKeys(handlers: Record<string, (() => void) | undefined>, { repeats = false } = {}): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const target = event.target as Element;
    const handler = handlers[event.key];
    if (!handler || event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]'))
      return;
    if (target.closest('input:not([type=radio]), select, textarea')) return;
    if (event.key === 'Enter' && target.closest('a, button, summary')) return;
    event.preventDefault();
    // A key that is held down must not record one line after another.
    if (repeats || !event.repeat) handler();
  });
  useEffect(() => {
    document.addEventListener('keydown', onKeyDown);
    return () => document.removeEventListener('keydown', onKeyDown);
  }, []);
}
