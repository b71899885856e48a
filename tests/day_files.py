"""Small files with collections, shipments, reloads and breaks."""

HEAD = "DIMENSION: 4\nCAPACITY: 10\nEDGE_WEIGHT_TYPE: EUC_2D\n"
HEAD += "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\n4 1 1\n"
BACKHAULS = f"TYPE: VRPB\n{HEAD}DEMAND_SECTION\n1 0\n2 6\n3 0\n4 2\n"
BACKHAULS += "BACKHAUL_SECTION\n1 0\n2 0\n3 7\n4 0\nDEPOT_SECTION\n1\nEOF\n"
LISTED = f"TYPE: VRPB\n{HEAD}DEMAND_SECTION\n1 0\n2 6\n3 7\n4 2\nBACKHAUL_SECTION\n3 -1\nEOF\n"
RELOADS = f"TYPE: MTVRPTWR\nVEHICLES: 2\n{HEAD}DEMAND_SECTION\n1 0\n2 6\n3 7\n4 2\n"
RELOADS += "TIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 40\n4 0 99\n"
RELOADS += "RELEASE_TIME_SECTION\n1 0\n2 0\n3 25\n4 0\n"
RELOADS += "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nDEPOT_SECTION\n1\nEOF\n"
VISITS = f"TYPE: VRPSPDTW\n{HEAD.replace('EUC', 'EXACT')}PICKUP_AND_DELIVERY_SECTION\n"
COLLECTIONS = VISITS + "1 0 0 99 0 0 0\n2 0 5 50 2 8 1\n4 0 0 70 2 0 3\n3 0 0 60 2 1 6\n"
PAIRED = VISITS.replace("VRPSPDTW", "PDPTW")
PAIRED += "1 0 0 99 0 0 0\n2 -5 5 50 2 3 0\n3 5 0 60 2 0 2\n4 0 0 70 2 0 0\n"
LI_LIM = "3 10 1\n0 0 0 0 0 99 0 0 0\n1 3 4 -5 5 50 2 2 0\n2 6 8 5 0 60 2 0 1\n"
DAY = """\
id,lat,lon,weight,collect weight,picked_up_at,window,release
Depot,48.2,11.5,,,,6:00-20:00,
A,48.26,11.58,4,2 kg,,7:00-9:00; 14:00-16:00,
P,48.12,11.62,,,,9:00-14:00,
D,48.15,11.38,5,,P,8:00-10:00; 11:00-18:00,8:30
"""
DAY_FLEET = """\
vehicle,weight,shift,break,break_window,reloads,reload_time
Van,9,6:00-18:00,15; 45,9:00-10:00; 12:00-13:30,any,20
Night,9,22:00-6:00,30 min,1:00-2:00,2,0:15
"""
