SELECT ratio, label FROM ratio_labels ORDER BY place
