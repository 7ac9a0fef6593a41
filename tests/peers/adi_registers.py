"""An АДИ's registers as literal words, laid out from the manual's variable map.

Nothing here comes from Meterbench's profile or codec, so a wrong address or word order on either side fails a test.
"""

from typing import Final

#: Runs of registers by their first address. Whatever is not here is a hole, which the server refuses.
REGISTERS: Final[dict[int, str]] = {
    0: "1705 0402 0203 5A3C 91E7 1234 0B6D 0003 9A1B 0002",
    32: "0000 0000 0000 0000 0000 0000",
    64: "0001 0009 0019 0001 0000",
    71: "0000 4120",
    76: "CCCD 3DCC",
    79: "CCCD 3FCC 0000 4020 0000 3F00 0000 4220 000A CCCD 3E4C 999A 3F99 0001",
    256: "0000 3F80 0000 4000 0000 4040 0000 4080 0000 40A0 0000 40C0"
    " 0000 40E0 0000 4100 0000 4110 0000 4120 0000 4130 0000 4140",
    320: "2653 1409 2503 0000 4148 FAAD 6D5C 4A45 4093 0000 0000 0000 4009",
    333: "0000 0000 2000 4059 999A 9999 9999 3FB9 B852 3F1E EB85 3ED1 0102 0000 4110",
    # Bit 1 of register 348 says that the access button has been pressed.
    348: "0102 0000 001E 0000 4E00 00ED 002A 0000 2011 0003",
    358: "04D2 0000 0003 0000 0064 0000 0000 0000 0000 0000 0000 4024 0000 0000 0000 4034",
    577: "0000 0000 0000 0000 0000 0000 0000 0000 0000 0000",
    619: "0000 4680 0000 4124 0000 4600 0000 4102 86A0 0001 0007 0000",
}

#: What those registers mean, by parameter id.
VALUES: Final[dict[str, object]] = {
    "device_type": 0x1705,
    "hardware": 0x0402,
    "firmware": 0x0203,
    "crc_metrology": 0x5A3C,
    "crc_other": 0x91E7,
    "crc_settings": 0x1234,
    "crc_calibration": 0x0B6D,
    "model": 3,
    "serial": 170523,
    "address": 1,
    "report_hour": 9,
    "report_day": 25,
    "flowmeter_present": 1,
    "baud": 0,
    "v1_weight": 10,
    "v2_weight": 0.1,
    "p1_max": 1.6,
    "p2_max": 2.5,
    "g_min": 0.5,
    "g_max": 40,
    "output_mode": 10,
    "setpoint_min": 0.2,
    "setpoint_max": 1.2,
    "output_flags": 1,
    "p1_adc_min": 1,
    "p2_adc_min": 2,
    "p1_adc_max": 3,
    "p2_adc_max": 4,
    "p1_current_min": 5,
    "p2_current_min": 6,
    "p1_current_max": 7,
    "p2_current_max": 8,
    "out_dac_min": 9,
    "out_dac_max": 10,
    "out_current_min": 11,
    "out_current_max": 12,
    "clock": "2025-03-14T09:26:53",
    "flow": 12.5,
    "volume_forward": 1234.5678,
    "volume_reverse": 3.125,
    "v1_total": 100.5,
    "v2_total": 0.1,
    "p1": 0.62,
    "p2": 0.41,
    "inputs": 2,
    "output": 1,
    "output_current": 9,
    "status": 0x0102,
    "clock_allowance": 30,
    "run_time": 15552000,
    "unpowered_time": 42,
    "flowmeter_serial": 204817,
    "volume_forward_whole": 1234,
    "volume_reverse_whole": 3,
    "v1_whole": 100,
    "v2_whole": 0,
    "v1_start": 10,
    "v2_start": 20,
    "p1_adc": 16384,
    "p1_current": 10.25,
    "p2_adc": 8192,
    "p2_current": 8.125,
    "v1_edges": 100000,
    "v2_edges": 7,
}


def words(text: str) -> list[int]:
    return [int(word, 16) for word in text.split()]
