"""Files written here in the manner of many loggers. All hold the same three readings, at the same times."""

from datetime import UTC, datetime

TIMES = [datetime(2024, 6, 21, 14, minute, tzinfo=UTC).timestamp() for minute in (0, 10, 20)]
VALUES = [8.21, 8.05, 7.9]


def file(head, row, foot=""):
    """Fill `row` with each reading's number n, minute m, timestamp t, and value v (c with a decimal comma)."""
    rows = (
        row.format(n=n + 1, m=f"{n * 10:02}", t=int(time), v=value, c=str(value).replace(".", ","))
        for n, (time, value) in enumerate(zip(TIMES, VALUES, strict=True))
    )
    return head + "".join(f"{row}\n" for row in rows) + foot


# Each with the name of its column of readings, or None where that needs no naming.
FILES = {
    "title, row numbers and events": (
        None,
        file(
            '"Plot Title: Pond"\n"#","Date Time, GMT-05:00","DO conc, mg/L (S/N: 1)","Temp, °F","Coupler Attached"\n',
            "{n},06/21/24 09:{m}:00 AM,{v},70.1,",
            "4,06/21/24 09:23:41 AM,,,Logged\n",
        ),
    ),
    "abbreviated zone in the heading": (
        None,
        file("#,Date-Time (EDT),Temperature (°C),DO (mg/L),Stopped\n", "{n},06/21/2024 10:{m}:00,21.1,{v},"),
    ),
    "three columns of time": (
        "Dissolved Oxygen",
        file(
            "Concatenated Data File\nSensor: 7450-1\nConcatenation Date: 2024Jul01 10:11:12 EDT\n\n"
            "DO concentration compensated for salinity: 0.0 (ppt)\n\n"
            "  Unix Timestamp,  UTC_Date_&_Time,  Eastern Standard Time,  Battery,  Dissolved Oxygen,"
            "  Dissolved Oxygen Saturation,  Q\n  (Second),  (none),  (none),  (Volt),  (mg/l),  (%),  (none)\n",
            "  {t},  2024-06-21 14:{m}:00,  2024-06-21 09:{m}:00,  3.48,  {v},  91.2,  0.98",
        ),
    ),
    "a dated table of notes above the data": (
        "RDO Conc",
        file(
            "Report Date:,6/25/2024 9:00:00 AM\nSerial Number,123456\nCreate Date,6/20/2024 1:00:00 PM\n\nLog Notes:\n"
            "Date and Time,Note\n6/20/2024 1:00:00 PM,Used Battery: 3%\n6/20/2024 1:01:00 PM,Manual Start Command\n"
            "6/24/2024 1:00:00 PM,Log Download\n6/24/2024 1:02:00 PM,Manual Stop Command\n\n"
            "Log Data:\nRecord Count,3\n\nTime Zone: UTC\n\n,,Sensor: RDO,Sensor: RDO\n,Elapsed Time,SN#: 1,SN#: 1\n"
            "Date and Time  ,Seconds  ,RDO Concentration (mg/L)  ,Temperature (C)  ,\n",
            "6/21/2024 2:{m}:00 PM,  {n}.000,  {v},  21.3,",
        ),
    ),
    "a zone in the preamble": (
        None,
        file(
            "Site,Pond\nTime Zone: US/Eastern\n\nDate Time,DO (mg/L)\n",
            "2024-06-21 10:{m}:00,{v}",
        ),
    ),
    "an offset in the preamble": (
        None,
        file('"Time Offset = -06:00:00"\n\n"Date Time","DO (mg/L)"\n', '"2024-06-21 08:{m}:00","{v}"'),
    ),
    "date, time and milliseconds": (
        None,
        file(
            "Serial_number:\n2112345\nLEVEL\nUNIT: m\nDate,Time,ms,DO,TEMPERATURE\n",
            "2024/06/21,02:{m}:00 pm,0,{v},9.5",
        ),
    ),
    "comments, a row of formats and a column of zones": (
        "1234_00300",
        file(
            "# Retrieved: 2024-07-01 10:00:00 EDT\n#  1234  00300  Dissolved oxygen, water, milligrams per liter\n#\n"
            "agency_cd\tsite_no\tdatetime\ttz_cd\t1234_00300\t1234_00300_cd\n5s\t15s\t20d\t6s\t14n\t10s\n",
            "USGS\t402114105350101\t2024-06-21 09:{m}\tCDT\t{v}\tP",
        ),
    ),
    "a date for each channel": (
        None,
        file(
            "#--- Experiment ---\n#Started: 21-06-2024\n"
            "Date [A Ch.1 Main]\tTime [A Ch.1 Main]\t dt (s) [A Ch.1 Main]\tOxygen (mg/L) [A Ch.1 Main]\t"
            "dphi (°) [A Ch.1 Main]\tDate [A Ch.1 CompT]\tTime [A Ch.1 CompT]\tSample Temp. (°C) [A Ch.1 CompT]\n",
            "21-06-2024\t14:{m}:00.000\t{n}.2\t{v}\t22.1\t21-06-2024\t14:{m}:00.400\t20.1",
        ),
    ),
    "units after a slash": (
        None,
        file(
            "HEADER\nCal0;58,1;T0;20,0\nDate of calibration;01.06.24\n\n"
            "Date/dd:mm:yy;Time/hh:mm:ss;Logtime/min;Oxygen/mg/L;Phase/°;Amp;Temp/°C;ErrorMessage\n",
            "21.06.24;14:{m}:00;{n},000;{c};27,1;14012;20,0;E0;",
        ),
    ),
    "a unit row with formats": (
        "ODO",
        file('"Date","Time","Temp","ODO Conc"\n"m/d/y","hh:mm:ss","C","mg/L"\n', '"06/21/24","14:{m}:00",21.2,{v}'),
    ),
    "year, month and day in columns": (
        None,
        file("Year,Month,Day,Hour,Minute,Second,Temp,DO\n", "2024,6,21,14,{m},0,21.5,{v}"),
    ),
    "the same, between spaces": (
        "O2PPM",
        file(
            "#YY  MM DD hh mm   DEPTH  OTMP  O2% O2PPM\n#yr  mo dy hr mn       m  degC    %   ppm\n",
            "2024 06 21 14 {m}     1.0 21.50   MM  {v}",
        ),
    ),
    "a day of the year": (None, file("Array,Year,Day of year,Hour_Minute,DO\n", "101,2024,173,14{m},{v}")),
    "a date and an hour": (None, file("Date,Hour,Minute,DO\n", "2024-06-21,14,{m},{v}")),
    "a clock without a colon": (None, file("Date,Time,DO\n", "20240621,14{m}00,{v}")),
    "a cloud feed": (
        "field1",
        file("created_at,entry_id,field1,field2\n", "2024-06-21 14:{m}:00 UTC,{n},{v},21.5"),
    ),
    "a database's annotations": (
        None,
        file(
            "#group,false,false,true,true,false,false,true,true\n"
            "#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string\n"
            "#default,mean,,,,,,,\n,result,table,_start,_stop,_time,_value,_field,_measurement\n",
            ",,0,2024-06-01T00:00:00Z,2024-07-01T00:00:00Z,2024-06-21T14:{m}:00Z,{v},oxygen,tank",
        ),
    ),
    "nanoseconds": (None, file("name,tags,time,value\n", "tank,,{t}000000000,{v}")),
    "a dashboard's units in the cells": (None, file('sep=,\n"Time","DO"\n', "2024-06-21 14:{m}:00,{v} mg/L")),
    "the time last": (None, file("id,value,feed_id,created_at,lat\n", "0F{n}X,{v},2812345,2024-06-21 14:{m}:00 UTC,")),
    "no headings": ("2", file("", "2024/6/21 14:{m}:0,{v},21.5")),
    "no headings, the date last": ("2", file("* Sea logger\n*END*\n", " 21.5012, {v}, 21 Jun 2024, 14:{m}:00")),
    "settings, and no headings": (
        "4",
        file("#0\tDate & Time:\t01.07.2024 10:00\n#1\tRecorder:\t1S123\n", "{n}\t21.06.2024 14:{m}:00\t21,5\t{c}"),
    ),
    "a serial number as long as a timestamp": ("DO", file("Site,Logged stamp,DO\n", "402114105,{t},{v}")),
    "labels in rows": (
        "3",
        file(
            ",Time,1,2\nS/N,,612345,612345\nType,,TG-1,TG-1\nProperty,,Oxygen,Temperature\n",
            "{n},21/06/2024 14:{m}:00,{v} mg/l,21.5 °C",
        ),
    ),
    "a serial number in the first row only": (
        None,
        "Tank,Time,Celsius(°C),DO(mg/l),Serial Number\n1,21/06/2024 14:00:00,21.5,8.21,010012345\n"
        "2,21/06/2024 14:10:00,21.5,8.05\n3,21/06/2024 14:20:00,21.5,7.9\n",
    ),
    "spaces, and one heading for date and time": (None, file("timestamp do temp\n", "2024-06-21 14:{m}:00 {v} 21.5")),
    "spaces, and two headings": (None, file("date time do temp\n", "2024-06-21 14:{m}:00   {v}   21.5")),
    "spaces, and headings of several words": (
        "DO",
        file("Date        Time      Temp (C)   DO (mg/L)\n", "2024-06-21  14:{m}:00  21.5       {v}"),
    ),
    "spaces, and an afternoon": (None, file("Date Time DO Temp\n", "6/21/2024 2:{m}:00 PM {v} 21.5")),
    "a units row that names the zone": (
        None,
        file("time,latitude,dissolved_oxygen\nUTC,degrees_north,mg.L-1\n", "2024-06-21T14:{m}:00Z,41.2,{v}"),
    ),
    "a value and its unit in two columns": (
        "Primary Reading Value",
        file(
            "Type,Parameter Type,Date,Operator ID,Primary Reading Value,Primary Reading Units\n",
            "RD,LDO,{t},AB,{v},mg/L",
        ),
    ),
    "an offset in its own column": (None, file("Date,Time,UTC Offset,DO\n", "2024-06-21,16:{m},+02:00,{v}")),
    "an offset in hours": (None, file("Timestamp,UTCOffset,DO\n", "2024-06-21 07:{m}:00,-7,{v}")),
    "a place in its own column": (None, file("Timestamp,Timezone,DO\n", "2024-06-21 16:{m}:00,Europe/Berlin,{v}")),
    "a browser's date": (
        None,
        file("time,do\n", "Fri Jun 21 2024 16:{m}:00 GMT+0200 (Central European Summer Time),{v}"),
    ),
    "the time before the date": (None, file("time,do\n", "14:{m}:00 21/06/2024,{v}")),
    "a C library's date": (None, file("time,do\n", "Fri Jun 21 14:{m}:00 2024,{v}")),
    "a modem's date": (None, file("time,do\n", '"2024-06-21,14:{m}:00",{v}')),
    "a spreadsheet's forced text": (None, file("time,do\n", '="2024-06-21 14:{m}:00",="{v}"')),
    "a Chinese date": (None, file("时间,溶解氧(mg/L),温度\n", "2024年6月21日 下午2:{m}:00,{v},21.5")),
    "a German sheet": (
        None,
        file("Datum;Uhrzeit;Sauerstoff [mg/l];Wassertemperatur [°C]\n", "21.06.2024;14.{m};{c};21,5"),
    ),
    "a statistics download": (
        None,
        file("entity_id,state,last_changed\n", "sensor.do,{v},2024-06-21T14:{m}:00.000Z", "sensor.do,unavailable,\n"),
    ),
    "a summary at the end": (
        None,
        file("Time,DO\n", "2024-06-21 14:{m},{v}", "\nMin,7.9\nMax,8.21\nAverage,8.05\nCount,3\n"),
    ),
    "a restart that repeats the headings": (
        None,
        "Logger started\nTime,DO\n2024-06-21 14:00,8.21\nLogger started\nTime,DO\n2024-06-21 14:10,8.05\n"
        "2024-06-21 14:20,7.9\n",
    ),
    "a preamble with a date and a number": (
        None,
        file("Calibrated,2024-06-01 10:00,98.2\nIndex,Time,DO\n", "{n},2024-06-21 14:{m},{v}"),
    ),
    "an uptime beside the date": (
        None,
        file("millis,stamp,datetime,do\n", '17000000{n}0,{t},"2024/6/21 14:{m}:0",{v}'),
    ),
    "row numbers without a heading": (None, file('"time","do"\n', '"{n}",2024-06-21 14:{m}:00,{v}')),
    "a quality mark beside the value": (
        None,
        file("DateTimeStamp,DO_mgl,F_DO_mgl\n", "06/21/2024 14:{m},{v},<0> "),
    ),
    "a table of versions above the data": (
        None,
        file(
            "Part,Port,Firmware\nSonde,1,1.2.10\nHandheld,2,2.4.11\nODO,3,1.0.42\nWiper,4,3.1.12\n\nDate,Time,DO\n",
            "06/21/2024,14:{m},{v}",
        ),
    ),
    "a table of dates above the data": (
        None,
        file("Part,Port,Checked\n" + "Sonde,1,06/01/2024\n" * 4 + "\nDate,Time,DO\n", "06/21/2024,14:{m},{v}"),
    ),
    "each row in quotation marks": (None, file('"Time,""DO, mg/L"""\n', '"2024-06-21 14:{m},{v}"')),
    "a separator at the end of each row": ("DO", file("Time,Record,DO\n", "2024-06-21 14:{m},{n},{v},")),
    "a table of events below the data": (
        None,
        file("Time,DO\n", "2024-06-21 14:{m},{v}", "Date and time,Note\n2024-06-21 15:00,Stopped\n"),
    ),
    "a long table": (
        "DO",
        file("Date,Parameter,Value,Unit\n", "2024-06-21 14:{m},Temp,21.5,C\n2024-06-21 14:{m},DO,{v},mg/L"),
    ),
    "a long table by name": (
        "DO",
        file("time,name,type,value\n", "06/21/2024 14:{m}:00,Tmp,Temp,78.1\n06/21/2024 14:{m}:00,DO,O2,{v}"),
    ),
}
