SELECT if(synthetic, 'Synthetic', 'Your data') AS "Data" FROM store_info
