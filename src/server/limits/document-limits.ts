import {
  Kind,
  Lexer,
  Source,
  TokenKind,
  type DocumentNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Limits } from '../../config/config.js';
import { limitExceeded } from '../errors.js';

/** Input objects, lists and inline fragments nest without adding to the depth of fields. */
const NESTING_PER_LEVEL = 4;

const LOCATED = { characters: 50_000, lines: 500 };

const OPENING = new Set([TokenKind.BRACE_L, TokenKind.BRACKET_L]);
const CLOSING = new Set([TokenKind.BRACE_R, TokenKind.BRACKET_R]);

/** Counts a document's tokens. It runs before the parser, whose recursion deep nesting would overflow. */
export function countTokens(text: string, limits: Limits): number {
  const lexer = new Lexer(new Source(text));
  let tokens = 0;
  let nesting = 0;
  while (lexer.token.kind !== TokenKind.EOF) {
    const token = lexer.advance();
    if (token.kind !== TokenKind.EOF) tokens += 1;
    // The lexer steps over comments, but keeps a token for each.
    for (let kept = token.prev; kept?.kind === TokenKind.COMMENT; kept = kept.prev) tokens += 1;
    if (tokens > limits.maxTokens)
      throw limitExceeded(limits, 'maxTokens', 'The document has too many tokens');
    if (token.kind === TokenKind.NAME && token.value.length > limits.maxNameLength)
      throw limitExceeded(limits, 'maxNameLength', 'A name in the document has too many characters');
    if (OPENING.has(token.kind)) nesting += 1;
    if (CLOSING.has(token.kind)) nesting -= 1;
    if (nesting > limits.maxDepth * NESTING_PER_LEVEL) throw tooDeep(limits);
  }
  return tokens;
}

/** graphql-js reads a document from its start to find the line of each error, so a long one goes without. */
export function isTooLongToLocate(text: string): boolean {
  return text.length > LOCATED.characters || text.split(/\r\n?|\n/).length > LOCATED.lines;
}

/** A `JSON` value has no type to bound it, and all that reads it later is recursive. */
export function checkVariableDepth(value: unknown, limits: Limits, nesting = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (nesting > limits.maxDepth * NESTING_PER_LEVEL) throw tooDeep(limits, 'A variable');
  for (const inner of Object.values(value)) checkVariableDepth(inner, limits, nesting + 1);
}

function tooDeep(limits: Limits, what = 'The document'): Error {
  return limitExceeded(limits, 'maxDepth', `${what} is nested too deeply`);
}

export function indexFragments(document: DocumentNode): Map<string, FragmentDefinitionNode> {
  return new Map(
    document.definitions
      .filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION)
      .map((fragment) => [fragment.name.value, fragment]),
  );
}

/** The fields that answer under one response key, and those below them. */
interface ResponseKey {
  repeats: number;
  below: Map<string, ResponseKey>;
}

/**
 * Counts a document's selections with its fragments expanded, and stops at the first limit passed. It runs
 * before validation, whose time grows with the square of a field's repeats.
 */
export function countSelections(document: DocumentNode, limits: Limits): number {
  const fragments = indexFragments(document);
  const entered = new Set<SelectionSetNode>();
  const open = new Set<SelectionSetNode>();
  let selections = 0;
  let aliases = 0;

  function walk(set: SelectionSetNode, place: ResponseKey, depth: number): void {
    // Validation reports a fragment that spreads itself.
    if (open.has(set)) return;
    if (depth > limits.maxDepth || open.size > limits.maxDepth * NESTING_PER_LEVEL) throw tooDeep(limits);
    open.add(set);
    entered.add(set);
    for (const selection of set.selections) {
      if (++selections > limits.maxFields) {
        throw limitExceeded(
          limits,
          'maxFields',
          'With its fragments expanded, the document has too many fields',
        );
      }
      if (selection.kind !== Kind.FIELD) {
        const fragment =
          selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection;
        if (fragment) walk(fragment.selectionSet, place, depth);
        continue;
      }
      if (selection.alias && ++aliases > limits.maxAliases) {
        throw limitExceeded(limits, 'maxAliases', 'The document has too many aliases');
      }
      const key = (selection.alias ?? selection.name).value;
      const next = place.below.get(key) ?? { repeats: 0, below: new Map() };
      place.below.set(key, next);
      if (++next.repeats > limits.maxRepeats) {
        throw limitExceeded(limits, 'maxRepeats', `The document repeats "${key}" too often in one place`);
      }
      if (selection.selectionSet) walk(selection.selectionSet, next, depth + 1);
    }
    open.delete(set);
  }

  // A fragment that no operation uses is validated all the same.
  for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION]) {
    for (const definition of document.definitions) {
      if (definition.kind === kind && 'selectionSet' in definition && !entered.has(definition.selectionSet)) {
        walk(definition.selectionSet, { repeats: 0, below: new Map() }, 1);
      }
    }
  }
  return selections;
}
