import type { Part, Want } from '../../../domain/invoice.js';

const MEMBERS =
  'id,ref,type,socid,date,date_lim_reglement,note_public,statut,status,paye,close_code,multicurrency_code,multicurrency_tx,' +
  'total_ttc,multicurrency_total_ttc,remaintopay,totalpaid,sumpayed,totalcreditnotes,totaldeposits,' +
  'retained_warranty,retained_warranty_date_limit,date_modification,ref_client,fk_facture_source';
const LINES_MEMBERS = ',lines,total_ht,situation_cycle_ref,situation_counter';
const TOTALS_MEMBERS =
  ',total_ht,total_tva,total_localtax1,total_localtax2,revenuestamp,multicurrency_total_ht,multicurrency_total_tva';
const BALANCE_PARTS: readonly Part[] = ['amountPaid', 'amountCredited', 'amountDue', 'paymentStatus'];

export function wantsBalance(want: Want): boolean {
  return BALANCE_PARTS.some((part) => want.has(part));
}

export function wantsLines(want: Want): boolean {
  return want.has('lines') || want.has('discounts') || want.has('deposits');
}

/** The `properties` to ask for. Undefined means all. Version 16 sends all in any case. */
export function propertiesFor(want: Want): string | undefined {
  if (want.has('details') || want.has('raw')) return undefined;
  return `${MEMBERS}${want.has('totals') ? TOTALS_MEMBERS : ''}${wantsLines(want) ? LINES_MEMBERS : ''}`;
}
