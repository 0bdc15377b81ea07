-- No amount has more than 78 digits, so more decimals than 77 say nothing.
-- `label` is the symbol as a page can show it: short, and with a mark for each character that is not seen.
address AS token,
nullIf(t.symbol, '') AS symbol,
replaceRegexpAll(leftUTF8(t.symbol, 24), '[\\p{Cc}\\p{Cf}]', '�') AS label,
if(t.decimals <= 77, toUInt8(t.decimals), NULL) AS decimals
