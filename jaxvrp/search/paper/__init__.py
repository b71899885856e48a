"""The hybrid of SPEA2 and hill climbing by Marrouche, Harmanani and Chlebková."""
