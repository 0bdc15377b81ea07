-- The trees among some calls that have each of their calls once. The calls that are there are compared, by a sum of
-- hashes, with those that their parents say they made.
SELECT tree
FROM {{calls}}
GROUP BY tree
HAVING countIf(trace_address = '') = 1
    AND count(subtraces) = count()
    AND sumIf(cityHash64(trace_address), trace_address != '') = sum(arraySum(
        child -> cityHash64(if(trace_address = '', '', trace_address || ',') || toString(child)),
        range(least(ifNull(subtraces, 0), 65536))))
