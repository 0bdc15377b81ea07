-- The sum whose lower and upper 128 bits were summed in `low` and `high`, or null if it passes 256 bits.
if(high + bitShiftRight(low, 128) < bitShiftLeft(toUInt256(1), 128), bitShiftLeft(high, 128) + low, NULL)
