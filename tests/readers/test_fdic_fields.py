def test_tier1_capital_and_guaranteed_loans_are_read_and_a_missing_part_is_not_zero(parse):
    header = "CERT,REPDTE,ASSET,EQ,LNLSGR,NCLNLS,RBCT1J,P9GTY,P9GTYGNM,NAGTY,NAGTYGNM,P3GTY,P3GTYGNM"
    whole, partial = "5,20231231,90000,5000,60000,9000,8000,1000,4000,500,250,500,1000", "6,20231231,1,1,1,1,,1,,1,1,,1"
    parsed = parse("fdic/f.csv", f"{header}\n{whole}\n{partial}\n")
    columns = "tier1_capital guaranteed_bad_loans guaranteed_late_loans"
    assert parsed.rows("fdic_financials", columns) == [(8, 5.75, 1.5), (None, None, None)]
