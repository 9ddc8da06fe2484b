FROM reconciliation ORDER BY agrees, report_date DESC, comparison, quantity
