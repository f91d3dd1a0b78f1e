import { Refusal } from '../../../domain/errors.js';
import { idOf, type Row } from '../wire.js';

/*
 * Dolibarr sorts lines by `rang`, then by id. A new line whose rank R is within the number of lines renumbers the
 * Rth line and those after it from R + 1, whatever their ranks were, which can shuffle them.
 */

interface Ranked {
  id: number;
  rank: number;
}

/**
 * The lines of a new invoice, each at its place (`rang`, from 1) or else in the order given. Version 22 counts the
 * lines that it was sent and those that it has made, so only ranks above both leave the order alone.
 */
export function rankedForCreate<Line extends { body: Row }>(lines: readonly Line[]): Line[] {
  const ordered = lines.filter(({ body }) => body.rang === undefined);
  const placed = lines
    .filter(({ body }) => body.rang !== undefined)
    .sort((a, b) => Number(a.body.rang) - Number(b.body.rang));
  for (const line of placed) ordered.splice(Number(line.body.rang) - 1, 0, line);
  return ordered.map((line, index) => ({ ...line, body: { ...line.body, rang: lines.length + index + 1 } }));
}

/** The rank that puts a new line, or the line `key`, at a place, and keeps the others in order. */
export function rankFor(rows: readonly Row[], place: number, field: string[], key?: string): number {
  const others = rows
    .filter((row) => idOf(row.id) !== key)
    .map((row): Ranked => ({ id: Number(row.id), rank: Number(row.rang) || 0 }));
  const id = key === undefined ? Number.MAX_SAFE_INTEGER : Number(key);
  const index = Math.min(place - 1, others.length);
  const wanted = others.toSpliced(index, 0, { id, rank: 0 });

  function works(rank: number): boolean {
    const shifts = (at: number): boolean => key === undefined && at + 1 >= rank;
    return [...others.map((other, at) => (shifts(at) ? { ...other, rank: at + 2 } : other)), { id, rank }]
      .sort((a, b) => a.rank - b.rank || a.id - b.id)
      .every((line, at) => line.id === wanted[at]?.id);
  }

  const neighbours = [others[index - 1], others[index]].flatMap((other) => other?.rank ?? []);
  const rank = [index + 1, ...neighbours.flatMap((near) => [near + 1, near - 1, near])].find(
    (candidate) => candidate > 0 && works(candidate),
  );
  if (rank !== undefined) return rank;
  const message =
    "Dolibarr's API cannot put the line there without disturbing the others. Move it in Dolibarr.";
  throw new Refusal('NOT_SUPPORTED', message, field);
}
