import type { DocumentOfferFragment } from '../generated/graphql';
import { saveFile } from '../ui/csv-button';

type Problems = DocumentOfferFragment['problems'];

interface Failure {
  errors: [{ message: string; extensions?: { problems?: Problems } }];
}

/** Saves the file, or gives the reasons why there is none. It is fetched first, so that a failure stays on the page. */
export async function download(offer: DocumentOfferFragment | null | undefined): Promise<Problems> {
  if (!offer) return [{ rule: null, message: 'It no longer exists.' }];
  const { url, fileName, problems } = offer;
  if (!url || !fileName) return problems;
  // A link may name the gateway's public address, and the page may ask its own alone.
  const response = await fetch(new URL(url.slice(url.lastIndexOf('documents/')), document.baseURI));
  if (!response.ok) {
    const [{ message, extensions }] = ((await response.json()) as Failure).errors;
    return extensions?.problems ?? [{ rule: null, message }];
  }
  saveFile(await response.blob(), fileName);
  return [];
}
