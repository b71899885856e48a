"""Small files in every format, for the readers' tests and the fuzzer."""

import datetime
import io
import re

import numpy as np
import openpyxl

SOLOMON = """FOUR

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      3      4      4     10     20      1
    2      6      8      5      0     30      2
    3      0      7      6      0     50      3
    4     -5      0      2     40     60      4
"""
BARE = "".join(SOLOMON.splitlines(keepends=True)[9:])
CORDEAU = """4 3 4 1
0 10
0 0.00 0.00 0 0 0 0 0 100
1 3.00 4.00 1 4 1 1 1 10 20
2 6.00 8.00 2 5 1 1 1 0 30
3 0.00 7.00 3 6 1 1 1 0 50
4 -5.00 0.00 4 2 1 1 1 40 60
"""
VRPLIB = """CAPACITY: 10
EDGE_WEIGHT_TYPE : EUC_2D
NAME : three
TYPE : VRPTW
DIMENSION : 3
SERVICE_TIME : 2
NODE_COORD_SECTION
1 0 0
2 1.5 2
3 1 1
DEMAND_SECTION
1 0
3 5
2 4
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 30
DEPOT_SECTION
1
-1
EOF
"""


def explicit(layout, entries):
    matrix = f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{entries}"
    return VRPLIB.replace("EUC_2D", matrix)


TABLE = """id,name,lat,lon,demand,opens,closes,service
D,Depot,52.1,5.125,0,7:00,18:00,
007,Café Zoë,52.15,5.2,1.5,8:30,13:15,10
B2,Bakker,52.05,5.0,2,,,5
"""
PLANE = "id,x,y,demand\nh,0,0,0\na,3,4,1\nb,6,8,1\n"
OPTIONS = {"capacity": 9, "speed": 30}
MATRIX = [[0, 1.5, 2], [3, 0, np.inf], [5, 6, 0]]


def workbook(*rows, title="Stops"):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the week"])
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


def npy(values):
    np.save(content := io.BytesIO(), values)
    return content.getvalue()


SAME_TABLE = [
    TABLE,
    TABLE.encode("cp1252"),
    TABLE.replace(",", "\t").encode("utf-16"),
    TABLE.encode("utf-16-le"),
    TABLE.replace(",", ";").replace(".", ","),
    "sep=|\n" + TABLE.replace(",", "|"),
    "Deliveries, week 12\n\n" + TABLE.replace("\n", "\n,,,,,,,\n") + "Total,,,,3.5,,,\n",
    re.sub("[^,\n]+", r'" \g<0> "', TABLE),
    TABLE.replace("8:30", "8:30 AM").replace("13:15", "1:15 p.m.").replace("7:00", "07:00:00"),
    TABLE.replace(",10\n", ",0:10\n").replace(",5\n", ",5 min\n").replace(",,,", ",-,N/A,"),
    TABLE.replace("service", "Service (s)").replace(",10\n", ",600\n").replace(",5\n", ",300\n"),
    re.sub(r"(:\d\d),(\d+:)", r"\1-\2", TABLE)
    .replace("opens,closes", "Time window")
    .replace(",,,", ",,"),
    re.sub(r"\d+:\d\d", r"03/04/2025 \g<0>", TABLE),
    "Stop ID,Customer,LATITUDE,Longitude,Weight (kg),TW_START,Due time,ServiceTime"
    + TABLE[TABLE.index("\n") :],
    "\n".join(TABLE.splitlines()[k] for k in (0, 2, 1, 3)),
    workbook(
        ["Week 12"],
        [],
        TABLE.splitlines()[0].split(","),
        ["D", "Depot", 52.1, 5.125, None, datetime.time(7), datetime.timedelta(hours=18)],
        ["007", "Café Zoë", 52.15, 5.2, 1.5, datetime.time(8, 30), "13:15", 10],
        ["B2", "Bakker", 52.05, 5, 2, None, None, 5.0],
    ),
]


SAME_MATRIX = [
    "0,1.5,2\n3,0,\n5,6,0\n",
    "0 1.5 2\n3 0 inf\n5 6 0\n",
    "0\t1.5\t2\t\n3\t0\t1e30\t\n5\t6\t0\t\n",
    "Road km\n0;1,5;2\n3;0;-\n5;6;0\n",
    ",h,a,b\nh,0,1.5,2\na,3,0,\nb,5,6,0\n",
    "from/to,b,a,h\na,,0,3\nh,2,1.5,0\nb,0,6,5\n",
    "h,a,b\n0,1.5,2\n3,0,\n5,6,0\n",
    "h,0,1.5,2\na,3,0,\nb,5,6,0\n",
    ",0,1,2\n0,0,1.5,2\n1,3,0,\n2,5,6,0\n",
    npy(MATRIX),
]
