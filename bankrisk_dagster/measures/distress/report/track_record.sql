FROM track_record ORDER BY episode DESC, outcome DESC, score DESC NULLS LAST, measure
