device-not-by-serial = This model cannot be addressed by its serial number. Give its unit.
device-not-put-back = The journal's pointers, which a billing system goes by, may have been left moved. Download this journal again to put them back. { $cause }
