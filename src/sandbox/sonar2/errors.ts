import { GraphQLError } from 'graphql';

/** Guess: the form of Sonar's errors, and all of their words. */
export function refuse(message: string, category = 'validation'): never {
  throw new GraphQLError(message, { extensions: { category } });
}

export function find<T extends { id: string }>(records: readonly T[], id: string): T {
  return records.find((record) => record.id === id) ?? refuse(`The selected id ${id} is invalid.`);
}
