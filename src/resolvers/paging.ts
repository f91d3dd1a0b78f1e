import type { PageInfo } from '../generated/resolvers.js';
import type { Page } from '../listing/invoices.js';

export const DEFAULT_PAGE_SIZE = 25;

export function toPageInfo<T>(page: Page<T>): PageInfo {
  const [start] = page.rows;
  return {
    hasNextPage: page.hasNextPage,
    hasPreviousPage: page.hasPreviousPage,
    startCursor: start ? page.cursorOf(start) : null,
    endCursor: page.end ? page.cursorOf(page.end) : null,
  };
}
