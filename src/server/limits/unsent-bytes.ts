import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import type { Limits } from '../../config/config.js';
import type { GatewayError } from '../../domain/errors.js';
import { overloaded } from '../errors.js';

const MAX_CHECK_INTERVAL_MS = 1_000;

/** The memory of one answer, from when it starts to be built until its last byte has left. */
export interface Reservation {
  /** Gives the refusal where there is no room. */
  growTo(bytes: number): GatewayError | undefined;
  /** A second call does nothing. A connection that closes releases its own. */
  release(): void;
}

interface Entry {
  account: Account;
  socket: Socket;
  bytes: number;
}

interface Account {
  caller: string;
  bytes: number;
  /** Oldest first. */
  entries: Set<Entry>;
}

interface Connection {
  entries: Set<Entry>;
  /** How many bytes had left at `progressAt`. */
  sent: number;
  progressAt: number;
}

/** Bounds the answers that wait for their readers, for each caller and in all, and cuts readers that stall. */
export class UnsentBytes {
  readonly #accounts = new Map<string, Account>();
  readonly #connections = new Map<Socket, Connection>();
  readonly #timer: NodeJS.Timeout;
  #total = 0;

  constructor(
    private readonly limits: Limits,
    private readonly logger: Logger,
  ) {
    const intervalMs = Math.min(limits.sendTimeoutMs / 2, MAX_CHECK_INTERVAL_MS);
    this.#timer = setInterval(() => this.#cutStalled(), intervalMs).unref();
  }

  /**
   * An answer that `mustSend`, such as a mutation's, is never refused: its caller's older connections are cut to
   * make room.
   */
  reserve(caller: string, socket: Socket, mustSend = false): Reservation {
    const account = this.#accounts.get(caller) ?? { caller, bytes: 0, entries: new Set() };
    const entry = { account, socket, bytes: 0 };
    if (!socket.destroyed) {
      this.#accounts.set(caller, account);
      account.entries.add(entry);
      this.#watch(socket).entries.add(entry);
    }
    return { growTo: (bytes) => this.#grow(entry, bytes, mustSend), release: () => this.#release(entry) };
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #watch(socket: Socket): Connection {
    let connection = this.#connections.get(socket);
    if (!connection) {
      connection = { entries: new Set(), sent: 0, progressAt: performance.now() };
      this.#connections.set(socket, connection);
      socket.once('close', () => this.#forget(socket));
    }
    return connection;
  }

  #grow(entry: Entry, bytes: number, mustSend: boolean): GatewayError | undefined {
    const { account } = entry;
    const more = bytes - entry.bytes;
    const { maxUnsentBytes, maxUnsentBytesPerCaller } = this.limits;
    // One answer alone is bounded by `maxResponseBytes`, or by a backend's `maxReplyBytes`.
    while (more > 0 && account.entries.has(entry)) {
      const overOwn = account.bytes + more > maxUnsentBytesPerCaller && account.bytes > entry.bytes;
      const overTotal = this.#total + more > maxUnsentBytes && this.#total > entry.bytes;
      const limit = overOwn ? 'maxUnsentBytesPerCaller' : 'maxUnsentBytes';
      if (overOwn || overTotal) {
        const largest = overOwn ? account : this.#findLargest(entry);
        if (!mustSend && largest.bytes <= account.bytes + more)
          return overloaded(this.limits, limit, 'Too many bytes of answers are waiting to be read');
        const oldest = [...largest.entries].find((other) => other !== entry && other.bytes > 0);
        if (oldest) {
          this.#cut(oldest.socket, limit);
          continue;
        }
      }
      entry.bytes += more;
      account.bytes += more;
      this.#total += more;
      break;
    }
    return undefined;
  }

  /** The account that holds the most, apart from this entry. */
  #findLargest(entry: Entry): Account {
    const held = (account: Account): number => account.bytes - (account === entry.account ? entry.bytes : 0);
    return [...this.#accounts.values()].reduce((a, b) => (held(b) > held(a) ? b : a));
  }

  #release(entry: Entry): void {
    const { account } = entry;
    if (!account.entries.delete(entry)) return;
    account.bytes -= entry.bytes;
    this.#total -= entry.bytes;
    this.#connections.get(entry.socket)?.entries.delete(entry);
    if (account.entries.size === 0) this.#accounts.delete(account.caller);
  }

  #forget(socket: Socket): void {
    for (const entry of this.#connections.get(socket)?.entries ?? []) this.#release(entry);
    this.#connections.delete(socket);
  }

  #cut(socket: Socket, limit: keyof Limits): void {
    const [entry] = this.#connections.get(socket)?.entries ?? [];
    this.logger.warn({ caller: entry?.account.caller, limit }, 'slow reader cut off');
    this.#forget(socket);
    // After an orderly close, the kernel would keep what is unsent.
    socket.resetAndDestroy();
  }

  #cutStalled(): void {
    const now = performance.now();
    for (const [socket, connection] of this.#connections) {
      const sent = socket.bytesWritten - socket.writableLength;
      if (socket.writableLength === 0 || sent !== connection.sent) {
        connection.sent = sent;
        connection.progressAt = now;
      } else if (now - connection.progressAt >= this.limits.sendTimeoutMs) this.#cut(socket, 'sendTimeoutMs');
    }
  }
}
