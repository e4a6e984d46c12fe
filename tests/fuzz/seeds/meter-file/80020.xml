<?xml version="1.0"?>
<message class="80020"><datetime><day>20260302</day></datetime><area>
<measuringpoint code="1" name="a"><measuringchannel code="01">
<period start="0000" end="0030"><value status="1"/></period>
<period start="2330" end="0000"><value>7,5</value></period>
</measuringchannel></measuringpoint></area></message>
