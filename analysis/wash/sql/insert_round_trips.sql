INSERT INTO summary_nft_round_trips
SELECT {generation:UInt64}, unhex(token), item, arrayMap(member -> '0x' || lower(member), splitByChar(',', members)), transfers, first, last
FROM input('token String, item UInt256, members String, transfers UInt64, first UInt32, last UInt32')
FORMAT TabSeparated
