import { readdirSync, readFileSync } from 'node:fs';
import GithubSlugger from 'github-slugger';
import { marked } from 'marked';

const pagesIn = (folder, recursive = false) =>
  readdirSync(folder, { recursive })
    .filter((name) => name.endsWith('.md'))
    .map((name) => (folder === '.' ? name : `${folder}/${name}`));

export const PAGES = [
  ...pagesIn('.'),
  ...pagesIn('docs', true),
  ...pagesIn('bench'),
  ...readdirSync('examples').flatMap((name) => pagesIn(`examples/${name}`)),
];

/** A page's tokens of these types, at any depth, in reading order. */
export function tokensOf(page, ...types) {
  const found = [];
  marked.walkTokens(marked.lexer(readFileSync(page, 'utf8')), (token) => {
    if (types.includes(token.type)) found.push(token);
  });
  return found;
}

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(page) {
  const slugger = new GithubSlugger();
  const plain = ({ tokens, text }) => tokens?.map(plain).join('') ?? text;
  return tokensOf(page, 'heading').map((heading) => slugger.slug(plain(heading)));
}

/** Each graphql block, with the JSON block that follows it after the word "Variables". */
export function operationsOf(page) {
  const tokens = tokensOf(page, 'code', 'paragraph');
  return tokens.flatMap(({ lang, text: query }, n) => {
    if (lang !== 'graphql') return [];
    const [between, next] = tokens.slice(n + 1);
    const hasVariables =
      between?.type === 'paragraph' && /\bVariables\b/.test(between.text) && next?.lang === 'json';
    return [{ query, variables: hasVariables ? JSON.parse(next.text) : {} }];
  });
}

/** The code blocks whose first line is a comment with a file's name, by that name. */
export function filesOf(page) {
  return Object.fromEntries(
    tokensOf(page, 'code').flatMap(({ text }) => {
      const name = /^(?:\/\/|#) ([\w-]+\.\w+)\n/.exec(text)?.[1];
      return name ? [[name, text]] : [];
    }),
  );
}
