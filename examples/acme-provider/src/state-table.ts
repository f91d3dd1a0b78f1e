import type { StateTable } from 'invoice-gateway';

export const stateTable: StateTable<'payments'> = {
  needs: ['payments'],
  creates: ['STANDARD'],
  actions: {
    RECORD_PAYMENT: { from: ['OPEN'] },
    VOID: {
      from: ['OPEN'],
      guards: [({ payments }) => (payments.length > 0 ? 'The invoice has a payment.' : undefined)],
    },
  },
};
