FROM failure_backtest ORDER BY period, measure
