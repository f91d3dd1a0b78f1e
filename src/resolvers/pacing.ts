import {
  getNamedType,
  getNullableType,
  isListType,
  Kind,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  type SelectionSetNode,
} from 'graphql';

/** One request's share of the process. A turn lasts until the work that it starts has to wait for something. */
export interface RequestScheduler {
  next(): Promise<void>;
  /** A turn after the request's other waiting ones, so that a batch can gather their keys. */
  last(): Promise<void>;
  /** Runs a read of the store in its turn, and a few at a time. `read` must not call this again. */
  readStore<T>(read: () => Promise<T>): Promise<T>;
}

/** The DataLoader option that holds a batch back until the request's waiting turns have added their keys. */
export function batchInTurns(turns: RequestScheduler | undefined): {
  batchScheduleFn?: (dispatch: () => void) => void;
} {
  return turns ? { batchScheduleFn: (dispatch) => void turns.last().then(dispatch) } : {};
}

/** About a millisecond's work. */
const VALUES_PER_TURN = 1_000;

/** A typical value with its punctuation, as JSON. */
const VALUE_BYTES = 16;

/** What a selection adds to the answer for each object, without the entries of the lists below it. */
interface Size {
  values: number;
  bytes: number;
}

/** Spreads the building of one answer over turns, and ends it where it grows too large. */
export class Pacer {
  #bytes = 0;
  /** How many more values this turn may build. */
  #room = VALUES_PER_TURN;
  /** The last turn that was asked for, until it starts. */
  #booked: { turn: Promise<void>; room: number } | undefined;

  /** Once `grow` has refused a size, lists come out empty. Its owner must then discard the answer. */
  constructor(
    private readonly turns: RequestScheduler | undefined,
    private readonly grow: (bytes: number) => boolean,
  ) {}

  /** Gives a resolver's object back, at once or in a later turn. */
  paceObject(value: unknown, info: GraphQLResolveInfo): unknown {
    return value == null ? value : this.#delay(value, measureSelection(info).values);
  }

  /** The same for a list. A long one's entries become promises. */
  paceList(list: unknown, info: GraphQLResolveInfo): unknown {
    if (!Array.isArray(list) || list.length === 0) return list;
    const { values, bytes } = measureSelection(info);
    if (!this.grow((this.#bytes += list.length * bytes))) return [];
    const total = list.length * values;
    if (total <= VALUES_PER_TURN && !(list[0] instanceof Promise)) return this.#delay(list, total);
    return list.map((entry: unknown) =>
      entry instanceof Promise ? entry.then((it) => this.#delay(it, values)) : this.#delay(entry, values),
    );
  }

  #delay(value: unknown, values: number): unknown {
    if (!this.turns || values <= this.#room) {
      this.#room -= values;
      return value;
    }
    if (!this.#booked || this.#booked.room < values) {
      const turn: Promise<void> = this.turns.next().then(() => {
        this.#room = VALUES_PER_TURN;
        if (this.#booked?.turn === turn) this.#booked = undefined;
      });
      this.#booked = { turn, room: VALUES_PER_TURN };
    }
    this.#booked.room -= values;
    return this.#booked.turn.then(() => value);
  }
}

const sizes = new WeakMap<readonly FieldNode[], Size>();

function measureSelection({ fieldNodes, returnType, fragments, schema }: GraphQLResolveInfo): Size {
  const known = sizes.get(fieldNodes);
  if (known) return known;
  const size = { values: 0, bytes: 0 };
  const paths = new Set<string>();

  function add(set: SelectionSetNode | undefined, type: GraphQLNamedType, parent: string): void {
    for (const selection of set?.selections ?? []) {
      if (selection.kind !== Kind.FIELD) {
        const fragment =
          selection.kind === Kind.FRAGMENT_SPREAD ? fragments[selection.name.value] : selection;
        const condition = fragment?.typeCondition && schema.getType(fragment.typeCondition.name.value);
        add(fragment?.selectionSet, condition ?? type, parent);
        continue;
      }
      const key = (selection.alias ?? selection.name).value;
      const path = `${parent}.${key}`;
      if (!paths.has(path)) size.bytes += key.length + VALUE_BYTES;
      size.values = paths.add(path).size;
      const field = 'getFields' in type ? type.getFields()[selection.name.value] : undefined;
      if (field && !isListType(getNullableType(field.type)))
        add(selection.selectionSet, getNamedType(field.type), path);
    }
  }

  for (const node of fieldNodes) add(node.selectionSet, getNamedType(returnType), '');
  sizes.set(fieldNodes, size);
  return size;
}
