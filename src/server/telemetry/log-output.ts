import { writeSync } from 'node:fs';
import { destination, pino, type DestinationStream, type Logger } from 'pino';

const GATHER_MS = 20;

let shared: DestinationStream | undefined;

export function createLogger(level: string, output = getLogOutput()): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    output,
  );
}

/** Standard output, written in batches: a write for each line is a tenth of a small request's work. */
function getLogOutput(): DestinationStream {
  return (shared ??= gatherLines(destination({ sync: false })));
}

function gatherLines(output: DestinationStream): DestinationStream {
  let lines = '';
  function flush(): void {
    output.write(lines);
    lines = '';
  }
  process.once('exit', () => {
    try {
      if (lines) writeSync(1, lines);
    } catch {
      // Its reader has gone.
    }
  });
  return {
    write(line): void {
      if (!lines) setTimeout(flush, GATHER_MS);
      lines += line;
    },
  };
}
