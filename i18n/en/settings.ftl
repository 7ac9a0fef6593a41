settings-other-model = These are the settings of «{ $given }», and those of «{ $needed }» are needed. Nothing was written. Choose another file.
