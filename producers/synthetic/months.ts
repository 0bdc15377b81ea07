/**
 * Mainnet by month from 2015-08 to 2019-01: thousands of transactions, mean value in Ether, and mean gas
 * price in gwei. Rounded from the results that sasidharan01 published for the ECS765P coursework.
 */
// prettier-ignore
export const MAINNET_MONTHS: [thousands: number, ether: number, gwei: number][] = [
  [86, 481.0, 160], [174, 70.5, 57], [205, 74.2, 54], [235, 59.5, 54], [347, 26.8, 56],
  [405, 61.1, 57], [520, 65.5, 69], [917, 45.9, 33], [1023, 22.7, 23], [1347, 47.0, 24],
  [1352, 30.5, 23], [1357, 95.8, 23], [1406, 59.1, 22], [1387, 32.6, 25], [1330, 32.4, 32],
  [1302, 39.6, 25], [1316, 61.5, 50], [1410, 56.2, 23], [1410, 55.6, 23], [2426, 177.0, 23],
  [2540, 111.0, 22], [4246, 125.0, 24], [7245, 56.8, 30], [7836, 65.0, 25], [10523, 48.3, 26],
  [10679, 34.4, 31], [12602, 26.8, 17], [15292, 29.6, 15], [26732, 13.7, 33], [33504, 11.2, 52],
  [22232, 6.23, 24], [20262, 2.73, 16], [20877, 2.45, 13], [25106, 2.5, 17], [22472, 2.81, 17],
  [19937, 2.27, 28], [19842, 2.4, 18], [16057, 3.73, 15], [17057, 3.07, 15], [16714, 5.4, 16],
  [17108, 5.94, 16], [1002, 4.25, 14],
];

/** Invented, from 2019-02 to 2024-06, and far thinner than mainnet. Gas is dearest in 2021. */
export const LATER_MONTHS: typeof MAINNET_MONTHS = Array.from({ length: 65 }, (_, month) => [
  6000 + 60 * month,
  4 - month / 25,
  Math.round(15 + 100 * Math.exp(-(((month - 30) / 10) ** 2))),
]);

/** Unix seconds at the start of a month, counted from 2015-08. */
export function monthStart(month: number): number {
  return Date.UTC(2015, 7 + month, 1) / 1000;
}
