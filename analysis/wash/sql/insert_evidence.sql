INSERT INTO {{evidence}}
SELECT {generation:UInt64}, ring, block, time, if(hash = '', NULL, unhex(hash)), unhex(from), unhex(to), value, seconds, unhex(token)
FROM input('ring String, block UInt32, time UInt32, hash String, from String, to String, value UInt256, seconds UInt32, token String')
FORMAT TabSeparated
