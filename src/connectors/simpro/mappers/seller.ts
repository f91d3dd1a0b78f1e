import type { Seller } from '../../../domain/seller.js';
import type { WireCompany } from '../wire.js';

export function toSeller(company: WireCompany): Seller {
  const { Address: address, Banking: banking } = company;
  return {
    name: company.Name,
    // The company's address is two lines of free text, which hold the town too.
    address: {
      street: [address?.Line1, address?.Line2].filter(Boolean).join('\n') || null,
      city: null,
      region: null,
      postalCode: null,
      country: company.Country,
    },
    taxId: company.EIN,
    registrationId: company.CompanyNo,
    email: company.Email,
    phone: company.Phone,
    website: company.Website,
    bankAccount:
      banking && (banking.IBAN ?? banking.AccountNo)
        ? {
            holder: banking.AccountName,
            bank: banking.Bank,
            iban: banking.IBAN?.replaceAll(' ', '') ?? null,
            bic: banking.SwiftCode,
            number: banking.AccountNo,
            branchCode: banking.BranchCode ?? banking.RoutingNo,
          }
        : null,
  };
}
