/** A query that identical ones may join. */
export interface Leader {
  /** Call it before the query reads anything. */
  start(): void;
  hasFollowers(): boolean;
  /** Hands out the data of an answer that has no errors. With none, those who joined run by themselves. */
  finish(json?: Buffer): void;
}

interface Group {
  followers: ((json: Buffer | undefined) => void)[];
  /** The count of writes when it began to read. */
  startedAfter?: number;
}

export interface SharingOptions {
  /** Rises whenever this process has written to a backend or to an index. */
  countWrites: () => number;
  /** True where other replicas may have written, unknown to this one. */
  replicated: boolean;
  maxFollowers: number;
}

/**
 * Lets identical queries that run at the same time share one execution. A query joins only one that can show every
 * write that ended before it came.
 */
export class SharedAnswers {
  readonly #groups = new Map<string, Group>();

  constructor(private readonly options: SharingOptions) {}

  /** Undefined where there is nothing to join. */
  join(key: string): Promise<Buffer | undefined> | undefined {
    const { countWrites, replicated, maxFollowers } = this.options;
    const group = this.#groups.get(key);
    if (!group || group.followers.length >= maxFollowers) return undefined;
    if (group.startedAfter !== undefined && (replicated || group.startedAfter !== countWrites()))
      return undefined;
    return new Promise((resolve) => group.followers.push(resolve));
  }

  lead(key: string): Leader {
    const group: Group = { followers: [] };
    this.#groups.set(key, group);
    return {
      start: () => void (group.startedAfter = this.options.countWrites()),
      hasFollowers: () => group.followers.length > 0,
      finish: (json) => {
        if (this.#groups.get(key) === group) this.#groups.delete(key);
        for (const resolve of group.followers.splice(0)) resolve(json);
      },
    };
  }
}
