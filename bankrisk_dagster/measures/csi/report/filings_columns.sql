SELECT basis, rssd_id, report_date, zone, distressed_zone FROM csi
