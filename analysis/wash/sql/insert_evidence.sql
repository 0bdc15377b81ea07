INSERT INTO summary_wash_transfers
SELECT {generation:UInt64}, ring, block, time, if(hash = '', NULL, unhex(hash)), unhex(from), unhex(to), value, seconds
FROM input('ring String, block UInt32, time UInt32, hash String, from String, to String, value UInt128, seconds UInt32')
FORMAT TabSeparated
