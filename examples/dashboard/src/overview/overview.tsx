import type { ReactNode } from 'react';
import { useRead } from '../api/use-read';
import { AgeingDocument } from '../generated/graphql';
import { NewInvoice } from '../invoices/invoices';
import { Page } from '../ui/page';
import { Ageing } from './ageing';

export function Overview(): ReactNode {
  const { data, error } = useRead(AgeingDocument, {});
  return (
    <Page title="Overview" tools={<NewInvoice />}>
      <Ageing aged={data?.agedReceivables} error={error} />
    </Page>
  );
}
