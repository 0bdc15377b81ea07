SELECT month, if(category = '', 'None', category) AS label, received_wei
FROM summary_scams AS m INNER JOIN (SELECT DISTINCT address, category FROM scams) AS s USING (address)
WHERE {{in_range}}
