-- A listing with no id of its own can get one from its address in lower case. Up to schema 4 that was the
-- address as it was spelled, so such a listing takes the id under which it is stored, and is not listed twice.
SELECT s.* REPLACE (if(s.id = own_id AND stored_id > 0, stored_id, s.id) AS id)
FROM
(
    SELECT *, lower(name) AS lower_name,
        bitShiftRight(reinterpretAsUInt64(reverse(substring(SHA256('0x' || lower(hex(address))), 1, 8))), 12) AS own_id
    FROM staged
) AS s
LEFT JOIN
(
    SELECT address, lower(name) AS lower_name, url, category, argMin(id, version) AS stored_id
    FROM raw_scams FINAL
    PREWHERE address IN (SELECT address FROM staged)
    WHERE id > 0xffffffff
    GROUP BY address, lower_name, url, category
) AS r USING (address, lower_name, url, category)
