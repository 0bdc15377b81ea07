// The keys of columns that could change a total although no field reads them, and the signs of a wrong unit.

export const OUTCOME =
  /status|fail|error|^err|revert|success|succeed|cancel|^(?:is)?(?:ok|(?:in)?valid|dropped|removed|pending)$|^(?:tx|transaction|execution)?(?:state|result|outcome)$/;
export const UNIT = /^(?:value|amount)?(?:units?|denom(?:ination)?)$/;
export const CURRENCY = /^(?:value|amount|native)?(?:currency|coin)(?:name|code)?$/;
export const CHAIN = /(?:chain|network)(?:id|name)?$/;

/** An amount under such a name is as often in Ether as in wei. */
export const LOOSE_AMOUNT = /amount|quantity/;
/** `2.0` is how Ether is written, and not wei. Three zeros may be thousands. */
export const ZERO_FRACTION = /[.,](?:0{1,2}|0{4,})$/;
/** A billion Ether has this many digits in Ether, and in wei. There are about 120 million. */
export const TOO_MUCH_DIGITS = { ether: 10, wei: 28 };

export function isEther(currency: string): boolean {
  return /^(?:|eth|ether|ethereum|wei)$/i.test(currency);
}
