SELECT bank FROM list_members WHERE bank IS NOT NULL
