FROM csi_record ORDER BY zone DESC, years
