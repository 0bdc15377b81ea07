SELECT if(synthetic, 'Synthetic demo', 'Your data') AS "Data" FROM store_info
