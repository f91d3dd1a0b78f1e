import { setFlagsFromString } from 'node:v8';

const FLAGS = [
  // With memory to spare, V8 lets the heap grow to four times its live size between full collections, and the
  // replies' buffers wait with it. A server's live heap is small and steady, so a tighter bound is worth its cost.
  'heap-growing-percent=25',
  // Scavenging on several threads shortens pauses that are short already, and costs more CPU in all.
  'no-parallel-scavenge',
  // Rows live as long as their request. V8 would take them for long-lived, and allocate them in the old generation.
  'no-allocation-site-pretenuring',
  // The only WebAssembly here is undici's HTTP parser. Optimising it leaves some 8 MB resident, for no measurable gain.
  'no-wasm-tier-up',
  'no-wasm-dynamic-tiering',
];

const nameOf = (flag: string): string => flag.replaceAll('_', '-').replace(/^-*(no-?)?|=.*/g, '');

/** Sets V8's flags for a small process, but for those that Node was started with. */
export function keepHeapTight(): void {
  const given = process.execArgv.map(nameOf);
  for (const flag of FLAGS) if (!given.includes(nameOf(flag))) setFlagsFromString(`--${flag}`);
}
