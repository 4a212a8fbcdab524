"""`geowind compare-rules`: a study decided under several rules, each at low, central and high prices."""
