/** The choices that settle a value which can be read in two ways. */
export interface Conventions {
  /** Whether 8/1/2021 is in August or in January. */
  dateOrder?: 'mdy' | 'dmy';
  /** Whether 21,000 is twenty-one thousand or twenty-one. */
  decimalMark?: '.' | ',';
}

/** Collects what was noticed while the values of one message were read. */
export interface ParseState extends Conventions {
  /** Set when a value was left unread because this convention is not known. */
  unsettled?: keyof Conventions;
  /** Set when a value was in scientific notation. */
  rounded?: boolean;
}
