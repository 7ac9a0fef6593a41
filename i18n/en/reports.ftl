statement-nothing = { $archive }: no records with readings are stored for this period. Download the archive, or choose another period.
