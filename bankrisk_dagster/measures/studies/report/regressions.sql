FROM regression_results ORDER BY study, model <> 'baseline', model, term = 'constant', term <> 'liquidity_risk', term
