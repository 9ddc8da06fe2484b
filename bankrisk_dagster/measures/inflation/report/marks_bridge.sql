FROM marks_bridge ORDER BY step
