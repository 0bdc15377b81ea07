import type { DashboardSpec } from '../dashboard.js';
import { overTime, stat, table } from '../panels.js';

const empty = 'No transactions to known contracts';

export const contracts: DashboardSpec = {
  name: 'contracts',
  title: 'Contracts',
  description: 'Which contracts received the most, and what kinds are used.',
  variables: [{ name: 'contract', label: 'Contract', query: 'contract_choices' }],
  panels: [
    stat({
      title: 'How many transactions went to contracts?',
      description: 'Transactions whose recipient is in the contracts dataset.',
      query: 'total_contract_transactions',
      unit: 'whole',
      width: 10,
    }),
    stat({
      title: 'How much Ether did contracts receive?',
      description: 'The exact sum of the successful ones, converted for display.',
      query: 'total_contract_ether',
      unit: 'ether',
      width: 10,
    }),
    table({
      title: 'Which ten contracts received the most Ether?',
      description:
        'The value of successful transactions sent straight to each contract. Internal calls are not in this data.',
      query: 'top_contracts',
      units: { Transactions: 'whole', Ether: 'ether' },
      gauge: 'Ether',
      size: [24, 11],
      empty,
    }),
    overTime({
      title: 'How much did the chosen contract receive each month?',
      description: 'Ether received by the contract chosen above.',
      query: 'contract_ether',
      unit: 'ether',
      style: 'bars',
      size: [12, 8],
      empty,
    }),
    overTime({
      title: 'How often was the chosen contract called each month?',
      description: 'Transactions to the contract chosen above, with failures and zero values.',
      query: 'contract_calls',
      unit: 'count',
      style: 'bars',
      size: [12, 8],
      empty,
    }),
    table({
      title: 'Which kinds of contract are used?',
      description:
        'Contracts that received a transaction in the range, by their is_erc20 and is_erc721 flags. One with both is erc721.',
      query: 'contract_kinds',
      units: { Contracts: 'whole', Transactions: 'whole', Ether: 'ether' },
      size: [10, 8],
      empty,
    }),
    overTime({
      title: 'How often was each kind called each month?',
      description: 'Transactions to contracts, by kind.',
      query: 'kind_months',
      unit: 'count',
      style: 'bars',
      size: [14, 8],
      empty,
    }),
  ],
};
